"""Ranks variable orders by trying them on a much smaller copy of the problem.

With half its variables left out a BDD takes about a hundredth of the work, and the orders keep
much the same rank.
"""

import math
import random
from collections.abc import Sequence

from faulttree.bdd import engines
from faulttree.bdd.building.attempt import LEAST_CACHE, Build
from faulttree.bdd.engines.interface import Overflow
from faulttree.logic.graph import NETWORK, Logic
from faulttree.logic.modules import Problem

_COPIES = 2
_MOST_NODES = 25_000
_MOST_GATES = 5000


def sizes(problem: Problem, orders: Sequence[Sequence[int]], engine: str) -> list[float]:
    """For each order, the geometric mean of the copies' nodes."""
    found = [1.0] * len(orders)
    if len(problem.gates) > _MOST_GATES or any(gate.op == NETWORK for gate in problem.gates):
        return found
    variables, share = range(1, problem.variables + 1), 0.5
    for seed in range(_COPIES):
        kept = sorted(random.Random(seed).sample(variables, math.ceil(share * len(variables))))
        copy, number = _thinned(problem, kept), {old: new for new, old in enumerate(kept, 1)}
        counts = [
            _size(copy, [number[v] for v in order if v in number], engine) for order in orders
        ]
        found = [mean * count ** (1 / _COPIES) for mean, count in zip(found, counts)]
        share = share if min(counts) < _MOST_NODES else 0.3
    return found


def _thinned(problem: Problem, kept: list[int]) -> Problem:
    """The module with every variable but those `kept` struck from the inputs of its gates."""
    logic = Logic()
    image = {variable: logic.variable(variable) for variable in kept}
    for index, gate in enumerate(problem.gates, problem.variables + 1):
        if inputs := [image[n >> 1] ^ (n & 1) for n in gate.inputs if image.get(n >> 1, 0) > 1]:
            k = gate.detail and min(gate.detail, len(inputs))
            image[index] = logic.like(gate._replace(detail=k), inputs)
    outputs = [image[n >> 1] for n in problem.outputs if image.get(n >> 1, 0) > 1]
    return Problem(len(kept), tuple(logic.nodes[len(kept) + 1 :]), tuple(outputs))


def _size(problem: Problem, order: list[int], engine: str) -> int:
    manager = engines.manager(_MOST_NODES, engine, cache=LEAST_CACHE)
    try:
        return 1 + sum(map(manager.size, Build(manager).outputs(problem, order)))
    except Overflow:
        return 2 * _MOST_NODES
