"""Reads the fault trees of an Open-PSA file."""

import re

from faulttree.errors import Findings
from faulttree.formats.fragment import Fragment
from faulttree.formats.openpsa.document import Document, Element, label, tag
from faulttree.model.definitions import Event, Gate, House
from faulttree.model.expressions import Name, Number
from faulttree.model.formulas import Formula, Input

DEFAULT_MISSION = 8760.0  # hours

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "not", "xor", "nand", "nor", "atleast")
_CONTAINERS = ("define-fault-tree", "model-data")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    return _Reader(Document(name, data, findings), findings).read()


class _Reader:
    def __init__(self, document: Document, findings: Findings) -> None:
        self.document, self.findings = document, findings
        self.fragment = Fragment(document.source, unit="hour", mission=DEFAULT_MISSION)
        self._definers = {
            "define-gate": self._gate,
            "define-basic-event": self._event,
            "define-house-event": self._house,
        }

    def read(self) -> Fragment:
        root = self.document.root
        if tag(root) != "opsa-mef":
            raise self.document.error(root, f"<{tag(root)}> is not Open-PSA's <opsa-mef>")
        self.fragment.title = label(root)
        self._container(root)
        return self.fragment

    def _container(self, container: Element) -> None:
        for element in self.document.children(container):
            with self.findings.collecting():
                if tag(element) in _CONTAINERS:
                    self._container(element)
                elif tag(element) in self._definers:
                    self._definers[tag(element)](element, self.document.attribute(element, "name"))
                else:
                    raise self.document.unknown(element, [*_CONTAINERS, *self._definers])

    def _gate(self, element: Element, name: str) -> None:
        formula = self._formula(self.document.only_child(element, "formula"))
        gate = Gate(name, formula, label(element), place=self.document.place(element))
        self.fragment.definitions.append(gate)

    def _event(self, element: Element, name: str) -> None:
        law = None
        if self.document.children(element):
            value = self.document.only_child(element, "expression")
            if tag(value) not in ("float", "int"):
                raise self.document.unknown(value, ("float", "int"))
            text = self.document.attribute(value, "value")
            if not _NUMBER.fullmatch(text):
                raise self.document.error(value, f"{text} is not a number")
            law = Number(float(text), place=self.document.place(value))
        event = Event(name, law, label(element), place=self.document.place(element))
        self.fragment.definitions.append(event)

    def _house(self, element: Element, name: str) -> None:
        state = False
        if self.document.children(element):
            value = self.document.only_child(element, "constant")
            if tag(value) != "constant":
                raise self.document.unknown(value, ["constant"])
            state = self.document.truth(value)
        house = House(name, state, label(element), place=self.document.place(element))
        self.fragment.definitions.append(house)

    def _formula(self, element: Element) -> Input:
        kind, place = tag(element), self.document.place(element)
        if kind in _REFERENCES:
            return Name(self.document.attribute(element, "name"), place)
        if kind not in _CONNECTIVES:
            raise self.document.unknown(element, (*_CONNECTIVES, *_REFERENCES))
        inputs = [self._formula(child) for child in self.document.children(element)]
        k = self.document.whole(element, "min") if kind == "atleast" else None
        return Formula(kind, inputs, k, place=place)
