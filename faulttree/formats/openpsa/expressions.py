"""Reads Open-PSA's expressions (its "stochastic layer"). Times are in hours, with no unit."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from faulttree.errors import Findings, ModelError, Place
from faulttree.formats.openpsa.document import Document
from faulttree.formats.openpsa.elements import Element
from faulttree.formats.openpsa.index import Parameters
from faulttree.formats.openpsa.vocabulary import BUILT_INS, DEVIATES, OPERATIONS, TESTS, UNITS
from faulttree.model.definitions import Parameter
from faulttree.model.expressions import Call, Expression, Name, Number, subexpressions, underflows
from faulttree.text import choose_from, listed

MISSION_TIME = Call("/", [Call("time"), Number(1.0, "h")])

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_LEAVES = ("float", "int", "bool", "parameter", "system-mission-time")
_ASSOCIATIVE = ("add", "sub", "mul", "div", "min", "max", "mean")
_KNOWN = [*_LEAVES, *OPERATIONS, *TESTS, "switch", "histogram"]
_KNOWN += dict.fromkeys(kind for kind, _ in BUILT_INS | DEVIATES)


@dataclass
class ExpressionReader:
    _document: Document
    _findings: Findings
    _resolve: Callable[[str], str]  # gives the model's name for a parameter
    _parameters: Parameters

    def law(self, element: Element) -> Expression:
        """Reads, say, <exponential> at the mission time as that law, so that it has an MTTF."""
        found = self.read(element)
        if isinstance(found, Call) and found.function == "at":
            law, time = found.arguments
            known = self._parameters
            is_clock = time == MISSION_TIME or (isinstance(time, str) and time in known.clocks)
            if is_clock and not any(
                part in known.timed if isinstance(part, str) else part == MISSION_TIME
                for part in subexpressions(law)
            ):
                return law
        return found

    def read(self, element: Element) -> Expression:
        document, kind = self._document, element.tag
        children = document.children(element)
        if kind in _LEAVES:
            if children:
                raise document.unknown(children[0], ["nothing"])
            return self._leaf(element)
        place = document.place(element)
        if kind in ("switch", "histogram"):
            return self._switch(element) if kind == "switch" else self._histogram(element)
        if kind in TESTS:
            asked = [document.attribute(element, name) for name in TESTS[kind]]
            return Call(kind, asked, place=place)
        if kind == "extern-function":
            message = f"<{kind}> would change the results, and external functions are not supported"
            raise document.error(element, message)
        if kind not in _KNOWN:
            raise document.unknown(element, _KNOWN)
        parts = [self.read(child) for child in children]
        if kind in OPERATIONS:
            is_alone = kind in _ASSOCIATIVE and len(parts) == 1
            return parts[0] if is_alone else Call(OPERATIONS[kind], parts, place=place)
        if (kind, len(parts)) in DEVIATES:
            name, names = DEVIATES[kind, len(parts)]
            return Call("~", [Call(name, (), dict(zip(names, parts)), place=place)], place=place)
        if (kind, len(parts)) not in BUILT_INS:
            counts = listed(
                [str(count) for name, count in BUILT_INS | DEVIATES if name == kind], "or"
            )
            message = f"<{kind}> takes {counts} arguments, and this has {len(parts)}"
            raise document.error(element, message)
        name, names = BUILT_INS[kind, len(parts)]
        named = dict(zip(names, parts))
        if name == "glm" and named["demand"] == Number(0.0):
            name, named = "repairable", {key: named[key] for key in names[1:]}
        return Call("at", [Call(name, (), named, place=place), parts[-1]], place=place)

    def parameter(self, name: str, place: Place) -> Name:
        return Name(self._resolve(name), place)

    def _leaf(self, element: Element) -> Expression:
        document, kind, place = self._document, element.tag, self._document.place(element)
        if kind == "parameter":
            name, unit = self._resolve(document.attribute(element, "name")), element.get("unit")
            defined = self._parameters.units.get(name, unit)
            if unit and UNITS.get(unit) != UNITS.get(defined or ""):
                message = f"{name} is used in {unit[:40]}, and is not defined in that unit"
                raise document.error(element, message, "give the unit where it is defined")
            return Name(name, place)
        if kind == "bool":
            return Number(float(document.truth(element)), place=place)
        if kind == "system-mission-time":
            if element.get("unit", "hours") != "hours":
                message = "the mission time is in hours"
                raise document.error(element, message, "remove its unit, and divide it")
            return MISSION_TIME
        text = document.attribute(element, "value")
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
            fix = f"write {text.replace(',', '.')}" if re.fullmatch(r"\d+,\d+\S*", text) else None
            raise document.error(element, f"{text[:40]} is not a number", fix)
        if not value and underflows(text):
            raise document.error(element, f"{text[:40]} is too small to be told from 0")
        return Number(value, place=place)

    def _pairs(self, elements: Sequence[Element], kind: str) -> list[list[Expression]]:
        pairs = []
        for element in elements:
            if element.tag != kind:
                raise self._document.unknown(element, [kind])
            pairs.append([self.read(child) for child in self._document.children(element)])
            if len(pairs[-1]) != 2:
                raise self._document.error(element, f"<{kind}> takes two expressions")
        return pairs

    def _parts(self, element: Element) -> Sequence[Element]:
        if children := self._document.children(element):
            return children
        raise self._document.error(element, f"<{element.tag}> is empty")

    def _switch(self, element: Element) -> Expression:
        *cases, otherwise = self._parts(element)
        found = self.read(otherwise)
        for case in reversed(self._pairs(cases, "case")):
            found = Call("ite", [*case, found], place=self._document.place(element))
        return found

    def _histogram(self, element: Element) -> Expression:
        (low, *bins), place = self._parts(element), self._document.place(element)
        self._findings.note(
            "each <bin> is read as SCRAM reads it, an upper end and a weight; "
            "the Open-PSA text has a share of the range and a value",
            place,
        )
        parts = [part for pair in self._pairs(bins, "bin") for part in pair]
        return Call("~", [Call("histogram", [self.read(low), *parts], place=place)], place=place)

    def new_value(self, element: Element) -> Parameter:
        """Reads <set-parameter>. It must state its unit unless that is known to need no change."""
        document = self._document
        name = self._resolve(document.attribute(element, "name"))
        defined = self._parameters.units.get(name)
        if not element.has("unit") and (defined is None or UNITS.get(defined)):
            why = f"is defined in {defined}" if defined else "is not defined in this file"
            fix = f'add its unit, as in unit="{defined or "float"}"'
            raise document.error(element, f"{name} {why}, so this value's unit is in doubt", fix)
        value = self.in_hours(element, self.read(document.only_child(element, "expression")))
        return Parameter(name, value, place=document.place(element))

    def in_hours(self, element: Element, value: Expression) -> Expression:
        """Converts a parameter's value from the unit that it states to hours."""
        unit, place = element.get("unit", "float"), self._document.place(element)
        if unit not in UNITS:
            message = f"{unit[:40]} is not a unit of Open-PSA"
            raise ModelError(message, place, choose_from(unit, UNITS))
        if (change := UNITS[unit]) is None:
            return value
        if any(isinstance(part, str) or part == MISSION_TIME for part in subexpressions(value)):
            fix = "give it in hours, or give the unit only to parameters that are plain numbers"
            raise ModelError(
                f"this is in {unit} and computed from other values, so it may be converted twice",
                place,
                fix,
            )
        message = f"this parameter is converted from {unit} to hours, which SCRAM does not do"
        self._findings.note(message, place)
        return Call(change[0], [value, Number(change[1])], place=place)
