"""A share of a law, for common cause: such as the β·λ with which a whole group fails."""

from dataclasses import dataclass, replace

from faulttree.laws.base import Chances, Law, LifeLaw, exposure
from faulttree.laws.constant import Constant
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.repaired.modes import Modes
from faulttree.laws.repaired.renewal import Renewal
from faulttree.laws.repaired.repair import Repairable, Tested, TestedWithRepair
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks


@dataclass(frozen=True)
class ScaledHazard(LifeLaw):
    law: LifeLaw
    share: Value

    def cumulative_hazard(self, t: Array) -> Array:
        return exposure(self.share, self.law.cumulative_hazard(t))

    def hazard(self, t: Array) -> Array:
        return exposure(self.share, self.law.hazard(t))

    def kinks(self) -> Kinks:
        return self.law.kinks()


@dataclass(frozen=True)
class ScaledProbability(Law):
    law: Law
    share: Value

    @property
    def clears(self) -> bool:
        return self.law.clears

    @property
    def is_periodic(self) -> bool:
        return self.law.is_periodic

    def settled(self) -> Law:
        return replace(self, law=self.law.settled())

    def at(self, t: Array) -> Chances:
        whole, share = self.law.at(t), self.share
        false = whole.false + (1 - share) * whole.true
        return Chances(share * whole.true, false, exposure(share, whole.slope))

    def rises(self, t: Array) -> Array:
        return exposure(self.share, self.law.rises(t))

    def falls(self, t: Array) -> Array:
        return exposure(self.share, self.law.falls(t))

    def kinks(self) -> Kinks:
        return self.law.kinks()

    def terms(self) -> sums.Terms | None:
        terms = self.law.terms()
        return None if terms is None else sums.added({}, terms, sums.rational(self.share))


def of_probability(law: Law, share: Value) -> Law:
    if isinstance(law, Constant):
        return Constant(share * law.probability, law.complement + (1 - share) * law.probability)
    return ScaledProbability(law, share)


def of_hazard(law: Law, share: Value) -> Law | None:
    """Scales the failure rate, with repair and tests unchanged. None if the law has no hazard."""
    if isinstance(law, Constant):
        return of_probability(law, share)
    if isinstance(law, Exponential | Repairable | Tested | TestedWithRepair):
        return replace(law, rate=share * law.rate)
    if isinstance(law, Renewal) and isinstance(law.life, Exponential):
        # A life that ages is not split: each share would have an age of its own after a repair.
        return replace(law, life=Exponential(share * law.life.rate))
    if isinstance(law, Modes):
        return Modes({name: of_hazard(mode, share) or mode for name, mode in law.modes.items()})
    return ScaledHazard(law, share) if isinstance(law, LifeLaw) else None
