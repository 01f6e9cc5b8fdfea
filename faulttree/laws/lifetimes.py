"""Lifetimes whose cumulative hazard is elementary."""

from dataclasses import dataclass

import numpy as np

from faulttree.laws import exact
from faulttree.laws.base import Array, Kinks, LifeLaw, Value, exposure


@dataclass(frozen=True)
class Exponential(LifeLaw):
    """H = λt"""

    rate: Value

    def cumulative_hazard(self, t: Array) -> Array:
        return exposure(self.rate, t)

    def hazard(self, t: Array) -> Array:
        return np.asarray(self.rate + np.zeros_like(t))

    def terms(self) -> exact.Terms:
        return exact.added(exact.ONE, exact.decay(exact.rational(self.rate)), -1)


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
