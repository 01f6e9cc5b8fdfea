"""Random durations from any lifetime, and the ticks of a calendar."""

from typing import NamedTuple

import numpy as np

from faulttree.laws.base import LifeLaw
from faulttree.laws.lifetimes import Exponential, Uniform, Weibull
from faulttree.laws.repaired.renewal import Fixed
from faulttree.laws.special import Gamma, Lognormal, Normal
from faulttree.laws.splitting import ScaledHazard
from faulttree.numerics.arrays import Array

INSTANT = 1e-12  # times that differ by a smaller share are one instant
_LOG_RANGE, _HALVINGS = 230.0, 50  # finds a time between 1e-100 and 1e100 to 12 digits


class Calendar(NamedTuple):
    """Ticks every `interval` from each of the `firsts`.

    At its own instant a proof test is not yet done, but a step of a chain is (`is_prompt`).
    """

    firsts: tuple[float, ...]
    interval: float
    is_prompt: bool = False

    def after(self, t: Array) -> Array:
        firsts = np.array(self.firsts)[:, None]
        done = np.floor((t * (1 + INSTANT) - firsts) / self.interval) + 1
        ticks = (firsts + np.where(t < 0, 0, np.maximum(done, 0)) * self.interval).min(axis=0)
        return np.asarray(ticks * (1 + (-INSTANT if self.is_prompt else INSTANT) / 4))


def draw(law: LifeLaw, hazards: Array, rng: np.random.Generator) -> Array:
    """A duration for each of these exponential draws, which most laws turn into one."""
    count = len(hazards)
    if isinstance(law, Gamma) and law.rate > 0:
        return np.asarray(rng.standard_gamma(law.shape, count) / law.rate)
    if isinstance(law, Lognormal):
        return rng.lognormal(law.mu, law.sigma, count)
    return time_at(law, hazards)


def time_at(law: LifeLaw, hazard: Array) -> Array:
    """When the cumulative hazard reaches these values; infinite if it never does."""
    with np.errstate(all="ignore"):
        match law:
            case Exponential():
                return np.asarray(hazard / law.rate)
            case Weibull():
                return np.asarray(law.location + law.scale * hazard ** (1 / law.shape))
            case Uniform():
                return np.asarray(law.low - (law.high - law.low) * np.expm1(-hazard))
            case Fixed():
                return np.full(len(hazard), float(law.time))
            case ScaledHazard():
                return time_at(law.law, hazard / law.share)
            case Normal():
                from scipy.special import log_ndtr, ndtri_exp

                score = ndtri_exp(log_ndtr(law.mean / law.sd) - hazard)
                return np.asarray(np.maximum(law.mean - law.sd * score, 0.0))
        return _by_bisection(law, hazard)


def _by_bisection(law: LifeLaw, hazard: Array) -> Array:
    low, width = np.full(len(hazard), -_LOG_RANGE), 2 * _LOG_RANGE
    for _ in range(_HALVINGS):
        width /= 2
        low += width * (law.cumulative_hazard(np.exp(low + width)) < hazard)
    return np.where(low > _LOG_RANGE - 1, np.inf, np.exp(low + width))
