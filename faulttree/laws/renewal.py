"""A component that is up and down by turns, with any two lifetimes."""

from dataclasses import dataclass

import numpy as np

from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law, LifeLaw
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks


@dataclass(frozen=True)
class Fixed(LifeLaw):
    """A duration that is exactly this long. It has no density, so only a repair may take it."""

    time: Value

    def cumulative_hazard(self, t: Array) -> Array:
        return np.where(t < self.time, 0.0, np.inf)

    def hazard(self, t: Array) -> Array:
        return self.cumulative_hazard(t)

    def kinks(self) -> Kinks:
        return Kinks((self.time,))


@dataclass(frozen=True)
class Renewal(Law):
    """It starts new, and each repair leaves it as new: an alternating renewal process."""

    life: LifeLaw
    repair: LifeLaw

    @property
    def clears(self) -> bool:
        return True

    def at(self, t: Array) -> Chances:
        raise NotDefinedError("a repair with these laws has no exact solution")

    def first_failure(self) -> Law:
        return self.life
