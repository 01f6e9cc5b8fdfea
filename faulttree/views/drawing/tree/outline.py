"""Unfolds a model, whose gates may share inputs, into a strict tree of items to draw.

A repeated event is drawn again, with a mark. A shared gate is drawn once, where it is nearest
the top, and is a transfer everywhere else. So no two lines need cross.
"""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from faulttree import limits
from faulttree.checking.system import System
from faulttree.errors import ModelError
from faulttree.model.definitions import Event, Gate, House, Markov
from faulttree.model.formulas import Formula, Input, InState, Network
from faulttree.model.notation import expression_text
from faulttree.model.statements import Crews, Dependency, Trigger
from faulttree.text import counted

_SYMBOLS = {"series": "or", "parallel": "and", "atleast": "vote", "needs": "vote"}
_EVENTS = ("event", "undeveloped", "house", "markov")


@dataclass(eq=False)
class Item:
    symbol: str
    name: str = ""  # none for a formula within a gate
    label: str = ""
    mark: str = ""  # written in the symbol, such as 2/3
    value: str = ""
    shade: float = 0.0  # importance, from 0 to 1
    is_repeated: bool = False
    group: str = ""  # its common-cause group
    is_ordered: bool = False  # its inputs are read from left to right, so they are never stacked
    inputs: list["Item"] = field(default_factory=list)
    condition: "Item | None" = None
    target: "Item | None" = None  # where a transfer leads
    number: int = 0  # written in the transfer triangles that lead here
    page: int = 0
    within: str = ""  # the gate whose formula holds this nameless one

    def transfer(self) -> "Item":
        """A transfer triangle that leads here. A nameless gate gets a label to be found by."""
        if not self.name and not self.label:
            self.label = f"Part of {self.within}"
        return Item("transfer", self.name, self.label, value=self.value, target=self)


def walk(roots: Sequence[Item]) -> Iterator[Item]:
    """Depth first, from left to right."""
    pending = list(roots)[::-1]
    while pending:
        item = pending.pop()
        yield item
        pending += [*item.inputs, *filter(None, [item.condition])][::-1]


class Outline:
    """`roots` holds the tops, and any gate that can only be shown by a transfer."""

    def __init__(self, system: System, tops: Sequence[str], depth: int | None) -> None:
        self._system, self._depth = system, depth
        self._gates: dict[str, Item] = {}
        self._pending: deque[tuple[Item, Input, int]] = deque()
        self._count = 0
        self._group_of = {name: group.name for group in system.groups for name in group.names}
        self.roots = [self._item(top, 0) for top in tops]
        self._expand_all()
        for statement in _dependencies_of(system, tops) if depth is None else ():
            self.roots.append(self._constraint(statement))
            self._expand_all()
        events = [item for item in walk(self.roots) if item.symbol in _EVENTS]
        uses = Counter(item.name for item in events)
        for item in events:
            item.is_repeated = uses[item.name] > 1

    def _expand_all(self) -> None:
        while self._pending:
            self._expand(*self._pending.popleft())

    def _constraint(self, statement: Dependency) -> Item:
        """A dependency: a small tree of its own, over the events it ties."""
        if isinstance(statement, Trigger):
            symbol, words = "fdep", f"When {statement.trigger} fails, the others fail"
            if statement.probability is not None:
                words += f" with probability {expression_text(statement.probability)}"
        elif isinstance(statement, Crews):
            symbol, words = "crews", f"{counted(statement.count, 'crew')}, for the leftmost first"
        elif statement.kind == "seq":
            symbol, words = "seq", "These fail only from left to right"
        elif statement.kind == "exclusive":
            symbol, words = "exclusive", "Alternatives: never two at once"
        else:
            symbol, words = "mutex", "At most one of these fails"
        inputs = [self._item(name, 1) for name in statement.names]
        return Item(symbol, label=words, inputs=inputs, is_ordered=symbol in ("seq", "crews"))

    def _item(self, formula: Input, depth: int) -> Item:
        self._count += 1
        if self._count > limits.DRAWN_ITEMS:
            message = f"the picture would pass the limit of {limits.DRAWN_ITEMS:,} symbols"
            raise ModelError(message, None, "draw a part of the tree, with --top or --depth")
        if isinstance(formula, InState):
            label = self._system.label(formula.model)
            return Item("markov", f"{formula.model} is {formula.state}", label)
        if not isinstance(formula, str):
            item = Item("pass")
            self._pending.appendleft((item, formula, depth))
            return item
        known = self._system.definitions[formula]
        if isinstance(known, Gate):
            return self._gate(known, depth)
        if isinstance(known, House):
            return Item("house", known.name, known.label)
        if isinstance(known, Markov):
            return Item("markov", known.name, known.label)
        assert isinstance(known, Event)
        symbol = "undeveloped" if known.undeveloped else "event"
        return Item(symbol, known.name, known.label, group=self._group_of.get(known.name, ""))

    def _gate(self, gate: Gate, depth: int) -> Item:
        if gate.name in self._gates:
            return self._gates[gate.name].transfer()
        if self._depth is not None and depth >= self._depth:
            return Item("cut", gate.name, gate.label)
        item = self._gates[gate.name] = Item("pass", gate.name, gate.label)
        self._pending.append((item, gate.formula, depth + 1))
        return item

    def _expand(self, item: Item, formula: Input, depth: int) -> None:
        if isinstance(formula, str | InState):
            item.inputs = [self._item(formula, depth)]
            return
        if isinstance(formula, Network):
            item.symbol = "network"
            item.inputs = [self._item(part, depth) for part in dict.fromkeys(formula.inputs)]
            return
        item.symbol, item.mark = _SYMBOLS.get(formula.kind, formula.kind), _mark(formula)
        item.inputs = [self._item(part, depth) for part in formula.inputs]
        for part in item.inputs:
            part.within = item.name or item.within
        item.is_ordered = formula.kind in ("pand", "por", "spare")
        if formula.kind == "inhibit":
            item.condition = item.inputs.pop()
            if item.condition.symbol == "pass":
                self.roots.append(item.condition)
                item.condition = item.condition.transfer()


def _dependencies_of(system: System, tops: Sequence[str]) -> list[Dependency]:
    """The dependencies that affect these tops, directly or through one another."""
    reached, found = set(system.below(tops)), dict[Dependency, None]()
    while fresh := [
        statement
        for statement in (*system.dependencies, *system.alternatives)
        if statement not in found
        and not reached.isdisjoint(system.below(getattr(statement, "dependents", statement.names)))
    ]:
        found.update(dict.fromkeys(fresh))
        reached.update(system.below(name for statement in fresh for name in statement.names))
    return list(found)


def _mark(formula: Formula) -> str:
    if formula.k is None:
        return ""
    count = f"{formula.failures_needed}/{len(formula.inputs)}"
    return f"={count}" if formula.kind == "exactly" else count
