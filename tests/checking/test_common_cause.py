import itertools
import math

import pytest

import faulttree
from tests.support.models import analysis_of, close, error_of, probability_of
from tests.support.openpsa import HAS_SCRAM, SCRAM_DIGITS, scram

# For four members: the share of each set of one, two, three and four.
SHARES = {
    "beta(0.1)": [0.9, 0, 0, 0.1],
    "mgl(0.1, 0.3, 0.4)": [0.9, 0.07 / 3, 0.018 / 3, 0.012],
    "mgl(0.1)": [0.9, 0.1 / 3, 0, 0],
    "alpha(0.9, 0.05, 0.03, 0.02)": [0.9 / 1.17, 0.1 / 3.51, 0.09 / 3.51, 0.08 / 1.17],
    "alpha(0.9, 0.05, 0.03, 0.02, staggered = true)": [0.9, 0.05 / 3, 0.01, 0.02],
    "phi(0.9, 0.05, 0.03, 0.02)": [0.9, 0.05, 0.03, 0.02],
}


def three_of_four(chance_by_size):
    states = {frozenset(): 1.0}
    for size, chance in enumerate(chance_by_size, 1):
        for members in itertools.combinations(range(4), size):
            before, states = states, {state: p * (1 - chance) for state, p in states.items()}
            for state, p in before.items():
                states[state.union(members)] = states.get(state.union(members), 0) + p * chance
    return sum(p for state, p in states.items() if len(state) >= 3)


def group(model, law):
    return f"top T = 3 of (P[1..4]); event P[1..4] = {law}; ccf G = {model} of (P[1..4])"


@pytest.mark.parametrize(("model", "shares"), SHARES.items())
def test_probability_is_split(folder, model, shares):
    expected = three_of_four([0.2 * share for share in shares])
    assert probability_of(group(model, 0.2)) == close(expected)
    if "staggered" not in model:
        faulttree.save(faulttree.parse(group(model, 0.2)), "a.xml")
        assert faulttree.analyze(faulttree.load("a.xml")).probability() == close(expected)
        assert not HAS_SCRAM or scram("a.xml")["T"] == close(expected, SCRAM_DIGITS)


@pytest.mark.parametrize(
    ("law", "chance"),
    [
        ("exponential(0.01)", lambda s: 1 - math.exp(-0.5 * s)),
        ("weibull(2, 100)", lambda s: 1 - math.exp(-0.25 * s)),
        ("tested(0.01, 30)", lambda s: 1 - math.exp(-0.2 * s)),
        ("repairable(0.01, mttr = 50)", lambda s: s / (s + 2) * (1 - math.exp(-0.5 * s - 1))),
    ],
)
def test_hazard_is_split(law, chance):
    model = "mgl(0.1, 0.3, 0.4)"
    assert probability_of(group(model, law), 50) == close(three_of_four(map(chance, SHARES[model])))
    whole = probability_of(group("beta(0.1, split = probability)", law), 50)
    assert whole == close(three_of_four([0.9 * chance(1), 0, 0, 0.1 * chance(1)]))


def test_causes_have_readable_names():
    analysis = analysis_of("top T = A and B; event A, B = 0.01; ccf G = beta(0.1) of (A, B)")
    assert set(analysis.importance()) == {"G[A]", "G[B]", "G[A+B]"}


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (group("beta(1.1)", 0.1), "between 0 and 1"),
        (group("beta(0.1, 0.2)", 0.1), "1 factor"),
        (group("alpha(0.5, 0.1)", 0.1), "add up to 1"),
        (group("mgl(0.1, staggered = true)", 0.1), "only the alpha"),
        (group("beta(0.1)", 0.1) + "; ccf H = beta(0.1) of (P1, P2)", "two groups"),
        ("top T = A or B; event A = 0.1; event B = 0.2; ccf G = beta(0.1) of (A, B)", "same law"),
        (
            "top P1; event P[1..60] = 0.1; ccf G = mgl(0.1, 0.1, 0.1) of (P[1..60])",
            "limit",
        ),
    ],
)
def test_refusals(text, named):
    assert named in str(error_of(text))


def test_same_digits_in_another_unit_are_another_law(save):
    save("a.ft", "top T = A or B; event A = exponential(1); ccf G = beta(0.1) of (A, B)")
    with pytest.raises(faulttree.ModelError, match="same law"):
        faulttree.load("a.ft", save("b.ft", "unit days; event B = exponential(1)"))
