"""Spares and priority gates over independent inputs with any life law, by integration."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.laws.multistate import Multistate
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array
from faulttree.numerics.interpolation import Interpolant, time_noise
from faulttree.numerics.kinks import Kinks

_TOLERANCE = 1e-9
_LATEST = 1e250
_LEVELS = np.array([1e-10, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-4, 1 - 1e-10])
_MOST_LANDMARKS = 40
_WINDOW = 1e-7  # after a kink, as a share of its time

Integrand = Callable[[Array, Any], Array]  # of a point, and of its upper limit's index


def landmarks(law: Law) -> Array:
    """The quantiles at `_LEVELS`, then the kinks: where to split an integral to miss no peak."""
    if isinstance(law, _Integrated):
        return law.landmarks
    start, limit = law.at(np.array([0.0, np.inf])).true
    low, high = np.full(len(_LEVELS), -100.0), np.full(len(_LEVELS), 100.0)
    for _ in range(36):
        middle = (low + high) / 2
        is_past = law.at(np.exp(middle)).true >= start + _LEVELS * (limit - start)
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return np.append(np.exp(high) if limit > start else np.ones(len(high)), _kink_times(law))


def life_span(law: Law) -> tuple[float, float]:
    """The times by which half, and nearly all, of the failures that will come have come."""
    marks = landmarks(law)
    return float(marks[len(_LEVELS) // 2]), float(marks[len(_LEVELS) - 1])


class _Bounded(Law):
    """A law whose density is averaged over a short window after each kink where it is infinite.

    Floats lie too far apart there to integrate the peak, which may hold much of the probability.
    """

    def __init__(self, law: Law, starts: Array) -> None:
        self._law, self._starts, self._ends = law, starts, starts * (1 + _WINDOW)
        self._masses = law.at(self._ends).true - law.at(starts).true

    def at(self, t: Array) -> Chances:
        found = self._law.at(t)
        slope = found.slope
        for start, end, mass in zip(self._starts, self._ends, self._masses):
            slope = np.where((t >= start) & (t < end), mass / (end - start), slope)
        return found._replace(slope=slope)

    def kinks(self) -> Kinks:
        return Kinks.union([self._law.kinks(), Kinks(tuple(self._ends))])


def _bounded(law: Law) -> Law:
    if isinstance(law, _Integrated):
        return law
    kinks = _kink_times(law)
    near, far = (law.at(kinks * (1 + share)).slope for share in (1e-13, _WINDOW))
    is_steep = (near > 2 * far) & (kinks > 0)
    return _Bounded(law, kinks[is_steep]) if is_steep.any() else law


def _kink_times(law: Law) -> Array:
    times, periodic = law.kinks()
    renewals = [first + n * period for first, period in periodic for n in range(20)]
    return np.array([*times, *renewals], dtype=float)


def _thinned(kinks: Array) -> Array:
    """Limits the kinks, which multiply with each spare, by dropping the middle, smoothest ones."""
    kinks = np.unique(kinks[kinks > 0])
    kinks = kinks[np.diff(kinks, prepend=0.0) > 1e-12 * kinks]
    return np.delete(kinks, slice(_MOST_LANDMARKS - 2, -2))


def _integrals(
    integrand: Integrand, low: Array, high: Array, marks: Array, noise: Array | float = 0.0
) -> Array:
    """Integrates over ln x from each low to its high, split at that row of `marks`."""
    marks = np.log(np.clip(marks, low[:, None], high[:, None]))
    near_top = np.log(np.maximum(high[:, None] * np.array([1e-4, 0.03]), low[:, None]))
    cuts = np.sort(np.column_stack([np.log(low), marks, near_top, np.log(high)]), axis=1)

    def in_logs(u: Array, which: Any) -> Array:
        return np.asarray(np.nan_to_num(integrand(x := np.exp(u), which) * x, posinf=0.0))

    with np.errstate(all="ignore"):
        return quadrature.integrate_each(in_logs, cuts, _TOLERANCE + noise)


class _Integrated(Law):
    """A law that is read from a table whose first rows are P(true) and the slope."""

    landmarks: Array
    _table: Interpolant

    def _row(self, t: Array, row: int, at_zero: float) -> Array:
        return np.where(t > 0, self._table(np.clip(t, 1e-290, _LATEST), row), at_zero)

    def _least(self, t: Array) -> Array:
        """The lower limit of integration: probability before this time is taken as lying at 0."""
        return np.asarray(np.maximum(1e-10 * np.minimum(t, self.landmarks[3]), 1e-300))


class _UsedUp(_Integrated):
    """The time at which a standby unit and all the units before it have failed.

    With f the density for those before, W the unit's law while it waits and U while it works,
    it is running at t with the probability ∫ f(x)·(1 − W(x))·(1 − U(t − x)) dx.
    """

    def __init__(self, before: Law, unit: Law, waiting: Law) -> None:
        self._before, self._unit, self._waiting = _bounded(before), _bounded(unit), waiting
        self._earlier = np.append(landmarks(self._before), _kink_times(waiting))
        self._own = landmarks(self._unit)
        size = len(_LEVELS)
        sums = self._earlier[:size] + self._own[:size]
        kinks = np.add.outer([0.0, *self._earlier[size:]], [0.0, *self._own[size:]]).ravel()
        self._kinks = _thinned(kinks)
        self.landmarks = np.concatenate([sums, self._kinks])
        self._table = Interpolant(self._values, 3, self._kinks)

    def running(self, t: Array) -> Array:
        return self._row(t, 2, self._at_zero[2])

    def slope(self, t: Array) -> Array:
        return self._row(t, 1, self._at_zero[1])

    def at(self, t: Array) -> Chances:
        false = self._before.at(t).false + self.running(t)
        return Chances(self._row(t, 0, self._at_zero[0]), false, self.slope(t))

    @cached_property
    def _at_zero(self) -> Array:
        found = self._values(np.array([1e-60 * self.landmarks[3]]))[:, 0]
        nearer = self._values(np.array([1e-90 * self.landmarks[3]]))[:, 0]
        # A value that still changes so near t = 0 tends to 0 or to infinity.
        limit = np.where(nearer > found, np.inf, 0)
        return np.where(np.isclose(found, nearer, atol=0), found, limit)

    def _handed_over(self, x: Array, y: Array) -> Array:
        """P(failed), density and P(running) of a unit called on at x, a time y later."""
        waiting, unit = self._waiting.at(x), self._unit.at(y)
        with np.errstate(invalid="ignore"):
            rows = waiting.false * np.array([unit.true, unit.slope, unit.false])
        rows[0] += waiting.true
        return np.asarray(rows)

    def _values(self, t: Array) -> Array:
        """Integrates each half of [0, t] from its outer end, where a density may be infinite."""
        before, least, noise = self._before, self._least(t), time_noise(t, self._kinks)
        density = before.slope if isinstance(before, _UsedUp) else lambda x: before.at(x).slope

        def weighed(x: Array, y: Array) -> Array:
            weight, found = density(x), np.zeros((3, len(x)))
            counts = weight > 0
            found[:, counts] = weight[counts] * self._handed_over(x[counts], y[counts])
            return found

        def from_start(x: Array, which: Any) -> Array:
            return weighed(x, t[which] - x)

        def from_end(y: Array, which: Any) -> Array:
            return weighed(t[which] - y, y)

        rows = before.at(least).true * self._handed_over(least, t)
        for half, near, far in (
            (from_start, self._earlier, self._own),
            (from_end, self._own, self._earlier),
        ):
            marks = np.column_stack([np.tile(near, (len(t), 1)), t[:, None] - far])
            rows += _integrals(half, least, t / 2, marks, noise)
        waiting = self._waiting.at(t)
        rows[1] += density(t) * (waiting.true + waiting.false * self._unit.at(least).true)
        return rows


class Standby(Multistate):
    """A spare gate. In class 0 all its units have failed, and in class 1 some unit runs.

    If `by_unit`, class 1 is split by the unit that runs, from the last spare back to the main one.
    """

    def __init__(self, units: Sequence[Law], waiting: Sequence[Law], by_unit: bool) -> None:
        super().__init__(len(units) + 1 if by_unit else 2)
        self._main, self._stages = units[0], list[_UsedUp]()
        for unit, law in zip(units[1:], waiting[1:]):
            self._stages.append(_UsedUp(self._stages[-1] if self._stages else units[0], unit, law))

    def shares(self, t: Array) -> tuple[Array, Array]:
        last = (self._stages[-1] if self._stages else self._main).at(t)
        if self.count == 2:
            return np.array([last.true, last.false]), np.array([last.slope, -last.slope])
        main = self._main.at(t)
        running = [main.false, *(stage.running(t) for stage in self._stages), last.true]
        zero = 0 * main.true
        ends = [zero, main.slope, *(stage.slope(t) for stage in self._stages), zero]
        with np.errstate(invalid="ignore"):
            return np.array(running[::-1]), -np.diff(ends, axis=0)[::-1]

    def kinks(self) -> Kinks:
        return Kinks(tuple(self._stages[-1].landmarks[len(_LEVELS) :]) if self._stages else ())


class Gated(_Integrated):
    """A priority gate: F(t) = ∫ f(x)·P(`other` has failed by x) dx for PAND; has not, for POR."""

    def __init__(self, law: Law, other: Law, other_has_failed: bool) -> None:
        self._law, self._other, self._side = _bounded(law), other, 0 if other_has_failed else 1
        self.landmarks = np.append(landmarks(self._law), landmarks(other))[: 2 * _MOST_LANDMARKS]
        self._kinks = _kink_times(self)
        self._table = Interpolant(self._values, 2, self._kinks)

    def _values(self, t: Array) -> Array:
        """Two rows: P(the input has failed in the order that the gate asks), and in the other."""
        least, marks = self._least(t), np.tile(self.landmarks, (len(t), 1))
        rows = []
        for side in (self._side, 1 - self._side):

            def integrand(x: Array, which: Any, side: int = side) -> Array:
                return self._law.at(x).slope * self._other.at(x)[side]

            at_start = self._law.at(least).true * self._other.at(least)[side]
            rows.append(
                _integrals(integrand, least, t, marks, time_noise(t, self._kinks)) + at_start
            )
        return np.array(rows)

    def at(self, t: Array) -> Chances:
        own, other = self._law.at(t), self._other.at(t)
        wanted, not_wanted = other[self._side], other[1 - self._side]
        true = np.where(t > 0, self._row(t, 0, 0.0), own.true * wanted)
        missed = np.where(t > 0, self._row(t, 1, 0.0), own.true * not_wanted)
        with np.errstate(invalid="ignore"):
            return Chances(true, own.false + missed, own.slope * wanted)

    def kinks(self) -> Kinks:
        return Kinks.union([self._law.kinks(), self._other.kinks()])
