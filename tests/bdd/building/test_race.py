"""These reach inside, since no option chooses a variable order."""

import pytest

import faulttree
from faulttree.bdd.building import attempt, race, workers
from faulttree.bdd.building.orders import ORDERS
from tests.support.models import close, probability_of
from tests.support.trees import tangled_tree
from tests.support.truth import TruthTable


@pytest.fixture(autouse=True)
def small_modules_race_too(monkeypatch):
    monkeypatch.setattr("faulttree.bdd.compiler._TOO_SMALL_TO_RACE", 0)


def crossed_pairs(count):
    """OR of Aᵢ·Bᵢ, behind gates that lead a depth-first order to take every A before any B."""
    pairs = ", ".join(f"A{n} and B{n}" for n in range(1, count + 1))
    return (
        f"top T = 2 of (A[1..{count}]) and 2 of (B[1..{count}]) and or({pairs})\n"
        f"event A[1..{count}], B[1..{count}] = 0.1"
    )


def crossed_pairs_probability(count, p=0.1):
    """By the counts of A, of B and of pairs, each capped where it stops mattering."""
    states = {(0, 0, 0): 1.0}
    for _ in range(count):
        after = dict.fromkeys([(a, b, c) for a in range(3) for b in range(3) for c in (0, 1)], 0.0)
        for (a, b, both), chance in states.items():
            for x, y in ((0, 0), (0, 1), (1, 0), (1, 1)):
                weight = (p if x else 1 - p) * (p if y else 1 - p)
                after[min(2, a + x), min(2, b + y), both | x & y] += chance * weight
        states = after
    return states[2, 2, 1]


@pytest.mark.parametrize("order", ORDERS, ids=lambda order: order.__name__)
@pytest.mark.parametrize("seed", range(2))
def test_each_order_alone_is_exact(order, seed, monkeypatch):
    placed = []

    def watched(shape):
        placed.append((shape.count, order(shape)))
        return placed[-1][1]

    monkeypatch.setattr(race, "ORDERS", (watched,))
    tree = tangled_tree(seed)
    assert probability_of(tree.text, 0.7) == close(TruthTable(tree).probability(0.7))
    assert placed
    assert all(sorted(variables) == list(range(1, count + 1)) for count, variables in placed)


def test_another_order_wins_where_the_first_overflows(monkeypatch):
    outcomes, run = [], attempt.Attempt.outcome

    def watched(attempt):
        outcomes.append(run(attempt))
        return outcomes[-1]

    monkeypatch.setattr(attempt.Attempt, "outcome", watched)
    monkeypatch.setattr(race, "ORDERS", (lambda shape: list(range(1, shape.count + 1)), *ORDERS))
    assert probability_of(crossed_pairs(24)) == close(crossed_pairs_probability(24))
    assert 0 < outcomes[0] < 1  # the share of the gates that the first order left unbuilt


@pytest.mark.parametrize("engine", ["dd", "oxidd"])
def test_the_winner_is_the_same_in_workers_on_any_number_of_cores(engine, monkeypatch):
    def result():
        model = faulttree.parse(crossed_pairs(24))
        return faulttree.analyze(model, engine=engine).probability()

    monkeypatch.setattr(race, "ORDERS", (lambda shape: list(range(1, shape.count + 1)), *ORDERS))
    monkeypatch.setattr(race._Race, "_heats", lambda self: [])  # so that there is a final
    alone = result()
    monkeypatch.setattr(race, "_MOST_NODES_IN_PROCESS", 100_000)
    monkeypatch.setattr(workers, "cores", lambda: 3)
    assert result() == alone == close(crossed_pairs_probability(24))


def test_a_sifted_order_is_exact(monkeypatch):
    monkeypatch.setattr(race, "ORDERS", (lambda shape: list(range(1, shape.count + 1)),))
    monkeypatch.setattr(race, "_SIFTING_LAG", 0.01)
    if not race.engines.can_sift(race.engines.chosen()):
        pytest.skip("only CUDD sifts")
    assert probability_of(crossed_pairs(30)) == close(crossed_pairs_probability(30))
