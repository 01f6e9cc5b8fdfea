"""Writes `.ft` as a person would: the tops first, and like events on one line."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from faulttree.checking.numbers.quantities import PLAIN, RATE, TIME
from faulttree.checking.system import BOUNDS, System
from faulttree.errors import Findings, Place
from faulttree.formats.exporting import Names, cannot_hold, without
from faulttree.formats.ft.from_forks.rows import with_rows
from faulttree.formats.stated_units import StatedUnits
from faulttree.graphs import post_order
from faulttree.model import notation
from faulttree.model.definitions import Event, Gate, House, Markov
from faulttree.model.event_trees import EventTree, ForkTree
from faulttree.model.expressions import Expression, Number, place_of
from faulttree.model.formulas import Formula, Input, InState, Network
from faulttree.model.notation import expression_text, name_text, state_text
from faulttree.model.statements import CommonCause, Dependency, Trigger
from faulttree.model.units import plural
from faulttree.text import printable

_WIDTH = 100
_NUMBERED = re.compile(r"(.*\D)([1-9]\d{0,8})")


def write(system: System, findings: Findings) -> str:
    if any(isinstance(tree, ForkTree) for tree in system.model.event_trees):
        system = with_rows(system, findings)
    for name in (*system.definitions, *system.initiators):
        if "`" in name or printable(name) != name:
            findings.error(f".ft cannot hold the name {name}", system.place_of(name), "rename it")
    writer = _Writer(system, Names([*system.definitions], without("[`]"), findings))
    parts = [writer.header(), writer.parameters(), writer.initiators(), writer.event_trees()]
    parts += [writer.gates(), writer.events(), writer.rest()]
    return "\n\n".join(filter(None, ("\n".join(lines).strip("\n") for lines in parts))) + "\n"


def _label(text: str) -> str:
    return ' "' + re.sub(r'["\\]', r"\\\g<0>", printable(text)) + '"' if text else ""


def _wrapped(line: str) -> str:
    """Breaks only after commas and operators, and never within a name or a label."""
    if len(line) <= _WIDTH:
        return line
    quoted = re.sub(
        r'"(?:\\.|[^"\\])*"|`[^`]*`', lambda found: found.group().replace(" ", "\0"), line
    )
    glued = re.sub(r"(?<![,=+*])(?<! and)(?<! or) ", "\0", quoted)
    lines = textwrap.wrap(
        glued, _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")


def _name_list(names: Sequence[str]) -> str:
    """Joins names with commas, and shortens numbered runs to ranges such as Pump[1..4]."""

    def run_key(pair: tuple[int, str]) -> object:
        found = _NUMBERED.fullmatch(pair[1])
        is_numbered = found and name_text(found[1]) == found[1]
        return (found[1], int(found[2]) - pair[0]) if found and is_numbered else pair

    parts = []
    for _, pairs in groupby(enumerate(names), run_key):
        run = [name for _, name in pairs]
        if len(run) > 2 and (first := _NUMBERED.fullmatch(run[0])):
            parts.append(f"{first[1]}[{first[2]}..{int(first[2]) + len(run) - 1}]")
        else:
            parts += map(name_text, run)
    return ", ".join(parts)


def _event_tree(tree: EventTree) -> Iterator[str]:
    """With the colons in one column, and the arrows too, except after a very long row."""
    head = f"eventtree {name_text(tree.name)}{_label(tree.label)}"
    if tree.initiators:
        head += f" from {_name_list(tree.initiators)}"
    if tree.houses:
        settings = (f"{name_text(h)} = {str(state).lower()}" for h, state in tree.houses.items())
        head += f" with {', '.join(settings)}"
    yield _wrapped(f"{head} {{")
    names = [state_text(row.name) + _label(row.label) for row in tree.rows]
    paths = [notation.path_text(row.path) for row in tree.rows]
    left = max(map(len, names))
    middle = max((len(path) for path in paths if len(path) <= _WIDTH), default=0)
    for name, path, row in zip(names, paths, tree.rows):
        end = f" -> {name_text(row.end)}" if row.end else ""
        yield f"  {name:{left}} : {path:{middle}}{end}".rstrip()
    yield "}\n"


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

    def _value(
        self, expression: Expression, place: Place | None, power: float = PLAIN
    ) -> Expression:
        return self._explicit.value(expression, power, place)

    def header(self) -> Iterator[str]:
        system, model = self._system, self._system.model
        yield from (f"# What if {printable(change)}" for change in system.changes)
        yield from [f"title{_label(model.title)}"] * bool(model.title)
        laws = [*system.laws.values(), *system.standby.values()]
        events = system.events.keys() - system.named_modes.keys()
        lacks_data = any(system.events[name].law is None for name in events)
        has_time = any(law.timed for law in laws) or system.markov or lacks_data
        has_time = has_time or bool(system.frequencies)
        # Open-PSA's default mission is not worth a line in a model of plain probabilities.
        if has_time or system.unit != "hour" or place_of(model.mission) or model.requirements:
            yield f"unit {plural(system.unit)}"
            if model.mission is not None:
                yield f"mission {expression_text(self._value(model.mission, None, TIME))}"

    def parameters(self) -> Iterator[str]:
        for name, parameter in self._system.parameters.items():
            if parameter.value is None:
                fix = "give it one with --set"
                raise cannot_hold(".ft", f"{name} with no value", parameter.place, fix)
            value = self._value(parameter.value, parameter.place)
            head = f"param {notation.parameter_text(name)}{_label(parameter.label)}"
            yield _wrapped(f"{head} {notation.assignment_text(value)}")

    def initiators(self) -> Iterator[str]:
        for name, known in self._system.initiators.items():
            line = f"initiator {name_text(name)}{_label(known.label)}"
            if known.frequency is not None:
                rate = self._value(known.frequency, known.place, RATE)
                line += f" {notation.assignment_text(rate)}"
            yield _wrapped(line)

    def event_trees(self) -> Iterator[str]:
        for tree in self._system.model.event_trees:
            assert isinstance(tree, EventTree)
            yield from _event_tree(tree)

    def gates(self) -> Iterator[str]:
        system, tops = self._system, set(self._system.tops)
        gates = [system.gates[name] for name in _top_down(system) if name in system.gates]
        # `top T = …` suits only a plain gate. Otherwise one line lists all tops, in their order.
        inline = all(
            top in system.gates and not isinstance(system.gates[top].formula, Network)
            for top in tops
        )
        yield from () if inline else [_wrapped(f"top {_name_list(system.tops)}")]
        for gate in gates:
            if isinstance(gate.formula, Network):
                self._networks.append(gate)
            else:
                word = "top" if inline and gate.name in tops else "gate"
                head = f"{word} {name_text(gate.name)}{_label(gate.label)}"
                yield _wrapped(f"{head} = {self._formula(gate.formula)}")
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
        yield f"\nnetwork {name_text(gate.name)}{_label(gate.label)} {ends} {{"
        for link in network.links:
            cut = "" if link.formula is None else f" : {self._formula(link.formula)}"
            arrow = "->" if link.one_way else "--"
            yield f"  {state_text(link.start)} {arrow} {state_text(link.end)}{cut}"
        for node, failure in network.nodes:
            yield f"  node {state_text(node)} : {self._formula(failure)}"
        yield "}"

    def events(self) -> Iterator[str]:
        alike: dict[tuple[str, str], list[str]] = defaultdict(list)
        for known in self._system.definitions.values():
            if known.name in self._system.named_modes:  # its channel defines it
                continue
            if isinstance(known, House):
                rest = f"{_label(known.label)} = {str(known.state).lower()}"
                alike["house", rest].append(known.name)
            elif isinstance(known, Event):
                word = "undeveloped" if known.undeveloped else "event"
                alike[word, _label(known.label) + self._law(known)].append(known.name)
        for (word, rest), names in alike.items():
            yield _wrapped(f"{word} {_name_list(names)}{rest}")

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
        for block in self._system.markov_blocks.values():
            yield from self._markov(block)
        for statement in self._system.model.dependencies:
            yield _wrapped(self._dependency(statement))
        for wanted in self._system.model.requirements:
            bound = self._value(wanted.bound, wanted.place, BOUNDS[wanted.measure].power)
            yield f"require {notation.requirement_text(replace(wanted, bound=bound))}"

    def _dependency(self, statement: Dependency | CommonCause) -> str:
        if isinstance(statement, Trigger) and statement.probability is not None:
            statement = replace(
                statement, probability=self._value(statement.probability, statement.place)
            )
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
            return notation.group_text(statement, _label(statement.label))
        return notation.dependency_text(statement)

    def _markov(self, block: Markov) -> Iterator[str]:
        step = ""
        if block.step is not None:
            step = f" every {expression_text(self._value(block.step, block.place, TIME))}"
        yield f"markov {name_text(block.name)}{_label(block.label)}{step} {{"
        yield f"  start {state_text(block.start)}"
        for move in block.transitions:
            rate = expression_text(self._value(move.rate, block.place, PLAIN if step else RATE))
            yield f"  {state_text(move.start)} -> {state_text(move.end)} : {rate}"
        yield from [f"  failed {', '.join(map(state_text, block.failed))}"] * bool(block.failed)
        yield "}\n"
