"""Unavailability of components that are repaired, or proof-tested at intervals."""

from dataclasses import dataclass

import numpy as np

from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law, exposure
from faulttree.laws.lifetimes import Exponential
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks


class Restored(Law):
    """Fails at a constant rate while it works."""

    rate: Value

    @property
    def clears(self) -> bool:
        return True

    def rises(self, t: Array) -> Array:
        return np.asarray(self.rate * self.at(t).false)

    def first_failure(self) -> Law | None:
        return Exponential(self.rate)


@dataclass(frozen=True)
class Repairable(Restored):
    """λ/(λ + μ)·(1 − e^(−(λ + μ)t))"""

    rate: Value
    repair_rate: Value

    def at(self, t: Array) -> Chances:
        both = np.maximum(self.rate + self.repair_rate, 1e-300)
        settled = exposure(both, t)
        fresh = self.rate * np.exp(-settled)
        false = np.where(self.rate > 0, (self.repair_rate + fresh) / both, 1.0)
        return Chances(-np.expm1(-settled) * self.rate / both, false, fresh)

    def falls(self, t: Array) -> Array:
        return np.asarray(self.repair_rate * self.at(t).true)

    def terms(self) -> sums.Terms:
        rate = sums.rational(self.rate)
        both = rate + sums.rational(self.repair_rate)
        return sums.added({}, sums.added(sums.ONE, sums.decay(both), -1), rate and rate / both)


def since_test(t: Array, first: Value, interval: Value) -> Array:
    """The time since the last test, or since 0. At a test's instant, it is not yet done."""
    with np.errstate(invalid="ignore"):
        tests = np.ceil((t - first) / interval - 1e-13 * np.maximum(t / interval, 1)) - 1
        since = np.where(tests < 0, t, np.clip(t - first - tests * interval, 0, interval))
    return np.where(np.isfinite(t), since, interval)


@dataclass(frozen=True)
class Tested(Restored):
    """1 − e^(−λ·time since the last proof test)"""

    rate: Value
    interval: Value
    first: Value

    @property
    def is_periodic(self) -> bool:
        return True

    def at(self, t: Array) -> Chances:
        return Exponential(self.rate).at(since_test(t, self.first, self.interval))

    def falls(self, t: Array) -> Array:
        raise NotDefinedError("under NOT, a proof test makes the top event occur at an instant")

    def kinks(self) -> Kinks:
        return Kinks((), ((self.first, self.interval),))
