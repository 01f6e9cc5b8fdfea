"""Every engine gives the truth table's numbers."""

import gc
import importlib

import pytest

import faulttree
from faulttree.bdd import engines
from faulttree.bdd.engines import dd_engine
from tests.support.models import close
from tests.support.trees import random_tree, tangled_tree
from tests.support.truth import TruthTable


@pytest.fixture
def without_cudd(monkeypatch):
    monkeypatch.setattr(dd_engine, "_library", lambda: importlib.import_module("dd.autoref"))


@pytest.fixture(params=["dd", "oxidd", "dd without CUDD"])
def engine(request):
    if request.param not in engines.ENGINES:
        request.getfixturevalue("without_cudd")
    return request.param.split()[0]


@pytest.mark.parametrize("tree", [*map(random_tree, range(8)), tangled_tree(0, events=15)])
def test_results_are_exact(engine, tree):
    analysis, table = faulttree.analyze(faulttree.parse(tree.text), engine=engine), TruthTable(tree)
    assert analysis.probability(0.7) == close(table.probability(0.7))
    assert analysis.gates(0.7) == close(table.gates(0.7))


def test_importance_is_the_same(engine):
    model = faulttree.parse(
        "top T = (A or B) and (A or C) and 2 of (B, C, D); event A, B, C, D = 0.5"
    )
    # The cut sets are BC, ABD and ACD. A's hold with 3/16, and the top with 6/16.
    assert faulttree.analyze(model, engine=engine).importance()["A"].fussell_vesely == close(0.5)


def test_a_large_diagram_is_read_from_its_dump(engine):
    model = faulttree.parse("top T = 30 of (E[1..59]); event E[1..59] = 0.5")
    assert faulttree.analyze(model, engine=engine).probability() == close(0.5)


def test_oxidd_is_chosen_where_dd_has_no_cudd(without_cudd):
    assert engines.chosen() == "oxidd"


def test_an_engine_that_is_not_installed_is_refused(monkeypatch):
    monkeypatch.setattr(engines, "find_spec", lambda name: None)
    with pytest.raises(faulttree.ModelError, match="pip install oxidd"):
        faulttree.analyze(faulttree.parse("top A; event A = 0.1"), engine="oxidd")


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_collecting_an_analysis_prints_no_traceback(without_cudd):
    tree = random_tree(0)
    cycle = [faulttree.analyze(faulttree.parse(tree.text), engine="dd")]
    cycle.append(cycle)
    assert cycle[0].gates(0.7) == close(TruthTable(tree).gates(0.7))
    del cycle
    gc.collect()
