"""What can be typed at the cursor.

A letter is put in at the cursor, and the scanner then says what kind of word stands there.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from lsprotocol import types as lsp
from lsprotocol.types import CompletionItemKind as Kind

from faulttree.checking.numbers.catalog import LAWS, PIECEWISE_USAGE
from faulttree.checking.numbers.distributions import DISTRIBUTIONS
from faulttree.checking.numbers.signatures import Form
from faulttree.checking.statements.common_cause import MODELS
from faulttree.checking.statements.requirements import BOUNDS
from faulttree.editor.lsp.names import Names
from faulttree.editor.lsp.statements import statement_at
from faulttree.editor.lsp.symbols import Mention, Role, Symbol
from faulttree.editor.lsp.workspace import File, Project
from faulttree.formats.ft.syntax_errors import EXAMPLES
from faulttree.model import formulas, notation, units

_NUMBERS = ("param", "argument")
_EVENTS = ("gate", "top", "event", "undeveloped", "house", "markov", "network", "use", "argument")
_ALSO_NAMED = {"require": ("end state", "eventtree", "row"), "eventtree": ("initiator",)}
_BLOCK_WORDS = {"markov": ("start", "failed"), "network": ("node",)}
_CALL = re.compile(r"(~\s*)?([\w`]+)\s*$")


class Choice(NamedTuple):
    label: str
    kind: Kind
    detail: str | None = None
    text: str | None = None  # if it is not the label
    snippet: str | None = None


def items(project: Project, file: File, offset: int, snippets: bool) -> list[lsp.CompletionItem]:
    probe = replace(file, text=file.text.edited([(offset, offset, "x")]))
    mentions = probe.scan.mentions if file.is_ft else []
    mention = next((one for one in mentions if one.start <= offset < one.end), None)
    if mention is None or re.search(r"[\d.]$", file.text.text[offset - 1 : mention.start]):
        return []
    cursor = _Cursor(Names(Project(project.files | {file.key: probe})), probe, mention, offset)
    is_quoted = cursor.typed.startswith("`")
    end = offset + (is_quoted and file.text.text.startswith("`", offset))
    where, has_brackets = file.text.range(mention.start, end), file.text.text.startswith("(", end)
    found = []
    for choice in dict.fromkeys(cursor.choices()):
        snippet = choice.snippet if snippets and not has_brackets else None
        found.append(
            lsp.CompletionItem(
                choice.label,
                kind=choice.kind,
                detail=choice.detail,
                filter_text=f"`{choice.label}" if is_quoted else None,
                insert_text_format=lsp.InsertTextFormat.Snippet if snippet else None,
                text_edit=lsp.TextEdit(where, snippet or choice.text or choice.label),
            )
        )
    return found


class _Cursor:
    def __init__(self, names: Names, file: File, mention: Mention, offset: int) -> None:
        self._names, self._file, self._mention = names, file, mention
        self.typed = file.text.text[mention.start : offset]
        statement = statement_at(file.text.mask, offset)
        self._keyword = statement.keyword
        self._before = file.text.mask[statement.start : mention.start]

    def choices(self) -> Iterator[Choice]:
        role, scope, owner = self._mention.role, self._mention.scope, self._mention.owner
        if role is Role.KEYWORD:
            yield from (Choice(word, Kind.Keyword, text) for word, text in EXAMPLES.items())
        elif role is Role.DEFINITION:
            yield from self._undefined()
        elif role is Role.COMPONENT:
            yield from map(_component, self._names.components.values())
        elif role is Role.MEMBER and scope and scope.kind in _BLOCK_WORDS:
            yield from self._named(scope.members, ("state", "node"))
            yield from _keywords(_BLOCK_WORDS[scope.kind])
        elif role is Role.STATE and (model := self._names.symbol(owner, scope)):
            yield from self._named(model.members, ("state",))
        elif role is Role.END:
            yield from self._named(self._names.shared, ("end state", "eventtree"))
        elif role is Role.UNIT and not self._before.rstrip().endswith(("=", "(", ",", "~")):
            yield from self._units()
        elif role is Role.EVENT:
            yield from self._formula()
        elif role in (Role.VALUE, Role.ARGUMENT):
            yield from (*self._number(), *self._formula())
        elif role in (Role.NUMBER, Role.FUNCTION, Role.UNIT):
            yield from self._number()

    def _named(
        self, table: Mapping[str, Symbol], kinds: Sequence[str], prefix: str = ""
    ) -> Iterator[Choice]:
        for symbol in table.values():
            is_being_typed = (symbol.file, symbol.span[0]) == (self._file.key, self._mention.start)
            if symbol.kind in kinds and not is_being_typed:
                name, spell = prefix + symbol.name, notation.name_text
                if symbol.kind in ("state", "node", *_NUMBERS):
                    spell = (
                        notation.parameter_text if symbol.kind in _NUMBERS else notation.state_text
                    )
                detail = ": ".join(filter(None, [symbol.kind, symbol.label]))
                yield Choice(name, Kind.Variable, detail, spell(name))

    def _visible(self, kinds: Sequence[str]) -> Iterator[Choice]:
        scope, head = self._mention.scope, self.typed.lstrip("`").rpartition(".")[0]
        if head and (outer := self._names.symbol(head, scope)):
            yield from self._named(self._names.members(outer), kinds, f"{head}.")
        yield from self._named(self._names.shared | (scope.members if scope else {}), kinds)

    def _undefined(self) -> Iterator[Choice]:
        """A name that is used and not yet defined is the likeliest to be defined next."""
        wanted = Role.NUMBER if self._keyword == "param" else Role.EVENT
        for file, mention in self._names.mentions():
            if mention.role is wanted and not any(self._names.of(file, mention)):
                text = file.text.text[mention.start : mention.end]
                yield Choice(mention.written, Kind.Variable, "not defined yet", text)

    def _formula(self) -> Iterator[Choice]:
        yield from self._visible((*_EVENTS, *_ALSO_NAMED.get(self._keyword, ())))
        if self._keyword == "require":
            yield from (Choice(word, Kind.Function, snippet=f"{word}($1)") for word in BOUNDS)
        elif self._keyword not in ("seq", "mutex", "exclusive", "fdep", "crews", "ccf"):
            yield from _keywords((*formulas.KINDS, "of", "is"))

    def _units(self) -> Iterator[Choice]:
        words = [*map(units.plural, (*units.SECONDS, *units.COUNTS))]
        if self._keyword not in ("unit", "units"):
            words += ["h", *units.RATE_HOURS]
        yield from (Choice(word, Kind.Unit) for word in words)

    def _number(self) -> Iterator[Choice]:
        yield from self._argument_names()
        yield from self._visible(_NUMBERS)
        last = self._before.rstrip()[-1:]
        if last == "/":
            yield from (Choice(word, Kind.Unit) for word in ("h", *units.SECONDS))
        elif last == "~":
            yield from _laws(DISTRIBUTIONS)
        elif self._keyword == "ccf" and "(" not in self._before:
            yield from (Choice(word, Kind.Function, snippet=f"{word}($1)") for word in MODELS)
        elif self._keyword in ("event", "undeveloped", "use", "component"):
            yield from _laws(LAWS)
            yield Choice("piecewise", Kind.Function, PIECEWISE_USAGE.removeprefix("write "))
            yield from _keywords(["standby"])

    def _argument_names(self) -> Iterator[Choice]:
        """Those that the call around the cursor can still take."""
        head, inside = _open_call(self._before)
        call = _CALL.search(head)
        *given, current = inside.split(",")
        if not call or current.strip():
            return
        named = {text.partition("=")[0].strip() for text in given if "=" in text}
        count = sum("=" not in text for text in given)
        if self._keyword == "use" and "(" not in head:
            mentions = (one for one in self._file.scan.mentions if one.end < self._mention.start)
            written = [one.written for one in mentions if one.role is Role.COMPONENT]
            used = self._names.components.get(written[-1]) if written else None
            for name in _arguments(used)[count:] if used else ():
                if name not in named:
                    yield Choice(name, Kind.Property, "argument", f"{notation.name_text(name)} = ")
            return
        for form in (DISTRIBUTIONS if call[1] else LAWS).get(call[2].lower(), ()):
            taken = {dict(form.aliases).get(name.lower(), name.lower()) for name in named}
            if taken <= form.kinds.keys() and count <= form.positional:
                for name, kind in list(form.kinds.items())[count:]:
                    if name not in taken:
                        yield Choice(name, Kind.Property, kind.range_words, f"{name} = ")


def _open_call(text: str) -> tuple[str, str]:
    """What stands before the last bracket that is still open, and what at its level after it."""
    depth = 0
    inside: list[str] = []
    for at in range(len(text) - 1, -1, -1):
        depth += (text[at] == ")") - (text[at] == "(")
        if depth < 0:
            return text[:at], "".join(reversed(inside))
        inside += [] if depth else [text[at]]
    return "", ""


def _keywords(words: Iterable[str]) -> Iterator[Choice]:
    return (Choice(word, Kind.Keyword) for word in words)


def _laws(catalog: Mapping[str, list[Form]]) -> Iterator[Choice]:
    for law, forms in catalog.items():
        needed = [name for name in forms[0].kinds if name not in forms[0].optional]
        detail = " or ".join(form.signature(law) for form in forms)
        yield Choice(law, Kind.Function, detail, snippet=_snippet(law, needed))


def _arguments(component: Symbol) -> list[str]:
    return [name for name, member in component.members.items() if member.kind == "argument"]


def _component(component: Symbol) -> Choice:
    name, arguments = notation.name_text(component.name), _arguments(component)
    detail = f"{name}({', '.join(arguments)})"
    snippet = _snippet(name, [*map(notation.name_text, arguments)])
    return Choice(component.name, Kind.Class, detail, name, snippet)


def _snippet(function: str, arguments: list[str]) -> str:
    function, *arguments = (re.sub(r"[\\$}]", r"\\\g<0>", text) for text in (function, *arguments))
    return f"{function}({', '.join(f'{name} = ${n}' for n, name in enumerate(arguments, 1))})"
