"""What holds for all life laws, and each one's tails, mean and quantiles against formulas."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

from faulttree.checking.numbers.catalog import LAWS
from tests.support.models import analysis_of, close, error_of

PLAIN = [
    "exponential(0.01)",
    "weibull(0.6, 90)",
    "weibull(3, 120, 11)",
    "weibull(shape = 2, lambda = 1e-4)",
    "normal(100, 45)",
    "lognormal(mu = 4.5, sigma = 0.7)",
    "lognormal(median = 90 h, ef = 3)",
    "gamma(0.5, 200)",
    "erlang(4, 0.04)",
    "poisson(0.03, 3)",
    "uniform(7, 2300)",
    "bathtub(0.004, 20, 0.5, 150, 3)",
    "bathtub(0.004, wear_from = 150, wear_shape = 3)",
]


def composite(rng, depth):
    if not depth:
        return rng.choice(PLAIN)
    inner, other, time = composite(rng, depth - 1), rng.choice(PLAIN), rng.randint(15, 90)
    return rng.choice(
        [
            f"aged({inner}, {time})",
            f"replaced({inner}, {time})",
            f"piecewise({inner} until {time}, {other})",
            f"piecewise({other} until {time}, {inner})",
        ]
    )


LIVES = PLAIN + [composite(random.Random(seed), 1 + seed % 3) for seed in range(36)]


def law(text):
    return analysis_of(f"top A; event A = {text}")


def test_every_life_law_is_covered():
    missing = {name for name in LAWS if f"{name}(" not in "".join(LIVES)}
    assert missing == {
        "fixed",
        "reliability",
        "binomial",
        "repairable",
        "tested",
        "glm",
        "periodic_test",
        "exposed",
        "channel",
    }


@pytest.mark.parametrize("text", LIVES)
def test_properties_of_a_life(text):
    analysis, t = law(text), np.array([0.37, 3.3, 12.6, 31.4, 77.7, 140.5, 260.3])
    wide = np.concatenate([[0], np.geomspace(1e-12, 1e15, 200)])
    failed, working = analysis.probability(wide), analysis.reliability(wide)
    assert failed[0] == 0
    assert failed[-1] == 1 or analysis.mttf() == math.inf
    assert (np.diff(failed) >= -1e-15).all()
    assert failed + working == close(np.ones_like(wide))
    slope = (analysis.probability(t + 1e-4) - analysis.probability(t - 1e-4)) / 2e-4
    assert analysis.density(t) == pytest.approx(slope, rel=1e-6, abs=1e-11)
    assert analysis.hazard(t) == close(analysis.density(t) / analysis.reliability(t))
    for p in (0.1, 0.5) if failed[-1] == 1 else ():
        assert analysis.probability(analysis.time_to(p)) == close(p, 1e-9)


@pytest.mark.parametrize("text", [x for x in LIVES[::3] if law(x).reliability(3000) < 1e-12])
def test_mttf_is_the_area_under_the_reliability(text):
    """Kinks are at whole hours, so each hour is a panel, with its points crowded at its start."""
    nodes, weights = np.polynomial.legendre.leggauss(20)
    u, analysis = (nodes + 1) / 2, law(text)
    area = (analysis.reliability(np.arange(3000)[:, None] + u**3) @ (1.5 * u**2 * weights)).sum()
    assert analysis.mttf() == close(area, 1e-8)


def upper(z):
    return math.erfc(z / math.sqrt(2)) / 2


def arrivals(x, counts):
    return math.fsum(math.exp(n * math.log(x) - x - math.lgamma(n + 1)) for n in counts)


@pytest.mark.parametrize(
    ("text", "early", "failed", "late", "working"),
    [
        ("normal(100, 5)", 10, upper(18) - upper(20), 250, upper(30)),
        ("normal(0, 1)", 1e-15, 1e-15 * math.sqrt(2 / math.pi), 30, 2 * upper(30)),
        ("lognormal(mu = 0, sigma = 1)", math.exp(-30), upper(30), math.exp(30), upper(30)),
        ("gamma(0.5, 1)", 1e-40, math.erf(1e-20), 625, math.erfc(25)),
        ("erlang(5, 1)", 1e-9, arrivals(1e-9, range(5, 9)), 680, arrivals(680, range(5))),
        ("poisson(2, 40)", 1, arrivals(2, range(40, 80)), 390, arrivals(780, range(40))),
        ("uniform(0, 8)", 1e-30, 1.25e-31, 8 - 2**-40, 2**-43),
        ("aged(weibull(2, 1), 100)", 1e-20, 2e-18, 2, math.exp(-404)),
        ("aged(erlang(2, 1), 5000)", 1e-20, 1e-20 * 5000 / 5001, 99, math.exp(-99) * 5100 / 5001),
        ("replaced(weibull(3, 1), 1e-6)", 1.5e-6, 1.125e-18, 1e14, math.exp(-100)),
        ("bathtub(1, 1, 0.5, 2, 2)", 1e-40, 2e-20, 40, math.exp(-402)),
        ("piecewise(exponential(1e-30) until 1, weibull(2, 1))", 1, 1e-30, 20, math.exp(-399)),
    ],
)
def test_both_tails(text, early, failed, late, working):
    assert law(text).probability(early) == close(failed, 1e-10)
    assert law(text).reliability(late) == close(working, 1e-10)


def replaced_rayleigh(every):
    """∫₀ᵀ R / F(T), for R = exp(−t²)."""
    return math.sqrt(math.pi) / 2 * math.erf(every) / -math.expm1(-(every**2))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lognormal(mu = 2, sigma = 6)", math.exp(20)),
        ("lognormal(mu = 2, sigma = 1e-5)", math.exp(2 + 5e-11)),
        ("lognormal(mean = 700 h, ef = 100)", 700),
        ("lognormal(mean = 700, sd = 3000)", 700),
        ("weibull(0.03, 1)", math.gamma(1 + 1 / 0.03)),
        ("weibull(1e5, 4100)", 4100 * math.gamma(1 + 1e-5)),
        ("normal(1e6, 0.01)", 1e6),
        ("normal(0, 3)", 3 * math.sqrt(2 / math.pi)),
        ("gamma(0.001, 50)", 0.05),
        ("erlang(100000, 2)", 50_000),
        ("uniform(999, 1000)", 999.5),
        ("aged(uniform(0, 10), 9.5)", 0.25),
        ("aged(weibull(0.5, 1), 9)", 8),
        ("piecewise(exponential(0) until 50, exponential(4))", 50.25),
        ("piecewise(exponential(1) until 1, exponential(0))", math.inf),
        ("piecewise(exponential(1) until 2, uniform(0, 1))", -math.expm1(-2)),
        ("piecewise(exponential(1) until 40, exponential(1e-20))", 1 + 1e20 * math.exp(-40)),
        ("replaced(uniform(5, 10), 4)", math.inf),
        ("replaced(uniform(0, 10), 20)", 5),
        ("replaced(uniform(0, 10), 1)", 9.5),
        ("replaced(replaced(weibull(2, 1), 0.01), 0.05)", replaced_rayleigh(0.01)),
        ("replaced(replaced(weibull(2, 1), 0.1), 200)", replaced_rayleigh(0.1)),
        (
            "piecewise(replaced(weibull(2, 1), 1e-6 * sqrt(2)) until 1e-5, "
            "replaced(weibull(2, 1), 1e-6))",
            replaced_rayleigh(1e-6),
        ),
        *((f"replaced(weibull(2, 1), {T})", replaced_rayleigh(T)) for T in (2, 0.1, 1e-3, 1e-9)),
    ],
)
def test_mttf(text, expected):
    assert law(text).mttf() == close(expected, 1e-8)


@pytest.mark.parametrize("p", [1e-15, 0.1, 0.5, 1 - 1e-9])
@pytest.mark.parametrize("shape", [0.2, 1, 80])
def test_time_to_a_probability(shape, p):
    expected = 300 * (-math.log1p(-p)) ** (1 / shape)
    assert law(f"weibull({shape}, 300)").time_to(p) == close(expected, 1e-10)


def test_time_to_what_holds_at_once_or_never():
    events = "event A = exponential(1); event C = 0.2"
    assert analysis_of(f"top T = A or C; {events}").time_to(0.1) == 0
    assert analysis_of(f"top T = A and C; {events}").time_to(0.5) == math.inf
    assert analysis_of(f"top T = A and C; {events}").time_to(0.1) == close(math.log(2), 1e-10)


@pytest.mark.parametrize("at_least", [0, 1, 7, 30])
def test_binomial(at_least):
    p = Fraction(1, 1000)
    tail = sum(math.comb(30, k) * p**k * (1 - p) ** (30 - k) for k in range(at_least, 31))
    analysis = law(f"binomial(30, 0.001, {at_least})")
    assert (analysis.probability(), analysis.reliability()) == close((float(tail), float(1 - tail)))


def test_reliability_keeps_its_nines():
    assert law("reliability(0.999999999999)").probability() == close(1e-12)


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(nonsense = 1)" for name in LAWS),
        "normal(100)",
        "uniform(5, 2)",
        "erlang(2.5, 1)",
        "binomial(3, 0.1, 4)",
        "bathtub(1e-3, 100)",
        "aged(uniform(0, 1), 2)",
        "replaced(0.1, 5)",
        "piecewise(exponential(1) until 9, exponential(2) until 5, exponential(1))",
    ],
)
def test_wrong_argument_shows_the_signature(text):
    assert text[: text.index("(") + 1] in error_of(f"top A; event A = {text}").fix
