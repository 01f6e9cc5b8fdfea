"""Checks each gate's formula: that its names exist, and that its inputs suit its kind."""

from collections import Counter
from collections.abc import Mapping

from faulttree.checking import markov
from faulttree.checking.mode_names import lacking_mode
from faulttree.errors import Findings, Place
from faulttree.graphs import post_order
from faulttree.model.definitions import Definition, Event, Gate, Markov, Parameter
from faulttree.model.expressions import place_of
from faulttree.model.formulas import (
    COUNTING,
    FIXED_ARITY,
    KINDS,
    ORDERED,
    Formula,
    Input,
    InState,
    Network,
)
from faulttree.text import choose_from, counted, did_you_mean

_LOGICAL = (Event, Gate)  # nearly every input is one, and needs no closer look


class StructureCheck:
    def __init__(self, definitions: Mapping[str, Definition], findings: Findings) -> None:
        self._definitions = definitions
        self._findings = findings
        self._unknown: set[str] = set()
        self.states: dict[str, dict[str, int]] = {}  # of each model used as `Model is State`
        self.has_order = False

    def formula(self, formula: Input, place: Place | None) -> None:
        if isinstance(formula, str):
            self.reference(formula, place)
            return
        if isinstance(formula, Formula):
            self._connective(formula, formula.place or place)
        elif isinstance(formula, InState):
            self._state(formula, formula.place or place)
        elif isinstance(formula, Network):
            self._network(formula, formula.place or place)
        else:
            self._findings.error(f"a gate's input is a name or a formula, not {formula!r}", place)
        for part in getattr(formula, "inputs", ()):
            if not (isinstance(part, str) and isinstance(self._definitions.get(part), _LOGICAL)):
                self.formula(part, place)

    def reference(self, name: str, place: Place | None) -> None:
        """Checks that a name stands for something that is true or false."""
        found = self._definitions.get(name)
        if isinstance(found, Parameter):
            self._findings.error(
                f"{name} is a parameter, where an event or a gate belongs",
                place_of(name, place),
                f"make an event of it: event {name}_event = {name}",
            )
        elif found is None and name not in self._unknown:
            self._unknown.add(name)
            fix = lacking_mode(name, self._definitions) or did_you_mean(name, self._definitions)
            fix = fix or f"define it: event {name} = …"
            self._findings.error(f"{name} is not defined", place_of(name, place), fix)

    def _state(self, asked: InState, place: Place | None) -> None:
        known = self._definitions.get(asked.model)
        if isinstance(known, Markov):
            if known.name not in self.states:
                self.states[known.name] = markov.states_of(known)
            markov.check_state(known, self.states[known.name], asked.state, self._findings)
        elif known:
            self._findings.error(f"{known.name} is no Markov model, so it has no states", place)

    def _connective(self, formula: Formula, place: Place | None) -> None:
        kind, count = formula.kind, len(formula.inputs)
        self.has_order |= kind in ORDERED
        if kind not in KINDS:
            self._findings.error(f"there is no gate named {kind}", place, choose_from(kind, KINDS))
        elif count == 0:
            self._findings.error(f"this {kind} has no inputs", place, "give it at least one")
        elif count != FIXED_ARITY.get(kind, count):
            wanted = counted(FIXED_ARITY[kind], "input")
            self._findings.error(f"{kind} takes {wanted}, and this has {count}", place)
        elif kind in COUNTING:
            self._count(formula, place)
        elif formula.k is not None:
            self._findings.error(f"{kind} takes no k", place)
        elif kind == "xor" and count > 2:
            message = f"this xor is true when an odd number of its {count} inputs are"
            self._findings.warn(message, place, "for one and only one, write exactly 1 of (…)")
        if len(set(formula.inputs)) < count:
            self._repeats(formula, place)

    def _count(self, formula: Formula, place: Place | None) -> None:
        lowest, count = int(formula.kind != "exactly"), len(formula.inputs)
        if not isinstance(formula.k, int) or not lowest <= formula.k <= count:
            message = f"k is {formula.k}, and this gate has {counted(count, 'input')}"
            self._findings.error(message, place, f"give a k from {lowest} to {count}")

    def _repeats(self, formula: Formula, place: Place | None) -> None:
        seen: set[Input] = set()
        for part in formula.inputs:
            if part in seen:
                what = part if isinstance(part, str) else "the same formula"
                message, where = f"{what} is given twice to this gate", place_of(part, place)
                if formula.kind in (*COUNTING, *ORDERED, "xor"):
                    fix = "remove one, or name a second event if there are two"
                    self._findings.error(f"{message}, where it might count twice", where, fix)
                else:
                    self._findings.warn(message, where, "remove one")
            seen.add(part)

    def _network(self, network: Network, place: Place | None) -> None:
        ends = Counter(node for link in network.links for node in (link.start, link.end))
        onward: dict[str, list[str]] = {node: [] for node in ends}
        for link in network.links:
            onward[link.start].append(link.end)
            onward[link.end] += [] if link.one_way else [link.start]
        source, target = network.source, network.target
        failing = Counter(node for node, _ in network.nodes)
        unknown = [node for node in (source, target, *failing) if node not in ends]
        for node in unknown:
            fix = did_you_mean(node, ends) or f"add one, such as a -- {node} : X"
            self._findings.error(f"no link reaches {node}", place_of(node, place), fix)
        for node in (node for node, times in failing.items() if times > 1):
            fix = "join the two formulas with or"
            self._findings.error(f"the node {node} is given twice", place_of(node, place), fix)
        if source == target:
            self._findings.error("the source and the target are the same node", place)
        elif not unknown and target not in post_order([source], onward.__getitem__):
            message = f"no path leads from {source} to {target}, even when everything works"
            self._findings.error(message, place, "check the nodes' names, and the one-way links")
        dead_ends = [n for n, links in ends.items() if links == 1 and n not in (source, target)]
        for node in dead_ends[:5]:
            near = did_you_mean(node, (other for other in ends if other != node))
            self._findings.warn(f"the node {node} is a dead end", place_of(node, place), near)
