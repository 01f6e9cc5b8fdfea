"""Bounds hold however early the search is cut off, and close in on the truth."""

import json

import numpy as np
import pytest

import faulttree
from faulttree import budget
from faulttree.bdd import compiler
from faulttree.bdd.bounds.bracket import Bracket
from faulttree.laws.table import LawTable
from tests.support.models import analysis_of, close
from tests.support.trees import random_tree, tangled_tree
from tests.support.truth import TruthTable

TIMES = np.array([0.05, 0.7, 3.0])
VOTE = "top T = 6 of (E[1..12]); event E[1..12] = 0.5\n"
VOTE_PROBABILITY = 2510 / 4096


def bounds_after(rounds, text):
    tree = analysis_of(text)._top.structure
    bracket = Bracket(tree.compiler, tree.logic, tree.roots, easy_nodes=0)
    true, false, _ = LawTable([tree.laws[key] for key in bracket.circuit.keys]).at(TIMES)
    bracket.tighten(true[:, 1], false[:, 1], rounds)
    return bracket.bounds(true, false)


@pytest.mark.parametrize("tree", [*map(random_tree, range(25)), tangled_tree(1, events=12)])
def test_bounds_hold_around_the_truth_table(tree):
    table = TruthTable(tree)
    truth = np.minimum([table.probability(time) for time in TIMES], 1.0)  # its sum may round up
    for rounds in (1, 2):
        lower, upper = bounds_after(rounds, tree.text)
        assert (lower <= truth).all()
        assert (truth <= upper).all()


def test_bounds_start_apart_and_meet():
    truth = VOTE_PROBABILITY
    early, late = bounds_after(1, VOTE), bounds_after(1000, VOTE)
    assert early[1][1] - early[0][1] > 1e-3 * truth
    assert [late[0][1], late[1][1]] == close([truth, truth], rel=1e-9)


@pytest.fixture
def nothing_fits(monkeypatch):
    """No module that needs a library can be built, and the bounds get one round."""
    tighten = Bracket.tighten

    def refuse(*_):
        raise budget.out_of_memory()

    monkeypatch.setattr(compiler, "_TOO_SMALL_TO_RACE", 0)
    monkeypatch.setattr(compiler, "race", refuse)
    monkeypatch.setattr(Bracket, "tighten", lambda *given: tighten(*given, rounds=1))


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


def test_the_bounds_of_an_exact_result_are_equal():
    assert analysis_of(VOTE).bounds() == close((VOTE_PROBABILITY, VOTE_PROBABILITY))
