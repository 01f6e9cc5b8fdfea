"""Follows each path of a fork as far as the next fork or a sequence, and lists its steps."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faulttree import budget, limits
from faulttree.checking.event_trees.chances import Option, path_events
from faulttree.checking.event_trees.conditions import answered, tests_in
from faulttree.checking.event_trees.gates import GateMaker
from faulttree.checking.event_trees.walk import Point, after
from faulttree.checking.numbers.signatures import REAL
from faulttree.checking.system import System
from faulttree.errors import Findings
from faulttree.formats.exporting import Names, cannot_hold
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
from faulttree.model.expressions import Call, Expression, Number, parameters_in
from faulttree.model.formulas import Formula, Input

Test = tuple[str, tuple[Expression, ...]]  # a test of the initiator or a heading, and its arguments


class Ask(NamedTuple):
    """One step of a row: the formula has occurred, or has not."""

    formula: Input
    has_occurred: bool


class Way(NamedTuple):
    """Steps that lead to `end`, a fork or a sequence. `true` holds the tests that hold there."""

    steps: tuple[Ask | SetHouse, ...]
    end: Branch
    true: frozenset[Test]
    via: str = ""  # the last tree or shared branch that it has entered
    ending: Ending | None = None  # the first sequence that it has met, which may be a link


@dataclass
class _Walk:
    end: Branch
    true: frozenset[Test]
    via: str = ""
    ending: Ending | None = None
    steps: list[Ask | SetHouse] = field(default_factory=list)
    numbers: list[Multiply] = field(default_factory=list)


def asked(formula: Input, has_occurred: bool = True) -> Ask:
    """Takes negations to the outside, so that a formula and its negation ask about one heading."""
    if not isinstance(formula, Formula):
        return Ask(formula, has_occurred)
    kind, inputs = formula.kind, formula.inputs
    if kind in ("not", "and", "or") and len(inputs) == 1:
        return asked(inputs[0], has_occurred != (kind == "not"))
    if kind in ("nand", "nor"):
        return asked(Formula(kind[1:], inputs), not has_occurred)
    if kind in ("and", "or"):
        parts = [asked(part) for part in inputs]
        if not any(part.has_occurred for part in parts):  # De Morgan's laws
            dual = Formula("or" if kind == "and" else "and", [part.formula for part in parts])
            return Ask(dual, not has_occurred)
    return Ask(formula, has_occurred)


class Ways:
    """`maker` holds the events that are made for the numbers on the paths."""

    def __init__(self, system: System, names: Names) -> None:
        self._binder, self._trees, self._names = system.binder, system.trees.trees, names
        houses = {step.name for step in system.trees.steps if isinstance(step, SetHouse)}
        self.maker, self._steps_left = GateMaker(system, houses), limits.EVENT_TREE_STEPS
        self.frozen: dict[str, None] = {}  # the parameters that have decided an `if`
        starts: list[Point] = [tree.start for tree in self._trees.values()]
        points = post_order(starts, lambda point: after(point, self._trees))
        self._jumps = Counter(point.jump for point in points if isinstance(point, Branch))
        self._tested: dict[Point, frozenset[Test]] = {}  # from there on
        for point in points:
            onward = (self._tested[later] for later in after(point, self._trees))
            self._tested[point] = frozenset(_tests(point)).union(*onward)

    def into(self, tree: ForkTree, initiator: str = "") -> Way:
        walk = _Walk(tree.start, frozenset([(TEST_INITIATOR, (initiator,))]))
        return self._ways({tree.name: self._run(walk)})[0]

    def out_of(self, fork: Branch, true: frozenset[Test]) -> list[Way]:
        heading = str(fork.heading)
        kept = frozenset(t for t in true if (t[0], t[1][0]) != (TEST_HEADING, heading))
        walks = {
            f"{heading}_{state}": self._run(_Walk(path, kept | {(TEST_HEADING, (heading, state))}))
            for state, path in fork.paths
        }
        if len(walks) < len(fork.paths):
            raise cannot_hold(".ft", f"two paths of {heading} with one state", fork.place)
        return self._ways(walks)

    def _ways(self, walks: dict[str, _Walk]) -> list[Way]:
        return [
            Way((*asks, *w.steps), w.end, w.true & self._tested[w.end], w.via, w.ending)
            for w, asks in zip(walks.values(), self._chances(walks))
        ]

    def _chances(self, walks: dict[str, _Walk]) -> list[list[Ask]]:
        """The steps that stand for each path's numbers."""
        options = [
            Option(
                self._names.fresh(name) if walk.numbers else name,
                walk.numbers,
                any(isinstance(step, Ask) for step in walk.steps),
            )
            for name, walk in walks.items()
        ]
        if len(options) == 2 and all(o.numbers and not o.has_formula for o in options):
            for own in (1, 0):
                name, law = options[own].name, options[own].probability
                if _is_the_rest(options[1 - own].probability, law):
                    event = self.maker.event(name, law, options[own].numbers[0].place)
                    return [[Ask(event, path == own)] for path in (0, 1)]
        groups = len(self.maker.alternatives)
        events = path_events(options, self.maker, self._binder, Findings())
        chances = [[asked(event) for event in own] for own in events]
        if len(self.maker.alternatives) == groups:
            return chances
        # Rows ask about alternatives in turn: each path says that the earlier ones are not taken.
        rivals, earlier = self.maker.alternatives[-1].names, list[Ask]()
        for asks in (asks for asks in chances if asks and asks[0].formula in rivals):
            asks[:0] = earlier
            earlier.append(Ask(asks[-1].formula, False))
        return chances

    def _run(self, walk: _Walk) -> _Walk:
        budget.check()
        while True:
            tree, jump = self._obey(walk), walk.end.jump
            walk.ending = walk.ending or walk.end.ending
            if tree:
                walk.end, walk.via = tree.start, tree.name
                # Each tree has headings of its own.
                walk.true = frozenset(test for test in walk.true if test[0] == TEST_INITIATOR)
            elif jump:
                walk.end, walk.via = jump, jump.name if self._jumps[jump] > 1 else walk.via
            else:
                return walk

    def _obey(self, walk: _Walk) -> ForkTree | None:
        """Runs one branch's instructions. Gives the tree that they transfer to."""
        pending: list[Instruction] = [walk.end.instructions]
        transfer = None
        while pending:
            self._steps_left -= 1
            if self._steps_left < 0:
                what = f"event trees of more than {limits.EVENT_TREE_STEPS:,} steps"
                raise cannot_hold(".ft", what, walk.end.place)
            match step := pending.pop():
                case Block():
                    pending += step.instructions[::-1]
                case If(test, then, otherwise, place):
                    told = _told(test, walk.true)
                    self.frozen |= dict.fromkeys(parameters_in(told))
                    holds = self._binder.value(told, REAL, "test", place)
                    pending.append(then if holds else otherwise)
                case Collect(formula):
                    walk.steps.append(asked(formula))
                case Multiply(probability, place):
                    walk.numbers.append(Multiply(_told(probability, walk.true), place))
                case SetHouse(name, state):
                    walk.steps.append(SetHouse(name, state))
                case Transfer(tree):
                    transfer = self._trees[tree]
        return transfer


def _tests(point: Point) -> Iterator[Test]:
    steps: Sequence[Instruction] = point.instructions if isinstance(point, Block) else ()
    return (_key(test) for step in steps for test in tests_in(step))


def _key(test: Call) -> Test:
    return test.function, tuple(test.arguments)


def _told(expression: Expression, true: frozenset[Test]) -> Expression:
    return answered(expression, lambda test: _key(test) in true)


def _is_the_rest(rest: Expression, share: Expression) -> bool:
    """Whether `rest` is 1 − `share`, whatever values the parameters are given later."""
    if isinstance(rest, Number) and isinstance(share, Number):
        # The smaller one is kept, since 1 − 0.999999999 has lost digits.
        is_smaller = share.value <= rest.value
        return is_smaller and math.isclose(1 - share.value, rest.value, rel_tol=1e-15)
    return rest == Call("-", [Number(1.0), share])
