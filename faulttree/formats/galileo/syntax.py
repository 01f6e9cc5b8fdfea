"""Splits a Galileo file into its statements."""

from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedInput

from faulttree.errors import ModelError, Place, Source
from faulttree.formats import parsers
from faulttree.model.expressions import Name

Item = Name | tuple[Name, Name]


class Statement(NamedTuple):
    """`toplevel` or `param`; or an element, whose items are names or pairs of a key and a value."""

    kind: str
    name: Name
    items: list[Item]


class _Builder(Transformer[Token, Any]):
    def start(self, parts: list[Any]) -> list[Any]:
        return parts

    def toplevel(self, parts: list[Any]) -> tuple[str, list[Any]]:
        return "toplevel", parts

    def parameter(self, parts: list[Any]) -> tuple[str, list[Any]]:
        return "param", parts

    def element(self, parts: list[Any]) -> tuple[str, list[Any]]:
        return "element", parts

    def setting(self, parts: list[Token]) -> list[Token]:
        return parts


@cache
def _parser() -> Lark:
    return parsers.parser("galileo", ["start"], _Builder())


def statements(source: Source) -> list[Statement]:
    def name(token: Token) -> Name:
        place = Place(source, token.line or 0, token.column or 0)
        return Name(token[1:-1] if token.type == "QUOTED" else token, place)

    try:
        parsed: Any = _parser().parse(source.text)
    except UnexpectedInput as error:
        fix = 'write statements such as: toplevel "T"; "T" and "A" "B"; "A" lambda=0.001;'
        place = Place(source, max(error.line, 1), max(error.column, 0))
        message = "this is not Galileo; a ; or a quote may be missing before it"
        raise ModelError(message, place, fix) from None
    return [
        Statement(
            kind,
            name(first),
            [name(i) if isinstance(i, Token) else (name(i[0]), name(i[1])) for i in items],
        )
        for kind, (first, *items) in parsed
    ]
