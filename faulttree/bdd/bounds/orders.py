"""Variable orders for a sweep, which should decide the likely cases early.

They rest on rough estimates, which have no bearing on whether the bounds hold.
"""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from faulttree.bdd.building.orders import Shape, brief_force, least_new_first, shared_first
from faulttree.logic.graph import AND, ATLEAST, Node
from faulttree.logic.modules import Problem
from faulttree.numerics.arrays import Array

_TIER = 30.0  # a variable that is needed this many times less often waits for the others
_MOST_TO_RANK_AGAIN = 300  # inputs of one gate


def candidates(problem: Problem, true: Array, false: Array) -> Iterator[list[int]]:
    """Distinct orders, each worked out only when it is asked for."""
    shape, chance = Shape(problem), _chances(problem, true, false)
    decisive, turns = _decisive_first(problem, shape, chance)
    seen = []
    for rule in (
        lambda _: decisive,
        least_new_first,
        lambda _: _needed_first(problem, decisive, turns, chance),
        brief_force,
        shared_first,
    ):
        if (order := rule(shape)) not in seen:
            seen.append(order)
            yield order


def _decisive_first(
    problem: Problem, shape: Shape, chance: list[float]
) -> tuple[list[int], dict[int, list[int]]]:
    """Depth first, taking next the input likeliest to decide its gate, for each new variable.

    Gives the order, and the inputs of each gate as they were taken.
    """
    order, turns, unplaced = list[int](), dict[int, list[int]](), -1

    def cost(literal: int, gate: Node) -> float:
        node = literal >> 1
        new = (shape.masks[node] & unplaced).bit_count() if shape.has_masks else shape.sizes[node]
        return max(new, 0.01) / max(chance[literal ^ 1], 1e-300) if gate.op == AND else new

    def inputs_of(index: int) -> Iterator[int]:
        gate = problem.gate(index)
        inputs = turns[index] = list(gate.inputs)
        for turn in range(len(inputs)):
            if not turn or len(inputs) <= _MOST_TO_RANK_AGAIN:
                inputs[turn:] = sorted(inputs[turn:], key=lambda literal: cost(literal, gate))
            yield inputs[turn] >> 1

    for variable in shape.walk(inputs_of):
        order.append(variable)
        unplaced ^= 1 << variable
    return order, turns


def _needed_first(
    problem: Problem, order: list[int], turns: dict[int, list[int]], chance: list[float]
) -> list[int]:
    """Puts off the variables that are seldom needed, as an AND stops at its first false input."""
    need = [1e-300] * (len(chance) // 2)
    need[problem.outputs[0] >> 1] = 1.0
    for index in range(len(need) - 1, problem.variables, -1):
        gate, reached = problem.gate(index), need[index]
        for literal in turns.get(index, gate.inputs):
            need[literal >> 1] = max(need[literal >> 1], reached)
            reached *= chance[literal] if gate.op == AND else 1.0
    return sorted(order, key=lambda variable: int(-math.log(need[variable], _TIER)))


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
