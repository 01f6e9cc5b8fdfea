"""Writes `.ft` as a person would: the tops first, and like events on one line."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from faulttree.checking.numbers.quantities import PLAIN, RATE, TIME
from faulttree.checking.statements.requirements import BOUNDS
from faulttree.checking.system import System
from faulttree.errors import Findings, Place
from faulttree.formats.exporting import Names, cannot_hold, without
from faulttree.formats.ft.writing.component_writer import heading_text, kept_components
from faulttree.formats.ft.writing.from_forks.rows import with_rows
from faulttree.formats.ft.writing.lines import (
    event_tree_lines,
    label_text,
    name_list,
    use_lines,
    wrapped,
)
from faulttree.formats.stated_units import StatedUnits
from faulttree.graphs import post_order
from faulttree.model import notation
from faulttree.model.components import Component, Expansion, Statement
from faulttree.model.definitions import Definition, Event, Gate, House, Markov, Parameter
from faulttree.model.event_trees import EventTree, ForkTree
from faulttree.model.expressions import Expression, Number, place_of
from faulttree.model.formulas import Formula, Input, InState, Network
from faulttree.model.notation import expression_text, name_text, state_text
from faulttree.model.statements import CommonCause, Dependency, Trigger
from faulttree.model.units import plural
from faulttree.text import printable


def write(system: System, findings: Findings) -> str:
    if any(isinstance(tree, ForkTree) for tree in system.model.event_trees):
        system = with_rows(system, findings)
    for name in (*system.definitions, *system.initiators):
        if "`" in name or printable(name) != name:
            findings.error(f".ft cannot hold the name {name}", system.place_of(name), "rename it")
    writer = _Writer(system, Names([*system.definitions], without("[`]"), findings))
    writer.kept = kept_components(system, writer.needs_units, findings)
    parts = [writer.header(), writer.parameters(), writer.components(), use_lines(writer.kept.uses)]
    parts += [writer.initiators(), writer.event_trees()]
    parts += [writer.gates(), writer.events(), writer.rest()]
    return "\n\n".join(filter(None, ("\n".join(lines).strip("\n") for lines in parts))) + "\n"


def _top_down(system: System) -> list[str]:
    """The tops; then each name after all that use it, and otherwise from left to right."""
    used = {name for gate in system.gates for name in system.inputs(gate)}
    roots = [*system.tops, *(gate for gate in system.gates if gate not in used)]
    roots = list(dict.fromkeys(roots))
    bottom_up = post_order(roots[::-1], lambda name: system.inputs(name)[::-1])
    return list(dict.fromkeys([*system.tops, *reversed(bottom_up)]))


class _Writer:
    def __init__(self, system: System, names: Names) -> None:
        self._system, self._names, self._explicit = system, names, StatedUnits(system, system.unit)
        self._networks: list[Gate] = []
        self.kept = Expansion()  # the components that are written in place of their copies
        self._is_in_component = False

    def _value(
        self, expression: Expression, place: Place | None, power: float = PLAIN
    ) -> Expression:
        return (
            expression if self._is_in_component else self._explicit.value(expression, power, place)
        )

    def needs_units(self, statement: Statement) -> bool:
        """Whether it has a bare time or rate that would change its meaning in this file."""
        before = self._explicit.units_added
        if not isinstance(statement, Gate):
            list(self._statements([statement]))
        return self._explicit.units_added > before

    def components(self) -> Iterator[str]:
        self._is_in_component = True
        for component in self.kept.components:
            yield f"component {heading_text(component)}{label_text(component.label)} {{"
            yield textwrap.indent("\n".join(self._body(component)).strip("\n"), "  ")
            yield "}\n"
        self._is_in_component = False

    def _body(self, component: Component) -> Iterator[str]:
        gates = [known for known in component.definitions if isinstance(known, Gate)]
        yield from use_lines(component.uses)
        yield from self._gates(gates, [component.top] if component.top else [])
        yield from self._statements([*component.definitions, *component.dependencies])

    def _statements(self, statements: Sequence[Statement]) -> Iterator[str]:
        """All but gates."""
        yield from (self._parameter(s) for s in statements if isinstance(s, Parameter))
        yield from self._events(statements)
        for statement in statements:
            if isinstance(statement, Markov):
                yield from self._markov(statement)
            elif not isinstance(statement, Definition):
                yield wrapped(self._dependency(statement))

    def header(self) -> Iterator[str]:
        system, model = self._system, self._system.model
        yield from (f"# What if {printable(change)}" for change in system.changes)
        yield from [f"title{label_text(model.title)}"] * bool(model.title)
        laws = [*system.laws.values(), *system.standby.values()]
        events = system.events.keys() - system.named_modes.keys()
        lacks_data = any(system.events[name].law is None for name in events)
        has_time = any(law.timed for law in laws) or system.markov or lacks_data
        has_time = has_time or bool(system.frequencies or self.kept.components)
        # Open-PSA's default mission is not worth a line in a model of plain probabilities.
        if has_time or system.unit != "hour" or place_of(model.mission) or model.requirements:
            yield f"unit {plural(system.unit)}"
            if model.mission is not None:
                yield f"mission {expression_text(self._value(model.mission, None, TIME))}"

    def parameters(self) -> Iterator[str]:
        parameters = self._system.parameters.values()
        return (self._parameter(p) for p in parameters if p.name not in self.kept.owners)

    def _parameter(self, parameter: Parameter) -> str:
        if parameter.value is None:
            fix = "give it one with --set"
            raise cannot_hold(".ft", f"{parameter.name} with no value", parameter.place, fix)
        value = self._value(parameter.value, parameter.place)
        head = f"param {notation.parameter_text(parameter.name)}{label_text(parameter.label)}"
        return wrapped(f"{head} {notation.assignment_text(value)}")

    def initiators(self) -> Iterator[str]:
        for name, known in self._system.initiators.items():
            line = f"initiator {name_text(name)}{label_text(known.label)}"
            if known.frequency is not None:
                rate = self._value(known.frequency, known.place, RATE)
                line += f" {notation.assignment_text(rate)}"
            yield wrapped(line)

    def event_trees(self) -> Iterator[str]:
        for tree in self._system.model.event_trees:
            assert isinstance(tree, EventTree)
            yield from event_tree_lines(tree)

    def gates(self) -> Iterator[str]:
        system, copied = self._system, self.kept.owners
        names = [name for name in _top_down(system) if name in system.gates and name not in copied]
        return self._gates([system.gates[name] for name in names], system.tops)

    def _gates(self, gates: Sequence[Gate], marked: Sequence[str]) -> Iterator[str]:
        tops, self._networks = set(marked), []
        # `top T = …` suits only a plain gate. Otherwise one line lists all tops, in their order.
        inline = tops <= {gate.name for gate in gates if not isinstance(gate.formula, Network)}
        yield from () if inline else [wrapped(f"top {name_list(marked)}")]
        for gate in gates:
            if isinstance(gate.formula, Network):
                self._networks.append(gate)
            else:
                word = "top" if inline and gate.name in tops else "gate"
                head = f"{word} {name_text(gate.name)}{label_text(gate.label)}"
                yield wrapped(f"{head} = {self._formula(gate.formula)}")
        for gate in self._networks:
            yield from self._network(gate)

    def _formula(self, formula: Input) -> str:
        return notation.formula_text(self._hoisted(formula))

    def _hoisted(self, formula: Input) -> Input:
        """Replaces each network within a formula by a new gate, since `.ft` needs it named."""
        if isinstance(formula, Network):
            self._networks.append(Gate(self._names.fresh("Network"), formula))
            return self._networks[-1].name
        if isinstance(formula, str | InState):
            return formula
        return Formula(formula.kind, [self._hoisted(part) for part in formula.inputs], formula.k)

    def _network(self, gate: Gate) -> Iterator[str]:
        network = gate.formula
        assert isinstance(network, Network)
        ends = f"from {state_text(network.source)} to {state_text(network.target)}"
        yield f"\nnetwork {name_text(gate.name)}{label_text(gate.label)} {ends} {{"
        for link in network.links:
            cut = "" if link.formula is None else f" : {self._formula(link.formula)}"
            arrow = "->" if link.one_way else "--"
            yield f"  {state_text(link.start)} {arrow} {state_text(link.end)}{cut}"
        for node, failure in network.nodes:
            yield f"  node {state_text(node)} : {self._formula(failure)}"
        yield "}"

    def events(self) -> Iterator[str]:
        # A mode is defined by its channel, and a copy by its use.
        implied = {*self._system.named_modes, *self.kept.owners}
        return self._events(d for d in self._system.definitions.values() if d.name not in implied)

    def _events(self, statements: Iterable[Statement]) -> Iterator[str]:
        alike: dict[tuple[str, str], list[str]] = defaultdict(list)
        for known in statements:
            if isinstance(known, House):
                rest = f"{label_text(known.label)} = {str(known.state).lower()}"
                alike["house", rest].append(known.name)
            elif isinstance(known, Event):
                word = "undeveloped" if known.undeveloped else "event"
                alike[word, label_text(known.label) + self._law(known)].append(known.name)
        for (word, rest), names in alike.items():
            yield wrapped(f"{word} {name_list(names)}{rest}")

    def _law(self, event: Event) -> str:
        if event.law is None:
            return ""
        written = Number(float(event.law)) if isinstance(event.law, bool) else event.law
        law = self._value(written, event.place)
        if event.standby is None:
            return f" {notation.assignment_text(law)}"
        standby = expression_text(self._value(event.standby, event.place))
        return f" = {expression_text(law)} standby {standby}"

    def rest(self) -> Iterator[str]:
        copied = set(map(id, self.kept.copies))
        statements = (*self._system.markov_blocks.values(), *self._system.model.dependencies)
        yield from self._statements([s for s in statements if id(s) not in copied])
        for wanted in self._system.model.requirements:
            bound = self._value(wanted.bound, wanted.place, BOUNDS[wanted.measure].power)
            yield f"require {notation.requirement_text(replace(wanted, bound=bound))}"

    def _dependency(self, statement: Dependency | CommonCause) -> str:
        if isinstance(statement, Trigger) and statement.probability is not None:
            statement = replace(
                statement, probability=self._value(statement.probability, statement.place)
            )
        if isinstance(statement, CommonCause) and self._is_in_component:
            return notation.group_text(statement, label_text(statement.label))
        if isinstance(statement, CommonCause):
            if any(isinstance(self._system.events[name].law, bool) for name in statement.names):
                what = f"a member of {statement.name} that is set to true or false"
                raise cannot_hold(".ft", what, statement.place, "convert it without that --set")
            law = self._system.laws.get(statement.names[0])
            splits = statement.splits_probability and (law is None or law.timed)
            factors = [self._value(factor, statement.place) for factor in statement.factors]
            statement = replace(statement, factors=factors, splits_probability=splits)
            if statement.detected is not None:
                detected = self._value(statement.detected, statement.place)
                statement = replace(statement, detected=detected)
            return notation.group_text(statement, label_text(statement.label))
        return notation.dependency_text(statement)

    def _markov(self, block: Markov) -> Iterator[str]:
        step = ""
        if block.step is not None:
            step = f" every {expression_text(self._value(block.step, block.place, TIME))}"
        yield f"markov {name_text(block.name)}{label_text(block.label)}{step} {{"
        yield f"  start {state_text(block.start)}"
        for move in block.transitions:
            rate = expression_text(self._value(move.rate, block.place, PLAIN if step else RATE))
            yield f"  {state_text(move.start)} -> {state_text(move.end)} : {rate}"
        yield from [f"  failed {', '.join(map(state_text, block.failed))}"] * bool(block.failed)
        yield "}\n"
