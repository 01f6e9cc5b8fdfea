"""The distributions of uncertain numbers, as in `~beta(1, 9)`: each one's mean and quantiles."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faulttree.checking.numbers.catalog import by_mean, by_median, by_moments, require
from faulttree.checking.numbers.signatures import (
    ANY_SIZE,
    ANY_VALUE,
    ERROR_FACTOR,
    LEVEL,
    POSITIVE,
    REAL,
    Form,
)
from faulttree.numerics.arrays import Array, Value


class Distribution(NamedTuple):
    mean: Value
    quantile: Callable[[Array], Value]


def _standard_normal(share: Value) -> Value:
    from scipy.special import ndtri

    return ndtri(share)


def _lognormal(mu: Value, sigma: Value, mean: Value | None = None) -> Distribution:
    mean = np.exp(mu + sigma**2 / 2) if mean is None else mean
    return Distribution(mean, lambda u: np.exp(mu + sigma * _standard_normal(u)))


def _at_95(ef: Value, level: Value | None) -> Value:
    """Converts an error factor stated at another confidence level to the one at 95%."""
    if level is None or np.all(level == 0.95):
        return ef
    return ef ** (_standard_normal(0.95) / _standard_normal(level))


def _uniform(low: Value, high: Value) -> Distribution:
    require(low < high, "low must be below high")
    return Distribution((low + high) / 2, lambda u: low + (high - low) * u)


def _gamma(shape: Value, scale: Value) -> Distribution:
    def quantile(share: Array) -> Value:
        from scipy.special import gammaincinv

        return scale * gammaincinv(shape, share)

    return Distribution(shape * scale, quantile)


def _beta(a: Value, b: Value) -> Distribution:
    def quantile(share: Array) -> Value:
        from scipy.special import betaincinv

        return betaincinv(a, b, share)

    return Distribution(a / (a + b), quantile)


def _histogram(low: Value, *bins: Value) -> Distribution:
    """Each bin is its upper end and its weight, and is uniform within."""
    lows, highs, weights = (low, *bins[:-2:2]), bins[::2], bins[1::2]
    require(all(np.all(a < b) for a, b in zip(lows, highs)), "the ends of the bins must rise")
    total = sum(weights)
    require(total > 0, "the weights must not all be 0")

    def quantile(share: Array) -> Value:
        found, below = low, 0.0
        for start, end, weight in zip(lows, highs, weights):
            found = found + (end - start) * np.clip(
                (share * total - below) / np.maximum(weight, 1e-300), 0, 1
            )
            below = below + weight
        return found

    return Distribution(
        sum(w * (a + b) / 2 for a, b, w in zip(lows, highs, weights)) / total, quantile
    )


_WITH_EF = {"ef": ERROR_FACTOR, "level": LEVEL}
_WEIGHT = POSITIVE._replace(low=0.0, range_words="0 or more")

DISTRIBUTIONS: dict[str, list[Form]] = {
    "lognormal": [
        Form(
            lambda mean, *ef: _lognormal(*by_mean(mean, _at_95(*ef)), mean),
            {"mean": ANY_SIZE} | _WITH_EF,
            0,
            ("level",),
        ),
        Form(
            lambda median, *ef: _lognormal(*by_median(median, _at_95(*ef))),
            {"median": ANY_SIZE} | _WITH_EF,
            0,
            ("level",),
        ),
        Form(
            lambda mean, sd: _lognormal(*by_moments(mean, sd), mean),
            {"mean": ANY_SIZE, "sd": ANY_SIZE},
            0,
        ),
        Form(_lognormal, {"mu": REAL, "sigma": POSITIVE}, 0),
    ],
    "normal": [
        Form(
            lambda mean, sd: Distribution(mean, lambda u: mean + sd * _standard_normal(u)),
            {"mean": ANY_VALUE, "sd": ANY_SIZE},
            2,
        )
    ],
    "uniform": [Form(_uniform, {"low": ANY_VALUE, "high": ANY_VALUE}, 2)],
    "gamma": [Form(_gamma, {"shape": POSITIVE, "scale": ANY_SIZE}, 2)],
    "beta": [Form(_beta, {"a": POSITIVE, "b": POSITIVE}, 2)],
}


def histogram_forms(arguments: int) -> list[Form]:
    kinds = {"low": ANY_VALUE}
    for number in range(1, max(1, arguments // 2) + 1):
        kinds |= {f"end{number}": ANY_VALUE, f"weight{number}": _WEIGHT}
    return [Form(_histogram, kinds, len(kinds))]
