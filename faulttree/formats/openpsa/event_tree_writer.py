"""Writes initiating events, event trees and rules, in the form that SCRAM accepts."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Protocol

from faulttree.checking.event_trees.walk import Point, after
from faulttree.checking.numbers.quantities import RATE
from faulttree.checking.system import System
from faulttree.errors import Findings, Place
from faulttree.formats.exporting import Names, cannot_hold
from faulttree.formats.openpsa import vocabulary
from faulttree.formats.openpsa.spelling import E, Element, allowed, notes
from faulttree.graphs import post_order
from faulttree.model.definitions import Initiator
from faulttree.model.event_trees import (
    TEST_HEADING,
    TEST_INITIATOR,
    Block,
    Branch,
    Collect,
    Ending,
    EventTree,
    ForkTree,
    If,
    Instruction,
    Multiply,
    SetHouse,
    Transfer,
    is_test,
)
from faulttree.model.expressions import Call, Expression, subexpressions
from faulttree.model.formulas import Input

_DEEPEST = 100  # forks within forks. Each is two elements, and XML parsers stop at 256.


class FaultTrees(Protocol):
    """What the writer of the fault trees does for the event trees."""

    names: Names

    def collected(self, formula: Input) -> Element: ...
    def value(self, expression: Expression, place: Place | None, power: float = ...) -> Element: ...


class EventTreeWriter:
    """`parameters` gains one for each initiator's frequency."""

    def __init__(self, system: System, fault_trees: FaultTrees, findings: Findings) -> None:
        self._system, self._fault_trees = system, fault_trees
        self._trees = system.trees.trees if system.event_trees else {}
        self._names = Names(dict.fromkeys([*system.initiators, *self._trees]), allowed, findings)
        self._in_rows = {t.name for t in system.model.event_trees if isinstance(t, EventTree)}
        self._spaces: dict[str, Names] = {}
        self._given: dict[tuple[str, object], str] = {}
        self._rules: deque[Block] = deque()
        self._branches: deque[Branch] = deque()
        self._sequences: list[Element] = []
        self._columns: dict[Branch, str] = {}
        self.parameters: list[Element] = []
        self._linking: set[Block] = set()
        starts: list[Point] = [tree.start for tree in self._trees.values()]
        for point in post_order(starts, lambda point: after(point, {})):
            if isinstance(point, Block) and any(map(self._links, point.instructions)):
                self._linking.add(point)

    def elements(self) -> Iterator[Element]:
        yield from map(self._initiator, self._system.initiators.values())
        yield from map(self._tree, self._trees.values())
        while self._rules:
            rule = self._rules.popleft()
            steps = self._steps(rule.instructions) or [E("block")]
            yield E("define-rule", *steps, name=self._name("rule", rule.name, rule))

    def _name(self, kind: str, stem: str, owner: object = None) -> str:
        """Each kind of thing has its own set of names."""
        key = kind, owner or stem
        if key not in self._given:
            space = self._spaces.setdefault(kind, Names([], allowed, Findings()))
            self._given[key] = space.fresh(allowed(stem))
        return self._given[key]

    def _initiator(self, known: Initiator) -> Element:
        name, marks = self._names[known.name], {}
        if known.frequency is not None:
            value = self._fault_trees.value(known.frequency, known.place, RATE)
            carrier = value.get("name") if value.tag == "parameter" else None
            if carrier is None:
                carrier = self._fault_trees.names.fresh(f"{name}_frequency")
                self.parameters.append(E("define-parameter", value, name=carrier))
            marks[vocabulary.FREQUENCY] = carrier
        element = E("define-initiating-event", *notes(known.label, **marks), name=name)
        if self._trees and (tree := self._system.trees.tree_of.get(known.name)):
            element.set("event-tree", self._names[tree.name])
        return element

    def _tree(self, tree: ForkTree) -> Element:
        if tree.name in self._in_rows:
            headings = self._ordered(tree)
        else:
            headings = {self._name("heading", name): text for name, text in tree.headings.items()}
        self._sequences, branches = [], []
        start = self._filled(E("initial-state"), tree.start, tree)
        while self._branches:
            branch = self._branches.popleft()
            name = self._name("branch", "", (tree, branch))
            branches.append(self._filled(E("define-branch", name=name), branch, tree))
        events = [E("define-functional-event", *notes(t), name=n) for n, t in headings.items()]
        parts = [*notes(tree.label), *events, *self._sequences, *branches, start]
        return E("define-event-tree", *parts, name=self._names[tree.name])

    def _ordered(self, tree: ForkTree) -> dict[str, str]:
        """The functional events, with their labels. Each path must meet them in this order.

        Rows need not, so a heading that is asked again, or out of turn, gets a further one.
        """
        columns = list(tree.headings)
        places = {heading: [at] for at, heading in enumerate(columns)}
        taken: dict[Branch, int] = {}
        pending = [(tree.start, -1)]
        while pending:
            fork, last = pending.pop()
            if fork.heading:
                own = places[fork.heading]
                if own[-1] <= last:
                    own.append(len(columns))
                    columns.append(fork.heading)
                taken[fork] = own[bisect_right(own, last)]
                pending += [(path, taken[fork]) for path in fork.following]
        space = Names([], allowed, Findings())
        names = {at: space.fresh(allowed(columns[at])) for at in sorted(set(taken.values()))}
        self._columns = {fork: names[at] for fork, at in taken.items()}
        return {name: tree.headings[columns[at]] for at, name in names.items()}

    def _filled(self, root: Element, start: Branch, tree: ForkTree) -> Element:
        pending = [(root, start, 0)]
        while pending:
            element, branch, depth = pending.pop()
            if depth > _DEEPEST and branch.paths:
                element.append(self._jump(branch, tree))
                continue
            # A link may stand only in the definition of a sequence.
            steps = branch.instructions.instructions
            cut = next((at for at, step in enumerate(steps) if self._links(step)), len(steps))
            element.extend(self._steps(steps[:cut]))
            if branch.ending:
                element.append(self._sequence(branch.ending, tree, steps[cut:]))
                continue
            if branch.jump:
                element.append(self._jump(branch.jump, tree))
                continue
            heading = self._columns.get(branch) or self._name("heading", str(branch.heading))
            paths = [E("path", state=self._name("state", state)) for state, _ in branch.paths]
            element.append(E("fork", *paths, **{"functional-event": heading}))
            pending += [(*pair, depth + 1) for pair in zip(paths, branch.following)][::-1]
        return root

    def _jump(self, target: Branch, tree: ForkTree) -> Element:
        if ("branch", (tree, target)) not in self._given:
            self._branches.append(target)
        return E("branch", name=self._name("branch", target.name or "Branch", (tree, target)))

    def _links(self, step: Instruction) -> bool:
        """Whether it is, or holds, a link to another tree."""
        if isinstance(step, If):
            return self._links(step.then) or self._links(step.otherwise)
        return isinstance(step, Transfer) or (isinstance(step, Block) and step in self._linking)

    def _sequence(self, ending: Ending, tree: ForkTree, steps: Sequence[Instruction]) -> Element:
        """A reference to the sequence, which the first tree to reach it defines."""
        true_name, end_state, label = ending
        if tree.name in self._in_rows:
            true_name = self._names[tree.name] + true_name.removeprefix(tree.name)
        key = ending, *map(id, steps)
        is_new = ("sequence", key) not in self._given
        name = self._name("sequence", true_name, key)
        if is_new:
            marks = {vocabulary.SEQUENCE: true_name} if name != true_name else {}
            marks |= {vocabulary.END_STATE: end_state} if end_state else {}
            parts = [*notes(label, **marks), *self._steps(steps)]
            self._sequences.append(E("define-sequence", *parts, name=name))
        return E("sequence", name=name)

    def _steps(self, steps: Sequence[Instruction]) -> list[Element]:
        return [self._step(step) for step in steps]

    def _step(self, step: Instruction) -> Element:
        match step:
            case Collect(formula):
                return E("collect-formula", self._fault_trees.collected(formula))
            case Multiply(probability, place):
                return E("collect-expression", self._expression(probability, place))
            case SetHouse(name, state):
                value = E("constant", value=str(state).lower())
                return E("set-house-event", value, name=self._fault_trees.names[name])
            case Transfer(tree):
                return E("event-tree", name=self._names[tree])
            case If(test, then, otherwise, place):
                arms = [then, otherwise] if otherwise.instructions else [then]
                return E("if", self._expression(test, place), *map(self._arm, arms))
            case Block(steps, name=""):
                return E("block", *self._steps(steps))
            case Block(name=name):
                if ("rule", step) not in self._given:
                    self._rules.append(step)
                return E("rule", name=self._name("rule", name, step))
        raise cannot_hold("Open-PSA", "this instruction", step.place)

    def _arm(self, block: Block) -> Element:
        is_one = len(block.instructions) == 1 and not block.name
        return self._step(block.instructions[0] if is_one else block)

    def _expression(self, expression: Expression, place: Place | None) -> Element:
        if not (isinstance(expression, Call) and any(map(is_test, subexpressions(expression)))):
            return self._fault_trees.value(expression, place)
        function, parts = expression.function, expression.arguments
        if function == TEST_INITIATOR:
            is_known = parts[0] in self._system.initiators
            return E(function, name=self._names[str(parts[0])] if is_known else str(parts[0]))
        if function == TEST_HEADING:
            state = self._name("state", str(parts[1]))
            return E(function, name=self._name("heading", str(parts[0])), state=state)
        if function not in vocabulary.ELEMENTS:
            raise cannot_hold("Open-PSA", "a test of the path within a law", place)
        return E(vocabulary.ELEMENTS[function], *(self._expression(p, place) for p in parts))
