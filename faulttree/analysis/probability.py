"""The figures that are taken at a time: probability, reliability, density and hazard."""

import math
from functools import cached_property

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances
from faulttree.numerics.arrays import Array


class Figures:
    """Each is an array over the times, computed when first asked for. NaN is not defined."""

    def __init__(self, top: TopEvent, t: Array, with_rates: bool = True) -> None:
        self._top, self._t, self._with_rates = top, t, with_rates

    @cached_property
    def now(self) -> Chances:
        return self._top.structure.chances(self._t, self._with_rates)

    @cached_property
    def _ever(self) -> Chances:
        structure = self._top.first_failure
        return (
            self.now
            if structure is self._top.structure
            else structure.chances(self._t, self._with_rates)
        )

    @property
    def probability(self) -> Array:
        return self.now.true

    @property
    def unreliability(self) -> Array:
        return self._ever.true

    @property
    def reliability(self) -> Array:
        return self._ever.false

    @property
    def density(self) -> Array:
        self._check_continuous()
        return np.maximum(self._ever.slope, 0.0)

    def _check_continuous(self) -> None:
        if self._top.has_steps:
            raise NotDefinedError(
                "a model in discrete time has no density, hazard or frequency at an instant"
            )

    @property
    def hazard(self) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.reliability > 1e-300, self.density / self.reliability, np.nan)

    @property
    def frequency(self) -> Array:
        self._check_continuous()
        return self._top.frequency(self._t) if self._top.can_clear else self.density


def telling_times(top: TopEvent, count: int = 11) -> Array:
    """Round times from 0 to where the probability has gone most of its way."""
    structure = top.translation.structure if top.has_open_order else top.structure
    tests = [law.kinks().periodic for law in structure.folded.table.laws if law.is_periodic]
    if tests:
        return evenly(0.0, 2.5 * max(period for kinks in tests for _, period in kinks), count)
    probes = 10.0 ** np.arange(-9, 18.1, 0.5)
    found = structure.chances(np.concatenate([[0.0], probes, [np.inf]])).true
    start, *between, limit = found
    away = np.abs(np.array(between) - limit)
    is_far = away > 0.05 * max(abs(start - limit), away.max())
    if not is_far.any():
        return np.linspace(0, 1, count)
    last = probes[np.flatnonzero(is_far)[-1]]
    decade = 10.0 ** math.floor(math.log10(last))
    ends = decade * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15])
    is_near = np.abs(structure.chances(ends).true - limit) <= 0.05 * max(
        abs(start - limit), away.max()
    )
    is_near[-1] = True
    return evenly(0.0, float(ends[(ends >= last) & is_near][0]), count)


def evenly(start: float, stop: float, count: int) -> Array:
    """Like `linspace`, but 0.3 is 0.3."""
    return np.array([float(f"{time:.15g}") for time in np.linspace(start, stop, count)])
