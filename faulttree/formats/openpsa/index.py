"""Finds every definition of a file, with the container that it stands in."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from faulttree.errors import Findings, ModelError
from faulttree.formats.fragment import Paths
from faulttree.formats.openpsa.document import Document
from faulttree.formats.openpsa.elements import Element
from faulttree.graphs import post_order
from faulttree.model.expressions import Name

DEFINITIONS = (
    "define-gate",
    "define-basic-event",
    "define-house-event",
    "define-parameter",
    "define-CCF-group",
)
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENT_TREES = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-rule",
    "define-consequence",
    "define-consequence-group",
)
_CONFIGURATIONS = ("define-alignment", "define-substitution")
_UNSUPPORTED = {
    "define-extern-library": "external functions",
    "define-extern-function": "external functions",
}
_WHOLE_FILE = re.compile(r"xpointer\(/opsa-mef/\*\)|element\(/1\)")


class Entry(NamedTuple):
    element: Element
    scope: tuple[str, ...]
    is_private: bool

    def identity(self, name: str) -> str:
        """A private name is known to the model by its whole path."""
        return ".".join([*self.scope, name]) if self.is_private else name


class Parameters(NamedTuple):
    """What must be known of a file's parameters before its expressions are read."""

    units: dict[str, str]
    clocks: set[str]  # parameters that are just the mission time
    timed: set[str]  # parameters that depend on the mission time


class Index:
    def __init__(self, document: Document, findings: Findings) -> None:
        self._document, self._findings = document, findings
        self.entries: list[Entry] = []
        self.configurations: list[Entry] = []
        self.includes: list[Name] = []
        self.event_trees: list[Entry] = []
        self._including: dict[tuple[str, ...], Element] = {}  # by fault tree
        if document.root.tag not in ("opsa-mef", "open-psa", *_CONTAINERS, *DEFINITIONS):
            message = f"<{document.root.tag}> is not Open-PSA's <opsa-mef>"
            raise document.error(document.root, message)
        self._visit(document.root, (), False)
        self._check_includes()

    def _visit(self, element: Element, scope: tuple[str, ...], is_private: bool) -> None:
        document, kind = self._document, element.tag
        if element.has("role"):
            role = element.get("role")
            if role not in ("public", "private"):
                raise document.error(element, f"a role is public or private, not {role[:40]}")
            is_private = role == "private"
        if kind in DEFINITIONS:
            self.entries.append(Entry(element, scope, is_private))
        elif kind in _CONFIGURATIONS:
            self.configurations.append(Entry(element, scope, is_private))
        elif kind in _CONTAINERS or element is document.root:
            is_named = kind.startswith("define")
            inner = (*scope, document.attribute(element, "name")) if is_named else scope
            for child in document.children(element):
                try:
                    self._visit(child, inner, is_private)
                except ModelError as error:
                    self._findings.record(error)
            element.children = ()  # so that each definition is freed once it is read
        elif kind == "include":
            self._include(element, is_private)
            self._including.setdefault(scope[:1], element)
        elif kind in _EVENT_TREES:
            self.event_trees.append(Entry(element, scope, is_private))
        elif kind in _UNSUPPORTED:
            raise document.error(
                element,
                f"<{kind}> would change the results, and {_UNSUPPORTED[kind]} are not supported",
            )
        else:
            raise document.unknown(element, [*_CONTAINERS, *DEFINITIONS, *_EVENT_TREES])

    def _include(self, element: Element, is_private: bool) -> None:
        """XInclude of whole files, which are read once and as files of their own."""
        document, pointer = self._document, element.get("xpointer")
        is_whole = not pointer or _WHOLE_FILE.fullmatch(pointer)
        if is_private or element.get("parse", "xml") != "xml" or not is_whole:
            fix = "include a whole file of definitions, outside any private component"
            raise document.error(element, "this form of <include> is not supported", fix)
        if "base" in document.vocabulary:
            fix = "remove it, and give the whole path from this file in href"
            raise document.error(element, "<include> cannot be used with xml:base", fix)
        from urllib.parse import unquote

        target = element.get("href") or document.attribute(element, "file")
        self.includes.append(Name(unquote(target), document.place(element)))

    def _check_includes(self) -> None:
        """Refuses an include beside private names, which the included file could not see."""
        for entry in self.entries if self._including else ():
            if entry.is_private and entry.scope and entry.scope[:1] in self._including:
                message = f"{entry.scope[0]} has private names, so it cannot <include> a file"
                fix = "include the file outside it, or paste its text in"
                raise self._document.error(self._including[entry.scope[:1]], message, fix)

    def parameters(self, resolve: Callable[[tuple[str, ...], str], str]) -> Parameters:
        units, clocks, timed = dict[str, str](), set[str](), list[str]()
        users: dict[str, list[str]] = defaultdict(list)
        for element, scope, _ in self.entries:
            if element.tag == "define-parameter":
                name = resolve(scope, element.get("name").strip())
                units[name] = element.get("unit", "float")
                for used in element.within("parameter"):
                    users[resolve(scope, used.get("name").strip())].append(name)
                if any(child.tag == "system-mission-time" for child in element.children):
                    clocks.add(name)
                if any(element.within("system-mission-time")):
                    timed.append(name)
        return Parameters(units, clocks, set(post_order(timed, users.__getitem__)))

    def paths(self) -> Paths:
        paths, container = Paths(), cache(".".join)
        for entry in self.entries:
            element = entry.element
            table = paths.parameters if element.tag == "define-parameter" else paths.events
            for named in _members(element) if element.tag == "define-CCF-group" else (element,):
                name = entry.identity(named.get("name").strip())
                table[name] = None if entry.is_private else container(entry.scope)
        paths.have_dots = any("." in name for name in paths.events)
        return paths


def _members(group: Element) -> list[Element]:
    return [member for part in group.children if part.tag == "members" for member in part.children]
