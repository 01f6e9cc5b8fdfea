"""These reach inside, since no option chooses a variable order."""

import pytest

from faulttree.bdd import race
from faulttree.bdd.orders import ORDERS
from tests.support.models import close, probability_of
from tests.support.trees import tangled_tree
from tests.support.truth import TruthTable


@pytest.mark.parametrize("order", ORDERS, ids=lambda order: order.__name__)
@pytest.mark.parametrize("seed", range(2))
def test_each_order_alone_is_exact(order, seed, monkeypatch):
    placed = []

    def watched(shape):
        placed.append(order(shape))
        return placed[-1]

    monkeypatch.setattr(race, "ORDERS", (watched,))
    tree = tangled_tree(seed)
    assert probability_of(tree.text, 0.7) == close(TruthTable(tree).probability(0.7))
    assert [sorted(variables) for variables in placed] == [list(range(1, 17))]


def test_a_build_that_is_paused_and_resumed_is_exact(monkeypatch):
    outcomes, advance = [], race.Build.advance

    def watched(build, nodes):
        outcomes.append(advance(build, nodes))
        return outcomes[-1]

    monkeypatch.setattr(race.Build, "advance", watched)
    monkeypatch.setattr(race, "_FIRST_ALLOWANCE", 1000)
    tree = tangled_tree(7)
    assert probability_of(tree.text, 0.7) == close(TruthTable(tree).probability(0.7))
    assert False in outcomes
