"""dd's pure-Python BDD, which serves where its wheel has no CUDD."""

import gc
import importlib

import pytest

from faulttree.bdd.engines import dd_engine
from tests.support.models import analysis_of, close
from tests.support.trees import random_tree, tangled_tree
from tests.support.truth import TruthTable


@pytest.fixture(autouse=True)
def without_cudd(monkeypatch):
    monkeypatch.setattr(dd_engine, "_library", lambda: importlib.import_module("dd.autoref"))


@pytest.mark.parametrize("tree", [random_tree(0), random_tree(1), tangled_tree(0, events=15)])
def test_results_are_exact(tree):
    assert analysis_of(tree.text).gates(0.7) == close(TruthTable(tree).gates(0.7))


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_collecting_an_analysis_prints_no_traceback():
    tree = random_tree(0)
    cycle = [analysis_of(tree.text)]
    cycle.append(cycle)
    assert cycle[0].gates(0.7) == close(TruthTable(tree).gates(0.7))
    del cycle
    gc.collect()
