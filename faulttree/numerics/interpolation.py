"""A costly function of time, worked out once and then interpolated."""

from collections.abc import Callable
from typing import Any

import numpy as np

from faulttree import budget
from faulttree.numerics.arrays import Array
from faulttree.numerics.panels import NODES, to_series

_SPAN = 8.0  # of a first panel, in ln t
_NARROWEST = 1e-7
_TOLERANCE = 1e-8
_FLOOR = 1e-280


def time_noise(t: Array, kinks: Array) -> Array:
    """The relative error that the rounding of t may cause: near a kink, t − kink has few digits."""
    gap = np.abs(t[:, None] - kinks).min(axis=1, initial=np.inf)
    return np.asarray(1e-12 * t / np.maximum(gap, 1e-12 * t))


class Interpolant:
    """Chebyshev panels in ln t, each fitted when it is first needed, or halved if it is rough.

    The function gives `rows` values at each time. Their logarithms are interpolated, so that
    tails keep their digits. No panel spans one of the `kinks`.
    """

    def __init__(self, function: Callable[[Array], Array], rows: int, kinks: Array) -> None:
        self._function, self._kinks = function, np.unique(kinks[kinks > 0])
        gap = np.diff(np.log(self._kinks)).min(initial=1.0)
        self._narrowest = np.clip(gap / 100, _NARROWEST / 1000, _NARROWEST)
        self._edges = np.union1d(_SPAN * np.arange(-85, 86), np.log(self._kinks))
        self._is_fitted = np.zeros(len(self._edges) - 1, dtype=bool)
        self._series = np.zeros((rows, len(NODES), len(self._is_fitted)))

    def __call__(self, t: Array, row: int) -> Array:
        u = np.log(np.clip(t, 1e-290, 1e290))
        waiting = u
        while len(waiting):
            panel = self._panel_of(waiting)
            is_missing = ~self._is_fitted[panel]
            waiting = waiting[is_missing]
            if len(waiting):
                self._fit(np.unique(panel[is_missing]))
        panel = self._panel_of(u)
        x = 2 * (u - self._edges[panel]) / np.diff(self._edges)[panel] - 1
        later, last, twice = np.zeros_like(x), np.zeros_like(x), 2 * x
        for coefficients in self._series[row, :0:-1]:  # Clenshaw's rule
            later -= coefficients.take(panel)
            later, last = last, np.subtract(twice * last, later, out=later)
        found = np.exp(self._series[row, 0].take(panel) + x * last - later)
        return np.where(found > 1e3 * _FLOOR, found, 0.0)

    def _panel_of(self, u: Array) -> Any:
        return np.searchsorted(self._edges, u, side="right") - 1

    def _fit(self, panels: Any) -> None:
        budget.check("integrating")
        low, high = self._edges[panels], self._edges[panels + 1]
        middle = (low + high) / 2
        u = middle[:, None] + (high - low)[:, None] / 2 * NODES
        values = self._function(np.exp(u.ravel())).reshape(-1, *u.shape)
        logs = np.log(np.maximum(values, _FLOOR))
        series = logs @ to_series()
        # The smaller a value, the fewer of its digits can matter.
        allowed = _TOLERANCE * np.exp(np.maximum(0.0, -logs.max(axis=2) - 100) / 20)
        allowed += 10 * time_noise(np.exp(middle), self._kinks)
        is_rough = np.abs(series[:, :, -2:]).sum(axis=2) > allowed
        series[is_rough, 1:] = 0.0  # a rough panel that is too narrow to halve is made flat
        halved = is_rough.any(axis=0) & (high - low >= self._narrowest)
        self._series[:, :, panels], self._is_fitted[panels] = series.transpose(0, 2, 1), ~halved
        after = panels[halved] + 1
        self._edges = np.insert(self._edges, after, middle[halved])
        self._is_fitted = np.insert(self._is_fitted, after, False)
        self._series = np.insert(self._series, after, 0.0, axis=2)
