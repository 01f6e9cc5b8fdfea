"""The laws of Open-PSA that no other law covers."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law, LifeLaw, exposure
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.repaired.repair import Repairable, since_test
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks


@dataclass(frozen=True)
class Glm(Law):
    """Open-PSA's GLM: a repairable event that is failed at time 0 with probability `demand`."""

    demand: Value
    law: Repairable

    @property
    def clears(self) -> bool:
        return bool(np.any(self.law.repair_rate))

    def at(self, t: Array) -> Chances:
        rate, repair_rate = self.law.rate, self.law.repair_rate
        good, bad = self.law.at(t), Repairable(repair_rate, rate).at(t)
        p, q = self.demand, 1 - self.demand
        return Chances(
            q * good.true + p * bad.false,
            q * good.false + p * bad.true,
            q * good.slope - p * bad.slope,
        )

    def rises(self, t: Array) -> Array:
        return np.asarray(self.law.rate * self.at(t).false)

    def falls(self, t: Array) -> Array:
        return np.asarray(self.law.repair_rate * self.at(t).true)

    def first_failure(self) -> Law:
        return Glm(self.demand, Repairable(self.law.rate, 0.0))


class OfTime(Law):
    """A probability written as an expression of the time."""

    LONG_RUN = 1e30  # stands for infinity, at which most expressions have no value

    def __init__(self, probability: Callable[[Array], Value]) -> None:
        self._probability = probability

    @property
    def clears(self) -> bool:
        return True

    def rises(self, t: Array) -> Array:
        raise NotDefinedError("a law written with time() gives a probability, but no frequency")

    falls = rises

    def at(self, t: Array) -> Chances:
        true = self._probability(np.minimum(t, self.LONG_RUN)) + np.zeros_like(t)
        return Chances(true, 1 - true, np.full(true.shape, np.nan))


