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
_GAUSS, _WEIGHTS = (legendre.leggauss(12) + np.array([[1], [0]])) / 2  # on [0, 1]
_NEGLIGIBLE = 1e-15  # a stretch's share of a convolution
_CELLS = 10_000  # pairs of a time and a piece that are convolved at once


class TooRoughError(Exception):
    """A curve needs more than `MOST_PIECES`."""


class Grain(NamedTuple):
    """What is too small to resolve: times before `start`, and values below `floor`."""

    start: float
    floor: float
    steepest: float = 1e6  # the most that a piece's values may differ, as a factor

    def is_rough(self, low: Any, high: Any, values: Array, series: Array) -> Any:
        least, most = np.abs(values).min(axis=-1), np.abs(values).max(axis=-1)
        rounding = 1e-14 * high / (high - low) * np.ptp(values, axis=-1)  # of the times
        allowed = _TOLERANCE * least + rounding + self.floor
        is_smooth = (np.abs(series[..., -2:]).sum(axis=-1) <= allowed) & (most < np.inf)
        # Even a straight line from 0 would round away the digits of its earliest values.
        is_steep = most > np.where(low > 0, self.steepest, 1e3) * least + self.floor
        return ~is_smooth | (is_steep & (high - low > 1e-8 * high))

    def can_split(self, low: Any, high: Any) -> Any:
        return (high > self.start) & (high - low > _NARROWEST * high)


class Pieces(NamedTuple):
    """A curve from time 0, with a row of Chebyshev coefficients between each two edges."""

    edges: Array
    series: Array

    def __call__(self, t: Array) -> Array:
        piece = self.piece_at(t)
        return np.asarray(np.maximum(self.within(piece, t - self.edges[piece]), 0.0))

    def piece_at(self, t: Array | float) -> Any:
        return np.searchsorted(self.edges[1:-1], t)

    def within(self, piece: Any, since: Array) -> Array:
        """The values at times since the start of a piece. The last axis goes with the pieces."""
        twice = since * (4 / (self.edges[piece + 1] - self.edges[piece])) - 2
        twice = np.minimum(np.maximum(twice, -2.0), 2.0)
        series = self.series.T.take(piece, axis=1)
        later, last = np.zeros_like(twice), np.zeros_like(twice)
        for coefficients in series[:0:-1]:  # Clenshaw's rule
            later -= coefficients
            later, last = last, np.subtract(twice * last, later, out=later)
        return np.asarray(series[0] + twice / 2 * last - later)

    def area(self) -> float:
        return float(self.series @ panel_areas() @ np.diff(self.edges) / 2)


def _nodes(low: Any, high: Any) -> Array:
    return np.asarray(low + (high - low) * (NODES + 1) / 2)


def fitted(
    curve: Curve, edges: Array, grain: Grain, area: Callable[[Array, Array], Array] | None = None
) -> Pieces:
    """Splits the pieces between `edges` until each is smooth.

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
        # What is rough mostly lies just after one of the given edges.
        middle = (low + (high - low) / np.where(np.isin(low, edges), 3, 2))[split]
        low, high = np.append(low[split], middle), np.append(middle, high[split])
    low = np.concatenate(starts)
    order = np.argsort(low)
    return Pieces(np.append(low[order], edges[-1]), np.concatenate(rows)[order])


def _stretches(cuts: Array) -> tuple[Any, Array, Array]:
    """For each stretch between a row's cuts: that row, its start and its length."""
    row, column = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
    return row, cuts[row, column], cuts[row, column + 1] - cuts[row, column]


