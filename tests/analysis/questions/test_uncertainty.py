import math

import numpy as np
import pytest
from scipy import stats

import faulttree
from tests.support.models import analysis_of, close

SIGMA = math.log(3) / stats.norm.ppf(0.95)


def sampled(text, time=10, samples=4000, seed=None):
    return analysis_of(text).uncertainty(time, samples, seed)


@pytest.mark.parametrize(
    ("written", "known"),
    [
        ("lognormal(median = 1e-3, ef = 3)", stats.lognorm(SIGMA, scale=1e-3)),
        ("lognormal(mean = 1e-3, ef = 3)", stats.lognorm(SIGMA, 0, 1e-3 / math.exp(SIGMA**2 / 2))),
        ("lognormal(mu = -7, sigma = 0.5)", stats.lognorm(0.5, scale=math.exp(-7))),
        ("lognormal(mean = 0.01, sd = 0.0075)", stats.lognorm(math.log(1.5625) ** 0.5, 0, 0.008)),
        (
            "lognormal(median = 1e-3, ef = 2, level = 0.9)",
            stats.lognorm(math.log(2) / stats.norm.ppf(0.9), scale=1e-3),
        ),
        ("normal(0.3, 0.02)", stats.norm(0.3, 0.02)),
        ("uniform(0.1, 0.4)", stats.uniform(0.1, 0.3)),
        ("gamma(3, 0.01)", stats.gamma(3, scale=0.01)),
        ("beta(2, 30)", stats.beta(2, 30)),
        (
            "histogram(0, 0.1, 3, 0.5, 1)",
            stats.rv_histogram(([3, 1], [0, 0.1, 0.5]), density=False),
        ),
    ],
)
def test_each_distribution(written, known):
    text = f"top A; event A ~ {written}"
    found = sampled(text)
    assert analysis_of(text).probability() == close(known.mean(), 1e-9)
    assert [found.p05, found.median, found.p95] == close(list(known.ppf([0.05, 0.5, 0.95])), 0.01)
    assert [found.mean, found.sd] == close([known.mean(), known.std()], 0.03)
    assert found.standard_error == close(found.sd / math.sqrt(4000))


def test_a_parameter_is_sampled_once_a_trial():
    shared = sampled("top T = A and B; param p ~ uniform(0, 1); event A, B = p")
    apart = sampled("top T = A and B; event A, B ~ uniform(0, 1)")
    assert [shared.mean, apart.mean] == close([1 / 3, 1 / 4], 0.02)


def test_samples_out_of_range_are_counted():
    found = sampled("top A; event A ~ uniform(-0.25, 1)", samples=12_000)
    assert found.out_of_range == pytest.approx(2400, abs=3)
    assert (found.values.min(), len(found.values)) == (0, 12_000)


def test_seeds():
    first, again, other = (sampled("top A; event A ~ beta(2, 3)", seed=s) for s in (None, None, 7))
    assert np.array_equal(first.values, again.values)
    assert not np.array_equal(first.values, other.values)


LAWS = [
    "exponential(mttf = 1 / p)",
    "weibull(1 + p, 20, 100 * p)",
    "weibull(2, lambda = p)",
    "normal(1 / p, 9)",
    "lognormal(mean = 1 / p, sd = 9)",
    "erlang(2, p)",
    "poisson(p, 2)",
    "binomial(5, p, 2)",
    "reliability(p)",
    "uniform(0, 1 / p)",
    "piecewise(exponential(p) until 100 * p, weibull(2, 30))",
    "bathtub(p, 100 * p, 0.5, 9, 2)",
    "aged(weibull(2, 30), 1 / p)",
    "replaced(weibull(2, 30), 100 * p)",
    "repairable(p, mttr = 5)",
    "tested(p, 100 * p + 10)",
    "glm(p, p, repair_rate = 0.1)",
    "periodic_test(p, repair_rate = 0.5, interval = 4, first = 10 * p, duration = 1)",
    "p * time() / 10 h",
    "at(exponential(p), 5)",
    "ite(gt(p, 0.03), p, 0)",
]


@pytest.mark.parametrize(
    "text",
    [
        *(f"top T = A and not H; house H = false; event A = {law}" for law in LAWS),
        "top T = A and B; event A, B = 0.1; ccf G = beta(p) of (A, B)",
        "top T = A and B; event A, B = weibull(2, 1 / p); ccf G = mgl(p) of (A, B)",
        "top T = spare(A, B); event A, B = exponential(p) standby exponential(p / 2)",
        "top T = A and B; event A, B = repairable(p, mttr = 5); crews 1 for (A, B)",
        "top T = A and B; event A, B, C = exponential(0.01); fdep C -> (A, B) : p",
        "top T = A or B; event A, B = p; mutex (A, B)",
        "top T = pand(A, B); event A, B = weibull(2, 1 / p)",
        "markov M { start a; a -> b : p; b -> c : p; failed c }",
        "top T = M is b; markov M { start a; a -> b : p; b -> c : p; failed c }",
        "top T = A or M; event A = p; markov M every 1 { start a; a -> b : p; failed b }",
        "top A; event A = p; markov M { start a; a -> b : p; failed b }",
        "network N from a to c { a -- b : A; b -- c : B; a -- c : A }; event A, B = p",
    ],
)
def test_each_trial_is_the_model_with_that_value(text):
    text += "\nparam p ~ uniform(0.01, 0.05)"
    draws = sampled("top A; event A = p; param p ~ uniform(0.01, 0.05)", samples=4).values
    expected = [analysis_of(text).what_if(p=float(p)).probability(10) for p in draws]
    assert list(sampled(text, samples=4).values) == close(expected, 1e-7)


def test_refusals():
    with pytest.raises(faulttree.NotDefinedError, match="no uncertain"):
        sampled("top A; event A = 0.1")
    with pytest.raises(faulttree.ModelError, match="samples"):
        sampled("top A; event A ~ beta(1, 2)", samples=1)
