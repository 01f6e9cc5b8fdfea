"""An XML file, parsed safely, and the places of its elements."""

import re
from collections.abc import Collection, Sequence

from faulttree.errors import Findings, ModelError, Place, new_place
from faulttree.formats.decoding import decode
from faulttree.formats.openpsa.elements import Element, parse
from faulttree.formats.openpsa.vocabulary import ATTRIBUTES
from faulttree.text import choose_from, listed

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class Document:
    def __init__(self, name: str, data: bytes, findings: Findings) -> None:
        declared = _DECLARED.match(data)
        encoding = declared[1].decode("ascii").lower() if declared else ""
        # Editors save in another encoding and leave the declaration, so the bytes decide UTF.
        if encoding.startswith("utf") or _is_utf8(data):
            encoding = ""
        self.source = decode(name, data, findings, encoding or None)
        self.root, self.vocabulary, forms = parse(self.source)
        for (tag, *names), line in forms.items():
            if tag not in ("opsa-mef", "open-psa") and (unread := _unread(tag, names)):
                message = f"<{tag}> takes no {listed(unread, 'or')}, so that is ignored"
                findings.warn(message, Place(self.source, line), "correct it, or remove it")

    def place(self, element: Element) -> Place:
        return new_place((self.source, element.line, 0))

    def error(self, element: Element, message: str, fix: str | None = None) -> ModelError:
        return ModelError(message, self.place(element), fix)

    def unknown(self, element: Element, known: Collection[str]) -> ModelError:
        within = f" within <{element.parent_tag}>" if element.parent_tag else ""
        message = f"<{element.tag}> cannot be read{within}"
        return self.error(element, message, choose_from(element.tag, known))

    def attribute(self, element: Element, name: str) -> str:
        value = element.get(name).strip()
        if not value:
            raise self.error(element, f"<{element.tag}> lacks its {name}", f'add {name}="…"')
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

    def children(self, element: Element) -> Sequence[Element]:
        """The child elements, less labels and attributes. Stray text is an error."""
        if element.text:
            message = f"<{element.tag}> holds stray text: {element.text.strip()[:40]}"
            raise self.error(element, message, "a value goes in an element of its own")
        return element.children

    def only_child(self, element: Element, what: str) -> Element:
        found = self.children(element)
        if len(found) != 1:
            message = f"<{element.tag}> takes one {what}, and this has {len(found)}"
            raise self.error(element, message)
        return found[0]


def _unread(tag: str, attributes: list[str]) -> list[str]:
    """Those in a namespace are some other tool's."""
    return [a for a in attributes if "}" not in a and not tag.startswith(ATTRIBUTES.get(a, ()))]


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeError:
        return False
    return True
