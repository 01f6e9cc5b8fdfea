"""A costly function of time, worked out once and then interpolated."""

from collections.abc import Callable

import numpy as np

from faulttree import budget
from faulttree.laws.base import Array
from faulttree.laws.quadrature import NODES, to_series

_SPAN = 8.0  # of a first panel, in ln t
_NARROWEST = 1e-7
_TOLERANCE = 1e-8
_FLOOR = 1e-280


def blur(t: Array, kinks: Array) -> Array:
    """The relative error that the rounding of t may cause: near a kink, t − kink has few digits."""
    gap = np.abs(t[:, None] - kinks).min(axis=1, initial=np.inf)
    return np.asarray(1e-12 * t / np.maximum(gap, 1e-12 * t))


def _spans_of(u: Array) -> set[int]:
    spans = np.floor(u / _SPAN).astype(np.intp)
    least = spans.min(initial=0)
    return set((np.flatnonzero(np.bincount(spans - least)) + least).tolist())


class Table:
    """Chebyshev panels in ln t, made where they are first needed and halved until they agree.

    The function gives `rows` values at each time. Their logarithms are interpolated, so that
    tails keep their digits. No panel spans one of the `kinks`.
    """

    def __init__(self, function: Callable[[Array], Array], rows: int, kinks: Array) -> None:
        self._function, self._rows, self._kinks = function, rows, kinks[kinks > 0]
        gaps = np.diff(np.log(np.unique(self._kinks)))
        self._narrowest = min(_NARROWEST, max(gaps.min(initial=1.0) / 100, _NARROWEST / 1000))
        self._made: set[int] = set()
        self._low, self._high = np.empty(0), np.empty(0)
        self._series = np.empty((0, rows, len(NODES)))

    def __call__(self, t: Array, row: int) -> Array:
        u = np.log(np.clip(t, 1e-290, 1e290))
        if missing := _spans_of(u) - self._made:
            self._make(np.array(sorted(missing), dtype=float))
            self._made |= missing
        panel = np.searchsorted(self._low, u, side="right") - 1
        x = 2 * (u - self._low[panel]) / (self._high - self._low)[panel] - 1
        later, last, twice = np.zeros_like(x), np.zeros_like(x), 2 * x
        for coefficients in self._series[:, row, :0:-1].T:  # Clenshaw's rule
            later -= coefficients.take(panel)
            later, last = last, np.subtract(twice * last, later, out=later)
        found = np.exp(self._series[:, row, 0][panel] + x * last - later)
        return np.where(found > 1e3 * _FLOOR, found, 0.0)

    def _make(self, spans: Array) -> None:
        cuts = np.unique([*(_SPAN * spans), *(_SPAN * (spans + 1)), *np.log(self._kinks)])
        is_wanted = np.isin(cuts[:-1] // _SPAN, spans)
        low, high = cuts[:-1][is_wanted], cuts[1:][is_wanted]
        while len(low):
            budget.check("integrating")
            u = (low + high)[:, None] / 2 + (high - low)[:, None] / 2 * NODES
            values = self._function(np.exp(u.ravel())).reshape(self._rows, *u.shape)
            logs = np.log(np.maximum(values, _FLOOR)).transpose(1, 0, 2)
            series = logs @ to_series()
            # The smaller a value, the fewer of its digits can matter.
            allowed = _TOLERANCE * np.exp(np.maximum(0.0, -logs.max(axis=2) - 100) / 20)
            allowed += 10 * blur(np.exp((low + high) / 2), self._kinks)[:, None]
            is_rough = (np.abs(series[:, :, -2:]).sum(axis=2) > allowed).any(axis=1)
            is_narrow = high - low < self._narrowest
            series[is_rough & is_narrow, :, 1:] = 0.0
            is_done = ~is_rough | is_narrow
            self._keep(low[is_done], high[is_done], series[is_done])
            low, high = low[~is_done], high[~is_done]
            middle = (low + high) / 2
            low, high = np.append(low, middle), np.append(middle, high)

    def _keep(self, low: Array, high: Array, series: Array) -> None:
        order = np.argsort(np.append(self._low, low))
        self._low, self._high = np.append(self._low, low)[order], np.append(self._high, high)[order]
        self._series = np.concatenate([self._series, series])[order]
