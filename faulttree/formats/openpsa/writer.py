"""Writes Open-PSA in the subset that SCRAM reads: flat gates, and numbers in hours."""

from collections import deque
from collections.abc import Sequence

from lxml import etree

from faulttree.checking.numbers.quantities import PLAIN
from faulttree.checking.system import System
from faulttree.errors import Findings, Place
from faulttree.formats.exporting import Names, cannot_hold, leave_out_event_trees, warn_of_losses
from faulttree.formats.hours import InHours
from faulttree.formats.mode_events import modes_as_events
from faulttree.formats.openpsa import vocabulary
from faulttree.formats.openpsa.event_tree_writer import EventTreeWriter
from faulttree.formats.openpsa.spelling import E, Element, allowed, notes
from faulttree.model.configurations import Alignment, Substitution
from faulttree.model.definitions import Definition, Event, Gate, House, Markov, Parameter
from faulttree.model.expressions import Call, Expression, Number
from faulttree.model.formulas import ORDERED, Formula, Input
from faulttree.model.notation import dependency_text, number_text
from faulttree.model.statements import CommonCause
from faulttree.text import printable

_TARGET = "Open-PSA"
_REFERENCES = {Gate: "gate", House: "house-event"}
_SAME = {"series": "or", "parallel": "and", "inhibit": "and"}
_DEFAULTS = {"location": 0.0, "level": 0.95, "demand": 0.0, "available": 1.0, "coverage": 1.0}
_DEFAULTS |= dict.fromkeys(("test_rate", "test_failure", "duration", "bad_restart"), 0.0)


def write(system: System, findings: Findings) -> str:
    for statement in (*system.dependencies, *system.alternatives):
        with findings.collecting():
            raise cannot_hold(_TARGET, dependency_text(statement).split()[0], statement.place)
    system = modes_as_events(system, _TARGET, findings)
    if system.event_trees and system.trees.refusal:
        system = leave_out_event_trees(system, system.trees.refusal, findings)
    warn_of_losses(system, _TARGET, findings)
    root = _Writer(system, findings).document()
    text = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def _constant(state: bool) -> Element:
    return E("constant", value=str(state).lower())


