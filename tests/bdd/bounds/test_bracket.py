"""Bounds hold however early the search is cut off, and close in on the truth."""

import json

import numpy as np
import pytest
from scipy.stats import binom

import faulttree
from faulttree import budget
from faulttree.bdd import compiler
from faulttree.bdd.bounds import bracket, search, sweep
from faulttree.bdd.bounds.bracket import Bracket
from faulttree.laws.table import LawTable
from tests.support.models import analysis_of, close
from tests.support.trees import random_tree, tangled_tree
from tests.support.truth import TruthTable

TIMES = np.array([0.05, 0.7, 3.0])
VOTE = "top T = 6 of (E[1..12]); event E[1..12] = 0.5\n"
VOTE_PROBABILITY = 2510 / 4096


@pytest.fixture(autouse=True)
def only_small_modules_are_easy(monkeypatch):
    monkeypatch.setattr(bracket, "_fits", lambda _, problem: problem.variables < 3)


def bounds_within(widest, text):
    """The bounds at each of the times; and those that the search itself found at the second."""
    tree = analysis_of(text)._top.structure
    found = Bracket(tree.compiler, tree.logic, tree.roots)
    true, false, _ = LawTable([tree.laws[key] for key in found.circuit.keys]).at(TIMES)
    tuned = found.tighten(true[:, 1], false[:, 1], widest)
    return found.bounds(true, false), tuned


@pytest.mark.parametrize(
    "tree", [*map(random_tree, range(25)), *(tangled_tree(seed, events=12) for seed in range(4))]
)
def test_bounds_hold_around_the_truth_table_and_meet_there(tree):
    table = TruthTable(tree)
    truth = np.minimum([table.probability(time) for time in TIMES], 1.0)  # its sum may round up
    for widest in (1, 3, 5000):
        (lower, upper), tuned = bounds_within(widest, tree.text)
        assert (lower <= truth).all()
        assert (truth <= upper).all()
        assert list(map(float, tuned)) == close([lower[1], upper[1]])
    assert [*lower, *upper] == close([*truth, *truth], rel=1e-9)


def test_bounds_start_apart_and_narrow():
    gaps = [np.ptp(bounds_within(widest, VOTE)[1]) for widest in (1, 3, 6)]
    assert gaps[0] > gaps[1] > 1e-3
    assert gaps[2] < 1e-10  # the cases of a vote are its counts so far


@pytest.mark.parametrize(
    ("top", "formula"),
    [
        ("A and B", lambda a, b, c: a * b),
        ("A and not B", lambda a, b, c: a * (1 - b)),
        ("not A or not B", lambda a, b, c: 1 - a * b),
        ("A xor B", lambda a, b, c: a + b - 2 * a * b),
        ("2 of (A, not B, C)", lambda a, b, c: a * (1 - b) * (1 - c) + (1 - (1 - a) * b) * c),
        ("(A and C) or (B and not A)", lambda a, b, c: a * c + b * (1 - a)),
    ],
)
def test_hard_modules_are_combined_at_the_right_ends(top, formula):
    text = f"top T = {top}\ngate A = 4 of (E[1..9])\ngate B = 3 of (F[1..7])\n"
    text += "event E[1..9], F[1..7], C = exponential(0.4)"
    c = -np.expm1(-0.4 * TIMES)
    truth = formula(binom.sf(3, 9, c), binom.sf(2, 7, c), c)
    for widest in (1, 2, 3, 100):
        (lower, upper), tuned = bounds_within(widest, text)
        assert (lower <= truth).all()
        assert (truth <= upper).all()
        assert tuned[0] <= truth[1] <= tuned[1]
    assert [*lower, *upper] == close([*truth, *truth], rel=1e-5)


def test_the_gaps_of_two_rare_modules_are_multiplied():
    one = "gate A = 4 of (E[1..9])\nevent E[1..9] = 0.01\n"
    alone = bounds_within(3, one + "top T = A")[1]
    both = bounds_within(3, one + one.replace("A", "B").replace("E", "F") + "top T = A and B")[1]
    assert alone[1] > 1.1 * alone[0]
    assert list(both) == close(list(alone**2), rel=1e-9)


def test_the_best_order_goes_on_to_wider_sweeps(monkeypatch):
    monkeypatch.setattr(search, "_FIRST_WIDTH", 1)
    tree = tangled_tree(1, events=14)
    truth = TruthTable(tree).probability(TIMES[1])
    assert list(map(float, bounds_within(10**6, tree.text)[1])) == close([truth] * 2, rel=1e-9)


@pytest.fixture
def nothing_fits(monkeypatch):
    """No module that needs a library can be built, and the bounds follow two cases."""
    tighten = Bracket.tighten

    def refuse(*_):
        raise budget.out_of_memory()

    monkeypatch.setattr(compiler, "_TOO_SMALL_TO_RACE", 0)
    monkeypatch.setattr(compiler, "race", refuse)
    monkeypatch.setattr(Bracket, "tighten", lambda *given: tighten(*given, widest=2))


def test_bounds_are_labelled_in_every_output(nothing_fits, run, folder):
    result = json.loads(run("analyze - --format json", VOTE).stdout)["results"][0]
    assert not result["exact"]
    assert result["bounds"]["lower"] < VOTE_PROBABILITY < result["bounds"]["upper"]
    assert result["probability"] == result["bounds"]["upper"]
    assert result["reliability"] is None
    assert "bounds, not exact" in run("analyze -", VOTE).stdout
    assert str(result["bounds"]["lower"]) in run("analyze - --format csv", VOTE).stdout
    run("report - -o r.html", VOTE)
    assert "bounds, not exact" in (folder / "r.html").read_text(encoding="utf-8")


def test_a_requirement_is_met_only_if_the_bounds_prove_it(nothing_fits, run):
    assert run("analyze -", VOTE + "require T <= 1").exit_code == 0
    assert run("analyze -", VOTE + f"require T < {VOTE_PROBABILITY * 1.0001}").exit_code == 1
    assert run("analyze -", VOTE + f"require T > {VOTE_PROBABILITY * 0.9999}").exit_code == 1


def test_python_gives_bounds_only_when_asked_for_them(nothing_fits):
    with pytest.raises(faulttree.LimitError):
        analysis_of(VOTE).probability()
    lower, upper = analysis_of(VOTE).bounds()
    assert lower < VOTE_PROBABILITY < upper


@pytest.mark.parametrize("most_kept", [0, 10**6])
def test_a_curve_is_bounded_with_or_without_a_diagram(nothing_fits, monkeypatch, most_kept):
    monkeypatch.setattr(sweep, "_MOST_NODES_KEPT", most_kept)
    lower, upper = analysis_of(VOTE.replace("0.5", "exponential(0.3)")).bounds(TIMES)
    truth = binom.sf(5, 12, -np.expm1(-0.3 * TIMES))
    assert (lower < truth).all()
    assert (truth < upper).all()
    assert (upper - lower < 1).tolist() == [most_kept > 0, most_kept > 0, True]


def test_a_bracket_from_0_to_1_is_refused():
    tree = analysis_of(VOTE)._top.structure
    found, half = Bracket(tree.compiler, tree.logic, tree.roots), np.full(12, 0.5)
    with budget.within(budget.Limits()), budget.share(0), pytest.raises(budget.OutOfTimeError):
        found.tighten(half, half)


def test_the_bounds_of_an_exact_result_are_equal():
    assert analysis_of(VOTE).bounds() == close((VOTE_PROBABILITY, VOTE_PROBABILITY))
