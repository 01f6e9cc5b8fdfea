"""Copies statements with other names and places."""

from collections.abc import Sequence
from dataclasses import replace

from faulttree.errors import Place
from faulttree.model.components import Statement
from faulttree.model.definitions import Event, Gate, House, Markov, Parameter, Transition
from faulttree.model.expressions import Call, Expression, Name, Number, place_of
from faulttree.model.formulas import Formula, Input, InState, Link, Network
from faulttree.model.statements import CommonCause, Trigger


class Rewriter:
    """Changes nothing. A subclass overrides the first methods, one for each role of a name."""

    def reference(self, name: str) -> str:
        """A name in a formula."""
        return name

    def member(self, name: str) -> str:
        """A name where it matters that it is an event: in a list, as a spare, or before `is`."""
        return self.reference(name)

    def parameter(self, name: str) -> Expression:
        return name

    def heading(self, name: str, label: str) -> tuple[str, str]:
        """The name and label of what a statement defines."""
        return name, label

    def place(self, thing: object) -> Place | None:
        return place_of(thing)

    def formula(self, formula: Input) -> Input:
        if isinstance(formula, str):
            return self.reference(formula)
        place = self.place(formula)
        if isinstance(formula, Formula):
            inputs = [
                self.member(p)
                if formula.kind == "spare" and isinstance(p, str)
                else self.formula(p)
                for p in formula.inputs
            ]
            return Formula(formula.kind, inputs, formula.k, place=place)
        if isinstance(formula, InState):
            return InState(self.member(formula.model), self._state(formula.state), place=place)
        return self._network(formula) if isinstance(formula, Network) else formula

    def expression(self, value: Expression) -> Expression:
        if isinstance(value, str):
            return self.parameter(value)
        if isinstance(value, Call):
            named = {key: self.expression(part) for key, part in value.named.items()}
            arguments = [self.expression(part) for part in value.arguments]
            return Call(value.function, arguments, named, place=self.place(value))
        if isinstance(value, Number):
            return Number(value.value, value.unit, place=self.place(value))
        return value

    def statement(self, old: Statement) -> Statement:
        place = self.place(old)
        if isinstance(old, Trigger):
            trigger, chance = self.reference(old.trigger), self._optional(old.probability)
            return Trigger(trigger, self._members(old.dependents), chance, place=place)
        if not isinstance(old, Gate | Event | House | Parameter | Markov | CommonCause):
            return replace(old, names=self._members(old.names), place=place)
        name, label = self.heading(old.name, old.label)
        if isinstance(old, Gate):
            return Gate(name, self.formula(old.formula), label, place=place)
        if isinstance(old, Event):
            law, standby = self._optional(old.law), self._optional(old.standby)
            return Event(
                name, law, label, standby=standby, undeveloped=old.undeveloped, place=place
            )
        if isinstance(old, Parameter):
            return Parameter(name, self._optional(old.value), label, place=place)
        new = replace(old, name=name, label=label, place=place)
        if isinstance(new, CommonCause):
            factors, names = [self.expression(f) for f in new.factors], self._members(new.names)
            return replace(new, factors=factors, names=names, detected=self._optional(new.detected))
        return self._markov(new) if isinstance(new, Markov) else new

    def _optional(self, value: Expression | None) -> Expression | None:
        return None if value is None else self.expression(value)

    def _members(self, names: Sequence[str]) -> list[str]:
        return [self.member(name) for name in names]

    def _state(self, name: str) -> str:
        """States and nodes belong to their block, so they keep their names."""
        return Name(name, self.place(name))

    def _network(self, old: Network) -> Network:
        node = self._state
        links = [
            Link(node(k.start), node(k.end), k.formula and self.formula(k.formula), k.one_way)
            for k in old.links
        ]
        nodes = [(node(name), self.formula(failure)) for name, failure in old.nodes]
        return Network(node(old.source), node(old.target), links, nodes, place=self.place(old))

    def _markov(self, old: Markov) -> Markov:
        state = self._state
        moves = [
            Transition(state(move.start), state(move.end), self.expression(move.rate))
            for move in old.transitions
        ]
        failed, step = [state(name) for name in old.failed], self._optional(old.step)
        return replace(old, start=state(old.start), transitions=moves, failed=failed, step=step)
