"""Gives one name to each use's top, which the model may call both `A` and `A.Fails`."""

from dataclasses import replace
from typing import Any

from faulttree.checking.components.copies import Copies
from faulttree.checking.mode_names import MODES
from faulttree.errors import Findings
from faulttree.model.components import Statement
from faulttree.model.definitions import Event, Gate, House, Markov, Parameter
from faulttree.model.event_trees import EventTree, ForkTree
from faulttree.model.expressions import Name, place_of
from faulttree.model.formulas import names_in
from faulttree.model.rewriting import Rewriter
from faulttree.model.statements import CommonCause, Dependency, Trigger

Tie = Dependency | CommonCause


class Aliases(Rewriter):
    def __init__(self, copies: Copies, findings: Findings) -> None:
        self._copies, self._findings = copies, findings
        self._steps = copies.merged_tops | copies.marked_tops
        self.targets = {name: self._followed(name) for name in self._steps}
        gates = {made.name: made.formula for made in copies.statements if isinstance(made, Gate)}
        # Tops such as `top F = X`, which only give another name to something.
        self._renamings = {
            use: name for use in copies.merged_tops.values() if isinstance(name := gates[use], str)
        }

    def _followed(self, name: str) -> str:
        seen = set()  # a ring of tops is reported later, as a cycle of gates
        while name in self._steps and name not in seen:
            seen.add(name)
            name = self._steps[name]
        return name

    def reference(self, name: str) -> str:
        if component := self._copies.topless.get(name):
            message = f"{name} stands for nothing, since the component {component} has no top"
            fix = f"mark a top in {component}, or name one of its parts: {name}.…"
            self._findings.error(message, place_of(name), fix)
        whole, _, mode = name.rpartition(".")
        if mode in MODES and whole in self._copies.marked_tops and name not in self._copies.owners:
            return Name(f"{self.targets[whole]}.{mode}", place_of(name))
        merged = self._copies.merged_tops.get(name)
        return Name(merged, place_of(name)) if merged else name

    def member(self, name: str) -> str:
        target = self.targets.get(name)
        return Name(target, place_of(name)) if target else self.reference(name)

    def statement(self, old: Statement) -> Statement:
        if isinstance(old, Event | House | Parameter | Markov):
            return old
        if isinstance(old, Trigger):
            old = self._with_events(old, "dependents")
        elif not isinstance(old, Gate) and getattr(old, "kind", "") not in ("seq", "mutex"):
            old = self._with_events(old, "names")
        names = names_in(old.formula) if isinstance(old, Gate) else old.names
        is_affected = any(self.member(name) != name for name in names)
        return super().statement(old) if is_affected else old

    def _with_events(self, old: Tie, field: str) -> Tie:
        """For a list that takes only basic events."""
        names = [self._event(name) for name in getattr(old, field)]
        changes: dict[str, Any] = {field: names}
        return old if tuple(names) == getattr(old, field) else replace(old, **changes)

    def _event(self, name: str) -> str:
        found, seen = self.targets.get(name, name), set()
        while found in self._renamings and found not in seen:
            seen.add(found)
            found = self.targets.get(self._renamings[found], self._renamings[found])
        return Name(found, place_of(name))

    def event_tree(self, tree: EventTree | ForkTree) -> EventTree | ForkTree:
        if not isinstance(tree, EventTree):
            return tree
        rows = [
            replace(row, path=[(self.reference(name), state) for name, state in row.path])
            for row in tree.rows
        ]
        houses = {self.member(name): state for name, state in tree.houses.items()}
        return replace(tree, rows=rows, houses=houses)