class _Writer:
    def __init__(self, system: System, findings: Findings) -> None:
        self._system, self._findings, self._hours = system, findings, InHours(system)
        self.names = Names([*system.definitions], allowed, findings)
        self._pending: deque[tuple[str, Formula]] = deque()
        self._collected: dict[Formula, str] = {}
        self._tree = E("define-fault-tree", name="FaultTree")

    def document(self) -> Element:
        system, data = self._system, E("model-data")
        for known in system.definitions.values():
            with self._findings.collecting():
                if isinstance(known, Gate):
                    self._gate(known)
                elif known.name not in system.causes:
                    data.append(self._data_element(known))
        for top in (top for top in system.tops if top not in system.gates):
            name = self.names.fresh(f"{self.names[top]}_top")
            message = f"in Open-PSA a top event is a gate, so {top} gets the gate {name}"
            self._findings.warn(message, None)
            self._tree.append(
                E("define-gate", *notes("", vocabulary.TOP), self._reference(top), name=name)
            )
        for group in system.groups:
            with self._findings.collecting():
                self._tree.append(self._group(group))
        trees = EventTreeWriter(system, self, self._findings)
        event_trees = list(trees.elements())
        data.extend(trees.parameters)
        root = E("opsa-mef", *notes(system.model.title), *event_trees, self._tree, data)
        root.extend(map(self._substitution, system.model.substitutions))
        root.extend(map(self._alignment, system.model.alignments))
        return root

    def _substitution(self, rule: Substitution) -> Element:
        target = (
            self._reference(rule.target) if isinstance(rule.target, str) else _constant(rule.target)
        )
        parts = E("hypothesis", self._nested(rule.hypothesis)), E("target", target)
        name = self.names.fresh(allowed(rule.name or "Substitution"))
        return E("define-substitution", *notes(rule.label), *parts, name=name)

    def _nested(self, formula: Input) -> Element:
        """A hypothesis may name no gate, so its inner formulas stay where they are."""
        if isinstance(formula, str):
            return self._reference(formula)
        if not isinstance(formula, Formula) or formula.kind in ORDERED:
            raise cannot_hold(_TARGET, "this hypothesis", formula.place)
        formula = _basic(formula)
        if len(formula.inputs) == 1 and formula.kind != "not":
            return self._nested(formula.inputs[0])
        least = {} if formula.k is None else {"min": str(formula.k)}
        return E(formula.kind, *map(self._nested, formula.inputs), **least)

    def _alignment(self, alignment: Alignment) -> Element:
        element = E("define-alignment", *notes(alignment.label), name=allowed(alignment.name))
        for phase in alignment.phases:
            houses = (
                E("set-house-event", _constant(step.state), name=self.names[step.name])
                for step in phase.houses
            )
            values = (
                E(
                    "set-parameter",
                    self.value(new.value or 0.0, new.place),
                    name=self.names[new.name],
                )
                for new in phase.parameters
            )
            given = {"name": allowed(phase.name), "time-fraction": number_text(phase.fraction)}
            element.append(E("define-phase", *notes(phase.label), *houses, *values, **given))
        return element

    def _notes(self, known: Definition, *marks: str) -> list[Element]:
        is_top = known.name in self._system.gates and known.name in self._system.tops
        return notes(known.label, *marks, *[vocabulary.TOP] * is_top)

    def _gate(self, gate: Gate) -> None:
        name = self.names[gate.name]
        self._pending.clear()
        self._tree.append(
            E("define-gate", *self._notes(gate), self._formula(gate.formula, name), name=name)
        )
        self._inner_gates(name)

    def _inner_gates(self, stem: str) -> None:
        while self._pending:
            inner, formula = self._pending.popleft()
            self._tree.append(E("define-gate", self._formula(formula, stem), name=inner))

    def collected(self, formula: Input) -> Element:
        """A name or its negation. A formula gets one gate, which all paths that ask it share."""
        if not isinstance(formula, Formula):
            return self._formula(formula, "Collected")
        if formula.kind == "not" and getattr(formula.inputs[0], "kind", "") != "not":
            return E("not", self.collected(formula.inputs[0]))
        if formula not in self._collected:
            self._collected[formula] = self.names.fresh("Collected")
            self._pending.append((self._collected[formula], formula))
            self._inner_gates("Collected")
        return E("gate", name=self._collected[formula])

    def _reference(self, name: str) -> Element:
        kind = _REFERENCES.get(type(self._system.definitions[name]), "basic-event")
        return E(kind, name=self.names[name])

    def _formula(self, formula: Input, stem: str) -> Element:
        if isinstance(formula, str):
            return self._reference(formula)
        if not isinstance(formula, Formula):
            raise cannot_hold(_TARGET, "a network or a Markov state", formula.place)
        if formula.kind in ORDERED:
            raise cannot_hold(_TARGET, f"a {formula.kind} gate", formula.place)
        formula = _basic(formula)
        if len(formula.inputs) == 1 and formula.kind != "not":
            return self._formula(formula.inputs[0], stem)
        inputs = [
            self._reference(part) if isinstance(part, str) else self._inner(part, stem)
            for part in formula.inputs
        ]
        return E(formula.kind, *inputs, **({} if formula.k is None else {"min": str(formula.k)}))

    def _inner(self, formula: Input, stem: str) -> Element:
        if not isinstance(formula, Formula):
            return self._formula(formula, stem)
        self._pending.append((name := self.names.fresh(stem), formula))
        return E("gate", name=name)

    def _data_element(self, known: Definition) -> Element:
        if isinstance(known, Markov):
            raise cannot_hold(_TARGET, f"the Markov model {known.name}", known.place)
        body: list[Element] = []
        marks: list[str] = []
        if isinstance(known, House):
            kind, body = "house-event", [_constant(known.state)]
        elif isinstance(known, Parameter):
            if known.value is None:
                what = f"{known.name} with no value"
                raise cannot_hold(_TARGET, what, known.place, "give it one with --set")
            kind, body = "parameter", [self.value(known.value, known.place)]
        else:
            assert isinstance(known, Event)
            kind, marks = "basic-event", [vocabulary.UNDEVELOPED] * known.undeveloped
            body = [] if known.law is None else [self.value(known.law, known.place)]
        return E(f"define-{kind}", *self._notes(known, *marks), *body, name=self.names[known.name])

    def _group(self, group: CommonCause) -> Element:
        system, place = self._system, group.place
        members = [system.events[name] for name in group.names]
        law = members[0].law
        if group.staggered:
            what = f"the staggered testing of {group.name}"
            raise cannot_hold(_TARGET, what, place, "use the mgl model")
        if law is None or any(isinstance(member.law, bool) for member in members):
            what = f"the group {group.name}, whose members lack a common law"
            raise cannot_hold(_TARGET, what, place)
        if system.laws[members[0].name].timed and not group.splits_probability:
            fix = "Open-PSA splits the probability: add split = probability, if that is meant"
            what = f"the common-cause group {group.name}, which splits a hazard"
            raise cannot_hold(_TARGET, what, place, fix)
        labels = {
            vocabulary.MEMBER_LABEL.format(number): printable(member.label)
            for number, member in enumerate(members, 1)
            if member.label.strip()
        }
        first = vocabulary.first_level(group.model, len(members))
        factors = [
            E("factor", self.value(f, place), level=str(n))
            for n, f in enumerate(group.factors, first)
        ]
        return E(
            "define-CCF-group",
            *notes(group.label, **labels),
            E("members", *map(self._reference, group.names)),
            E("distribution", self.value(law, members[0].place)),
            E("factors", *factors),
            name=self.names.fresh(allowed(group.name)),
            model=next(
                name for name, model in vocabulary.CCF_MODELS.items() if model == group.model
            ),
        )

    def value(self, expression: Expression, place: Place | None, power: float = PLAIN) -> Element:
        return self._expression(self._hours(expression, place, power), place)

    def _element(self, kind: str, parts: Sequence[Expression], place: Place | None) -> Element:
        return E(kind, *(self._expression(part, place) for part in parts))

    def _expression(self, expression: Expression, place: Place | None) -> Element:
        if isinstance(expression, str):
            return E("parameter", name=self.names[expression])
        if not isinstance(expression, Call):
            value = expression.value if isinstance(expression, Number) else expression
            return E("float", value=number_text(value))
        name, parts = expression.function, expression.arguments
        if name == "time":
            return E("system-mission-time")
        if name in vocabulary.ELEMENTS:
            return self._element(vocabulary.ELEMENTS[name], parts, place)
        if name not in ("at", "~"):
            return self._law(expression, Call("time"), place)
        if not isinstance(inner := parts[0], Call):
            raise cannot_hold(_TARGET, f"this {name}", place)
        return self._law(inner, parts[1], place) if name == "at" else self._deviate(inner, place)

    def _law(self, law: Call, time: Expression, place: Place | None) -> Element:
        if law.function == "reliability":
            return self._element("sub", [1.0, law.named["r"]], place)
        kind, parts = _element_for(law, vocabulary.BUILT_INS, f"the law {law.function}", place)
        return self._element(kind, [*parts, time], place)

    def _deviate(self, call: Call, place: Place | None) -> Element:
        if call.function == "histogram":
            low, *bins = call.arguments
            pairs = (self._element("bin", pair, place) for pair in zip(bins[::2], bins[1::2]))
            return E("histogram", self._expression(low, place), *pairs)
        what = f"this form of {call.function}"
        return self._element(*_element_for(call, vocabulary.DEVIATES, what, place), place)


