import math
from dataclasses import asdict
from itertools import pairwise

import pytest

import faulttree
from tests.support.causes import importance, varied_tree
from tests.support.models import analysis_of, close
from tests.support.trees import COHERENT, tangled_tree
from tests.support.truth import TruthTable


@pytest.mark.parametrize("seed", range(72))
def test_every_measure_against_brute_force(seed):
    tree, t = varied_tree(seed), (0.7, 1e-6, 8)[seed % 3]
    found, expected = analysis_of(tree.text).importance(t), importance(TruthTable(tree), t)
    for name, row in expected.items():
        if name in found:
            assert asdict(found[name]) == {key: x and close(x, 1e-9) for key, x in row.items()}
        else:
            assert row["birnbaum"] == 0
    ranks = [row.criticality or 0 for row in found.values()]
    assert all(a >= b - 1e-9 * abs(b) for a, b in pairwise(ranks))


def test_event_that_hardly_matters_keeps_its_digits():
    text = "top T = 2 of (A, B, C) or A and D; event A = 0.3; event B, C = 1e-30; event D = 0.4"
    assert analysis_of(text).importance()["B"].birnbaum == close(0.3 * 0.6)
    text = "top T = A and B or B and C or C and D; event A, B = 0.5; event C, D = 1e-20"
    assert analysis_of(text).importance()["D"].birnbaum == close(0.5e-20, 1e-9)


def test_sign_under_not_and_event_in_every_cut_set():
    found = analysis_of("top T = A and not B; event A = 0.2; event B = 0.3").importance()
    assert (found["A"].rrw, found["B"].birnbaum) == (math.inf, close(-0.2))


def test_impossible_top_has_no_ratios():
    row = analysis_of("top T = A and B; event A = 0; event B = 0.3").importance()["A"]
    assert (row.birnbaum, row.criticality, row.raw) == (0.3, None, math.inf)


@pytest.mark.parametrize("limit", [-1, "many"])
def test_wrong_limit(limit):
    with pytest.raises(faulttree.ModelError, match="limit"):
        analysis_of("top T = A or B; event A, B = 0.1").importance(limit=limit)


def test_costly_fussell_vesely_is_null_with_a_note(monkeypatch):
    monkeypatch.setattr("faulttree.analysis.questions.importance._DEFAULT_UNIONS", 1)
    model = faulttree.parse(tangled_tree(0, events=10, kinds=COHERENT).text)
    (result,) = faulttree.summarize(model, time=1, limit=2).to_dict()["results"]
    assert [row["fussell_vesely"] for row in result["importance"].values()] == [None, None]
    assert any("--show importance" in note for note in result["notes"])


def test_fussell_vesely_above_one_has_a_note():
    model = faulttree.parse("top T = A and not B; event A = 0.1; event B = 0.75")
    (result,) = faulttree.summarize(model, show="importance").to_dict()["results"]
    assert result["importance"]["A"]["fussell_vesely"] == close(0.1 / (0.1 * 0.25))
    assert any("passes 1" in note for note in result["notes"])
