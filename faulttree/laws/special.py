"""Lifetimes that need special functions. scipy is imported when one is first evaluated."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from faulttree import limits
from faulttree.laws.base import LifeLaw, exposure
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Array, Value

Z_95 = 1.6448536269514722  # Φ⁻¹(0.95), which defines an error factor


@dataclass(frozen=True)
class Gaussian(LifeLaw):
    """H = −ln Φ(−z), where z = (t − mean)/sd. It starts before time 0, unlike `Normal`."""

    mean: Value
    sd: Value

    def cumulative_hazard(self, t: Array) -> Array:
        from scipy.special import log_ndtr

        return np.asarray(-log_ndtr((self.mean - t) / self.sd))

    def hazard(self, t: Array) -> Array:
        from scipy.special import erfcx

        scaled = erfcx((t - self.mean) / self.sd / math.sqrt(2))
        return np.asarray(math.sqrt(2 / math.pi) / self.sd / scaled)


@dataclass(frozen=True)
class Normal(Gaussian):
    """The normal law, given survival to time 0."""

    def cumulative_hazard(self, t: Array) -> Array:
        return Gaussian(self.mean, self.sd).hazard_over(0.0, t)


@dataclass(frozen=True)
class Lognormal(LifeLaw):
    """ln T is normal."""

    mu: Value
    sigma: Value

    def cumulative_hazard(self, t: Array) -> Array:
        return Gaussian(self.mu, self.sigma).cumulative_hazard(np.log(t))

    def hazard(self, t: Array) -> Array:
        return np.where(t > 0, Gaussian(self.mu, self.sigma).hazard(np.log(t)) / t, 0.0)


@dataclass(frozen=True)
class Gamma(LifeLaw):
    """R = Γ(k, λt)/Γ(k). With a whole shape k it is the time to the k-th Poisson arrival."""

    shape: Value
    rate: Value

    def _both(self, t: Array) -> tuple[Array, Array]:
        """H, and the hazard over λ."""
        from scipy.special import gammainc, gammaincc, gammaln, xlogy

        k, x = self.shape, exposure(self.rate, t)
        lower, upper = gammainc(k, x), gammaincc(k, x)
        total = np.where(lower < 0.5, -np.log1p(-lower), -np.log(upper))
        log_density = xlogy(k - 1, x) - x - gammaln(k)
        hazard = np.exp(log_density + total)
        is_far = (upper < 1e-250) & (x < np.inf)
        if is_far.any():  # where R underflows, by Legendre's continued fraction
            fraction = x + 61 - k
            for n in range(30, 0, -1):
                fraction = x + 2 * n - 1 - k - n * (n - k) / fraction
            hazard = np.where(is_far, fraction / x, hazard)
            total = np.where(is_far, np.log(hazard) - log_density, total)
        return total, hazard

    def cumulative_hazard(self, t: Array) -> Array:
        return self._both(t)[0]

    def hazard(self, t: Array) -> Array:
        return np.asarray(self.rate * self._both(t)[1])

    def terms(self) -> sums.Terms | None:
        if self.shape % 1:
            return None
        if self.shape >= limits.FORMULA_TERMS:
            raise sums.too_many_terms()
        rate = sums.rational(self.rate)
        powers = range(int(self.shape))
        survival = {(rate, n): rate**n / Fraction(math.factorial(n)) for n in powers}
        return sums.added(sums.ONE, survival, -1)
