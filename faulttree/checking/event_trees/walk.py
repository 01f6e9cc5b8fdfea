"""Walks the forks from an initiator, and makes the formula of each sequence that it reaches.

Each point gets a gate: the gate of the point before it, AND what is collected between the two. Ways
that meet at a point are joined by OR before going on, unless they differ in a house event or a
heading's state that still matters there. So paths that multiply cost no more than the trees do.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faulttree import budget, limits
from faulttree.checking.event_trees.chances import Option, path_events
from faulttree.checking.event_trees.conditions import answered, tests_in
from faulttree.checking.event_trees.gates import GateMaker
from faulttree.checking.numbers.binding import Binder
from faulttree.checking.numbers.signatures import REAL
from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import Findings, ModelError
from faulttree.graphs import post_order
from faulttree.model.event_trees import (
    TEST_HEADING,
    TEST_INITIATOR,
    Block,
    Branch,
    Collect,
    Ending,
    ForkTree,
    If,
    Instruction,
    Multiply,
    SetHouse,
    Transfer,
)
from faulttree.model.expressions import Call, Expression
from faulttree.model.formulas import Input

Point = Branch | Block  # what a walk passes through


def after(point: Point, trees: Mapping[str, ForkTree]) -> Iterator[Point]:
    """The points that can come straight after this one, or that lie within it."""
    if isinstance(point, Branch):
        yield point.instructions
        yield from point.following
        return
    for step in point.instructions:
        if isinstance(step, Block):
            yield step
        elif isinstance(step, If):
            yield from (step.then, step.otherwise)
        elif isinstance(step, Transfer) and step.tree in trees:
            yield trees[step.tree].start


class _Context(NamedTuple):
    """What the way so far means for the rest: house events set, and headings' states."""

    houses: frozenset[tuple[str, bool]] = frozenset()
    states: frozenset[tuple[str, str]] = frozenset()


@dataclass
class _Stretch:
    """What the instructions from one fork to the next, or to an ending, come to."""

    end: Branch
    houses: dict[str, bool]
    states: dict[str, str]
    formulas: list[Input] = field(default_factory=list)
    numbers: list[Multiply] = field(default_factory=list)


