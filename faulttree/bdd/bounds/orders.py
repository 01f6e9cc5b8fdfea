"""Variable orders for a sweep, which should decide the likely cases early.

They rest on rough estimates, which have no bearing on whether the bounds hold.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from faulttree.bdd.bounds.cases import flags
from faulttree.bdd.building.orders import Shape, brief_force, least_new_first, shared_first
from faulttree.logic.graph import AND, ATLEAST, Node
from faulttree.logic.modules import Problem
from faulttree.numerics.arrays import Array

_MOST_TO_RANK_AGAIN = 50  # inputs of one gate
_TINY = 1e-100


def candidates(problem: Problem, true: Array, false: Array) -> Iterator[list[int]]:
    """Distinct orders, each worked out only when it is asked for."""
    shape = Shape(problem)
    seen = [_decisive_first(problem, shape, _chances(problem, true, false))]
    yield seen[0]
    for rule in (least_new_first, brief_force, shared_first):
        if (order := rule(shape)) not in seen:
            seen.append(order)
            yield order


def _decisive_first(problem: Problem, shape: Shape, chance: list[float]) -> list[int]:
    """Depth first, taking next the input that is likeliest to decide its gate, for its cost.

    The cost is the entropy of its unplaced variables, which says how far they multiply the cases.
    """
    both = np.reshape(chance[: 2 * shape.count + 2], (-1, 2)) + _TINY
    entropy = np.abs(both * np.log(both)).sum(axis=1)
    order, unplaced = list[int](), -1

    def cost(node: int) -> float:
        if not shape.has_masks:
            return shape.sizes[node]
        return float(entropy[flags(shape.masks[node] & unplaced, len(entropy))].sum())

    def inputs_of(index: int) -> Iterator[int]:
        gate = problem.gate(index)

        def rank(literal: int) -> float:
            decides = chance[literal ^ 1] if gate.op == AND else 1.0
            return (cost(literal >> 1) + _TINY) / (decides + _TINY)

        inputs = list(gate.inputs)
        for turn in range(len(inputs)):
            if not turn or len(inputs) <= _MOST_TO_RANK_AGAIN:
                inputs[turn:] = sorted(inputs[turn:], key=rank)
            yield inputs[turn] >> 1

    for variable in shape.walk(inputs_of):
        order.append(variable)
        unplaced ^= 1 << variable
    return order


def _chances(problem: Problem, true: Array, false: Array) -> list[float]:
    """The probability of each literal, as if no input were repeated."""
    chance = [value for pair in zip(true.tolist(), false.tolist()) for value in pair]
    for gate in problem.gates:
        chance += _as_if_independent(gate, [(chance[n], chance[n ^ 1]) for n in gate.inputs])
    return chance


def _as_if_independent(gate: Node, inputs: list[tuple[float, float]]) -> tuple[float, float]:
    """P(true) and P(false)."""
    if gate.op == AND:
        holds, fails = 1.0, 0.0
        for true, false in inputs:
            holds, fails = holds * true, fails + holds * false
        return holds, fails
    if gate.op != ATLEAST:
        return 0.5, 0.5
    counts = reduce(np.convolve, np.array(inputs)[:, ::-1])
    return float(counts[gate.detail :].sum()), float(counts[: gate.detail].sum())
