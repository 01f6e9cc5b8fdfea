"""Names, labels and attributes, as Open-PSA wants them written."""

import re
from collections.abc import Callable

from lxml import etree
from lxml.builder import ElementMaker

from faulttree.text import printable

Element = etree._Element
E: Callable[..., Element] = ElementMaker()


def allowed(name: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_À-ÖØ-öø-ıΑ-ΡΣ-Ωα-ωА-я一-龥-]|^-|-$|(?<=-)-", "_", name)
    return f"_{name}" if not name or name[0].isdigit() else name


def notes(label: str, *marks: str, **values: str) -> list[Element]:
    values |= dict.fromkeys(marks, "true")
    found = [E("label", printable(label))] if label.strip() else []
    attributes = [E("attribute", name=name, value=value) for name, value in values.items()]
    return [*found, E("attributes", *attributes)] if attributes else found
