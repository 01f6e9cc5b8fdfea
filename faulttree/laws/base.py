"""The interface of every failure law, and the base class of lifetimes with no repair."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.exponential_sums import Terms
from faulttree.numerics.kinks import Kinks

# The three-point Gauss rule on [0, 1].
_GAUSS = ((0.5 - 0.15**0.5, 5 / 18), (0.5, 8 / 18), (0.5 + 0.15**0.5, 5 / 18))


class Chances(NamedTuple):
    """P(true) and P(false), side by side so that neither is ever found as 1 minus the other."""

    true: Array
    false: Array
    slope: Array  # d P(true) / dt


class Law(ABC):
    """The probability that an event holds at each time."""

    @property
    def timed(self) -> bool:
        return True

    @property
    def clears(self) -> bool:
        """Whether the event can become false again."""
        return False

    @property
    def is_periodic(self) -> bool:
        """Whether it repeats for ever, where other laws settle to a limit."""
        return False

    @abstractmethod
    def at(self, t: Array) -> Chances:
        """The chances at finite times from 0, and their limit where t is infinite."""

    def kinks(self) -> Kinks:
        return Kinks()

    def rises(self, t: Array) -> Array:
        """How often the event becomes true, per unit of time."""
        return self.at(t).slope

    def with_rises(self, t: Array) -> Chances:
        """The chances, with `rises` in place of the slope. A law may share work between them."""
        return self.at(t)._replace(slope=self.rises(t))

    def falls(self, t: Array) -> Array:
        """How often the event becomes false again, per unit of time."""
        return np.zeros_like(t)

    def settled(self) -> "Law":
        """The law in the long run: a periodic one, once each cycle is like the one before."""
        return self

    def first_failure(self) -> "Law | None":
        """The law of "it has ever been true", where that is known in closed form."""
        return None

    def mean_life(self) -> float | None:
        """The mean time to failure, where it is known without integrating."""
        return None

    def terms(self) -> Terms | None:
        """The probability as a sum of exponentials, if it is one."""
        return None


class LifeLaw(Law):
    """A lifetime, stated by its cumulative hazard H, which keeps the digits of both tails."""

    @abstractmethod
    def cumulative_hazard(self, t: Array) -> Array: ...

    @abstractmethod
    def hazard(self, t: Array) -> Array: ...

    def hazard_over(self, start: Value, length: Value) -> Array:
        """H(start + length) − H(start). Where that would cancel, the hazard is integrated."""
        before, after = (self.cumulative_hazard(np.asarray(t)) for t in (start, start + length))
        gain = np.where(after < np.inf, after - before, np.inf)
        is_short = gain < 1e-3 * before
        if not is_short.any():
            return gain
        mean = sum(weight * self.hazard(np.asarray(start + at * length)) for at, weight in _GAUSS)
        return np.where(is_short, mean * length, gain)

    def at(self, t: Array) -> Chances:
        with np.errstate(all="ignore"):
            total = self.cumulative_hazard(t)
            survival = np.exp(-total)
            density = np.where(survival > 0, self.hazard(t) * survival, 0.0)
            return Chances(-np.expm1(-total), survival, density)


def exposure(rate: Value, t: Array) -> Array:
    """rate·t, where a rate of 0 gives 0 even in infinite time."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(rate > 0, rate * t, 0.0)
