"""Stiff rates, proof tests, discrete time, Vesely's approximation, and what is refused."""

import json
import math
from fractions import Fraction
from itertools import pairwise

import pytest
from scipy import integrate

from faulttree import NotDefinedError, limits
from tests.support.models import analysis_of, close, error_of


def result_of(run, text, options=""):
    return json.loads(run(f"analyze - --format json {options}", text).stdout)["results"][0]


def stepped(name, fails, mends):
    return f"""
markov {name} every 1 h {{ start Up; Up -> Down : {fails}; Down -> Up : {mends}; failed Down }}
"""


@pytest.mark.parametrize(("k", "n", "rate"), [(2, 2, "0.1"), (3, 3, "1e-9"), (4, 60, "1e-6")])
def test_first_failure_of_like_units(k, n, rate):
    analysis = analysis_of(
        f"top T = {k} of (U[1..{n}]); event U[1..{n}] = repairable({rate}, repair_rate = 1)"
    )
    onward = total = 0
    for failed in range(k):  # the mean time from `failed` units down to one more
        onward = (1 + failed * onward) / ((n - failed) * Fraction(rate))
        total += onward
    assert analysis.mttf() == close(float(total), 1e-11)
    if total > 1e9:
        assert analysis.reliability(float(50 * total)) == close(math.exp(-50), 1e-8)


def test_tiny_results_keep_their_digits():
    spares = analysis_of("top T = spare(U[1..4]); event U[1..4] = exponential(1e-9)")
    assert spares.probability(1e-3) == close(1e-48 / 24, 1e-10)
    crew = analysis_of(
        "top T = and(U[1..3]); crews 1 for (U[1..3]); event U[1..3] = repairable(1e-9, mttr = 1)"
    )
    assert crew.availability().unavailability == close(6e-27 / (1 + 3e-9))
    assert crew.probability(1e6) == close(6e-27 / (1 + 3e-9), 1e-10)


def unavailable(t, rate, interval, first):
    return -math.expm1(-rate * (t if t < first else (t - first) % interval))


def area(curve, cuts):
    return sum(integrate.quad(curve, a, b, epsabs=0)[0] for a, b in pairwise(cuts))


def test_staggered_tests():
    analysis = analysis_of(
        "top T = A and B; event A = tested(1e-3, 100); event B = tested(2e-3, 150, first = 25)"
    )

    def both(t):
        return unavailable(t, 1e-3, 100, 100) * unavailable(t, 2e-3, 150, 25)

    assert analysis.mean_unavailability(475) == close(area(both, range(0, 476, 25)) / 475, 1e-9)
    cycle = area(both, range(300, 601, 25)) / 300
    assert analysis.availability().unavailability == close(cycle, 1e-9)


def test_a_million_tests_beside_an_event_that_is_never_repaired():
    analysis = analysis_of("top T = A or B; event A = tested(0.01, 2); event B = exponential(1e-6)")
    first_cycle = -math.expm1(-2 * 0.010001) / 0.010001
    up = first_cycle * math.expm1(-2) / math.expm1(-2e-6) + math.exp(-2) * (
        -math.expm1(-0.5 * 0.010001) / 0.010001
    )
    assert analysis.mean_unavailability(2e6 + 0.5) == close(1 - up / (2e6 + 0.5), 1e-9)


