"""An XML file, parsed safely, and the places of its elements."""

import re
from collections.abc import Collection
from typing import cast

from lxml import etree

from faulttree.errors import Findings, ModelError, Place
from faulttree.formats.decoding import decode
from faulttree.text import choose_from

Element = etree._Element

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENTITY = re.compile(r"<!--.*?(?:-->|\Z)|(<!ENTITY)", re.DOTALL)
_LAST_KEPT_LINE = 65_535  # libxml2 keeps an element's line in 16 bits, and guesses past that
_NOT_MARKUP = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>", re.DOTALL)


class Document:
    def __init__(self, name: str, data: bytes, findings: Findings) -> None:
        declared = _DECLARED.match(data)
        encoding = declared[1].decode("ascii").lower() if declared else ""
        # Editors save in another encoding and leave the declaration, so the bytes decide UTF.
        if encoding.startswith("utf") or _is_utf8(data):
            encoding = ""
        self.source = decode(name, data, findings, encoding or None)
        self.root = self._parse(self.source.text)
        is_long = self.source.text.count("\n") + 1 >= _LAST_KEPT_LINE
        self._lines = _start_lines(self.root, self.source.text) if is_long else {}

    def _parse(self, text: str) -> Element:
        if declaration := _DECLARATION.match(text):
            text = re.sub(".", " ", declaration.group()) + text[declaration.end() :]
        if "<!ENTITY" in text and (
            entity := next((m for m in _ENTITY.finditer(text) if m[1]), None)
        ):
            place = Place(self.source, text.count("\n", 0, entity.start()) + 1)
            raise ModelError("XML entities are not expanded", place, "write the text out in full")
        parser = etree.XMLParser(
            encoding="utf-8",
            resolve_entities=False,
            no_network=True,
            remove_comments=True,
            remove_pis=True,
        )
        try:
            return etree.fromstring(text.encode("utf-8", "replace"), parser)
        except etree.XMLSyntaxError as error:
            reason = re.sub(r", line \d+, column \d+.*", "", str(error.msg), flags=re.DOTALL)
            if "depth" in reason:
                reason = "its elements are nested past the limit"
            place = Place(self.source, error.lineno or 1, error.offset or 0)
            raise ModelError(f"this XML cannot be read: {reason}", place) from None

    def place(self, element: Element) -> Place:
        return Place(self.source, self._lines.get(element) or cast(int, element.sourceline or 0))

    def error(self, element: Element, message: str, fix: str | None = None) -> ModelError:
        return ModelError(message, self.place(element), fix)

    def unknown(self, element: Element, known: Collection[str]) -> ModelError:
        parent = element.getparent()
        within = f" within <{tag(parent)}>" if parent is not None else ""
        message = f"<{tag(element)}> cannot be read{within}"
        return self.error(element, message, choose_from(tag(element), known))

    def attribute(self, element: Element, name: str) -> str:
        value = (element.get(name) or "").strip()
        if not value:
            raise self.error(element, f"<{tag(element)}> lacks its {name}", f'add {name}="…"')
        return value

    def whole(self, element: Element, name: str) -> int:
        text = self.attribute(element, name)
        if not re.fullmatch(r"\+?[0-9]{1,15}", text):
            raise self.error(element, f"{name} must be a whole number, and this is {text[:40]}")
        return int(text)

    def truth(self, element: Element) -> bool:
        text = self.attribute(element, "value").lower()
        if text not in ("true", "false", "1", "0"):
            raise self.error(element, f"the value must be true or false, and this is {text[:40]}")
        return text in ("true", "1")

    def children(self, element: Element) -> list[Element]:
        """The child elements, less labels and attributes. Stray text is an error."""
        found = list(element)
        for text in (element.text, *(child.tail for child in found)):
            if text and not text.isspace():
                message = f"<{tag(element)}> holds stray text: {text.strip()[:40]}"
                raise self.error(element, message, "a value goes in an element of its own")
        return [child for child in found if tag(child) not in ("label", "attributes")]

    def only_child(self, element: Element, what: str) -> Element:
        found = self.children(element)
        if len(found) != 1:
            message = f"<{tag(element)}> takes one {what}, and this has {len(found)}"
            raise self.error(element, message)
        return found[0]


def _start_lines(root: Element, text: str) -> dict[Element, int]:
    """Pairs the elements with their start tags, from the end so that a DOCTYPE does not count."""
    text = _NOT_MARKUP.sub(lambda found: "\n" * found[0].count("\n"), text).replace("</", "")
    lines: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        lines += [number] * line.count("<")
    return dict(zip(reversed(list(root.iter("*"))), reversed(lines)))


def tag(element: Element) -> str:
    name = element.tag
    return name.rpartition("}")[2] if isinstance(name, str) else "entity"


def label(element: Element) -> str:
    for child in element:
        if tag(child) == "label":
            return " ".join((child.text or "").split())
    return ""


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeError:
        return False
    return True


def attributes(element: Element) -> dict[str, str]:
    holders = (child for child in element if tag(child) == "attributes")
    return {found.get("name", ""): found.get("value", "") for held in holders for found in held}
