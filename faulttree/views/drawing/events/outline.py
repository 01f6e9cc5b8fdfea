"""Unfolds event trees into charts. Each tree, and each branch that paths share, is drawn once."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faulttree import limits
from faulttree.checking.system import System
from faulttree.errors import ModelError
from faulttree.graphs import post_order
from faulttree.model.event_trees import (
    Block,
    Branch,
    Collect,
    Ending,
    EventTree,
    ForkTree,
    If,
    Instruction,
    Transfer,
)
from faulttree.model.formulas import names_in

# Open-PSA's states are free text. These go up and down; any other keeps its place between them.
_UP = ("success", "s", "works", "working", "ok", "w")
_DOWN = ("failure", "f", "fails", "failed", "fail")
_OF_ROWS = {"success": "no", "failure": "yes"}  # a heading in rows is what may occur


@dataclass(eq=False)
class Path:
    """A line from one fork to the next fork, on `heading`, or else to the right edge."""

    state: str = ""
    heading: str | None = None
    paths: list["Path"] = field(default_factory=list)
    ending: Ending | None = None
    leads_to: Sequence["Chart"] = ()
    may_end: bool = False  # in its sequence; with `leads_to` as well, an `if` decides


@dataclass(eq=False)
class Chart:
    """A tree, or the shared `branch` of one. `gates` holds what each heading's paths collect."""

    tree: ForkTree
    branch: Branch | None = None
    root: Path = field(default_factory=Path)
    gates: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def name(self) -> str:
        return (self.branch.name or str(self.branch.heading)) if self.branch else self.tree.name

    def paths(self) -> list[Path]:
        """From top to bottom, each after those that follow it."""
        return post_order([self.root], lambda path: path.paths)

    def lines(self) -> list[Path]:
        return [path for path in self.paths() if not path.paths]

    def targets(self) -> list["Chart"]:
        return [chart for line in self.lines() for chart in line.leads_to]


class _Effect(NamedTuple):
    """Of some instructions: the names collected, and the trees that they may transfer to."""

    names: tuple[str, ...] = ()
    trees: tuple[str, ...] = ()
    must_transfer: bool = False

    def then(self, later: "_Effect") -> "_Effect":
        trees = later.trees if later.must_transfer else _union(self.trees, later.trees)
        must_transfer = self.must_transfer or later.must_transfer
        return _Effect(_union(self.names, later.names), trees, must_transfer)


def _union(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(first + second)) if first and second else first or second


def _inner(block: Block) -> Iterator[Block]:
    for step in block.instructions:
        if isinstance(step, If):
            yield from (step.then, step.otherwise)
        elif isinstance(step, Block):
            yield step


class Outline:
    def __init__(self, system: System) -> None:
        trees = system.trees.trees
        self.in_rows = {t.name: t for t in system.model.event_trees if isinstance(t, EventTree)}
        self.charts = {name: Chart(tree) for name, tree in trees.items()}
        branches = post_order([t.start for t in trees.values()], lambda b: b.following)
        self._effects: dict[Block, _Effect] = {}
        for block in post_order([branch.instructions for branch in branches], _inner):
            effect = _Effect()
            for step in block.instructions:
                effect = effect.then(self._effect(step))
            self._effects[block] = effect
        # Where each branch comes to after its jumps, and what is done on the way.
        self._ends: dict[Branch, tuple[Branch, _Effect]] = {}
        for branch in branches:
            end, later = self._ends[branch.jump] if branch.jump else (branch, _Effect())
            self._ends[branch] = end, self._effects[branch.instructions].then(later)
        self._uses = Counter(self._ends[path][0] for fork in branches for _, path in fork.paths)
        self._shared: dict[Branch, Chart] = {}
        self._pending = list(self.charts.values())
        while self._pending:
            self._unfold(self._pending.pop())

    def _effect(self, step: Instruction) -> _Effect:
        if isinstance(step, If):
            then, otherwise = self._effects[step.then], self._effects[step.otherwise]
            names, trees = _union(then.names, otherwise.names), _union(then.trees, otherwise.trees)
            return _Effect(names, trees, then.must_transfer and otherwise.must_transfer)
        if isinstance(step, Collect):
            return _Effect(names=tuple(names_in(step.formula)))
        if isinstance(step, Transfer):
            return _Effect(trees=(step.tree,), must_transfer=True)
        return self._effects[step] if isinstance(step, Block) else _Effect()

    def _unfold(self, chart: Chart) -> None:
        pending = [(chart.root, chart.branch or chart.tree.start)]
        words = _OF_ROWS if chart.tree.name in self.in_rows else {}
        while pending:
            path, branch = pending.pop()
            end, effect = self._ends[branch]
            if end.ending or effect.must_transfer:
                path.ending, path.may_end = end.ending, not effect.must_transfer
                path.leads_to = [self.charts[name] for name in effect.trees]
            elif self._uses[end] > 1 and path is not chart.root:
                if end not in self._shared:
                    self._shared[end] = Chart(chart.tree, end)
                    self._pending.append(self._shared[end])
                path.leads_to = [self._shared[end]]
            else:
                path.heading = heading = str(end.heading)
                for state, onward in sorted(end.paths, key=lambda pair: _rank(pair[0])):
                    path.paths.append(Path(words.get(state, state)))
                    pending.append((path.paths[-1], onward))
                    chart.gates[heading] |= dict.fromkeys(self._ends[onward][1].names)

    def reached(self, trees: Sequence[str]) -> list[Chart]:
        """These trees and all that they lead to, each before those that it leads to."""
        starts = [self.charts[name] for name in reversed(trees)]
        return post_order(starts, lambda chart: chart.targets()[::-1])[::-1]

    def ways(self, trees: Sequence[str]) -> Counter[str]:
        """How many ways lead from the starts of these trees to each sequence; 2 is 2 or more."""
        entries, found = Counter(self.charts[name] for name in set(trees)), Counter[str]()
        for chart in self.reached(trees):
            ways = min(2, entries[chart])
            for line in chart.lines():
                entries.update(dict.fromkeys(line.leads_to, ways))
                if line.ending and line.may_end:
                    found[line.ending.sequence] += ways
        return found


def _rank(state: str) -> int:
    return (state.lower() in _DOWN) - (state.lower() in _UP)


def check_size(symbols: int) -> None:
    if symbols > limits.DRAWN_ITEMS:
        message = f"the event trees would pass the limit of {limits.DRAWN_ITEMS:,} symbols"
        raise ModelError(message, None, "draw one initiator or tree, with --top")
