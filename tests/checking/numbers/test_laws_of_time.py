import math

import pytest

import faulttree
from tests.support.models import close, error_of, probability_of


def test_time_through_a_parameter():
    text = "top A; param age = time() + 1 day; event A = 1 - exp(-(age / 100 h)^2)"
    assert list(probability_of(text, [0, 26])) == close([-math.expm1(-x * x) for x in (0.24, 0.5)])


def test_shifted_clock_waits_at_0():
    text = "top A; event A = at(exponential(0.01), time() - 100 h)"
    assert list(probability_of(text, [50, 200])) == close([0, -math.expm1(-1)])


def test_value_out_of_range_is_refused_at_its_time():
    with pytest.raises(faulttree.NotDefinedError, match="at time 200"):
        probability_of("top A; event A = time() / 100 h", [50, 200])


@pytest.mark.parametrize(
    ("law", "named"),
    [
        ("exponential(time() / 1 h)", "piecewise"),
        ("at(time() / 9 h, 1 h)", "at takes a law"),
        ("at(exponential(1), -1)", "0 or more"),
        ("ite(1, 0.1, at())", "two arguments"),
    ],
)
def test_refusals(law, named):
    assert named in str(error_of(f"top A; event A = {law}"))