@dataclass(frozen=True)
class PeriodicTest(Law):
    """Open-PSA's periodic test. A unit is available, failed unseen, or in repair.

    Each phase is a 3 × 3 matrix over those states; a unit in repair is not tested.
    """

    rate: Value
    repair_rate: Value
    interval: Value
    first: Value
    test_rate: Value
    test_failure: Value
    duration: Value
    available: Value
    coverage: Value
    bad_restart: Value
    cycles_before: Value = 0.0

    @property
    def clears(self) -> bool:
        return True

    @property
    def is_ideal(self) -> bool:
        """Whether a test takes no time, does no harm and finds every failure."""
        return not np.any(self.duration + self.test_failure + (1 - self.coverage))

    @property
    def is_periodic(self) -> bool:
        return True

    def settled(self) -> Law:
        return replace(self, cycles_before=2.0**50)

    def _repair(self, span: Value) -> list[Value]:
        """P(available), P(failed unseen) and P(in repair), this long after being in repair."""
        slower = np.minimum(self.rate, self.repair_rate)
        gap = np.abs(self.rate - self.repair_rate) * span
        mean = np.where(gap > 0, -np.expm1(-gap) / np.where(gap > 0, gap, 1), 1.0)
        working = (1 - self.bad_restart) * self.repair_rate * span * np.exp(-slower * span) * mean
        done = -np.expm1(-self.repair_rate * span)
        return [working, np.maximum(done - working, 0.0), np.exp(-self.repair_rate * span)]

    def _running(self, span: Value) -> Array:
        own = Exponential(self.rate).at(np.asarray(span))
        return _matrix([[own.false, own.true, 0], [0, 1, 0], self._repair(span)])

    def _testing(self, span: Value) -> Array:
        strain, seen = exposure(self.test_rate, span), self.coverage
        fails = self.test_failure - (1 - self.test_failure) * np.expm1(-strain)
        passes = (1 - self.test_failure) * np.exp(-strain)
        return _matrix(
            [[passes, (1 - seen) * fails, seen * fails], [0, 1 - seen, seen], self._repair(span)]
        )

    def at(self, t: Array) -> Chances:
        return self._chances_and_flows(t)[0]

    def rises(self, t: Array) -> Array:
        """The rate only. What the start of a test does at an instant is a jump in `at`."""
        return self._chances_and_flows(t)[1]

    def falls(self, t: Array) -> Array:
        return self._chances_and_flows(t)[2]

    def first_failure(self) -> Law:
        if not np.any(self.duration + self.test_failure):
            return Exponential(self.rate)
        is_offline = (self.available == 0) & (self.duration > 0)
        harm = np.where(is_offline, 1.0, self.test_failure)
        return _NeverMended(
            self.rate, self.interval, self.first, self.test_rate, harm, self.duration
        )

    def _chances_and_flows(self, t: Array) -> tuple[Chances, Array, Array]:
        """The chances, and how often the event becomes true and false."""
        t = np.where(np.isfinite(t), t, self.first + 2**40 * self.interval)
        since = since_test(t, self.first, self.interval)
        cycles = np.maximum(np.round((t - since - self.first) / self.interval), 0)
        cycles = cycles + self.cycles_before
        state = self._running(self.first)[..., :1, :]
        cycle = self._testing(self.duration) @ self._running(self.interval - self.duration)
        while cycles.any():
            state = np.where((cycles % 2 == 1)[..., None, None], state @ cycle, state)
            cycle, cycles = cycle @ cycle, cycles // 2
            cycle /= cycle.sum(axis=-1, keepdims=True)
        test = self._testing(np.minimum(since, self.duration))
        ended = (state @ test @ self._running(np.maximum(since - self.duration, 0.0)))[..., 0, :]
        in_test = since <= self.duration
        under_test, mended = state[..., 0, 0] * test[..., 0, 0], state[..., 0, 2] * test[..., 2, 0]
        out = np.where(in_test & (self.available == 0), under_test, 0.0)
        before, is_early = Exponential(self.rate).at(t), t <= self.first * (1 + 1e-13)
        true = np.where(is_early, before.true, ended[..., 1] + ended[..., 2] + out)
        false = np.where(is_early, before.false, np.maximum(ended[..., 0] - out, 0.0))
        strained = self.test_rate * (under_test - out) + self.rate * mended
        rises = np.where(in_test & ~is_early, strained, self.rate * false)
        # The repair of what a test finds begins when the test ends.
        in_repair = np.where(in_test, state[..., 0, 2] * test[..., 2, 2], ended[..., 2])
        falls = np.where(is_early, 0.0, (1 - self.bad_restart) * self.repair_rate * in_repair)
        return Chances(true, false, rises - falls), rises, falls

    def kinks(self) -> Kinks:
        return _test_kinks(self)


@dataclass(frozen=True)
class _NeverMended(LifeLaw):
    """Up to its first failure. `harm` is the chance that a test's start fails it."""

    rate: Value
    interval: Value
    first: Value
    test_rate: Value
    harm: Value
    duration: Value

    def cumulative_hazard(self, t: Array) -> Array:
        since = since_test(t, self.first, self.interval)
        tests = np.where(t > since, np.round((t - since - self.first) / self.interval) + 1, 0.0)
        earlier, latest = np.maximum(tests - 1, 0.0), np.minimum(since, self.duration) * (tests > 0)
        running = exposure(self.interval - self.duration, earlier) + since - latest
        running += self.first * (tests > 0)
        total = exposure(self.rate, running)
        total += exposure(self.test_rate, exposure(self.duration, earlier) + latest)
        with np.errstate(divide="ignore"):
            return np.asarray(
                total + np.where(tests > 0, exposure(-np.log1p(-self.harm), tests), 0)
            )

    def hazard(self, t: Array) -> Array:
        since = since_test(t, self.first, self.interval)
        in_test = (t > since) & (since <= self.duration)
        return np.asarray(np.where(in_test, self.test_rate, self.rate), dtype=float)

    def kinks(self) -> Kinks:
        return _test_kinks(self)


def _test_kinks(law: PeriodicTest | _NeverMended) -> Kinks:
    """The start and the end of each test."""
    return Kinks((), tuple({(law.first + at, law.interval) for at in (0.0, law.duration)}))


def _matrix(rows: list[list[Value]]) -> Array:
    cells = np.stack(np.broadcast_arrays(*(cell for row in rows for cell in row)), axis=-1)
    return cells.reshape(*cells.shape[:-1], 3, 3).astype(float)
