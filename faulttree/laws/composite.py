"""Lifetimes made from others: piecewise hazards, burn-in, and replacement at a fixed age."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from faulttree.laws.base import LifeLaw
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks


class _Composite(LifeLaw):
    def cumulative_hazard(self, t: Array) -> Array:
        return self.hazard_over(0.0, t)


@dataclass(frozen=True)
class Piecewise(_Composite):
    """On each stretch, the hazard that its law has at that same time."""

    laws: tuple[LifeLaw, ...]
    ends: tuple[Value, ...]  # of each stretch but the last

    def _stretches(self) -> Iterator[tuple[LifeLaw, Value, Value]]:
        return zip(self.laws, (0.0, *self.ends), (*self.ends, np.inf))

    def hazard_over(self, start: Value, length: Value) -> Array:
        total: Value = 0.0
        for law, first, last in self._stretches():
            begin = np.maximum(start, first)
            span = np.minimum(length - (begin - start), last - begin)
            total = total + np.where(span > 0, law.hazard_over(begin, np.maximum(span, 0.0)), 0.0)
        return np.asarray(total)

    def hazard(self, t: Array) -> Array:
        found = np.zeros_like(t)
        for law, first, _ in self._stretches():
            found = np.where(t >= first, law.hazard(t), found)
        return found

    def kinks(self) -> Kinks:
        inner = (law.kinks().before(last) for law, _, last in self._stretches())
        return Kinks.union([Kinks(self.ends), *inner])


@dataclass(frozen=True)
class Aged(_Composite):
    """R(t + age)/R(age): a unit that has survived a burn-in."""

    law: LifeLaw
    age: Value

    def hazard_over(self, start: Value, length: Value) -> Array:
        return self.law.hazard_over(start + self.age, length)

    def hazard(self, t: Array) -> Array:
        return self.law.hazard(t + self.age)

    def kinks(self) -> Kinks:
        times, periodic = self.law.kinks()
        starts = [(at - self.age, period) for at, period in periodic]
        return Kinks(
            tuple(time - self.age for time in times if time > self.age),
            tuple((max(at, at % period), period) for at, period in starts),
        )


@dataclass(frozen=True)
class Replaced(_Composite):
    """R(T)ⁿ·R(t − nT): a unit that is renewed every T while it works."""

    law: LifeLaw
    every: Value

    def hazard_over(self, start: Value, length: Value) -> Array:
        age = np.fmod(start, self.every)
        first = np.minimum(length, self.every - age)
        rest = np.asarray(length - first)
        last = np.where(rest < np.inf, np.fmod(rest, self.every), 0.0)
        renewals = np.round((rest - last) / self.every)
        each = self.law.cumulative_hazard(np.asarray(self.every))
        between = np.where((renewals > 0) & (each > 0), renewals * each, 0.0)
        return self.law.hazard_over(age, first) + between + self.law.cumulative_hazard(last)

    def hazard(self, t: Array) -> Array:
        return self.law.hazard(np.fmod(t, self.every))

    def kinks(self) -> Kinks:
        # Each renewal is a kink, and repeats the inner law's kinks. If those are too many to list,
        # they stay periodic where their period divides ours, or are left to the integrator.
        times, periodic = self.law.kinks().before(self.every)
        in_step = [pair for pair in periodic if _divides(pair[1], self.every)]
        return Kinks((), (*((time, self.every) for time in sorted({0.0, *times})), *in_step))


def _divides(part: float, whole: float) -> bool:
    return abs(math.remainder(whole, part)) <= 1e-12 * whole
