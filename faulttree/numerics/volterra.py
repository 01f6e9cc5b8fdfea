"""Curves as polynomial pieces, their convolutions, and the equation w = f + w∗c.

Each piece is accurate relative to its own smallest value, and a convolution adds only positive
terms. So tiny values keep their digits.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from faulttree import budget
from faulttree.numerics.arrays import Array
from faulttree.numerics.panels import DEGREE, NODES, Curve, panel_areas, to_series

MOST_PIECES = 3000
_TOLERANCE = 1e-8  # of a piece's last two coefficients
_NARROWEST = 1e-11  # of a piece, over the time at which it stands: floats can tell no more
_GAUSS, _WEIGHTS = legendre.leggauss(10)
_CELLS = 40_000  # pairs of a time and a piece that are convolved at once


class TooRoughError(Exception):
    """A curve needs more than `MOST_PIECES`."""


class Grain(NamedTuple):
    """What is too small to resolve: times before `start`, and values below `floor`."""

    start: float
    floor: float

    def is_rough(self, low: Any, high: Any, values: Array, series: Array) -> Any:
        rounding = 1e-15 * high / (high - low) * np.ptp(values, axis=-1)  # of the times
        allowed = _TOLERANCE * np.abs(values).min(axis=-1) + rounding + self.floor
        return ~(np.abs(series[..., -2:]).sum(axis=-1) <= allowed)

    def can_split(self, low: Any, high: Any) -> Any:
        return (high > self.start) & (high - low > _NARROWEST * high)


class Pieces(NamedTuple):
    """A curve from time 0, with a row of Chebyshev coefficients between each two edges."""

    edges: Array
    series: Array

    def __call__(self, t: Array) -> Array:
        return np.asarray(np.maximum(self.along(t, t[:, None])[:, 0], 0.0))

    def along(self, inside: Array, t: Array) -> Array:
        """The values at each row of times, which lies in the same piece as its `inside`."""
        piece = np.clip(np.searchsorted(self.edges, inside) - 1, 0, len(self.series) - 1)
        low, high = self.edges[piece], self.edges[piece + 1]
        twice = np.clip(np.ascontiguousarray(t.T - low) * (4 / (high - low)) - 2, -2, 2)
        series = self.series.T[:, piece]
        later, last = np.zeros_like(twice), np.zeros_like(twice)
        for coefficients in series[:0:-1]:  # Clenshaw's rule
            later -= coefficients
            later, last = last, np.subtract(twice * last, later, out=later)
        return np.asarray(series[0] + twice / 2 * last - later).T

    def area(self) -> float:
        return float(self.series @ panel_areas() @ np.diff(self.edges) / 2)


def _nodes(low: Any, high: Any) -> Array:
    return np.asarray(low + (high - low) * (NODES + 1) / 2)


def fitted(
    curve: Curve, edges: Array, grain: Grain, area: Callable[[Array, Array], Array] | None = None
) -> Pieces:
    """Halves the pieces between `edges` until each is smooth.

    The exact `area` between two times, if known, reveals a peak that lies between the nodes, and
    keeps the mass of a piece at whose end the curve is infinite.
    """
    low, high, starts, rows = edges[:-1], edges[1:], list[Array](), list[Array]()
    while len(low):
        if len(low) + sum(map(len, starts)) > MOST_PIECES:
            raise TooRoughError
        values = curve(_nodes(low[:, None], high[:, None]).ravel()).reshape(len(low), -1)
        series = values @ to_series()
        is_rough, mean = grain.is_rough(low, high, values, series), np.median(values, axis=1)
        if area:
            mean = area(low, high) / (high - low)
            allowed = (1e-7 + 1e-12 * high / (high - low)) * mean + grain.floor
            is_rough |= np.abs(series @ panel_areas() / 2 - mean) > allowed
        series[is_rough] = 0.0
        series[is_rough, 0] = mean[is_rough]
        split = is_rough & grain.can_split(low, high)
        starts.append(low[~split])
        rows.append(series[~split])
        middle = np.where(low > 0, (low + high) / 2, high / 3)[split]
        low, high = np.append(low[split], middle), np.append(middle, high[split])
    low = np.concatenate(starts)
    order = np.argsort(low)
    return Pieces(np.append(low[order], edges[-1]), np.concatenate(rows)[order])


def _gauss(cuts: Array) -> tuple[Any, Array, Array, Array]:
    """For each stretch between a row's cuts: that row, its middle, its points and their weights."""
    row, column = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    low = cuts[row, column]
    half = (cuts[row, column + 1] - low) / 2
    points = (low + half) + half * _GAUSS[:, None]
    return row, low + half, points.T, (half * _WEIGHTS[:, None]).T


def _first_half(a: Pieces, b: Pieces, t: Array) -> Array:
    """∫ a(s)·b(t − s) ds up to t/2, where s has all its digits. Past its end, a curve is 0."""
    column = t[:, None]
    cuts = np.hstack([np.broadcast_to(a.edges, (len(t), len(a.edges))), column - b.edges])
    first, last = np.maximum(column - b.edges[-1], 0.0), np.minimum(column / 2, a.edges[-1])
    row, middle, s, weights = _gauss(np.sort(np.minimum(np.maximum(cuts, first), last), axis=1))
    terms = weights * a.along(middle, s) * b.along(t[row] - middle, column[row] - s)
    return np.asarray(np.bincount(row, terms.sum(axis=1), len(t)), dtype=float)


def convolved(a: Pieces, b: Pieces, t: Array) -> Array:
    """∫ a(s)·b(t − s) ds from 0 to each t."""
    budget.check()
    blocks = np.array_split(t, 1 + len(t) * (len(a.edges) + len(b.edges)) // _CELLS)
    return np.concatenate([_first_half(a, b, part) + _first_half(b, a, part) for part in blocks])


def _feedback(kernel: Pieces, width: float, since: Array) -> Array:
    """∫ kernel(s)·Tₖ(since − s) ds, for each Chebyshev polynomial Tₖ of a piece this wide."""
    row, middle, s, weights = _gauss(np.minimum(kernel.edges, since[:, None]))
    basis = chebyshev.chebvander((since[row, None] - s) * (2 / width) - 1, DEGREE)
    found = np.zeros((len(since), DEGREE + 1))
    np.add.at(found, row, np.einsum("ij,ijk->ik", weights * kernel.along(middle, s), basis))
    return found


def renewed(first: Pieces, kernel: Pieces, delay: float, edges: Array, grain: Grain) -> Pieces:
    """Solves w(t) = first(t) + (w∗kernel)(t − delay), by collocation on one piece after another.

    `edges` must include those of `first`.
    """
    done, rows = [0.0], list[Array]()
    waiting = edges[:0:-1].tolist()
    basis = chebyshev.chebvander(NODES, DEGREE)
    while waiting:
        if len(done) > MOST_PIECES:
            raise TooRoughError
        low, high = done[-1], waiting[-1]
        t = _nodes(low, high)
        known = first.along(np.array([(low + high) / 2]), t[None])[0]
        if rows:
            known = known + convolved(Pieces(np.array(done), np.array(rows)), kernel, t - delay)
        feedback = _feedback(kernel, high - low, _nodes(0.0, high - low) - delay)
        series = np.linalg.solve(basis - feedback, known)
        if grain.is_rough(low, high, values := basis @ series, series):
            if grain.can_split(low, high):
                waiting.append(low + (high - low) / 3)
                continue
            series = np.append(np.median(values), np.zeros(DEGREE))
        rows.append(series)
        done.append(waiting.pop())
    return Pieces(np.array(done), np.array(rows))
