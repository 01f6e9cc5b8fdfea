"""A sweep is right in any variable order, and however time or memory cuts it short."""

import random
from itertools import product

import numpy as np
import pytest

from faulttree import budget
from faulttree.bdd.bounds import cases
from faulttree.bdd.bounds.conjunctions import Conjunctions
from faulttree.bdd.bounds.sweep import sweep
from faulttree.logic.graph import AND, ATLEAST, NETWORK, XOR, Node
from faulttree.logic.modules import Problem
from faulttree.logic.networks import Edge
from tests.support.models import close

BRIDGE = tuple(Edge(a, b, two_way=True, cut=1) for a, b in [(0, 2), (0, 3), (2, 3), (2, 1), (3, 1)])


def random_problem(rng, variables=8, gates=8):
    """Unsimplified, so a gate may repeat an input or be constant, and a variable may be unused."""
    made = []
    for index in range(variables + 1, variables + gates + 1):
        op = rng.choice([AND, AND, ATLEAST, XOR, NETWORK])
        count = 5 if op == NETWORK else rng.randint(1, 4)
        inputs = [rng.randrange(2, 2 * index) for _ in range(count)]
        inputs[0] = 2 * (index - 1) + rng.randrange(2)
        detail = {ATLEAST: rng.randint(1, count), NETWORK: BRIDGE}.get(op)
        made.append(Node(op, tuple(inputs), detail))
    return Problem(variables, tuple(made), (2 * (variables + gates),))


def holds(gate, values):
    if gate.op == NETWORK:
        a, b, c, d, e = (not cut for cut in values)
        return not ((a and d) or (b and e) or (a and c and e) or (b and c and d))
    if gate.op == XOR:
        return sum(values) % 2 == 1
    return sum(values) >= (gate.detail or len(values))


def by_truth_table(problem, true):
    total = 0.0
    for row in product((False, True), repeat=problem.variables):
        values = [False, *row]
        for gate in problem.gates:
            values.append(holds(gate, [values[n >> 1] ^ (n & 1) for n in gate.inputs]))
        total += values[-1] * np.where(row, true[1:], 1 - true[1:]).prod()
    return total


@pytest.mark.parametrize("seed", range(40))
def test_any_logic_in_any_order(seed):
    rng = random.Random(seed)
    problem, sign = random_problem(rng), seed % 2
    true = np.array([rng.random() for _ in range(9)])
    truth = abs(sign - by_truth_table(problem, true))
    formula = Conjunctions(problem, sign, rng.sample(range(1, 9), 8))
    for width in (1, 4, 256):
        found = sweep(formula, true[:, None], 1 - true[:, None], width)
        assert found.true - 1e-14 <= truth <= found.true + found.unknown + 1e-14
    assert found.unknown == 0


def majority(count):
    """More than half of an odd number of fair coins: probability 1/2."""
    vote = Node(ATLEAST, tuple(range(2, 2 * count + 2, 2)), count // 2 + 1)
    problem, half = Problem(count, (vote,), (2 * count + 2,)), np.full((count + 1, 1), 0.5)
    return Conjunctions(problem, 0, range(1, count + 1)), half, half


def test_more_cases_and_open_gates_than_a_word_has_bits():
    found = sweep(*majority(75), width=38)
    assert [*found.true, *found.unknown] == close([0.5, 0])


def test_cases_are_not_merged_for_sharing_a_hash(monkeypatch):
    monkeypatch.setattr(cases, "_ODD_MIXER", np.uint64(0))
    found = sweep(*majority(9), width=512)
    assert [*found.true, *found.unknown] == close([0.5, 0])


def test_short_memory_narrows_it():
    given = majority(31)
    with budget.within(budget.Limits(gib=2e-5)):
        found = sweep(*given, width=100)
    assert found.filled_memory
    assert found.true < 0.5 < found.true + found.unknown


def test_a_vote_too_large_for_the_memory_is_refused():
    with budget.within(budget.Limits(gib=1e-3)), pytest.raises(budget.OutOfMemoryError):
        majority(2001)


def test_what_is_left_when_time_ends_is_unknown():
    given = majority(9)
    with budget.within(budget.Limits()), budget.share(0):
        found = sweep(*given, width=100)
    assert (found.true, found.unknown) == (0, 1)
