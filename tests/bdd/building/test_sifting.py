"""Many samples go through a sifted BDD, which must be smaller and give the same figures."""

import numpy as np
import pytest

from faulttree.bdd import engines
from faulttree.bdd.building import sifting
from faulttree.bdd.passes.evaluate import probabilities
from tests.support.models import analysis_of, close
from tests.support.trees import tangled_tree
from tests.support.truth import TruthTable

pytestmark = pytest.mark.skipif(not engines.can_sift(engines.chosen()), reason="only CUDD sifts")


def test_sifted_circuits_are_exact_and_smaller(monkeypatch):
    monkeypatch.setattr(sifting, "_LEAST_NODES", 1)
    saved = 0
    for seed in range(6):
        tree = tangled_tree(seed)
        whole = analysis_of(tree.text)._top.structure.folded
        circuit = whole.compiler.compile_for(10_000, whole.logic, whole.roots)
        values = probabilities(circuit, *whole.table.at(np.array([0.7]))[:2])
        assert values[circuit.roots[0], 0] == close(TruthTable(tree).probability(0.7))
        assert whole.compiler.compile_for(10, whole.logic, whole.roots) is whole.circuit
        saved += whole.circuit.size - circuit.size
    assert saved > 0
