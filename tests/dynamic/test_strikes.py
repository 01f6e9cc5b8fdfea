"""Common cause together with spares, crews and triggers."""

import math

import pytest
from scipy.integrate import quad

import faulttree
from tests.support.models import analysis_of, close, probability_of
from tests.support.strikes import random_struck_plant

GROUP = "ccf G = beta(0.2) of (A, B)"
PAIR = f"event A, B = exponential(1); {GROUP}"
CREW = f"top T = A and B; event A, B = repairable(1, mttr = 0.5); crews 1 for (A, B); {GROUP}"


def near(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-13)


@pytest.mark.parametrize("seed", range(40))
def test_against_the_plain_chain(seed):
    plant, t = random_struck_plant(seed), 0.9
    analysis = analysis_of(str(plant))
    assert analysis.probability(t) == near(plant.at(t) @ plant.down)
    assert analysis.reliability(t) == near(plant.at(t, stops=True) @ ~plant.down)


def test_a_hot_spare_is_a_unit_that_runs():
    hot = f"top T = spare(A, B); event A, B = exponential(1) standby exponential(1); {GROUP}"
    assert probability_of(hot, 1) == near(probability_of(f"top T = A and B; {PAIR}", 1))


def test_weibull_pair_is_integrated():
    def lasts(t):
        return math.exp(-0.8 * t**2)

    handed_over = quad(lambda s: 1.6 * s * lasts(s) * lasts(1 - s), 0, 1)[0]
    text = f"top T = spare(A, B); event A, B = weibull(2, 1); {GROUP}"
    assert probability_of(text, 1) == close(1 - math.exp(-0.2) * (lasts(1) + handed_over), 1e-7)


@pytest.mark.parametrize("top", ["spare(A, S) or spare(B, S)", "spare(A, S) and spare(B, R)"])
def test_main_units_of_two_gates(top):
    """A strike takes both mains: one gate then lacks a spare, or each runs on its own."""
    found = analysis_of(f"top T = {top}; event S, R = exponential(0); {PAIR}").probability(1)
    one_lost = 1.6 * (math.exp(-1) - math.exp(-1.8)) / 0.8
    assert found == near(1 - math.exp(-1.8) - one_lost if "or" in top else 0)


@pytest.mark.parametrize("top", ["pand(A, B)", "pand(B, A)"])
def test_order_within_a_strike_is_open(top):
    lower, upper = analysis_of(f"top T = {top}; fdep P -> (A); event P = 0; {PAIR}").bounds(50)
    assert (lower, upper) == (near(0.8 / 1.8), near(1 / 1.8))


def test_members_that_compete_for_a_spare():
    text = f"top T = spare(A, S); gate U = spare(B, S); event S = exponential(0); {PAIR}"
    lower, upper = analysis_of(text).bounds(50)
    assert (lower, upper) == (near(0.8 / 1.8), near(1 / 1.8))


@pytest.mark.parametrize(
    ("rule", "expected"), [("seq (A, B)", 1 - 1.8 * math.exp(-1)), ("mutex (A, B)", 0)]
)
def test_restrictions(rule, expected):
    text = f"top T = A and B; {rule}; fdep P -> (A); event P = 0; {PAIR}"
    assert probability_of(text, 1) == near(expected)


def test_cut_sets_and_importance_name_the_causes():
    analysis = analysis_of(f"top T = spare(A, B); {PAIR}")
    own, common = 1 - 1.8 * math.exp(-0.8), 1 - math.exp(-0.2)
    assert dict(analysis.cut_sets(1)) == {("G[A]", "G[B]"): near(own), ("G[A+B]",): near(common)}
    assert analysis.importance(1)["G[A+B]"].birnbaum == near(1 - own)


def test_a_triggered_member_keeps_its_cut_sets():
    sets = analysis_of(f"top T = A and B; fdep P -> (A); event P = 0.1; {PAIR}").cut_sets(1)
    assert {one.events for one in sets} == {("G[A+B]",), ("G[A]", "G[B]"), ("G[B]", "P")}


def test_repaired_sets_have_no_probability_and_still_rank():
    sets = analysis_of(CREW).cut_sets(0.1).filtered(cutoff=0.01)
    assert list(sets) == [(("G[A+B]",), None)]


def test_uncertain_factor():
    text = "top T = spare(A, B); event A, B = exponential(1); param b ~ uniform(0, 0.5)"
    spread = analysis_of(f"{text}; ccf G = beta(b) of (A, B)").uncertainty(1, samples=40)
    assert spread.mean == close(1 - 1.75 * math.exp(-1), 0.005)  # R = (2 − β)/e


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("top T = spare(A, X) and spare(Y, B); event A, B, X, Y = weibull(2, 1)", "no constant"),
        ("top T = spare(A, B); event A, B = tested(1, 2)", "proof tests"),
        (
            "top X; gate P = A and not B; fdep P -> (X); fdep X -> (A)\n"
            "event A, B, X = exponential(1)",
            "can become false again",
        ),
    ],
)
def test_refusals(text, reason):
    with pytest.raises(faulttree.ModelError, match=reason):
        probability_of(f"{text}; {GROUP}", 1)


def test_report_mixes_sets_with_and_without_a_probability():
    model = faulttree.parse(
        f"{CREW.replace('A and B', '(A and B) or X')}; event X = 0.01; mission 1"
    )
    rows = [line.split() for line in str(faulttree.summarize(model)).splitlines()]
    assert ["–", "–", "G[A+B]"] in rows
    assert any(row[:1] == ["0.01"] and row[-1] == "X" for row in rows)
