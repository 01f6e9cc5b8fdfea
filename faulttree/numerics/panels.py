"""Smooth pieces of a curve, each known by its values at Chebyshev points."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from faulttree.numerics.arrays import Array

Curve = Callable[[Array], Array]

DEGREE = 16
# Chebyshev points, moved just inside a panel's ends, since a curve may jump there.
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE) * (1 - 1e-7)
_GAUSS_POINTS = 10
_PEAKS_TRIED = 8


@cache
def to_series() -> Array:
    """Values at the nodes to Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(NODES, DEGREE)).T)


@cache
def panel_areas() -> Array:
    """The integral of each Chebyshev polynomial over [−1, 1]."""
    return np.array([0.0 if k % 2 else 2 / (1 - k * k) for k in range(DEGREE + 1)])


class Panels(NamedTuple):
    """In no order. `series` has the axes: row of the curve, panel, Chebyshev coefficient."""

    low: Array
    high: Array
    series: Array

    def integrals(self) -> Array:
        return np.asarray(self.series @ panel_areas() @ (self.high - self.low) / 2)

    def _at(self, places: Array) -> Array:
        """The values at these places in every panel, where −1 and 1 are its ends."""
        return np.asarray(self.series @ chebyshev.chebvander(places, DEGREE).T)

    def gauss(self) -> tuple[Array, Array]:
        """Each row's values at Gauss points, and their weights, to integrate products of rows."""
        places, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        values = self._at(places).reshape(len(self.series), -1)
        return values, np.outer((self.high - self.low) / 2, weights).ravel()

    def peak(self, curve: Curve) -> float:
        """The highest value of the first row, closed in on by asking the curve itself."""
        tops = self._replace(series=self.series[0])._at(np.linspace(-1, 1, 65)).max(axis=1)
        best = np.argsort(-tops)[:_PEAKS_TRIED]
        # At its very start, a panel may still have the value from before a jump.
        high = self.high[best]
        low = np.minimum(self.low[best] + 1e-11 * high, high)
        found, rows = float(curve(self.low[best]).max()), np.arange(len(best))
        for _ in range(4):
            t = np.linspace(low, high, 65, axis=1)
            values = curve(t.ravel()).reshape(t.shape)
            found, at = max(found, float(values.max())), values.argmax(axis=1)
            low, high = t[rows, np.maximum(at - 1, 0)], t[rows, np.minimum(at + 1, 64)]
        return found