def _first_half(a: Pieces, b: Pieces, t: Array) -> Array:
    """∫ a(s)·b(t − s) ds up to t/2, where s has all its digits. Past its end, a curve is 0."""
    column = t[:, None]
    first, last = np.maximum(column - b.edges[-1], 0.0), np.minimum(column / 2, a.edges[-1])
    own = a.edges[: np.searchsorted(a.edges, last.max()) + 1]
    other = b.edges[max(np.searchsorted(b.edges, t.min() / 2) - 1, 0) :]
    cuts = np.hstack([own + np.zeros_like(column), column - other])
    row, low, length = _stretches(np.sort(np.minimum(np.maximum(cuts, first), last), axis=1))
    i, j = a.piece_at(low + length / 2), b.piece_at(t[row] - (low + length / 2))
    rough = np.abs(a.series[i, 0] * b.series[j, 0]) * length
    matters = np.flatnonzero(rough > _NEGLIGIBLE * np.bincount(row, rough, len(t))[row])
    row, low, length, i, j = row[matters], low[matters], length[matters], i[matters], j[matters]
    step = _GAUSS[:, None] * length
    terms = a.within(i, low - a.edges[i] + step) * b.within(j, t[row] - b.edges[j] - low - step)
    return np.asarray(np.bincount(row, _WEIGHTS @ terms * length, len(t)), dtype=float)


def convolved(a: Pieces, b: Pieces, t: Array) -> Array:
    """∫ a(s)·b(t − s) ds from 0 to each t."""
    budget.check()
    blocks = np.array_split(t, 1 + len(t) * (len(a.edges) + len(b.edges)) // _CELLS)
    return np.concatenate([_first_half(a, b, part) + _first_half(b, a, part) for part in blocks])


def _feedback(kernel: Pieces, width: float, since: Array) -> Array:
    """∫ kernel(s)·Tₖ(since − s) ds, for each Chebyshev polynomial Tₖ of a piece this wide."""
    row, low, length = _stretches(np.minimum(kernel.edges, since[:, None]))
    piece, step = kernel.piece_at(low + length / 2), _GAUSS[:, None] * length
    basis = chebyshev.chebvander((since[row] - low - step) * (2 / width) - 1, DEGREE)
    terms = np.einsum("ij,ijk->jk", _WEIGHTS[:, None] * length * kernel.within(piece, step), basis)
    return np.asarray((row == np.arange(len(since))[:, None]) @ terms)


def renewed(
    first: Pieces, kernel: Pieces, delay: float, cycle: float, edges: Array, grain: Grain
) -> Pieces:
    """Solves w(t) = first(t) + (w∗kernel)(t − delay), by collocation on one piece after another.

    `edges` must include those of `first`. A piece much longer than a `cycle` would not see a
    ripple in the one before, so beyond that length the pieces grow by degrees.
    """
    # At first, the kernel has too little mass to add anything to a curve that is not 0.
    is_early = np.cumsum(np.abs(kernel.series[:, 0]) * np.diff(kernel.edges)) < 1e-11
    early, level = kernel.edges[is_early.sum()], first.series[:, 0]
    is_alone = (first.edges[1:] <= early + delay) & ((level > 0) | (level.cumsum() == 0))
    count = int(np.cumprod(is_alone).sum())
    done, rows = first.edges[: count + 1].tolist(), list(first.series[:count])
    waiting = edges[edges > done[-1]][::-1].tolist()
    basis = chebyshev.chebvander(NODES, DEGREE)
    while waiting:
        if len(done) > MOST_PIECES:
            raise TooRoughError
        low, high = done[-1], waiting[-1]
        if high - low > 2 * (step := max(cycle, 1.5 * (low - done[-2] if rows else 0.0))):
            waiting.append(high := low + step)
        t = _nodes(low, high)
        piece = first.piece_at((low + high) / 2)
        known = first.within(piece, low - first.edges[piece] + _nodes(0.0, high - low))
        if rows:
            known = known + convolved(Pieces(np.array(done), np.array(rows)), kernel, t - delay)
        feedback = _feedback(kernel, high - low, _nodes(0.0, high - low) - delay)
        series: Array = np.linalg.solve(basis - feedback, known).astype(float)
        if grain.is_rough(low, high, values := basis @ series, series):
            if grain.can_split(low, high):
                waiting.append(low + (high - low) / 3)
                continue
            series = np.append(np.median(values), np.zeros(DEGREE))
        rows.append(series)
        done.append(waiting.pop())
    return Pieces(np.array(done), np.array(rows))