def test_vesely_stands_apart_where_a_tested_chain_is_too_large(run, monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_REPORT_STATES", 1)
    result = result_of(run, "mission 300; top T = A and B; event A, B = tested(1e-3, 100)")
    q = -math.expm1(-0.1)
    assert (result["reliability"], result["mttf"]) == (None, None)
    assert "proof tests is past the limit" in " ".join(result["notes"])
    up_time = area(lambda t: 1 - math.expm1(-1e-3 * t) ** 2, [0, 100]) / q**2
    assert result["vesely"] == close({"reliability": (1 - q**2) ** 3, "mttf": up_time}, 1e-9)


def test_vesely_stands_in_past_the_limit_of_states(run, monkeypatch):
    monkeypatch.setattr(limits, "DEFAULT_REPORT_STATES", 3)
    text = """mission 5; top T = 2 of (A, B, C) and (A or D); crews 1 for (A, B)
    event A, B = repairable(0.11, mttr = 1); event C, D = repairable(0.23, mttr = 1)"""
    result = result_of(run, text)
    assert result["mttf"] is None
    assert "more than 3 states" in " ".join(result["notes"])
    assert result["vesely"]["mttf"] == close(result["availability"]["mean_up_time"])


def test_discrete_time_beside_continuous_time():
    analysis = analysis_of(f"top T = M or E; event E = exponential(0.1) {stepped('M', 0.2, 0.6)}")
    assert analysis.reliability(2.5) == close(0.8**2 * math.exp(-0.25))
    assert analysis.mttf() == close(-math.expm1(-0.1) / 0.1 / (1 - 0.8 * math.exp(-0.1)), 1e-9)
    alone = analysis_of(f"top M {stepped('M', 0.2, 0.6)}")
    assert alone.mean_unavailability(2.5) == close((0.2 + 0.24 / 2) / 2.5, 1e-9)


def test_chains_that_step_together_have_no_frequency(run):
    text = f"mission 3; top T = M and N {stepped('M', 0.2, 0.6)} {stepped('N', 0.5, 0.5)}"
    result = result_of(run, text)
    assert result["availability"]["unavailability"] == close(0.25 * 0.5)
    assert result["availability"]["frequency"] is None
    assert "may change at one instant" in " ".join(result["notes"])


def test_chains_in_lockstep_are_not_averaged_apart():
    alone = analysis_of(f"top M {stepped('M', 1, 1)}")
    assert alone.availability().unavailability == close(0.5)
    assert alone.mean_unavailability(2_000_001) == close(1_000_000 / 2_000_001, 1e-9)
    with pytest.raises(NotDefinedError, match="fixed cycle"):
        analysis_of(f"top T = M and N {stepped('M', 1, 1)} {stepped('N', 1, 1)}").availability()


MENDED = "repairable(0.1, mttr = 1)"
CYCLE = "markov M { start Up; Up -> Down : 1; Down -> Up : 2; failed Down }"
FAILS_IN_STEPS = "markov M every 1 h { start Up; Up -> Down : 0.1; failed Down }"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"spare(A, B); event A = weibull(2, 9); event B = {MENDED}", "no constant failure rate"),
        ("spare(A, B); event A, B = tested(0.1, 5)", "has proof tests"),
        (f"spare(A, B); event A = {MENDED}; event B = {MENDED} standby weibull(2, 9)", "standby"),
        (f"spare(A, M); event A = {MENDED}; {CYCLE}", "waits as a spare"),
        (f"spare(M, B); event B = exponential(1); {FAILS_IN_STEPS}", "moves in steps"),
        ("spare(A and C, B and C); event A, B, C = exponential(1)", "under two units"),
    ],
)
def test_what_cannot_be_solved_exactly_is_refused(text, reason):
    with pytest.raises(NotDefinedError, match=reason):
        analysis_of(f"top T = {text}").probability(2.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("top A; event A = repairable(0.1, 8)", "mttr"),
        (f"top A; event A = {MENDED}; event B = 0.1; crews 1 for (A, B)", "B is not repairable"),
        (f"top A; event A, B = {MENDED}; crews 0 for (A, B)", "at least one crew"),
        (f"top A; event A, B = {MENDED}; crews 1 for (A, B); crews 1 for (A)", "already has crews"),
        (f"top T = M is Dwon; {CYCLE}", "no state named Dwon"),
        ("top M; markov M { start A; A -> A : 1; A -> B : 1; failed B }", "to itself"),
        ("top M; markov M { start a; A -> B : 1; failed B }", "no transition leaves"),
        ("top M; markov M every 1 h { start A; A -> B : 0.7; A -> C : 0.6; failed B }", "1.3"),
    ],
)
def test_mistakes_are_named(text, message):
    assert message in str(error_of(text))


def test_a_spare_that_drops_out_of_the_logic_is_not_given_its_working_law():
    analysis = analysis_of(
        "top T = C or (spare(A, B) and Off); house Off = false; event A, B, C = exponential(1)"
    )
    row = analysis.importance(1).get("B")
    assert row is None or row.probability == close(1 - 2 / math.e)