class Walker:
    """`points` holds every point of the trees, each after all that can follow it."""

    def __init__(
        self,
        model: ResolvedModel,
        binder: Binder,
        findings: Findings,
        trees: Mapping[str, ForkTree],
        points: Sequence[Point],
    ) -> None:
        self._model, self._binder, self._findings, self._trees = model, binder, findings, trees
        steps = [step for p in points if isinstance(p, Block) for step in p.instructions]
        self.maker = GateMaker(model, {s.name for s in steps if isinstance(s, SetHouse)})
        self._matters: dict[Point, frozenset[str]] = {}  # houses and headings, from there on
        for point in points:
            own = map(self._looks_at, point.instructions) if isinstance(point, Block) else ()
            onward = (self._matters[later] for later in after(point, trees))
            self._matters[point] = frozenset[str]().union(*own, *onward)
        self._starts = {tree.start: name for name, tree in trees.items()}
        self._steps_left, self._initiator = limits.EVENT_TREE_STEPS, ""
        self._chances: dict[object, list[list[Input]]] = {}
        self._arrivals: dict[Branch, dict[_Context, list[Input]]] = {}
        self._endings: dict[Ending, list[Input]] = {}

    def _looks_at(self, step: Instruction) -> frozenset[str]:
        if isinstance(step, Collect):
            return self.maker.houses_under(step.formula)
        tests = (test for test in tests_in(step) if test.function == TEST_HEADING)
        return frozenset(str(test.arguments[0]) for test in tests)

    def sequences(self, initiator: str, tree: ForkTree) -> dict[Ending, list[Input]]:
        """The ways to each sequence."""
        self._initiator, self._endings = initiator, defaultdict(list)
        self._go_on([], "Start", tree.start, [self._run(_Stretch(tree.start, {}, {}))])
        start: list[Point] = [tree.start]
        points = post_order(start, lambda point: list(after(point, self._trees))[::-1])
        for fork in (point for point in reversed(points) if isinstance(point, Branch)):
            for (houses, states), ways in self._arrivals.pop(fork, {}).items():
                heading = str(fork.heading)
                stretches = [
                    self._run(_Stretch(path, dict(houses), {**dict(states), heading: state}))
                    for state, path in fork.paths
                ]
                name = f"Any way to {self._starts.get(fork, heading)}"
                way = self.maker.joined("or", ways, name, fork.place)
                self._go_on([way], heading, fork, stretches)
        return self._endings

    def _go_on(self, way: list[Input], heading: str, fork: Branch, paths: list[_Stretch]) -> None:
        names = [f"{heading}.{state}" for state, _ in fork.paths] if way else [heading]
        options = [
            Option(name, path.numbers, bool(path.formulas)) for name, path in zip(names, paths)
        ]
        # Initiators share a fork's events, which then have one importance and one sample a trial.
        key = fork, *((option.name, *option.numbers, option.has_formula) for option in options)
        if key not in self._chances:
            self._chances[key] = path_events(options, self.maker, self._binder, self._findings)
        for path, chance in zip(paths, self._chances[key]):
            end, matters = path.end, self._matters[path.end]
            name = f"Way to {end.ending.sequence if end.ending else end.heading}"
            here = self.maker.joined("and", [*way, *chance, *path.formulas], name, fork.place)
            if end.ending:
                self._endings[end.ending].append(here)
                continue
            context = _Context(
                frozenset(pair for pair in path.houses.items() if pair[0] in matters),
                frozenset(pair for pair in path.states.items() if pair[0] in matters),
            )
            self._arrivals.setdefault(end, {}).setdefault(context, []).append(here)

    def _run(self, stretch: _Stretch) -> _Stretch:
        """Follows instructions, jumps and transfers as far as a fork or an ending."""
        budget.check()
        while onward := self._obey(stretch) or stretch.end.jump:
            stretch.end = onward
        return stretch

    def _obey(self, stretch: _Stretch) -> Branch | None:
        """Runs one branch's instructions. Gives the start of the tree that they transfer to."""
        pending: list[Instruction] = [stretch.end.instructions]
        transfer = None
        while pending:
            self._steps_left -= 1
            if self._steps_left < 0:
                message = f"the event trees pass the limit of {limits.EVENT_TREE_STEPS:,} steps"
                raise ModelError(message, stretch.end.place, "set or test less along the paths")
            match step := pending.pop():
                case Block():
                    pending += step.instructions[::-1]
                case Collect() | Multiply() | SetHouse() | Transfer() if transfer:
                    fix = "make the link the last instruction of its sequence"
                    raise ModelError("this comes after a link to another tree", step.place, fix)
                case If(test, then, otherwise, place):
                    holds = self._binder.value(self._told(test, stretch), REAL, "test", place)
                    pending.append(then if holds else otherwise)
                case Collect(formula):
                    stretch.formulas.append(self.maker.with_houses(formula, stretch.houses))
                case Multiply(probability, place):
                    stretch.numbers.append(Multiply(self._told(probability, stretch), place))
                case SetHouse(name, state):
                    stretch.houses[name] = state
                    if getattr(self._model.definitions[name], "state", None) == state:
                        del stretch.houses[name]  # as it is anyway, so no gate needs a copy
                case Transfer(tree):
                    transfer = self._trees[tree].start
        if transfer:
            stretch.states.clear()  # each tree has headings of its own
        return transfer

    def _told(self, expression: Expression, stretch: _Stretch) -> Expression:
        def holds(test: Call) -> bool:
            parts = test.arguments
            if test.function == TEST_INITIATOR:
                return parts[0] == self._initiator
            return stretch.states.get(str(parts[0])) == parts[1]

        return answered(expression, holds)
