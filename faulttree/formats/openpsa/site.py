"""An element together with what is needed to read it away from its own file's reader."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from faulttree.errors import ModelError, Place
from faulttree.formats.fragment import Fragment
from faulttree.formats.openpsa.document import Document
from faulttree.formats.openpsa.elements import Element
from faulttree.formats.openpsa.expressions import ExpressionReader
from faulttree.model.expressions import Name
from faulttree.model.formulas import Input


class Site(NamedTuple):
    element: Element
    document: Document
    formula: Callable[[Element], Input]
    resolve: Callable[[str], str]  # gives the model's name for a gate or an event
    expressions: ExpressionReader

    @property
    def kind(self) -> str:
        return self.element.tag

    @property
    def place(self) -> Place:
        return self.document.place(self.element)

    @property
    def name(self) -> Name:
        return self.attribute("name")

    def attribute(self, name: str) -> Name:
        return Name(self.document.attribute(self.element, name), self.place)

    def children(self) -> list["Site"]:
        return [self._replace(element=child) for child in self.document.children(self.element)]

    def within(self, kind: str) -> Iterator["Site"]:
        return (self._replace(element=found) for found in self.element.within(kind))

    def error(self, message: str, fix: str | None = None) -> ModelError:
        return ModelError(message, self.place, fix)


@dataclass
class XmlFragment(Fragment):
    """`sites` holds the file's event-tree definitions, which may name those of other files."""

    sites: list[Site] = field(default_factory=list)
