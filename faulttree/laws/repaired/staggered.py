"""A common cause of units that are tested in turn: the next test of any of them finds it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.repaired.modes import UNDETECTED, Modes
from faulttree.laws.repaired.repair import Tested, TestedWithRepair, since_test
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks

# From just after one test to just after a later one: P(in repair | it worked), and the reverse.
_Step = tuple[Value, Value]


@dataclass(frozen=True)
class Staggered(Tested):
    """`first` is the earliest first test, and `later` the others, rising, within one interval."""

    later: tuple[Value, ...] = ()

    def at(self, t: Array) -> Chances:
        each = (since_test(t, first, self.interval) for first in (self.first, *self.later))
        return Exponential(self.rate).at(reduce(np.minimum, each))

    def kinks(self) -> Kinks:
        return Kinks((), tuple((first, self.interval) for first in (self.first, *self.later)))


@dataclass(frozen=True)
class StaggeredWithRepair(TestedWithRepair):
    """The same with a repair time. One round of tests takes the place of its base's one test."""

    later: tuple[Value, ...] = ()

    def _steps(self) -> list[_Step]:
        tests = (self.first, *self.later, self.first + self.interval)
        return [self._step(stop - start) for start, stop in pairwise(tests)]

    def _round(self) -> _Step:
        return reduce(_in_turn, self._steps())

    def _after_last_test(self, t: Array) -> tuple[Array, Array, Array]:
        working, in_repair, since = super()._after_last_test(t)
        for first, (fails, mended) in zip(self.later, self._steps()):
            # The test has been done in this round if it is more recent than the one before it.
            own = since_test(t, first, self.interval)
            is_done = own < since - 1e-12 * self.interval
            since = np.where(is_done, own, since)
            working, in_repair = (
                np.where(is_done, working * (1 - fails) + in_repair * mended, working),
                np.where(is_done, working * fails + in_repair * (1 - mended), in_repair),
            )
        return working, in_repair, since

    def kinks(self) -> Kinks:
        return Kinks((), tuple((first, self.interval) for first in (self.first, *self.later)))


def _in_turn(one: _Step, other: _Step) -> _Step:
    return (
        one[0] * (1 - other[1]) + (1 - one[0]) * other[0],
        one[1] * (1 - other[0]) + (1 - one[1]) * other[1],
    )


def first_test(law: Law | None) -> Value | None:
    """The `first` of a tested event or a channel. That of its overhauls is fixed."""
    part = _proof_tested(law)
    return None if part is None else part.first


def _proof_tested(law: Law | None) -> Tested | TestedWithRepair | None:
    part = law.modes.get(UNDETECTED) if isinstance(law, Modes) else law
    return part if isinstance(part, Tested | TestedWithRepair) else None


def are_within_an_interval(law: Law, firsts: Sequence[Value]) -> bool:
    part, times = _proof_tested(law), np.array(np.broadcast_arrays(*firsts))
    return part is None or bool(np.all(np.ptp(times, axis=0) <= part.interval * (1 + 1e-12)))


def tested_from(law: Law, firsts: Sequence[Value]) -> Law:
    """A tested event or a channel, with a series of tests from each of these times."""
    if isinstance(law, Modes):
        return Modes(law.modes | {UNDETECTED: tested_from(law.modes[UNDETECTED], firsts)})
    assert isinstance(law, Tested | TestedWithRepair)
    first, *later = _rising(firsts)
    if not later:
        return replace(law, first=first)
    kind = Staggered if isinstance(law, Tested) else StaggeredWithRepair
    # Rounding may put the last test just past the start of the next round.
    within = _rising([np.minimum(time, first + law.interval) for time in later])
    return kind(**vars(law) | {"first": first, "later": tuple(within)})


def _rising(times: Sequence[Value]) -> list[Any]:
    """Plain numbers without repeats; or samples, sorted within each trial."""
    found = np.array(np.broadcast_arrays(*times), dtype=float)
    return list(np.unique(found).tolist() if found.ndim == 1 else np.sort(found, axis=0))
