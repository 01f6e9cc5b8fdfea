"""What each name in a model's files refers to."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from faulttree.checking.mode_names import MODES
from faulttree.editor.lsp.symbols import Mention, Role, Symbol
from faulttree.editor.lsp.workspace import File, Project

DOT = re.compile(r"\.(?![ \d.]*\])")  # between the parts of a name, and not within a range
_MOST_PARTS = 200


class Link(NamedTuple):
    """These parts of a dotted name are the symbol's name: `A.Pump` has two links.

    With no symbol, it depends on what is passed in, as `Motor` does in `pump.Motor`.
    """

    symbol: Symbol | None
    first: int
    stop: int


class Found(NamedTuple):
    file: File
    mention: Mention
    link: Link
    name: str  # the mention's, or one of its range

    @property
    def span(self) -> tuple[int, int]:
        start, end = self.mention.start, self.mention.end
        if self.file.is_ft:
            text = self.file.text.text
            start, end = start + (text[start] == "`"), end - (text[start + 1 : end][-1:] == "`")
            dots = [start - 1, *(dot.start() for dot in DOT.finditer(text, start, end)), end]
            return dots[self.link.first] + 1, dots[min(self.link.stop, len(dots) - 1)]
        return start, end

    @property
    def is_definition(self) -> bool:
        symbol, defined = self.link.symbol, self.mention.defines
        return bool(symbol and defined and self.link.stop > self.name.count("."))


class Names:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.shared: dict[str, Symbol] = {}  # the model's one set of names
        self.components: dict[str, Symbol] = {}
        self._groups: dict[str, Symbol] = {}
        # A table's row may be for an event that a `.ft` file or a use defines, so it comes last.
        for file in sorted(project.files.values(), key=lambda file: not file.is_ft):
            for symbol in file.scan.symbols:
                if not symbol.parent and (file.is_ft or not self.symbol(symbol.name, None)):
                    self.table_of(symbol).setdefault(symbol.name, symbol)
        for file, mention in self.mentions():
            if mention.role is Role.END:
                span = mention.start, mention.end
                end_state = Symbol(mention.written, "end state", file.key, span, span)
                self.shared.setdefault(mention.written, end_state)

    def table_of(self, symbol: Symbol) -> dict[str, Symbol]:
        """The set of names that the symbol's belongs to."""
        if symbol.parent:
            return symbol.parent.members
        return {"component": self.components, "ccf": self._groups}.get(symbol.kind, self.shared)

    def mentions(self) -> Iterator[tuple[File, Mention]]:
        for file in self.project.files.values():
            for mention in file.scan.mentions:
                yield file, mention

    def all(self) -> Iterator[Found]:
        for file, mention in self.mentions():
            yield from self.of(file, mention)

    def of(self, file: File, mention: Mention) -> Iterator[Found]:
        for name in mention.names:
            for link in self.links(name, mention):
                yield Found(file, mention, link, name)

    def at(self, file: File, offset: int) -> list[Found]:
        """What the name at this offset refers to: several things, if it is a range."""
        near = (one for one in file.scan.mentions if one.start <= offset <= one.end)
        found = [one for mention in near for one in self.of(file, mention) if one.link.symbol]
        inside = [one for one in found if one.span[0] <= offset <= one.span[1]] or found
        return [one for one in inside if one.span == inside[0].span]

    def links(self, name: str, mention: Mention) -> list[Link]:
        role, scope = mention.role, mention.scope
        if role in (Role.KEYWORD, Role.UNIT, Role.FUNCTION):
            return []
        if role is Role.DEFINITION and mention.defines:
            table = self.table_of(mention.defines)
        elif role is Role.COMPONENT:
            table = self.components
        elif role is Role.MEMBER and scope:
            table = scope.members
        elif role is Role.ARGUMENT:
            table = (
                self.components[mention.owner].members if mention.owner in self.components else {}
            )
        elif role is Role.STATE:
            model = self.symbol(mention.owner, scope)
            if not (model and model.kind == "markov"):
                return [Link(None, 0, name.count(".") + 1)]
            table = model.members
        elif role is Role.TERM and self.symbol(mention.owner, scope):
            return []
        else:
            return self._path(name, scope)
        return [Link(table[name], 0, name.count(".") + 1)] if name in table else []

    def symbol(self, name: str, scope: Symbol | None) -> Symbol | None:
        """What the whole of this name refers to."""
        links = self._path(name, scope)
        return links[-1].symbol if links and links[-1].stop > name.count(".") else None

    def members(self, symbol: Symbol) -> dict[str, Symbol]:
        """What may follow its name and a dot."""
        if symbol.kind == "use" and symbol.component in self.components:
            return self.components[symbol.component].members
        return symbol.members if symbol.kind == "eventtree" else {}

    def _path(self, name: str, scope: Symbol | None) -> list[Link]:
        parts = name.split(".")
        inner = self._follow(parts, 0, scope.members) if scope else []
        return inner or self._follow(parts, 0, self.shared)

    def _follow(self, parts: list[str], first: int, table: dict[str, Symbol]) -> list[Link]:
        """A defined name may hold dots itself, so the longest one is tried first."""
        for stop in range(len(parts) if len(parts) < _MOST_PARTS else 0, first, -1):
            if not (symbol := table.get(".".join(parts[first:stop]))):
                continue
            link, rest = Link(symbol, first, stop), ".".join(parts[stop:])
            if not rest or (rest in MODES and symbol.kind in ("event", "undeveloped")):
                return [link]
            if symbol.kind == "argument":
                return [link, Link(None, stop, len(parts))]
            if symbol.kind in ("use", "eventtree"):
                return [link, *self._follow(parts, stop, self.members(symbol))]
        return []
