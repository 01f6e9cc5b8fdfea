"""Unavailability of components that are repaired, or proof-tested at intervals."""

from dataclasses import dataclass, replace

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
        return self.with_rises(t).slope

    def with_rises(self, t: Array) -> Chances:
        found = self.at(t)
        return found._replace(slope=np.asarray(self.rate * found.false))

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


@dataclass(frozen=True)
class RepairedAtOnce(Repairable):
    """It fails, but is never down. Only a Markov chain uses its huge repair rate."""

    def at(self, t: Array) -> Chances:
        never = np.zeros(np.broadcast(self.rate, t).shape)
        return Chances(never, never + 1, never)

    def falls(self, t: Array) -> Array:
        return self.rises(t)

    def terms(self) -> sums.Terms:
        return {}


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


def _exponent(rate: Value, span: Value) -> Array:
    """−rate·span, of a finite span."""
    with np.errstate(over="ignore"):
        return np.asarray(-rate * span)


def _settling(both: Array, tests: Array) -> Array:
    """1 − ρⁿ, from 1 − ρ. Powers are slow, so each form is worked out only if it is needed."""
    is_slow = both < 0.5
    slow = -np.expm1(tests * np.log1p(-np.minimum(both, 0.5))) if is_slow.any() else 0.0
    return np.where(is_slow, slow, 0.0 if is_slow.all() else 1 - (1 - both) ** tests)


@dataclass(frozen=True)
class TestedWithRepair(Restored):
    """A proof test finds the failure, and repair then runs at the rate μ.

    Just after a test the unit works or is in repair. One in repair works s later with the
    probability g(s) = μ·(e^(−λs) − e^(−μs))/(μ − λ). So the probability r of being in repair
    goes from test to test by r′ = q + ρ·r, with q = 1 − e^(−λT) and ρ = 1 − q − g(T).
    """

    rate: Value
    interval: Value
    first: Value
    repair_rate: Value
    tests_before: Value = 0.0  # very many, for the long run

    @property
    def is_periodic(self) -> bool:
        return True

    def settled(self) -> Law:
        return replace(self, tests_before=2.0**60)

    def _mended(self, span: Value) -> Array:
        """g(s), in a form that holds where λ = μ too."""
        slower = np.minimum(self.rate, self.repair_rate)
        gap = np.abs(self.rate - self.repair_rate)
        length = np.expm1(_exponent(gap, span)) / -np.maximum(gap, 1e-300)
        length = length if np.all(gap) else np.where(gap > 0, length, span)
        return np.asarray(self.repair_rate * length * np.exp(_exponent(slower, span)))

    def _step(self, gap: Value) -> tuple[Value, Value]:
        """q and g(T), for two tests that are this far apart."""
        return -np.expm1(-exposure(self.rate, gap)), self._mended(gap)

    def _round(self) -> tuple[Value, Value]:
        return self._step(self.interval)

    def _after_last_test(self, t: Array) -> tuple[Array, Array, Array]:
        """P(working) and P(in repair) just after the last test, or at 0; and the time since."""
        since = since_test(t, self.first, self.interval)
        earlier = np.round((np.minimum(t, 1e300) - since - self.first) / self.interval)
        earlier = np.where(t > since, np.clip(earlier, 0, 2.0**60) + self.tests_before, -1.0)
        if earlier.shape == (1, np.size(t)) and np.shape(self.rate)[-1:] == (1,):
            # A column of laws with one schedule, at many times that follow the same few tests.
            distinct, which = np.unique(earlier[0], return_inverse=True)
            working, in_repair = self._after_test(distinct[None])
            return working.take(which, axis=1), in_repair.take(which, axis=1), since
        return *self._after_test(earlier), since

    def _after_test(self, earlier: Array) -> tuple[Array, Array]:
        """The two probabilities after the test that so many precede; −1 stands for time 0."""
        is_tested, earlier = earlier >= 0, np.maximum(earlier, 0.0)
        fails, mended = self._round()
        both = np.maximum(fails + mended, 1e-300)  # 1 − ρ
        settling = _settling(both, earlier)
        at_first = Exponential(self.rate).at(np.asarray(self.first))
        working = at_first.false * (1 - settling) + mended / both * settling
        in_repair = at_first.true * (1 - settling) + fails / both * settling
        return np.where(is_tested, working, 1.0), np.where(is_tested, in_repair, 0.0)

    def at(self, t: Array) -> Chances:
        return self._chances(t, with_repairs=True)

    def with_rises(self, t: Array) -> Chances:
        return self._chances(t, with_repairs=False)

    def _chances(self, t: Array, with_repairs: bool) -> Chances:
        working, in_repair, since = self._after_last_test(t)
        own, mended = _exponent(self.rate, since), self._mended(since)
        true = in_repair * np.maximum(1 - mended, 0.0) - working * np.expm1(own)
        false = working * np.exp(own) + in_repair * mended
        repairs = self._repairs(in_repair, since) if with_repairs else 0.0
        return Chances(true, false, self.rate * false - repairs)

    def _repairs(self, in_repair: Array, since: Array) -> Array:
        return np.asarray(
            in_repair * (self.repair_rate * np.exp(_exponent(self.repair_rate, since)))
        )

    def falls(self, t: Array) -> Array:
        return self._repairs(*self._after_last_test(t)[1:])

    def kinks(self) -> Kinks:
        return Kinks((), ((self.first, self.interval),))
