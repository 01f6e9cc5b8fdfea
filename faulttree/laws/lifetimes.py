"""Lifetimes whose cumulative hazard is elementary."""

from dataclasses import dataclass

import numpy as np

from faulttree.laws.base import LifeLaw, exposure
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks


@dataclass(frozen=True)
class Exponential(LifeLaw):
    """H = λt"""

    rate: Value

    def cumulative_hazard(self, t: Array) -> Array:
        return exposure(self.rate, t)

    def hazard(self, t: Array) -> Array:
        return np.asarray(self.rate + np.zeros_like(t))

    def terms(self) -> sums.Terms:
        return sums.added(sums.ONE, sums.decay(sums.rational(self.rate)), -1)


@dataclass(frozen=True)
class Weibull(LifeLaw):
    """H = ((t − γ)/α)^β, and 0 before γ"""

    shape: Value
    scale: Value
    location: Value = 0.0

    def _age(self, t: Array) -> Array:
        return np.asarray(np.maximum(t - self.location, 0.0) / self.scale)

    def cumulative_hazard(self, t: Array) -> Array:
        return np.asarray(self._age(t) ** self.shape)

    def hazard(self, t: Array) -> Array:
        rate = self.shape / self.scale * self._age(t) ** (self.shape - 1)
        return np.where(t < self.location, 0.0, rate)

    def kinks(self) -> Kinks:
        return Kinks((self.location,))


@dataclass(frozen=True)
class PowerHazard(LifeLaw):
    """h = λ·(t/t₀)^(β − 1): the Weibull law whose hazard is λ at t₀"""

    rate: Value
    reference: Value
    shape: Value

    def cumulative_hazard(self, t: Array) -> Array:
        return exposure(self.rate * self.reference / self.shape, (t / self.reference) ** self.shape)

    def hazard(self, t: Array) -> Array:
        return exposure(self.rate, (t / self.reference) ** (self.shape - 1))


@dataclass(frozen=True)
class Uniform(LifeLaw):
    """F = (t − low)/(high − low) between the two"""

    low: Value
    high: Value

    def cumulative_hazard(self, t: Array) -> Array:
        inside = np.clip(t, self.low, self.high)
        return np.asarray(np.log1p((inside - self.low) / (self.high - inside)))

    def hazard(self, t: Array) -> Array:
        return np.where(t < self.low, 0.0, 1 / np.maximum(self.high - t, 0.0))

    def kinks(self) -> Kinks:
        return Kinks((self.low, self.high))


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
