"""A long curve takes the faster pass, and must keep the digits of the full one."""

import numpy as np
import pytest

from faulttree.bdd.passes import fast_pass
from faulttree.bdd.passes.columns import root_chances
from tests.support.models import analysis_of, close
from tests.support.trees import random_tree
from tests.support.truth import TruthTable

TIMES = np.append(0.0, np.geomspace(1e-9, 40, 50))


@pytest.fixture(autouse=True)
def always_worthwhile(monkeypatch):
    monkeypatch.setattr(fast_pass, "WORTHWHILE", 0)


@pytest.mark.parametrize("seed", range(15))
def test_probabilities_near_0_and_1(seed):
    tree = random_tree(seed)
    table, found = TruthTable(tree), analysis_of(tree.text)._top.structure.chances(TIMES)
    assert found.true == close([table.probability(t) for t in TIMES], rel=1e-11)
    assert found.false == close([table.complement(t) for t in TIMES], rel=1e-11)


@pytest.mark.parametrize("seed", range(10))
def test_the_density_is_that_of_the_full_pass(seed):
    analysis = analysis_of(random_tree(seed, kinds=("and", "or", "atleast")).text)
    assert analysis.density(TIMES) == close([analysis.density(t) for t in TIMES], rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_columns_of_samples(seed):
    tree = random_tree(seed)
    compiled, table = analysis_of(tree.text)._top.structure.folded, TruthTable(tree)
    columns = root_chances(compiled.circuit, lambda b: compiled.table.at(TIMES[b]), len(TIMES))
    found = columns.true[0]
    assert found == close([table.probability(t) for t in TIMES], rel=1e-11)
