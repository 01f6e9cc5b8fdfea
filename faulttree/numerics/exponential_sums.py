"""Sums of terms c·tᵏ·e^(−λt), with exact rational c and λ."""

import math
from collections import defaultdict
from fractions import Fraction

from faulttree import limits
from faulttree.errors import NotDefinedError

# The coefficient of each (rate, power).
Terms = dict[tuple[Fraction, int], Fraction]

ONE: Terms = {(Fraction(0), 0): Fraction(1)}


def rational(value: float) -> Fraction:
    """The number that was meant: 0.00139 as typed, and 1/3 for the rate of an MTTF of 3."""
    value = float(value)
    if not 1e-290 < value < 1e290:
        return Fraction(repr(value))
    size = 10 ** math.ceil(max(0.0, -math.log10(value)))
    guesses = (
        Fraction(f"{value:.12g}"),
        1 / Fraction(f"{1 / value:.10g}"),
        Fraction(value * size).limit_denominator(10**6) / size,
    )
    close = (guess for guess in guesses if abs(guess - Fraction(value)) <= 4 * math.ulp(value))
    return next(close, Fraction(repr(value)))


def too_many_terms() -> NotDefinedError:
    return NotDefinedError(
        f"the closed form would pass the limit of {limits.FORMULA_TERMS:,} terms",
        None,
        "ask for that of a gate lower down, with --top",
    )


def added(left: Terms, right: Terms, times: Fraction | int = 1) -> Terms:
    """left + times·right"""
    total = dict(left)
    for key, coefficient in right.items():
        total[key] = total.get(key, 0) + times * coefficient
    return _tidied(total)


def multiplied(left: Terms, right: Terms) -> Terms:
    total: Terms = defaultdict(Fraction)
    for (rate, power), coefficient in left.items():
        for (other_rate, other_power), other in right.items():
            total[rate + other_rate, power + other_power] += coefficient * other
        if len(total) > 4 * limits.FORMULA_TERMS:
            raise too_many_terms()
    return _tidied(total)


def _tidied(terms: Terms) -> Terms:
    kept = {key: coefficient for key, coefficient in terms.items() if coefficient}
    if len(kept) > limits.FORMULA_TERMS:
        raise too_many_terms()
    return kept


def decay(rate: Fraction, power: int = 0) -> Terms:
    """The one term t^power·e^(−rate·t)."""
    return {(rate, power): Fraction(1)}


def convolved(terms: Terms, rate: Fraction) -> Terms:
    """∫₀ᵗ f(x)·e^(−rate·(t − x)) dx"""
    total: Terms = defaultdict(Fraction)
    for (own, power), coefficient in terms.items():
        if own == rate:
            total[rate, power + 1] += coefficient / (power + 1)
            continue
        part = coefficient / (rate - own)
        for lower in range(power, 0, -1):  # by parts
            total[own, lower] += part
            part *= -lower / (rate - own)
        total[own, 0] += part
        total[rate, 0] -= part
    return _tidied(total)
