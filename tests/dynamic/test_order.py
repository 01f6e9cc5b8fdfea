"""Each rule of order against a formula, and what is bounded or refused."""

import csv
import json
import math

import pytest
from scipy import stats
from scipy.integrate import quad

import faulttree
from faulttree import limits
from tests.support.models import analysis_of, close, probability_of

E = math.exp(-1)
F = 1 - E
ERLANG2 = 1 - 2 * E


def at_rate_one(text, names):
    return f"{text}\nevent {', '.join(names)} = exponential(1)"


@pytest.mark.parametrize(
    ("text", "names", "expected"),
    [
        ("top T = pand(A, B, C)", "ABC", F**3 / 6),
        ("top T = por(A, B, C)", "ABC", (1 - E**3) / 3),
        # Inputs that fail through one event are in order.
        ("top T = pand(A, A or B)", "AB", (1 - E**2) / 2),
        ("top T = por(A, A and B)", "AB", F),
        # A dependent fails just after its trigger.
        ("top T = pand(A, B); fdep A -> (B)", "AB", (1 - E**2) / 2),
        ("top T = pand(B, A); fdep A -> (B)", "AB", F**2 / 2),
        # The first to need a shared spare gets it.
        ("top T = spare(A, S) or spare(B, S)", "ABS", 1 - 3 * E**2),
        ("top T = spare(A, S); gate U = spare(B, S)", "ABS", F**2),
        # A main unit is nobody's spare, even if its gate is not under the top.
        ("top T = spare(A, B); gate U = spare(B, C)", "ABC", F),
        # All under a spare waits with it.
        ("top T = spare(A, B or C)", "ABC", F**2),
        ("top T = spare(A, spare(B, C))", "ABC", 1 - 2.5 * E),
        ("top T = B; gate U = spare(A, B)", "AB", ERLANG2),
        ("top T = B; seq (A, B)", "AB", ERLANG2),
        # An event waits for its turn even where it would bring that about itself.
        ("top T = B; gate G = A or B; seq (G, B)", "AB", ERLANG2),
        ("top T = B; seq (A, B); fdep C -> (B); event B = 0", "AC", F**2),
        ("top T = A; mutex (A, B)", "AB", (1 - E**2) / 2),
        ("top T = pand(A, B); fdep C -> (B) : 0.5; event B = 0", "AC", F**2 / 4),
    ],
)
def test_rule_of_order(text, names, expected):
    assert probability_of(at_rate_one(text, names), 1) == close(expected, 1e-9)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("top T = A and B; fdep C -> (A, B)", 0.3 + 0.7 * 0.02),
        ("top T = A and B; fdep C -> (A, B) : 0.5", 0.15 + 0.85 * 0.02),
        ("top T = A and B; fdep A -> (B); fdep B -> (C); fdep C -> (A)", 1 - 0.9 * 0.8 * 0.7),
        ("top T = A; fdep A -> (B) : 0.5; fdep B -> (A) : 0.5", 1 - 0.9 * 0.9),
        ("top T = A; gate G = B and C; fdep G -> (A); fdep C -> (B)", 1 - 0.9 * 0.7),
    ],
)
def test_static_triggers_need_no_time(text, expected):
    text += "; event A = 0.1; event B = 0.2; event C = 0.3"
    assert probability_of(text) == close(expected)


def test_a_trigger_is_static_for_the_dependents_that_no_dynamic_gate_sees():
    text = "top T = pand(A, B) or W; fdep P -> (B, W); event W = weibull(2, 1)"
    survives = E * E * (1 - F**2 / 2)
    assert probability_of(at_rate_one(text, "ABP"), 1) == close(1 - survives, 1e-9)


OPEN = "mission 1; top T = pand(A, B); fdep C -> (A, B); event A, B = 0; event C = exponential(1)"


def test_open_order_gives_bounds_and_no_single_value():
    analysis = analysis_of(OPEN)
    assert tuple(analysis.bounds()) == close((0, F), 1e-8)
    for question in analysis.probability, analysis.mttf:
        with pytest.raises(faulttree.ModelError, match="leaves open"):
            question()


def test_bounds_are_labelled_in_every_format(save, run):
    name = save("open.ft", OPEN)
    assert "bounds" in run(f"analyze {name}").stdout
    (result,) = json.loads(run(f"analyze {name} --format json").stdout)["results"]
    assert result["exact"] is False
    assert result["bounds"] == {"lower": 0, "upper": close(F, 1e-8)}
    assert result["probability"] == result["bounds"]["upper"]
    for options in "--show probability", "--times 0,1":
        *_, row = csv.DictReader(run(f"analyze {name} --format csv {options}").stdout.splitlines())
        assert (float(row["lower_bound"]), float(row["upper_bound"])) == close((0, F), 1e-8)


