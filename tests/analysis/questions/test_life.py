import math

import pytest

from tests.support.models import analysis_of, close


@pytest.mark.parametrize("rate", [1e-15, 1e-4, 1e9])
@pytest.mark.parametrize(("k", "n"), [(1, 4), (2, 3), (5, 5), (20, 40)])
def test_mttf_of_a_vote(k, n, rate):
    text = f"top T = {k} of (E[1..{n}]); event E[1..{n}] = exponential({rate})"
    assert analysis_of(text).mttf() == close(sum(1 / (rate * (n - i)) for i in range(k)), 1e-8)


@pytest.mark.parametrize("shape", [0.1, 0.5, 1, 3.5, 200])
@pytest.mark.parametrize("location", [0, 750])
def test_mttf_of_a_weibull(shape, location):
    analysis = analysis_of(f"top A; event A = weibull({shape}, 1000, {location})")
    assert analysis.mttf() == close(location + 1000 * math.gamma(1 + 1 / shape), 1e-8)


def test_mttf_with_rates_far_apart():
    text = "top T = A and B; event A = exponential(1e3); event B = exponential(1e-9)"
    assert analysis_of(text).mttf() == close(1e9, 1e-8)


@pytest.mark.parametrize(
    ("formula", "expected"), [("A or C", 0.8 * 50), ("A and C", math.inf), ("A and Z", math.inf)]
)
def test_mttf_with_events_that_do_not_age(formula, expected):
    events = "event A = exponential(0.02); event C = 0.2; event Z = exponential(0)"
    assert analysis_of(f"top T = {formula}; {events}").mttf() == close(expected, 1e-8)
