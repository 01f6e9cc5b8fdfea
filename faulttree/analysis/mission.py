"""The mean and the peak of a top event's own curve over a mission, and its mean frequency."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from faulttree.bdd.frequency import Frequency, can_clear, stepped_parts
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import NotDefinedError
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks
from faulttree.numerics.panels import Panels

_PROBABILITY, _FREQUENCY, _VESELY_RATE = range(3)


def first_edges(time: float) -> Array:
    """Panels shrink toward 0, where repair may settle within a small part of the mission."""
    return np.append(0.0, time * 16.0 ** np.arange(-7, 1))


def sudden_failures(structure: StructureFunction, at: Array) -> Array:
    """P before and P after, where an event occurs at one of these instants, as at a test's start.

    No rate shows such occurrences.
    """
    step = 1e-11 * np.maximum(at, max((p for _, p in structure.kinks().periodic), default=0))
    found = [np.empty((2, 0))]
    for part in np.array_split(np.arange(len(at)), len(at) // 1000 + 1):
        t, short = at[part], step[part]
        start, near, far = (
            structure.table.at(np.maximum(t + n * short, 0.0)).true for n in (-1, 1, 100)
        )
        # A jump is all there at once, where a steep slope goes on.
        jump = near - start
        jump *= (np.abs(jump) > 9 * np.abs(far - near)) & (np.abs(jump) > 1e-9 * near)
        is_rise, is_fall = (jump > 0).any(axis=0), (jump < 0).any(axis=0)
        if is_rise.any():
            if structure.negated or (is_rise & is_fall).any():
                raise NotDefinedError(
                    "the frequency is not computed where one event occurs at a fixed instant "
                    "while another is cleared, or beside NOT"
                )
            ends = (np.maximum(t + n * short, 0.0)[is_rise] for n in (-1, 1))
            found.append(np.array([structure.chances(end).true for end in ends]))
    return np.hstack(found)


class Mission:
    """From 0 to `time`. With proof tests, one pass over the stretches serves every figure."""

    def __init__(self, structure: StructureFunction, time: float) -> None:
        self._structure, self.time = structure.folded, time
        self._is_instant = time == 0 or not self._structure.timed

    def _probability(self, t: Array) -> Array:
        return self._structure.chances(t).true

    @cached_property
    def _frequency(self) -> Frequency:
        return Frequency(self._structure)

    def _with_rates(self, t: Array) -> Array:
        true, false, frequency = self._frequency.chances(t)
        return np.array([true, frequency, frequency / np.maximum(false, 1e-300)])

    def _panels_of(self, rows: Callable[[Array], Array]) -> Panels:
        return quadrature.panels(rows, first_edges(self.time), self._structure.kinks())

    @cached_property
    def _shared(self) -> Panels | None:
        """Of all three curves if they can be had, or else of the probability."""
        if self._structure.kinks().periodic:
            for rows in (self._with_rates, lambda t: self._probability(t)[None]):
                with suppress(NotDefinedError):
                    return self._panels_of(rows)
        return None

    def _integral(self, row: int) -> float:
        if self._shared and row < len(self._shared.series):
            return float(self._shared.integrals()[row])
        curve = (lambda t: self._with_rates(t)[row]) if row else self._probability
        return quadrature.integrate(curve, first_edges(self.time), self._structure.kinks())

    @cached_property
    def mean(self) -> float:
        """PFDavg: the mean probability."""
        if self._is_instant:
            return float(self._probability(np.zeros(1))[0])
        return min(max(self._integral(_PROBABILITY) / self.time, 0.0), 1.0)

    def peak(self) -> float:
        """The highest probability, be it just before a test, between two, or at either end."""
        if self._is_instant:
            return self.mean
        panels = self._shared or self._panels_of(lambda t: self._probability(t)[None])
        return max(panels.peak(self._probability), self.mean)

    def mean_frequency(self) -> float:
        """The expected number of occurrences after time 0, over the time."""
        if stepped_parts(self._structure):
            raise NotDefinedError("a model in discrete time has no frequency at an instant")
        if self._is_instant:
            found = float(self._frequency(np.zeros(1))[0])
        elif can_clear(self._structure):
            found = (self._integral(_FREQUENCY) + np.diff(self._jumps, axis=0).sum()) / self.time
        else:  # it occurs once at most
            true, false, _ = self._structure.chances(np.array([0.0, self.time]))
            found = float(true[1] - true[0] if true[0] < 0.5 else false[0] - false[1]) / self.time
        if math.isnan(found):
            raise NotDefinedError("the frequency comes to 0/0 or 0·∞")
        return max(float(found), 0.0)

    @cached_property
    def _jumps(self) -> Array:
        kinks = self._structure.kinks()
        is_many = kinks.count_in(self.time) > quadrature.MOST_STRETCHES
        if is_many:  # the first few tests of each schedule show whether there are any
            early = (first + n * period for first, period in kinks.periodic for n in range(3))
            kinks = Kinks((*kinks.times, *early))
        found = sudden_failures(self._structure, quadrature.instants(kinks, self.time))
        if found.size and is_many:
            raise NotDefinedError(f"the mission has more than {quadrature.MOST_STRETCHES:,} tests")
        return found

    def vesely_reliability(self) -> float:
        """R ≈ A(0)·exp(−∫ w/A), with w the frequency and A the availability (Vesely, 1970)."""
        at_start = float(self._structure.chances(np.zeros(1)).false[0])
        found = at_start * math.exp(-self._integral(_VESELY_RATE))
        if stepped_parts(self._structure):  # its steps are counted in the frequency
            return found
        before, after = 1 - self._jumps
        return found * float(np.prod(after / np.maximum(before, 1e-300)))
