"""XML text as a tree of small objects, each with its line.

A general XML tree takes several times the memory of the model that is read from it.
"""

import re
from collections.abc import Iterator, Sequence
from xml.parsers import expat

from faulttree import budget
from faulttree.errors import ModelError, Place, Source

_DEEPEST = 256
_TOO_DEEP = "this XML cannot be read: its elements are nested past the limit"
_BYTES_PER_ELEMENT = 340  # in the tree, or in the model that takes its place
_CHUNK = 2**16  # characters between looks at the time limit
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_ENTITY = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|<\?.*?(?:\?>|\Z)|<label>[^<]*"  # mere text
    r"""|(&(?!#|lt;|gt;|amp;|quot;|apos;)[^\s&;"']+;)""",
    re.DOTALL,
)

# By tag and then the names of its attributes, the line of the first element of that form.
Forms = dict[tuple[str, ...], int]


class Element:
    __slots__ = ("children", "line", "name", "notes", "pairs", "parent_tag", "tag", "text")
    tag: str  # without its namespace
    parent_tag: str
    line: int
    # Each attribute's name, then its value. Most elements have only `name`, which stands apart.
    pairs: Sequence[str]
    name: str
    children: Sequence["Element"]
    notes: Sequence["Element"]  # <label> and <attributes>, which are not among the children
    text: str  # empty if there is only white space

    def get(self, name: str, otherwise: str = "") -> str:
        pairs = self.pairs
        if not pairs:
            return self.name if name == "name" else otherwise
        if pairs[0] == name:
            return pairs[1]
        return dict(zip(pairs[::2], pairs[1::2])).get(name, otherwise)

    def has(self, name: str) -> bool:
        """For any attribute but `name`."""
        return name in self.pairs[::2]

    def within(self, *tags: str) -> Iterator["Element"]:
        """Those with these tags among itself and all below it, in the order of the file."""
        pending = [self]
        while pending:
            element = pending.pop()
            if element.tag in tags:
                yield element
            pending += element.children[::-1]

    def label(self) -> str:
        for note in self.notes:
            if note.tag == "label":
                return " ".join(note.text.split())
        return ""

    def attributes(self) -> dict[str, str]:
        """Open-PSA's <attribute> elements, by name."""
        holders = (note for note in self.notes if note.tag == "attributes")
        return {part.get("name"): part.get("value") for held in holders for part in held.children}


def parse(source: Source) -> tuple[Element, set[str], Forms]:
    """The root, the names of all elements and attributes, and the forms with more than a `name`.

    No entity or DTD is loaded.
    """
    text = source.text
    budget.take(len(text) + (text.count("<") - text.count("</")) * _BYTES_PER_ELEMENT)
    try:
        found = _tree(source)
    except expat.ExpatError as error:
        raise _explained(error, source) from None
    # A DTD that is not read might define such an entity, so expat drops it without a word.
    for use in _ENTITY.finditer(text) if "<!DOCTYPE" in text else ():
        if use[1]:
            raise _entity_error(source, text.count("\n", 0, use.end()) + 1)
    return found


def _entity_error(source: Source, line: int) -> ModelError:
    fix = "write the text out in full"
    return ModelError("XML entities are not expanded", Place(source, line), fix)


def _tree(source: Source) -> tuple[Element, set[str], Forms]:
    names: dict[str, str] = {}
    forms: Forms = {}
    parser = expat.ParserCreate("utf-8", namespace_separator="}", intern=names)
    parser.ordered_attributes = parser.buffer_text = True
    top = Element()
    top.tag, top.children, top.notes = "", (), ()
    path = [top]

    def start(tag: str, pairs: list[str]) -> None:
        element, parent = Element(), path[-1]
        if parent.tag == "label":  # the words within markup, such as <b>, are the label's own
            path.append(parent)
            return
        element.tag = tag = tag.rpartition("}")[2] if "}" in tag else tag
        element.parent_tag = parent.tag
        element.line = parser.CurrentLineNumber
        if len(pairs) == 2 and pairs[0] == "name":
            element.name, element.pairs = pairs[1], ()
        else:
            element.name, element.pairs = "", pairs or ()
            forms.setdefault((tag, *pairs[::2]), element.line)
        element.children = element.notes = ()
        element.text = ""
        if tag == "label" or tag == "attributes":
            parent.notes = _appended(parent.notes, element)
        elif parent.children:
            parent.children.append(element)  # type: ignore[attr-defined]
        else:
            parent.children = [element]
        path.append(element)
        if len(path) > _DEEPEST + 1:
            raise ModelError(_TOO_DEEP, Place(source, element.line, parser.CurrentColumnNumber + 1))

    def characters(found: str) -> None:
        if not found.isspace() or path[-1].tag == "label":
            texts.setdefault(path[-1], []).append(found)

    def unknown_entity(name: str, is_parameter: bool) -> None:
        if not is_parameter:
            characters(f"&{name};")

    def refuse_entity(*declared: object) -> None:
        raise _entity_error(source, parser.CurrentLineNumber)

    parser.EntityDeclHandler = refuse_entity
    texts: dict[Element, list[str]] = {}
    parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: path.pop()
    parser.CharacterDataHandler, parser.SkippedEntityHandler = characters, unknown_entity
    try:
        for chunk in _chunks(source.text):
            budget.check()
            parser.Parse(chunk)
        parser.Parse(b"", True)
    finally:
        # These refer to the parser, which would keep the whole tree alive.
        parser.StartElementHandler = parser.SkippedEntityHandler = parser.EntityDeclHandler = None
    for element, pieces in texts.items():
        element.text = "".join(pieces)
    vocabulary = {name.rpartition("}")[2] for name in names if name}
    return [*top.children, *top.notes][0], vocabulary, forms


def _chunks(text: str) -> Iterator[bytes]:
    """In UTF-8, with spaces for the declaration, which may name another encoding."""
    at = 0
    if declaration := _DECLARATION.match(text):
        yield re.sub(".", " ", declaration.group()).encode("ascii")
        at = declaration.end()
    while at < len(text):
        # expat reads an unfinished comment or tag again with each chunk, so chunks grow.
        end = at + max(_CHUNK, at // 16)
        yield text[at:end].encode("utf-8", "replace")
        at = end


def _appended(elements: Sequence[Element], element: Element) -> list[Element]:
    found = elements if isinstance(elements, list) else []
    found.append(element)
    return found


def _explained(error: expat.ExpatError, source: Source) -> ModelError:
    """In libxml2's words, which name the tags at fault."""
    from lxml import etree

    reason, place = expat.ErrorString(error.code), Place(source, error.lineno, error.offset + 1)
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
    try:
        etree.fromstring(b"".join(_chunks(source.text)), parser)
    except etree.XMLSyntaxError as told:
        reason = re.sub(r", line \d+, column \d+.*", "", str(told.msg), flags=re.DOTALL)
        place = Place(source, told.lineno or 1, told.offset or 0)
    return ModelError(f"this XML cannot be read: {reason}", place)
