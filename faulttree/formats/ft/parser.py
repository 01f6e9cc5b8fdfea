"""Runs the grammar, `grammars/ft.lark`, over one statement or expression at a time."""

import threading
from functools import cache, partial
from typing import Any

from lark import Lark, Transformer, UnexpectedInput

from faulttree import budget
from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats import parsers
from faulttree.formats.fragment import Fragment
from faulttree.formats.ft import syntax_errors
from faulttree.formats.ft.event_trees import EventTreeBuilder
from faulttree.formats.ft.layout import Layout
from faulttree.model.expressions import Expression

# lark binds its builder when the parser is made, so one builder serves one text at a time.
_BUILDER = EventTreeBuilder()
_IN_USE = threading.Lock()


@cache
def _parser() -> Lark:
    return parsers.parser("ft", ["statement", "sum"], _BUILDER)


@cache
def _recognizer() -> Lark:
    """The same grammar with no builder, for trying out a repair."""
    return parsers.parser("ft", ["statement", "sum"], Transformer())


def parse_file(source: Source, findings: Findings) -> Fragment:
    layout, fragment = Layout(source), Fragment(source)
    with _IN_USE:
        _BUILDER.begin(layout)
        _BUILDER.fragment = fragment
        for offset, text in layout.statements():
            budget.check()
            with findings.collecting():
                _parse(layout, offset, text, "statement")
    return fragment


def parse_expression(text: str, name: str) -> Expression:
    layout = Layout(Source(name, text.replace("\n", " ")))
    if not layout.mask.strip():
        raise ModelError("a value is missing", Place(layout.source))
    with _IN_USE:
        _BUILDER.begin(layout)
        expression: Expression = _parse(layout, 0, layout.mask, "sum")
    return expression


def _parse(layout: Layout, offset: int, text: str, rule: str) -> Any:
    _BUILDER.offset = offset
    try:
        return _parser().parse(text, start=rule)
    except UnexpectedInput as error:
        is_statement, parses = rule == "statement", partial(_parses, rule)
        raise syntax_errors.explain(error, layout, offset, text, is_statement, parses) from None


def _parses(rule: str, text: str) -> bool:
    try:
        _recognizer().parse(text, start=rule)
    except UnexpectedInput:
        return False
    return True
