"""Reads an Open-PSA file: its fault trees here, and its event trees through `event_trees`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from faulttree import budget
from faulttree.errors import Findings, ModelError, Place
from faulttree.formats.fragment import Fragment, Paths
from faulttree.formats.openpsa import configurations, vocabulary
from faulttree.formats.openpsa.document import Document
from faulttree.formats.openpsa.elements import Element
from faulttree.formats.openpsa.expressions import ExpressionReader
from faulttree.formats.openpsa.index import Entry, Index
from faulttree.formats.openpsa.site import Site, XmlFragment
from faulttree.model.definitions import Event, Gate, House, Parameter
from faulttree.model.expressions import Expression, Name
from faulttree.model.formulas import Formula, Input
from faulttree.model.statements import CommonCause
from faulttree.text import choose_from

DEFAULT_MISSION = 8760.0  # hours

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_PLAIN = ("and", "or", "not", "xor", "nand", "nor")
_CONNECTIVES = (*_PLAIN, "atleast", "cardinality", "iff", "imply")


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    return _Reader(Document(name, data, findings), findings).fragment


class _Reader:
    """A name may be a path into another file, so definitions are read once all are indexed."""

    def __init__(self, document: Document, findings: Findings) -> None:
        self._document, self._findings = document, findings
        self._numbers = count(1)
        self._index = Index(document, findings)
        self._paths = Paths()
        self._readers: dict[tuple[str, ...], ExpressionReader] = {}  # by scope
        self.fragment = XmlFragment(document.source, unit="hour", mission=DEFAULT_MISSION)
        self.fragment.title, self.fragment.includes = document.root.label(), self._index.includes
        self.fragment.paths, self.fragment.complete = self._index.paths(), self._complete
        if self._index.event_trees or document.vocabulary & vocabulary.TESTS.keys():
            self.fragment.join = self._join

    def _complete(self, paths: Paths) -> None:
        self._paths = paths
        self._parameters = self._index.parameters(lambda at, name: self._resolved(at, True, name))
        self.fragment.sites = list(map(self._site, self._index.event_trees))
        definers: dict[str, Callable[[Entry, str], None]] = {
            "define-gate": self._gate,
            "define-basic-event": self._event,
            "define-house-event": self._house,
            "define-parameter": self._parameter,
            "define-CCF-group": self._group,
        }
        pending = self._index.entries
        pending.reverse()
        while pending:  # each is freed once it is read, and the model takes its room
            if len(pending) % 256 == 0:
                budget.check()
            entry = pending.pop()
            element = entry.element
            try:
                name = entry.identity(self._document.attribute(element, "name"))
                definers[element.tag](entry, name)
            except ModelError as error:
                self._findings.record(error)
            else:
                if element.notes and element.attributes().get(vocabulary.TOP) == "true":
                    self.fragment.tops.append(name)
        for entry in self._index.configurations:
            with self._findings.collecting():
                self._configuration(entry)
        self._readers.clear()  # they refer to this reader, and would keep it alive

    def _site(self, entry: Entry) -> Site:
        formula = partial(self._formula, scope=entry.scope)
        resolve = partial(self._resolved, entry.scope, False)
        return Site(entry.element, self._document, formula, resolve, self._expressions(entry))

    def _join(self, fragments: Sequence[Fragment]) -> None:
        from faulttree.formats.openpsa.event_trees.trees import add_event_trees

        sites = [site for part in fragments if isinstance(part, XmlFragment) for site in part.sites]
        add_event_trees(sites, fragments, self._findings)

    def _resolved(self, scope: tuple[str, ...], is_parameter: bool, name: str) -> str:
        """The model's name for a reference, looked up from the innermost container outward."""
        if not (is_parameter or self._paths.have_dots or "." in name):
            return name
        for depth in range(len(scope), -1, -1):
            if found := self._paths.find(".".join([*scope[:depth], name]), is_parameter):
                return self._parameter_name(found) if is_parameter else found
        return name

    def _parameter_name(self, name: str) -> str:
        """In Open-PSA a parameter may share its name with an event; here it may not."""
        return f"{name}_parameter" if name in self._paths.events else name

    def _expressions(self, entry: Entry) -> ExpressionReader:
        if entry.scope not in self._readers:
            resolve = partial(self._resolved, entry.scope, True)
            reader = ExpressionReader(self._document, self._findings, resolve, self._parameters)
            self._readers[entry.scope] = reader
        return self._readers[entry.scope]

    def _gate(self, entry: Entry, name: str) -> None:
        formula = self._formula(self._document.only_child(entry.element, "formula"), entry.scope)
        place = self._document.place(entry.element)
        self.fragment.definitions.append(Gate(name, formula, entry.element.label(), place=place))

    def _event(self, entry: Entry, name: str) -> None:
        element, law = entry.element, None
        if self._document.children(element):
            law = self._expressions(entry).law(self._document.only_child(element, "expression"))
        place = self._document.place(element)
        undeveloped = bool(element.notes) and (
            element.attributes().get(vocabulary.UNDEVELOPED) == "true"
        )
        self.fragment.definitions.append(
            Event(name, law, element.label(), undeveloped=undeveloped, place=place)
        )

    def _house(self, entry: Entry, name: str) -> None:
        document, element, state = self._document, entry.element, False
        if document.children(element):
            if (value := document.only_child(element, "constant")).tag not in ("constant", "bool"):
                raise document.unknown(value, ["constant"])
            state = document.truth(value)
        self.fragment.definitions.append(
            House(name, state, element.label(), place=document.place(element))
        )

    def _parameter(self, entry: Entry, name: str) -> None:
        element, reader = entry.element, self._expressions(entry)
        value = reader.in_hours(
            element, reader.read(self._document.only_child(element, "expression"))
        )
        place = self._document.place(element)
        self.fragment.definitions.append(
            Parameter(self._parameter_name(name), value, element.label(), place=place)
        )

    def _group(self, entry: Entry, name: str) -> None:
        document, element, reader = self._document, entry.element, self._expressions(entry)
        if (model := document.attribute(element, "model")) not in vocabulary.CCF_MODELS:
            message = f"{model[:40]} is no common-cause model"
            raise document.error(element, message, choose_from(model, vocabulary.CCF_MODELS))
        parts = document.children(element)
        if [part.tag for part in parts[:2]] != ["members", "distribution"] or len(parts) != 3:
            message = "a group holds <members>, <distribution> and <factors>, in this order"
            raise document.error(element, message)
        law, members = reader.law(document.only_child(parts[1], "expression")), []
        labels = element.attributes()
        for number, member in enumerate(document.children(parts[0]), 1):
            if member.tag != "basic-event":
                raise document.unknown(member, ["basic-event"])
            members.append(entry.identity(document.attribute(member, "name")))
            text = labels.get(vocabulary.MEMBER_LABEL.format(number), "")
            place = document.place(member)
            self.fragment.definitions.append(Event(members[-1], law, text, place=place))
        kind = vocabulary.CCF_MODELS[model]
        factors = self._factors(parts[2], reader, vocabulary.first_level(kind, len(members)))
        text, place = element.label(), document.place(element)
        self.fragment.dependencies.append(
            CommonCause(name, kind, factors, members, text, splits_probability=True, place=place)
        )

    def _configuration(self, entry: Entry) -> None:
        document, element, scope = self._document, entry.element, entry.scope
        if element.tag == "define-alignment":
            resolve = partial(self._resolved, scope, False)
            reader = configurations.AlignmentReader(document, resolve, self._expressions(entry))
            self.fragment.alignments.append(reader.read(element))
        else:
            formula = partial(self._formula, scope=scope)
            rule = configurations.read_substitution(document, element, formula)
            name = rule.name and entry.identity(rule.name)
            self.fragment.substitutions.append(rule._replace(name=name))

    def _factors(self, holder: Element, reader: ExpressionReader, first: int) -> list[Expression]:
        document, level, found = self._document, first - 1, dict[int, Expression]()
        for element in document.children(holder) if holder.tag == "factors" else [holder]:
            if element.tag != "factor":
                raise document.unknown(element, ["factor"])
            level = document.whole(element, "level") if element.has("level") else level + 1
            if level in found:
                raise document.error(element, f"there are two factors for level {level}")
            found[level] = reader.read(document.only_child(element, "expression"))
        if sorted(found) != list(range(first, first + len(found))):
            message = f"the levels of these factors must run from {first}, with no gap"
            raise document.error(holder, message)
        return [found[level] for level in sorted(found)]

    def _formula(self, element: Element, scope: tuple[str, ...]) -> Input:
        document, kind, place = self._document, element.tag, self._document.place(element)
        if kind in _REFERENCES and not (element.children or element.notes):
            return Name(self._resolved(scope, False, document.attribute(element, "name")), place)
        if kind == "constant":
            return self._constant(document.truth(element), place)
        if kind not in _CONNECTIVES:
            stray = (element.notes or element.children)[0] if kind in _REFERENCES else element
            raise document.unknown(stray, (*_CONNECTIVES, *_REFERENCES))
        inputs = [self._formula(child, scope) for child in document.children(element)]
        if kind in _PLAIN or kind == "atleast":
            k = document.whole(element, "min") if kind == "atleast" else None
            return Formula(kind, inputs, k, place=place)
        if kind == "iff":  # true when an even number of its inputs are false
            odd = Formula("xor", inputs, place=place)
            return odd if len(inputs) % 2 else Formula("not", [odd], place=place)
        if kind == "cardinality":
            return self._between(element, inputs)
        if len(inputs) != 2:
            raise document.error(element, f"<imply> takes two formulas, and this has {len(inputs)}")
        return Formula("or", [Formula("not", inputs[:1], place=place), inputs[1]], place=place)

    def _between(self, element: Element, inputs: list[Input]) -> Input:
        place = self._document.place(element)
        low, high = (self._document.whole(element, end) for end in ("min", "max"))
        if low > (high := min(high, len(inputs))):
            message = "the min of <cardinality> is above its max or its number of inputs"
            raise self._document.error(element, message)
        if low == high:
            return Formula("exactly", inputs, low, place=place)
        # Both bounds use the inputs, so an input that is a formula becomes a gate of its own.
        inputs = [
            part if isinstance(part, str) else self._named(Gate("part", part), place)
            for part in inputs
        ]
        parts = [Formula("atleast", inputs, low, place=place)] * (low > 0)
        if high < len(inputs):
            parts.append(Formula("not", [Formula("atleast", inputs, high + 1, place=place)]))
        if not parts:
            return Formula("or", [self._constant(True, place), *inputs], place=place)
        return parts[0] if len(parts) == 1 else Formula("and", parts, place=place)

    def _constant(self, state: bool, place: Place) -> Name:
        return self._named(House(str(state).lower(), state), place)

    def _named(self, definition: Gate | House, place: Place) -> Name:
        """Adds a definition under a name that no file uses."""
        names = (f"{definition.name}_{number}" for number in self._numbers)
        name = next(name for name in names if name not in self._paths.events)
        self._paths.events[name] = None
        self.fragment.definitions.append(replace(definition, name=name, place=place))
        return Name(name, place)
