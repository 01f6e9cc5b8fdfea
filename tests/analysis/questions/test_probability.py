import math

import pytest

import faulttree
from tests.support.models import analysis_of, close, probability_of


def test_digits_near_zero():
    assert probability_of("top T = A or B; event A, B = exponential(1e-20)", 1) == close(2e-20)
    assert probability_of("top T = and(E[1..10]); event E[1..10] = 1e-30") == close(1e-300)


def test_digits_near_one():
    analysis = analysis_of("top T = A and B; event A, B = exponential(1)")
    assert analysis.reliability(200) == close(2 * math.exp(-200))
    assert analysis.hazard(200) == close(1)


def test_negation_keeps_small_complements():
    assert probability_of("top T = not A; event A = exponential(1)", 100) == close(math.exp(-100))


@pytest.mark.parametrize(("state", "expected"), [("true", 0.28), ("false", 0.1)])
def test_house_event(state, expected):
    text = f"top T = A or (H and B); event A = 0.1; event B = 0.2; house H = {state}"
    assert probability_of(text) == close(expected)


@pytest.mark.parametrize("question", ["reliability", "density", "hazard", "mttf"])
def test_a_top_that_can_clear_has_no_life_without_a_chain(question):
    analysis = analysis_of("mission 1; top T = A xor B; event A, B = weibull(2, 1)")
    with pytest.raises(faulttree.NotDefinedError):
        getattr(analysis, question)()


def test_the_life_of_a_top_that_can_clear_ends_when_it_first_holds():
    analysis = analysis_of("mission 1; top T = A xor B; event A, B = exponential(1)")
    assert (analysis.reliability(), analysis.mttf()) == close((math.exp(-2), 0.5), rel=1e-8)


def test_negating_a_constant_leaves_the_life_defined():
    analysis = analysis_of("top T = A and not B; event A = exponential(1); event B = 0.25")
    assert analysis.density(2) == close(0.75 * math.exp(-2))


def test_an_event_with_no_law_is_named():
    with pytest.raises(faulttree.NotDefinedError, match="Valve"):
        probability_of("top T = Pump or Valve; event Pump = 0.1; event Valve")


def test_negation_beside_an_impossible_gate_leaves_the_life_defined():
    text = "top T = A or (not B and Never); gate Never = xor(C, D, E) and exactly 2 of (C, D, E)\n"
    assert analysis_of(text + "event A, B, C, D, E = exponential(1)").mttf() == close(1, 1e-8)
