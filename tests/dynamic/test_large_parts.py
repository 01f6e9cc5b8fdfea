"""Parts whose whole chain would be far too large, and the methods for them against that chain."""

import math

import pytest
from scipy import stats
from scipy.integrate import quad

from faulttree import limits
from faulttree.dynamic import translation
from tests.support.models import analysis_of, close


def unlike(stem, count):
    """Events whose rates all differ, so that no lumping helps."""
    return "".join(f"\nevent {stem}{n} = exponential({n / 1000})" for n in range(1, count + 1))


def test_a_large_trigger_is_one_event():
    text = "top T = spare(A, B); gate Any = or(X[1..60]); fdep Any -> (A)"
    analysis = analysis_of(f"{text}; event A, B = exponential(1){unlike('X', 60)}")
    rate = 1 + 1.83
    assert analysis.reliability(1) == close((rate / math.e - math.exp(-rate)) / (rate - 1), 1e-8)
    assert analysis.mttf() == close(1 / rate + 1, 1e-8)


def test_a_cut_set_that_needs_a_large_chain_has_no_probability(monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_REPORT_STATES", 10)
    text = "top T = spare(A, B); gate Two = 2 of (X[1..6]); fdep Two -> (A)"
    analysis = analysis_of(f"{text}; event A, B = exponential(1){unlike('X', 6)}")
    found = {one.events: one.probability for one in analysis.cut_sets(1)}
    assert len(found) == 16
    assert found["B", "X1", "X2"] is None


def test_a_large_input_of_a_pand_that_is_also_seen_outside():
    text = "top T = pand(A, Any) or (Any and B); gate Any = or(X[1..60]); event B = 0.25"
    analysis = analysis_of(f"{text}; event A = exponential(1){unlike('X', 60)}")
    failed = -math.expm1(-1.83)
    in_order = failed + 1.83 / 2.83 * math.expm1(-2.83)
    assert analysis.probability(1) == close(0.25 * failed + 0.75 * in_order, 1e-8)


def test_a_supply_that_many_spare_gates_share():
    count = 14
    gates = ", ".join(f"spare(X{n}, S{n})" for n in range(1, count + 1))
    text = f"top T = or({gates}); fdep P -> (X[1..{count}]); event P = exponential(1)"
    analysis = analysis_of(f"{text}; event S[1..{count}] = exponential(0.1){unlike('X', count)}")

    def all_work(hub_time):
        """Each main unit lasts until the supply fails, or fails sooner by itself."""
        return math.prod(
            math.exp(-rate * hub_time - 0.1 * (2 - hub_time))
            + rate * math.exp(-0.2) * math.expm1((0.1 - rate) * hub_time) / (0.1 - rate)
            for rate in (n / 1000 for n in range(1, count + 1))
        )

    expected = quad(lambda s: stats.expon.pdf(s) * all_work(s), 0, 2)[0] + all_work(2) / math.e**2
    assert analysis.reliability(2) == close(expected, 1e-8)


@pytest.mark.parametrize(
    ("text", "method"),
    [
        (
            "top T = pand(M, A) or spare(M, B) and pand(A, B); gate M = 2 of (X[1..3])",
            "HazardChain",
        ),
        ("top T = por(A, M) and (M or B); gate M = X1 or X2 or K; event K = 0.2", "HazardChain"),
        ("top T = spare(A, B); gate M = pand(X1, X2, X3); fdep M -> (A, B) : 0.3", "HazardChain"),
        (
            "top T = spare(A, B) and spare(C, D); fdep X1 -> (A, D); fdep X1 -> (C) : 0.3",
            "CommonTriggerLaw",
        ),
        (
            "top T = pand(A, X3) or pand(X3, B) and spare(C, D) or X3 and X1; fdep X3 -> (C)",
            "CommonTriggerLaw",
        ),
        (
            "top T = spare(A, B) or spare(C, D); gate M = X1 or K; event K = 0.2; fdep M -> (A, C)",
            "CommonTriggerLaw",
        ),
    ],
)
def test_each_method_agrees_with_the_whole_chain(text, method, monkeypatch):
    text += "; event A, B, C, D = exponential(1); event X[1..3] = exponential(0.7)"

    def figures():
        analysis = analysis_of(text)
        return [*analysis.probability([0, 1e-3, 1, 30]), analysis.density(1), analysis.mttf()]

    expected, used, real = figures(), [], getattr(translation, method)
    monkeypatch.setattr(translation, method, lambda *given: used.append(1) or real(*given))
    monkeypatch.setattr(translation, "_SMALL_CHAIN", 0)
    assert figures() == close(expected, 1e-7)
    assert used
