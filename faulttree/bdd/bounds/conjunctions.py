"""A module rewritten in ANDs and negations alone, with its variables numbered in one order.

A vote, an XOR or a network becomes a chain that takes its inputs in the order in which they are
settled. What is left of the chain then depends on the count, the parity or the connections so
far, and not on how they came about.
"""

from collections import defaultdict
from collections.abc import Sequence

from faulttree import budget
from faulttree.bdd.building import frontier
from faulttree.logic.graph import AND, ATLEAST, FALSE, NETWORK, TRUE, Logic, Node, mapped
from faulttree.logic.modules import Problem

_BYTES_PER_GATE = 2500  # in all the orders that are tried


class Conjunctions:
    """Node v, from 1 to `variables`, is the variable `order[v - 1]`. The gates follow."""

    def __init__(self, problem: Problem, sign: int, order: Sequence[int]) -> None:
        logic, root = _rewritten(problem, order)
        self.order, self.variables = order, len(order)
        # The top is a gate of its own, even if the root has become a variable or a constant.
        self.inputs = [*(node.inputs for node in logic.nodes), (root ^ sign,)]
        self.top = len(logic.nodes)
        self.users: list[list[int]] = [[] for _ in range(2 * len(self.inputs))]  # by literal
        # By gate: the variable with which the last of its inputs starts.
        self.all_started: dict[int, int] = {}
        first = list(range(len(self.inputs)))
        for gate in (*logic.cone([root]), self.top):
            if starts := [first[literal >> 1] for literal in self.inputs[gate]]:
                first[gate], self.all_started[gate] = min(starts), max(starts)
                for literal in self.inputs[gate]:
                    self.users[literal].append(gate)
        # By variable: the gates below the top whose first variable it is, parents first.
        self.starting: list[list[int]] = [[] for _ in range(self.variables + 1)]
        for gate in list(self.all_started)[-2::-1]:
            self.starting[first[gate]].append(gate)


def _rewritten(problem: Problem, order: Sequence[int]) -> tuple[Logic, int]:
    logic = Logic()
    image = {variable: logic.variable(variable) for variable in order}
    settled_at = dict(image)
    for index, gate in enumerate(problem.gates, problem.variables + 1):
        _check(logic)
        in_turn = sorted(gate.inputs, key=lambda literal: settled_at[literal >> 1])
        settled_at[index] = settled_at[in_turn[-1] >> 1]
        inputs = mapped(image, gate.inputs if gate.op == NETWORK else in_turn)
        if gate.op == AND:
            image[index] = logic.all_of(inputs)
        elif gate.op == ATLEAST:
            image[index] = _at_least(logic, gate.detail, inputs)
        elif gate.op == NETWORK:
            image[index] = _network(logic, gate, inputs)
        else:
            image[index] = _odd(logic, inputs)
    return logic, mapped(image, problem.outputs)[0]


def _at_least(logic: Logic, k: int, inputs: list[int]) -> int:
    reached = [TRUE] + [FALSE] * k  # "at least j of the inputs so far are true"
    for seen, literal in enumerate(inputs, 1):
        _check(logic)
        useful = max(1, k - (len(inputs) - seen))
        for j in range(min(k, seen), useful - 1, -1):
            reached[j] = logic.any_of([reached[j], logic.all_of([literal, reached[j - 1]])])
    return reached[k]


def _odd(logic: Logic, inputs: list[int]) -> int:
    odd = FALSE
    for literal in inputs:
        odd = logic.any_of([logic.all_of([odd, literal ^ 1]), logic.all_of([odd ^ 1, literal])])
    return odd


def _network(logic: Logic, gate: Node, inputs: list[int]) -> int:
    """True if the inputs lead from the root of the network's own BDD to its true end."""
    diagram = frontier.diagram(gate.detail)
    ways = defaultdict(list, {diagram.roots[0]: [TRUE]})
    rows = zip(diagram.level.tolist(), diagram.high.tolist(), diagram.low.tolist())
    for node, (level, high, low) in reversed(list(enumerate(rows, 1))):
        _check(logic)
        here, test = logic.any_of(ways.pop(2 * node, [])), inputs[diagram.order[level] - 1]
        ways[high].append(logic.all_of([here, test]))
        ways[low].append(logic.all_of([here, test ^ 1]))
    return logic.any_of(ways[TRUE])


def _check(logic: Logic) -> None:
    budget.check()
    if len(logic.nodes) * _BYTES_PER_GATE > budget.memory():
        raise budget.out_of_memory()
