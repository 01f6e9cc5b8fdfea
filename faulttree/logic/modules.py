"""Splits formulas into modules: parts that share no variable with the rest.

This is Dutuit and Rauzy's (1996) test. In a depth-first walk, a gate is a module if all
visits to what lies below it fall between entering the gate and leaving it.
"""

from collections.abc import Container, Iterator
from typing import NamedTuple

from faulttree.logic.graph import AND, Logic, Node, mapped
from faulttree.logic.simplify import Formulas, parent_counts, rebuild

# A wide gate of independent inputs becomes a balanced tree, so that it evaluates in few layers.
_FAN_IN = 8


class Problem(NamedTuple):
    """A module on its own. Nodes 1 to `variables` are its variables, and its gates follow."""

    variables: int
    gates: tuple[Node, ...]
    outputs: tuple[int, ...]

    def gate(self, index: int) -> Node:
        return self.gates[index - self.variables - 1]


class Module(NamedTuple):
    problem: Problem
    inputs: list[int]  # the literal behind each variable: a variable or a module below
    outputs: list[int]  # the node that each output computes


class _Visits:
    """When a depth-first walk enters and leaves each node, and the modules that this shows."""

    def __init__(self, logic: Logic, roots: list[int]) -> None:
        self.cone = logic.cone(roots)
        self.parents = parent_counts(logic, self.cone)
        self.heads = [index for index in self.cone if index not in self.parents]
        size = len(logic.nodes)
        self.entered, self.left, last = [0] * size, [0] * size, [0] * size
        pending, clock = self.heads[::-1], 0
        while pending:
            index, clock = pending.pop(), clock + 1
            if index < 0:
                self.left[~index] = last[~index] = clock
            elif self.entered[index]:
                last[index] = clock
            else:
                self.entered[index] = clock
                pending.append(~index)
                pending += [literal >> 1 for literal in logic.nodes[index].inputs]
        # The first and the last visit to each node or to anything below it.
        self.first, self.last = self.entered.copy(), last
        self.modules = set[int]()
        for index in self.cone:
            if below := [literal >> 1 for literal in logic.nodes[index].inputs]:
                earliest = min([self.first[child] for child in below])
                latest = max([last[child] for child in below])
                if self.within(index, earliest, latest):
                    self.modules.add(index)
                self.first[index] = min(self.first[index], earliest)
                last[index] = max(last[index], latest)

    def within(self, index: int, first: int, last: int) -> bool:
        return self.entered[index] < first and last < self.left[index]

    def clusters(self, literals: list[int]) -> Iterator[tuple[list[int], int, int]]:
        """Groups whose visits overlap, each with its first and last visit."""
        group, first, last = list[int](), 0, 0
        for literal in sorted(literals, key=lambda literal: self.first[literal >> 1]):
            if group and self.first[literal >> 1] > last:
                yield group, first, last
                group = []
            if not group:
                first = self.first[literal >> 1]
            group.append(literal)
            last = max(last, self.last[literal >> 1])
        if group:
            yield group, first, last


def isolate(logic: Logic, roots: list[int]) -> Formulas:
    """Makes new modules of an AND's independent inputs: a·b·G is (a·b)·G if only it uses a, b."""
    visits = _Visits(logic, roots)

    def conjoin(new: Logic, index: int, image: dict[int, int]) -> int:
        shared, alone, tangled = list[int](), list[int](), list[int]()
        for literal in logic.nodes[index].inputs:
            child = literal >> 1
            is_closed = child in visits.modules or not logic.nodes[child].inputs
            (alone if is_closed and visits.parents[child] == 1 else tangled).append(literal)
        alone = mapped(image, alone)
        for group, first, last in visits.clusters(tangled):
            if visits.within(index, first, last):
                alone.append(new.all_of(mapped(image, group)))
            else:
                shared += mapped(image, group)
        while len(alone) > _FAN_IN:
            alone = [new.all_of(alone[i : i + _FAN_IN]) for i in range(0, len(alone), _FAN_IN)]
        return new.all_of([*shared, new.all_of(alone)])

    return rebuild(logic, roots, visits.cone, conjoin)


def split(logic: Logic, roots: list[int]) -> Iterator[Module]:
    """The modules that compute these roots, each after those below it."""
    visits = _Visits(logic, roots)
    wanted = {root >> 1 for root in roots}
    for index in sorted(visits.modules):
        yield _module(logic, [index], visits.modules, wanted)
    # Roots that share variables without a gate above them are solved together.
    loose = [2 * i for i in visits.heads if i not in visits.modules and logic.nodes[i].inputs]
    for group, _, _ in visits.clusters(loose):
        yield _module(logic, [literal >> 1 for literal in group], visits.modules, wanted)


def undivided(logic: Logic, root: int, apart: Container[int] = ()) -> Module:
    """The root as one problem, not split into modules, except that those `apart` are variables."""
    if not logic.nodes[root >> 1].inputs:
        return Module(Problem(1, (Node(AND, (2,)),), (4,)), [root & ~1], [root >> 1])
    return _module(logic, [root >> 1], apart, set())


def _module(logic: Logic, heads: list[int], modules: Container[int], wanted: set[int]) -> Module:
    gates, leaves, pending = set(heads), set[int](), list(heads)
    while pending:
        for literal in logic.nodes[pending.pop()].inputs:
            child = literal >> 1
            if child in modules or not logic.nodes[child].inputs:
                leaves.add(child)
            elif child not in gates:
                gates.add(child)
                pending.append(child)
    head = logic.nodes[heads[0]]
    if len(gates) == 1 and len(leaves) == len(head.inputs):
        # With the signs moved out to the inputs, all lone gates of one size are one problem.
        count = len(leaves)
        gate = head._replace(inputs=tuple(range(2, 2 * count + 2, 2)))
        return Module(Problem(count, (gate,), (2 * count + 2,)), list(head.inputs), heads)
    variables, inner = sorted(leaves), sorted(gates)
    local = {index: 2 * number for number, index in enumerate([*variables, *inner], 1)}
    nodes = [logic.nodes[index] for index in inner]
    outputs = sorted({*heads, *(gates & wanted)})
    problem = Problem(
        len(variables),
        tuple(Node(node.op, tuple(mapped(local, node.inputs)), node.detail) for node in nodes),
        tuple(local[index] for index in outputs),
    )
    return Module(problem, [2 * index for index in variables], outputs)


def lone_gate(problem: Problem) -> Node | None:
    """The problem's one gate, if its inputs are just the variables, in order."""
    gate = problem.gates[0]
    variables = tuple(range(2, 2 * problem.variables + 2, 2))
    return gate if len(problem.gates) == 1 and gate.inputs == variables else None
