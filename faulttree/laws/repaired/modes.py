"""A unit with several independent modes of failure, such as a channel of IEC 61508."""

from dataclasses import dataclass, replace

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.laws.constant import Constant
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.repaired.repair import (
    Repairable,
    RepairedAtOnce,
    Restored,
    Tested,
    TestedWithRepair,
)
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks

UNDETECTED, DETECTED, MISSED = "DU", "DD", "DN"  # by diagnostics; DN by proof tests too


@dataclass(frozen=True)
class Modes(Law):
    """True while any of its `modes` is."""

    modes: dict[str, Law]

    def __hash__(self) -> int:
        return hash(frozenset(self.modes.items()))

    @property
    def clears(self) -> bool:
        return any(law.clears for law in self.modes.values())

    @property
    def is_periodic(self) -> bool:
        return any(law.is_periodic for law in self.modes.values())

    def settled(self) -> Law:
        def limit(law: Law) -> Law:
            return law.settled() if law.is_periodic else Constant(*law.at(np.array([np.inf]))[:2])

        return replace(self, modes={name: limit(law) for name, law in self.modes.items()})

    def at(self, t: Array) -> Chances:
        found, *others = (law.at(t) for law in self.modes.values())
        for other in others:
            found = Chances(
                found.true + found.false * other.true,
                found.false * other.false,
                found.slope * other.false + other.slope * found.false,
            )
        return found

    def _while_others_work(self, flows: list[Array], t: Array) -> Array:
        working = [law.at(t).false for law in self.modes.values()]
        total: Value = 0.0
        for index, flow in enumerate(flows):
            for other in (*working[:index], *working[index + 1 :]):
                flow = flow * other
            total = total + flow
        return np.asarray(total)

    def rises(self, t: Array) -> Array:
        return self._while_others_work([law.rises(t) for law in self.modes.values()], t)

    def falls(self, t: Array) -> Array:
        return self._while_others_work([law.falls(t) for law in self.modes.values()], t)

    def first_failure(self) -> Law | None:
        laws = [law for law in self.modes.values() if isinstance(law, Exponential | Restored)]
        return Exponential(sum(law.rate for law in laws)) if len(laws) == len(self.modes) else None

    def kinks(self) -> Kinks:
        return Kinks.union([law.kinks() for law in self.modes.values()])


def proof_tested(rate: Value, interval: Value, first: Value, mttr: Value | None) -> Law:
    if mttr is None or not np.any(mttr):
        return Tested(rate, interval, first)
    return TestedWithRepair(rate, interval, first, _repair_rate(mttr))


def _repair_rate(mttr: Value) -> Value:
    """A repair time of 0 is as good as one of 1e-250."""
    return 1 / (mttr + 1e-250)


def tested_modes(
    rate: Value,
    interval: Value,
    first: Value | None,
    mttr: Value | None,
    coverage: Value | None,
    overhaul: Value | None,
) -> dict[str, Law]:
    """Tests find the share `coverage` of the rate. Only an overhaul finds the rest."""
    first = interval if first is None else first
    if coverage is None:
        return {UNDETECTED: proof_tested(rate, interval, first, mttr)}
    rest = (1 - coverage) * rate
    missed = Exponential(rest) if overhaul is None else proof_tested(rest, overhaul, overhaul, mttr)
    return {UNDETECTED: proof_tested(coverage * rate, interval, first, mttr), MISSED: missed}


def detected_mode(rate: Value, mttr: Value) -> dict[str, Law]:
    kind = Repairable if np.any(mttr) else RepairedAtOnce
    return {DETECTED: kind(rate, _repair_rate(mttr))}
