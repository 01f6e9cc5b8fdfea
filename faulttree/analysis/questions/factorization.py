"""Works a small tree by hand: gate by gate, factorizing wherever inputs share an event.

Nothing here uses the BDD, so the two check each other.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.structure_function import Choice, StructureFunction
from faulttree.errors import NotDefinedError
from faulttree.graphs import post_order
from faulttree.laws.base import Law
from faulttree.laws.shares import left_over
from faulttree.logic.graph import (
    AND,
    ATLEAST,
    FALSE,
    NETWORK,
    TRUE,
    VARIABLE,
    Logic,
    edges_of,
    mapped,
)

MOST_NODES, MOST_CASES = 120, 40

Pair = tuple[float, float]  # F and 1 − F


class Operand(NamedTuple):
    name: str
    is_negated: bool
    chance: Pair  # of what the name stands for


class GateStep(NamedTuple):
    """A gate whose inputs are independent. `counts[j]` is the chance that just j have failed."""

    name: str
    kind: str  # and, or, atleast or xor
    k: int | None
    inputs: list[Operand]
    counts: list[float]
    chance: Pair


class Definition(NamedTuple):
    name: str
    kind: str
    k: int | None
    inputs: list[tuple[str, bool]]


@dataclass
class Solution:
    """A tree, the steps that solve it, and what it comes to: an operand, or a constant."""

    tag: str = ""
    gates: list[Definition] = field(default_factory=list)
    steps: "list[GateStep | Split | Cases]" = field(default_factory=list)
    answer: Operand | bool = False

    @property
    def chance(self) -> Pair:
        if isinstance(self.answer, bool):
            return float(self.answer), float(not self.answer)
        return _signed(self.answer)


class Split(NamedTuple):
    name: str
    pivot: Operand
    is_repeated: bool  # or else it is a link of a network
    failed: Solution
    working: Solution
    chance: Pair


class Cases(NamedTuple):
    """A gate solved for each alternative, and under the name None for none of them."""

    name: str
    cases: list[tuple[str | None, float, Solution]]  # with the probability of each case
    chance: Pair


class Worked(NamedTuple):
    laws: Mapping[Hashable, Law]
    events: dict[object, Pair]
    solution: Solution
    naive: float | None  # with every repeated event taken as independent, if there is one


def _signed(operand: Operand) -> Pair:
    return operand.chance[::-1] if operand.is_negated else operand.chance


def work(top: TopEvent, time: float) -> Worked:
    structure, literals = top.structure, top.lowering.literals
    if top.is_dependent:
        structure, literals = _around_parts(top)
    elif top.alternatives:
        structure = top.skeleton
    if len(structure.logic.cone(structure.roots)) > MOST_NODES:
        raise _too_large(top, f"more than {MOST_NODES} gates and events")
    at = {key: structure.laws[key].at(np.array([time])) for key in structure.variables}
    events: dict[object, Pair] = {
        key: (float(found.true[0]), float(found.false[0])) for key, found in at.items()
    }
    names = _names(structure.logic, structure.root, literals)
    cases = count(1)
    solution = _Solver(top, structure.logic, names, events, cases).solve(structure.root, "")
    has_network = any(
        structure.logic.nodes[i].op == NETWORK for i in structure.logic.cone(structure.roots)
    )
    if has_network or top.alternatives or next(cases) == 1:
        return Worked(structure.laws, events, solution, None)
    naive = _Solver(top, structure.logic, names, events, None).solve(structure.root, "")
    return Worked(structure.laws, events, solution, naive.chance[0])


def _around_parts(top: TopEvent) -> tuple[StructureFunction, dict[str, int]]:
    """Each dependent part as one event, whose probability comes from its chain or integral."""
    for found in (top.translated(absorbs=False), top.translation):
        joint = [key for key in found.structure.variables if isinstance(key, Choice)]
        if not joint:
            named = top.couplings.literals.items()
            return found.plain, {
                n: found.image[at >> 1] ^ at & 1 for n, at in named if at >> 1 in found.image
            }
    raise NotDefinedError(
        f"the dependent part at {joint[0].part} enters the tree in several places, "
        "which cannot be worked gate by gate",
        None,
        "analyze gives the exact result",
    )


def _too_large(top: TopEvent, why: str) -> NotDefinedError:
    inner = [name for name in top.system.inputs(top.name) if name in top.system.gates]
    fix = f"explain a part of it, with --top {inner[0] if inner else 'NAME'}"
    return NotDefinedError(f"{top.name} is too large to follow by hand: it has {why}", None, fix)


def _names(logic: Logic, root: int, literals: dict[str, int]) -> dict[int, str]:
    """By literal. An unnamed formula within G is G.1, G.2 and so on."""
    names = {2 * i: str(n.detail) for i, n in enumerate(logic.nodes) if n.op == VARIABLE}
    for name, literal in reversed(literals.items()):
        if literal > TRUE and literal not in names and literal ^ 1 not in names:
            names[literal] = name
    return _with_inner_names(logic, root, names)


def _with_inner_names(logic: Logic, root: int, names: dict[int, str]) -> dict[int, str]:
    taken = set(names.values())
    for index in reversed(logic.cone([root]) if root > TRUE else []):
        literal = 2 * index + (2 * index not in names)
        flip = literal & 1 if logic.nodes[index].op == AND else 0
        inputs = [n ^ flip for n in logic.nodes[index].inputs if not {n, n ^ 1} & names.keys()]
        free = (name for n in count(1) if (name := f"{names[literal]}.{n}") not in taken)
        for inner, name in zip(inputs, free):
            names[inner if logic.nodes[inner >> 1].op == AND else inner & ~1] = name
    return names


class _Solver:
    """With no `cases` to count, it never factorizes."""

    def __init__(
        self,
        top: TopEvent,
        logic: Logic,
        names: dict[int, str],
        events: dict[object, Pair],
        cases: "count[int] | None",
    ) -> None:
        self._top, self._logic, self._names = top, logic, names
        self._events, self._cases = events, cases
        self._known: dict[int, Pair] = {}
        self._solution = Solution()

    def solve(self, root: int, tag: str) -> Solution:
        solution = self._solution
        nodes = self._logic.nodes
        from_the_right = post_order([root >> 1], lambda i: [n >> 1 for n in nodes[i].inputs[::-1]])
        gates = [index for index in from_the_right if nodes[index].inputs]
        solution.tag, solution.gates = tag, [self._definition(i) for i in reversed(gates)]
        solution.answer = root == TRUE if root <= TRUE else self._operand(root)
        return solution

    def _named(self, index: int) -> int:
        return 2 * index + (2 * index not in self._names)

    def _gate(self, index: int) -> tuple[str, int | None, list[int]]:
        """The gate that the node's name stands for, with OR in place of a negated AND."""
        node, flip = self._logic.nodes[index], self._named(index) & 1
        inputs = [literal ^ flip for literal in node.inputs]
        if node.op == AND:
            return "or" if flip else "and", None, inputs
        if node.op == ATLEAST:
            return "atleast", len(inputs) - node.detail + 1 if flip else node.detail, inputs
        if node.op == NETWORK:
            return "path" if flip else "no path", None, list(node.inputs)
        return "xor", None, [inputs[0], *node.inputs[1:]]

    def _reference(self, literal: int) -> tuple[str, bool]:
        named = self._named(literal >> 1)
        return self._names[named], named != literal

    def _definition(self, index: int) -> Definition:
        kind, k, inputs = self._gate(index)
        return Definition(
            self._names[self._named(index)], kind, k, list(map(self._reference, inputs))
        )

    def _operand(self, literal: int) -> Operand:
        index = literal >> 1
        if index not in self._known:
            self._known[index] = self._chance(index)
        return Operand(*self._reference(literal), self._known[index])

    def _chance(self, index: int) -> Pair:
        node = self._logic.nodes[index]
        if node.op == VARIABLE:
            return self._events[node.detail]
        step: GateStep | Split | Cases
        if members := self._alternatives(index):
            step = self._by_cases(index, members)
        elif self._cases and (pivot := self._pivot(index)):
            step = self._split(index, pivot, is_repeated=True)
        elif node.op == NETWORK:
            step = self._split(index, self._bridge(index), is_repeated=False)
        else:
            step = self._combine(index)
        self._solution.steps.append(step)
        return step.chance

    def _combine(self, index: int) -> GateStep:
        kind, k, literals = self._gate(index)
        inputs = [self._operand(literal) for literal in literals]
        counts = _counts([_signed(operand) for operand in inputs])
        least = {"and": len(inputs), "or": 1}.get(kind, k)
        true, false = (
            (counts[1::2], counts[::2]) if least is None else (counts[least:], counts[:least])
        )
        return GateStep(
            self._names[self._named(index)], kind, k, inputs, counts, (sum(true), sum(false))
        )

    def _alternatives(self, index: int) -> list[int]:
        """The nodes of a group of alternatives that ties some of the gate's inputs together."""
        nodes = self._logic.nodes
        below = [
            {nodes[n].detail: n for n in self._logic.cone([literal]) if nodes[n].op == VARIABLE}
            for literal in (nodes[index].inputs if self._top.alternatives else ())
        ]
        for group in self._top.alternatives:
            members = {keys[name]: None for name in group for keys in below if name in keys}
            if len(members) > 1 and sum(not keys.keys().isdisjoint(group) for keys in below) > 1:
                return list(members)
        return []

    def _by_cases(self, index: int, members: list[int]) -> Cases:
        names = [self._logic.nodes[node].detail for node in members]
        shares = [self._events[name][0] for name in names]
        ways = list(zip(members, names, shares))
        if rest := float(left_over(shares)):
            ways.append((-1, None, rest))
        cases = [
            (name, share, self._case(index, {n: int(n == node) for n in members}, tag))
            for (node, name, share), tag in zip(ways, self._tags(len(ways)))
        ]
        true, false = (sum(p * case.chance[side] for _, p, case in cases) for side in (0, 1))
        return Cases(self._names[self._named(index)], cases, (true, false))

    def _tags(self, size: int) -> list[str]:
        assert self._cases
        numbers = [next(self._cases) for _ in range(size)]
        if numbers[-1] > MOST_CASES:
            raise _too_large(self._top, f"more than {MOST_CASES} cases")
        return [_tag(number - 1) for number in numbers]

    def _pivot(self, index: int) -> int | None:
        """What most of the inputs share: an event, or a whole gate that stands on its own."""
        logic = self._logic
        uses = Counter(n for literal in logic.nodes[index].inputs for n in logic.cone([literal]))
        shared = [node for node, times in uses.items() if times > 1]
        apart = [node for node in shared if self._stands_alone(node, index)]
        return max(apart, key=lambda n: (uses[n], len(logic.cone([2 * n])), -n), default=None)

    def _bridge(self, index: int) -> int:
        """The busiest link of a network, whose removal most often leaves series and parallel."""
        edges = edges_of(self._logic.nodes[index])
        links = Counter(node for edge in edges for node in edge[:2])
        fallible = (edge for edge in edges if edge.cut)
        return max(fallible, key=lambda edge: links[edge.start] + links[edge.end]).cut >> 1

    def _stands_alone(self, node: int, under: int) -> bool:
        logic = self._logic
        inside = set(logic.cone([2 * node]))
        outside = [logic.nodes[n] for n in logic.cone([2 * under]) if n not in inside]
        return all(n >> 1 == node or n >> 1 not in inside for gate in outside for n in gate.inputs)

    def _split(self, index: int, pivot: int, is_repeated: bool) -> Split:
        tags = self._tags(2)
        operand = self._operand(self._named(pivot))
        failed, working = (
            self._case(index, {pivot: state ^ self._named(pivot) & 1}, tag)
            for state, tag in zip((TRUE, FALSE), tags)
        )
        p, q = operand.chance
        true, false = (p * a + q * b for a, b in zip(failed.chance, working.chance))
        return Split(
            self._names[self._named(index)], operand, is_repeated, failed, working, (true, false)
        )

    def _case(self, index: int, fixed: dict[int, int], tag: str) -> Solution:
        logic, names = Logic(), dict[int, str]()
        image = logic.image_of(self._logic, [2 * index], fixed)
        for old in sorted(image):
            (new,) = mapped(image, [self._named(old)])
            if not {new, new ^ 1} & names.keys():
                names[new] = self._names[self._named(old)]
        (root,) = mapped(image, [self._named(index)])
        names = _with_inner_names(logic, root, names)
        return _Solver(self._top, logic, names, self._events, self._cases).solve(root, tag)


def _tag(number: int) -> str:
    return chr(ord("a") + number % 26) * (1 + number // 26)


def _counts(chances: Sequence[Pair]) -> list[float]:
    counts = [1.0]
    for p, q in chances:
        counts = [same * q + fewer * p for same, fewer in zip([*counts, 0.0], [0.0, *counts])]
    return counts