def _element_for(
    call: Call, forms: vocabulary.Forms, what: str, place: Place | None
) -> tuple[str, list[Expression]]:
    """The XML element for this law or distribution, and the arguments in that element's order."""
    name = "glm" if call.function == "repairable" else call.function
    for (kind, _), (function, names) in forms.items():
        if function == name and set(call.named) <= set(names) <= {*call.named, *_DEFAULTS}:
            return kind, [call.named[n] if n in call.named else _DEFAULTS[n] for n in names]
    raise cannot_hold(_TARGET, what, call.place or place)


def _basic(formula: Formula) -> Formula:
    """Rewrites a gate with what SCRAM reads: and, or, not, nand, nor, xor of two, 1 < k < n."""
    kind, inputs = _SAME.get(formula.kind, formula.kind), formula.inputs
    if formula.k is None:
        if kind == "xor" and len(inputs) > 2:
            half = len(inputs) // 2
            return Formula(kind, [_joined(kind, inputs[:half]), _joined(kind, inputs[half:])])
        inputs = inputs if kind == "xor" else list(dict.fromkeys(inputs))
        return Formula("not" if kind in ("nand", "nor") and len(inputs) == 1 else kind, inputs)
    k = formula.failures_needed
    if kind == "exactly":
        parts = [Formula("atleast", inputs, k)] * (k > 0)
        parts += [Formula("not", [Formula("atleast", inputs, k + 1)])] * (k < len(inputs))
        return Formula("and", parts)
    if 1 < k < len(inputs):
        return Formula("atleast", inputs, k)
    return Formula("or" if k == 1 else "and", inputs)


def _joined(kind: str, inputs: Sequence[Input]) -> Input:
    return inputs[0] if len(inputs) == 1 else Formula(kind, inputs)
