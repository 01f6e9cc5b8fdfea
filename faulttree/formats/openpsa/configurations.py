"""Reads Open-PSA's <define-alignment> and <define-substitution>."""

from collections.abc import Callable
from typing import NamedTuple

from faulttree.formats.openpsa.document import Document
from faulttree.formats.openpsa.elements import Element
from faulttree.formats.openpsa.expressions import ExpressionReader
from faulttree.model.configurations import Alignment, Phase, Substitution
from faulttree.model.event_trees import SetHouse
from faulttree.model.formulas import Input


class AlignmentReader(NamedTuple):
    document: Document
    house_name: Callable[[str], str]  # gives the model's name for a house event
    expressions: ExpressionReader

    def read(self, element: Element) -> Alignment:
        document = self.document
        name = document.attribute(element, "name")
        phases = tuple(map(self._phase, document.children(element)))
        if not phases:
            fix = 'add one: <define-phase name="Normal" time-fraction="1"/>'
            raise document.error(element, f"the alignment {name} has no phase", fix)
        return Alignment(name, phases, element.label(), document.place(element))

    def _phase(self, element: Element) -> Phase:
        document = self.document
        if element.tag != "define-phase":
            raise document.unknown(element, ["define-phase"])
        name, text = (document.attribute(element, key) for key in ("name", "time-fraction"))
        try:
            fraction = float(text)
        except ValueError:
            message = f"time-fraction must be a number, and this is {text[:40]}"
            raise document.error(element, message, "write one from 0 to 1, such as 0.25") from None
        houses, parameters = [], []
        for child in document.children(element):
            if child.tag == "set-house-event":
                houses.append(self._house(child))
            elif child.tag == "set-parameter":
                parameters.append(self.expressions.new_value(child))
            else:
                raise document.unknown(child, ["set-house-event", "set-parameter"])
        place = document.place(element)
        return Phase(name, fraction, tuple(houses), tuple(parameters), element.label(), place)

    def _house(self, element: Element) -> SetHouse:
        document = self.document
        if (value := document.only_child(element, "constant")).tag not in ("constant", "bool"):
            raise document.unknown(value, ["constant"])
        name = self.house_name(document.attribute(element, "name"))
        return SetHouse(name, document.truth(value), document.place(element))


def read_substitution(
    document: Document, element: Element, formula: Callable[[Element], Input]
) -> Substitution:
    parts = document.children(element)
    kinds = [part.tag for part in parts]
    if "source" in kinds or element.get("type", "").strip() == "exchange-event":
        raise document.error(
            element,
            "substitutions that take events out of a cut set (exchange events, and any with a "
            "<source>) only mean something on truncated cut sets, and have no exact probability",
            "write the exchange in the gates, or use a recovery rule with no <source>",
        )
    if kinds != ["hypothesis", "target"]:
        message = "a substitution holds <hypothesis> and <target>, in this order"
        raise document.error(element, message, "give it one of each")
    if constant := next(parts[0].within("constant"), None):
        raise document.error(constant, "a hypothesis holds only basic events", "remove this")
    hypothesis = formula(document.only_child(parts[0], "formula"))
    written = document.only_child(parts[1], "basic event or constant")
    if written.tag not in ("basic-event", "event", "constant"):
        raise document.unknown(written, ["basic-event", "constant"])
    target = document.truth(written) if written.tag == "constant" else formula(written)
    assert isinstance(target, str | bool)
    if element.get("type", "").strip() == "delete-terms" and target is not False:
        fix = 'write <constant value="false"/>, or remove the type'
        raise document.error(written, "the target of delete terms must be false", fix)
    name = element.get("name", "").strip()
    return Substitution(name, hypothesis, target, element.label(), document.place(element))
