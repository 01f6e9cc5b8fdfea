"""Makes the plain gates and events that stand for the paths through event trees."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from faulttree import limits
from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import ModelError, Place
from faulttree.graphs import post_order
from faulttree.model.definitions import Definition, Event, Gate, House
from faulttree.model.expressions import Expression
from faulttree.model.formulas import Formula, Input, InState, Network, names_in
from faulttree.model.statements import Restriction

Settings = frozenset[tuple[str, bool]]  # house events, each with the state that it is set to


class GateMaker:
    """`houses` are those that some instruction sets. An equal formula is made only once."""

    def __init__(self, model: ResolvedModel, houses: Collection[str]) -> None:
        self.definitions: dict[str, Definition] = {}
        self.alternatives: list[Restriction] = []
        self._model, self._uses = model, Counter[str]()
        self._named: dict[Input, str] = {}
        self._copies: dict[tuple[str, Settings], str] = {}
        self._houses: dict[str, frozenset[str]] = {name: frozenset([name]) for name in houses}
        for name in model.below(model.gates) if houses else ():
            if name in model.gates and (found := self.houses_under(model.gates[name].formula)):
                self._houses[name] = found

    def houses_under(self, formula: Input) -> frozenset[str]:
        return frozenset[str]().union(*(self._houses.get(n, ()) for n in names_in(formula)))

    def _add(self, definition: Definition) -> str:
        """Under its own name, or that with a number if it is taken."""
        if len(self.definitions) >= limits.EVENT_TREE_GATES:
            message = f"the event trees would pass the limit of {limits.EVENT_TREE_GATES:,} gates"
            raise ModelError(message, definition.place, "set or test fewer things along the paths")
        name = stem = definition.name
        while name in self.definitions or name in self._model.definitions:
            self._uses[stem] += 1
            name = f"{stem} #{self._uses[stem] + 1}"
        self.definitions[name] = replace(definition, name=name)
        return name

    def gate(self, name: str, formula: Input, label: str = "", place: Place | None = None) -> str:
        return self._add(Gate(name, formula, label, place=place))

    def event(self, name: str, law: Expression, place: Place | None) -> str:
        return self._add(Event(name, law, place=place))

    def constant(self, name: str, state: bool) -> str:
        key = f"{name} = {str(state).lower()}"
        if key not in self._named:
            self._named[key] = self._add(House(key, state, self._model.label(name)))
        return self._named[key]

    def joined(self, kind: str, parts: Sequence[Input], name: str, place: Place | None) -> Input:
        """The AND or OR of these. It has a gate of its own, so that nesting does not grow."""
        always = self.constant("Always", True)
        distinct = [part for part in dict.fromkeys(parts) if kind == "or" or part != always]
        if len(distinct) < 2:
            return distinct[0] if distinct else always
        formula = Formula(kind, distinct)
        if formula not in self._named:
            self._named[formula] = self.gate(name, formula, place=place)
        return self._named[formula]

    def with_houses(self, formula: Input, settings: Mapping[str, bool]) -> Input:
        """The formula over copies of the gates that these settings change."""

        def bearing_on(name: str) -> Settings:
            houses = self._houses.get(name, ())
            return frozenset((house, settings[house]) for house in houses if house in settings)

        def to_copy(names: list[str]) -> list[str]:
            return [n for n in names if (own := bearing_on(n)) and (n, own) not in self._copies]

        def renamed(part: Input) -> Input:
            if isinstance(part, str):
                return self._copies.get((part, bearing_on(part)), part)
            if isinstance(part, Network):
                links = [replace(k, formula=k.formula and renamed(k.formula)) for k in part.links]
                return replace(part, links=links, nodes=[(n, renamed(f)) for n, f in part.nodes])
            if isinstance(part, InState):
                return part
            return replace(part, inputs=[renamed(inner) for inner in part.inputs])

        if not settings:
            return formula
        inputs = self._model.inputs
        for name in post_order(to_copy(names_in(formula)), lambda name: to_copy(inputs(name))):
            own, gate = bearing_on(name), self._model.gates.get(name)
            words = ", ".join(f"{house} = {str(state).lower()}" for house, state in sorted(own))
            self._copies[name, own] = (
                self.gate(f"{name} with {words}", renamed(gate.formula), gate.label, gate.place)
                if gate
                else self.constant(name, settings[name])
            )
        return renamed(formula)
