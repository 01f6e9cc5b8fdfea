"""Reads an Open-PSA file: its fault trees here, and its event trees through `event_trees`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import count

from faulttree import budget
from faulttree.errors import Findings, Place
from faulttree.formats.fragment import Fragment, Paths
from faulttree.formats.openpsa import configurations, vocabulary
from faulttree.formats.openpsa.document import Document, Element, attributes, label, tag
from faulttree.formats.openpsa.expressions import ExpressionReader
from faulttree.formats.openpsa.index import Entry, Index, Parameters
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
        self._paths: Paths = dict(self._index.paths())
        self.fragment = XmlFragment(document.source, unit="hour", mission=DEFAULT_MISSION)
        self.fragment.title, self.fragment.includes = label(document.root), self._index.includes
        self.fragment.paths, self.fragment.complete = self._paths, self._complete
        tests = document.root.iter(*("{*}" + kind for kind in vocabulary.TESTS))
        if self._index.event_trees or next(tests, None) is not None:
            self.fragment.join = self._join

    def _complete(self, paths: Paths) -> None:
        self._paths = paths
        self.fragment.sites = list(map(self._site, self._index.event_trees))
        definers: dict[str, Callable[[Entry, str], None]] = {
            "define-gate": self._gate,
            "define-basic-event": self._event,
            "define-house-event": self._house,
            "define-parameter": self._parameter,
            "define-CCF-group": self._group,
        }
        for entry in self._index.entries:
            budget.check()
            with self._findings.collecting():
                name = entry.identity(self._document.attribute(entry.element, "name"))
                definers[tag(entry.element)](entry, name)
                if attributes(entry.element).get(vocabulary.TOP) == "true":
                    self.fragment.tops.append(name)
        for entry in self._index.configurations:
            with self._findings.collecting():
                self._configuration(entry)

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
        for depth in range(len(scope), -1, -1):
            if found := self._paths.get((is_parameter, ".".join([*scope[:depth], name]))):
                return self._parameter_name(found) if is_parameter else found
        return name

    def _parameter_name(self, name: str) -> str:
        """In Open-PSA a parameter may share its name with an event; here it may not."""
        return f"{name}_parameter" if (False, name) in self._paths else name

    @cached_property
    def _parameters(self) -> Parameters:
        return self._index.parameters(lambda scope, name: self._resolved(scope, True, name))

    def _expressions(self, entry: Entry) -> ExpressionReader:
        resolve = partial(self._resolved, entry.scope, True)
        return ExpressionReader(self._document, self._findings, resolve, self._parameters)

    def _gate(self, entry: Entry, name: str) -> None:
        formula = self._formula(self._document.only_child(entry.element, "formula"), entry.scope)
        place = self._document.place(entry.element)
        self.fragment.definitions.append(Gate(name, formula, label(entry.element), place=place))

    def _event(self, entry: Entry, name: str) -> None:
        element, law = entry.element, None
        if self._document.children(element):
            law = self._expressions(entry).law(self._document.only_child(element, "expression"))
        place = self._document.place(element)
        undeveloped = attributes(element).get(vocabulary.UNDEVELOPED) == "true"
        self.fragment.definitions.append(
            Event(name, law, label(element), undeveloped=undeveloped, place=place)
        )

    def _house(self, entry: Entry, name: str) -> None:
        document, element, state = self._document, entry.element, False
        if document.children(element):
            if tag(value := document.only_child(element, "constant")) not in ("constant", "bool"):
                raise document.unknown(value, ["constant"])
            state = document.truth(value)
        self.fragment.definitions.append(
            House(name, state, label(element), place=document.place(element))
        )

    def _parameter(self, entry: Entry, name: str) -> None:
        element, reader = entry.element, self._expressions(entry)
        value = reader.in_hours(
            element, reader.read(self._document.only_child(element, "expression"))
        )
        place = self._document.place(element)
        self.fragment.definitions.append(
            Parameter(self._parameter_name(name), value, label(element), place=place)
        )

    def _group(self, entry: Entry, name: str) -> None:
        document, element, reader = self._document, entry.element, self._expressions(entry)
        if (model := document.attribute(element, "model")) not in vocabulary.CCF_MODELS:
            message = f"{model[:40]} is no common-cause model"
            raise document.error(element, message, choose_from(model, vocabulary.CCF_MODELS))
        parts = document.children(element)
        if [tag(part) for part in parts[:2]] != ["members", "distribution"] or len(parts) != 3:
            message = "a group holds <members>, <distribution> and <factors>, in this order"
            raise document.error(element, message)
        law, members = reader.law(document.only_child(parts[1], "expression")), []
        labels = attributes(element)
        for number, member in enumerate(document.children(parts[0]), 1):
            if tag(member) != "basic-event":
                raise document.unknown(member, ["basic-event"])
            members.append(entry.identity(document.attribute(member, "name")))
            text = labels.get(vocabulary.MEMBER_LABEL.format(number), "")
            place = document.place(member)
            self.fragment.definitions.append(Event(members[-1], law, text, place=place))
        kind = vocabulary.CCF_MODELS[model]
        factors = self._factors(parts[2], reader, vocabulary.first_level(kind, len(members)))
        text, place = label(element), document.place(element)
        self.fragment.dependencies.append(
            CommonCause(name, kind, factors, members, text, splits_probability=True, place=place)
        )

    def _configuration(self, entry: Entry) -> None:
        document, element, scope = self._document, entry.element, entry.scope
        if tag(element) == "define-alignment":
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
        for element in document.children(holder) if tag(holder) == "factors" else [holder]:
            if tag(element) != "factor":
                raise document.unknown(element, ["factor"])
            level = document.whole(element, "level") if "level" in element.attrib else level + 1
            if level in found:
                raise document.error(element, f"there are two factors for level {level}")
            found[level] = reader.read(document.only_child(element, "expression"))
        if sorted(found) != list(range(first, first + len(found))):
            message = f"the levels of these factors must run from {first}, with no gap"
            raise document.error(holder, message)
        return [found[level] for level in sorted(found)]

    def _formula(self, element: Element, scope: tuple[str, ...]) -> Input:
        document, kind, place = self._document, tag(element), self._document.place(element)
        if kind in _REFERENCES and not len(element):
            return Name(self._resolved(scope, False, document.attribute(element, "name")), place)
        if kind == "constant":
            return self._constant(document.truth(element), place)
        if kind not in _CONNECTIVES:
            raise document.unknown(
                element[0] if kind in _REFERENCES else element, (*_CONNECTIVES, *_REFERENCES)
            )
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
        name = next(name for name in names if (False, name) not in self._paths)
        self._paths[False, name] = name
        self.fragment.definitions.append(replace(definition, name=name, place=place))
        return Name(name, place)
