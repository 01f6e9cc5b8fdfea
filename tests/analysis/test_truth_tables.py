import numpy as np
import pytest

from tests.support.models import analysis_of, close
from tests.support.trees import COHERENT, random_tree, tangled_tree
from tests.support.truth import TruthTable

TIMES = np.array([1e-7, 0.05, 0.7, 30.0])


@pytest.mark.parametrize("seed", range(80))
def test_every_kind_of_gate(seed):
    tree = random_tree(seed)
    table, analysis = TruthTable(tree), analysis_of(tree.text)
    assert analysis.probability(TIMES) == close([table.probability(t) for t in TIMES])
    assert analysis.gates(0.7) == close(table.gates(0.7))
    if table.can_clear():
        # Never to have occurred is at most as likely as not to hold now.
        assert analysis.reliability(0.7) <= table.complement(0.7) * (1 + 1e-12)
    else:
        assert analysis.reliability(TIMES) == close([table.complement(t) for t in TIMES])


@pytest.mark.parametrize("seed", range(40))
def test_life_of_coherent_trees(seed):
    tree = random_tree(seed, kinds=COHERENT)
    table, analysis = TruthTable(tree), analysis_of(tree.text)
    density = np.array([table.frequency(t) for t in TIMES])
    reliability = np.array([table.complement(t) for t in TIMES])
    assert analysis.reliability(TIMES) == close(reliability)
    assert analysis.density(TIMES) == close(density, 1e-9)
    assert analysis.hazard(TIMES) == close(density / reliability, 1e-9)
    assert analysis.mttf() == close(table.mttf(), 1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_large_modules(seed):
    tree = tangled_tree(seed)
    assert analysis_of(tree.text).gates(0.7) == close(TruthTable(tree).gates(0.7))


@pytest.mark.parametrize("seed", range(3))
def test_density_of_large_modules(seed):
    tree = tangled_tree(seed, kinds=COHERENT)
    table = TruthTable(tree)
    assert analysis_of(tree.text).density(TIMES) == close([table.frequency(t) for t in TIMES], 1e-9)
