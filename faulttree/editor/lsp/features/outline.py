"""A file's definitions, with those of components and event trees nested in them."""

from collections.abc import Sequence

from lsprotocol import types as lsp
from lsprotocol.types import SymbolKind

from faulttree.editor.lsp.symbols import Symbol
from faulttree.editor.lsp.workspace import File

_KINDS = {
    "top": SymbolKind.Function,
    "gate": SymbolKind.Function,
    "network": SymbolKind.Function,
    "event": SymbolKind.Event,
    "undeveloped": SymbolKind.Event,
    "initiator": SymbolKind.Event,
    "house": SymbolKind.Boolean,
    "param": SymbolKind.Constant,
    "markov": SymbolKind.Enum,
    "ccf": SymbolKind.Array,
    "component": SymbolKind.Class,
    "use": SymbolKind.Object,
    "eventtree": SymbolKind.Struct,
    "row": SymbolKind.Field,
}


def nested(file: File, kinds: Sequence[int] | None) -> list[lsp.DocumentSymbol]:
    """A range is one entry, as written. A client that lists no `kinds` has those up to Array."""
    top: list[lsp.DocumentSymbol] = []
    children: dict[Symbol | None, list[lsp.DocumentSymbol]] = {None: top}
    for mention in file.scan.mentions if file.is_ft else ():
        symbol = mention.defines
        if symbol and symbol.kind in _KINDS and mention.written.strip():
            children[symbol], kind = [], _KINDS[symbol.kind]
            entry = lsp.DocumentSymbol(
                mention.written,
                kind if kinds or kind <= SymbolKind.Array else SymbolKind.Variable,
                file.text.range(*symbol.statement),
                file.text.range(*symbol.span),
                detail=symbol.label or symbol.kind,
                children=children[symbol],
            )
            children.get(symbol.parent, top).append(entry)
    return top


def flat(
    uri: str, entries: list[lsp.DocumentSymbol], container: str | None = None
) -> list[lsp.SymbolInformation]:
    """For a client that takes no hierarchy."""
    found = []
    for entry in entries:
        place = lsp.Location(uri, entry.range)
        found.append(
            lsp.SymbolInformation(
                location=place, name=entry.name, kind=entry.kind, container_name=container
            )
        )
        found += flat(uri, list(entry.children or ()), entry.name)
    return found