@pytest.mark.parametrize(("rule", "status"), [("< 0.7", 0), ("< 0.3", 1), ("> 0.3", 1)])
def test_a_requirement_must_hold_for_every_order(save, run, rule, status):
    name = save("open.ft", f"{OPEN}; require T {rule}")
    assert run(f"analyze {name}").exit_code == status


def test_an_open_order_that_changes_nothing_is_exact():
    text = "top T = spare(A, S) or spare(B, S); fdep C -> (A, B)"
    assert probability_of(at_rate_one(text, "ABCS"), 1) == close(1 - 3 * E**3, 1e-9)


LAWS = {
    "weibull(2, 1.5)": stats.weibull_min(2, scale=1.5),
    "weibull(0.7, 2)": stats.weibull_min(0.7, scale=2),
    "lognormal(mu = 0, sigma = 0.5)": stats.lognorm(0.5),
    "uniform(0.5, 3)": stats.uniform(0.5, 2.5),
}


@pytest.mark.parametrize(("first", "second"), list(zip(LAWS, [*LAWS][1:] + [*LAWS][:1])))
def test_any_life_law_by_integration(first, second):
    a, b = LAWS[first], LAWS[second]
    integrands = {
        "pand": lambda x: b.pdf(x) * a.cdf(x),
        "por": lambda x: a.pdf(x) * b.sf(x),
        "spare": lambda x: a.pdf(x) * b.cdf(2 - x),
    }
    for gate, integrand in integrands.items():
        found = probability_of(f"top T = {gate}(A, B); event A = {first}; event B = {second}", 2)
        assert found == close(quad(integrand, 0, 2, points=[0.5, 1.5], epsrel=1e-7)[0], 1e-6)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("top T = spare(A, W) and spare(B, W)", "W has no constant failure rate"),
        ("top T = A and W; seq (A, W)", "no Markov chain"),
        ("top T = pand(A, R)", "priority gate .* cannot have repair"),
        ("top T = pand(A, not B)", "repair or NOT"),
        ("top T = spare(A, R) and spare(B, R)", "shared spare .* cannot have repair"),
        ("top T = R; fdep A -> (R)", "cannot be repaired"),
        ("top T = R; mutex (A, R)", "mutex cannot have repair"),
        ("top T = spare(A, B) and spare(A, C)", "same main unit"),
        ("top T = spare(A or C, B or C)", "under two units"),
        ("top T = A; gate G = A or B; fdep C -> (G)", "only a basic event"),
    ],
)
def test_refusal_gives_its_reason(text, reason):
    text += "; event W = weibull(2, 1); event R = repairable(1, mttr = 1)"
    with pytest.raises(faulttree.ModelError, match=reason):
        probability_of(at_rate_one(text, "ABC"), 1)


def test_the_limit_on_states_names_the_module(save, run, monkeypatch):
    monkeypatch.setattr(limits, "STATES", 50)
    events = "".join(f"event U{n} = repairable({n}, mttr = 1)\n" for n in range(1, 9))
    text = f"top T = Bank or X; gate Bank = and(U[1..8]); crews 1 for (U[1..8])\n{events}"
    outcome = run(f"analyze {save('bank.ft', text + 'event X = 0.1')} --time 1")
    assert outcome.exit_code == 3
    assert "at Bank has more than 50 states" in outcome.stderr


@pytest.mark.parametrize("gate", ["pand", "spare"])
def test_a_seq_of_one_gate_restricts_nothing(gate):
    analysis = analysis_of(f"event A = weibull(2, 1); gate G = {gate}(A); top T = G; seq(G)")
    assert analysis.probability(1) == close(1 - math.exp(-1))


@pytest.mark.parametrize("dependents", ["A, B", "B, A"])
def test_a_trigger_with_not_may_hold_between_two_dependents(dependents):
    text = f"top C; gate G = A and not B; fdep T -> ({dependents}); fdep G -> (C)"
    found = analysis_of(f"{text}; event A, B, C, T = exponential(1)").bounds(1)
    # G fires if A is the first of A, B and T to fail; in one order, also if T is.
    expected = [1 - math.exp(-1) * (1 - n / 3 * (1 - math.exp(-3))) for n in (1, 2)]
    assert list(found) == close(expected, 1e-8)
