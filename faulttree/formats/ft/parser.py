"""Runs the grammar, `grammars/ft.lark`, over one statement or expression at a time."""

import re
import threading
from functools import cache, partial
from typing import Any

from lark import Lark, Transformer, UnexpectedInput

from faulttree import budget
from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats import parsers
from faulttree.formats.fragment import Fragment
from faulttree.formats.ft.components import ComponentBuilder, with_body
from faulttree.formats.ft.layout import Layout, split_outside_brackets
from faulttree.formats.ft.shapes import Shapes
from faulttree.model.components import Component
from faulttree.model.expressions import Expression

# lark binds its builder when the parser is made, so one builder serves one text at a time.
_BUILDER = ComponentBuilder()
_IN_USE = threading.Lock()
_RULES = ["statement", "sum", "formula"]
_LONG_TEXT = 10_000  # characters, from which shapes repay the making of a second parser
_TERM = re.compile(r"\w[\w.-]*")
_BYTES_PER_TERM = 240  # in the model that is made of it
_COMPONENT = re.compile(r" *component(?![-.]*\w)", re.IGNORECASE)
_ONLY_OUTSIDE = re.compile(
    r" *(title|units?|mission|include|require|initiator|eventtree|component)(?![-.]*\w)",
    re.IGNORECASE,
)


@cache
def _parser() -> Lark:
    return parsers.parser("ft", _RULES, _BUILDER)


@cache
def _recognizer() -> Lark:
    """The same grammar with no builder, for trying out a repair or a shape."""
    return parsers.parser("ft", _RULES, Transformer())


def parse_file(source: Source, findings: Findings) -> Fragment:
    layout, fragment = Layout(source), Fragment(source)
    budget.take(len(source.text) + _TERM.subn("", layout.mask)[1] * _BYTES_PER_TERM)
    with _IN_USE:
        _BUILDER.begin(layout)
        _BUILDER.parse = partial(_parse, layout)
        shapes = Shapes(_recognizer(), _BUILDER) if len(source.text) > _LONG_TEXT else None
        try:
            for offset, text in layout.statements():
                budget.check()
                _BUILDER.fragment, _BUILDER.offset = fragment, offset
                try:
                    if _COMPONENT.match(text):
                        fragment.components.append(_component(layout, offset, text, findings))
                    elif not (shapes and shapes.build(text)):
                        _parse(layout, offset, text, "statement")
                except ModelError as error:
                    findings.record(error)
        finally:
            vars(_BUILDER).clear()  # or it would keep this text and its model alive
    return fragment


def _component(layout: Layout, offset: int, text: str, findings: Findings) -> Component:
    """Its lines are parsed one by one, as a file's are, so each has an error of its own."""
    head, brace, body = text.rstrip().partition("{")
    heading: Component = _parse(layout, offset, head, "statement")
    if not (brace and body.endswith("}")):
        from faulttree.formats.ft.syntax_errors import EXAMPLES

        fix = f"write it like this: {EXAMPLES['component']}"
        raise ModelError("a component's statements stand between { and }", heading.place, fix)
    _BUILDER.fragment = inside = Fragment(layout.source)
    for at, line in split_outside_brackets(offset + len(head) + 1, body[:-1], ";"):
        budget.check()
        if word := _ONLY_OUTSIDE.match(line):
            message = f"{word[1]} cannot stand inside a component"
            findings.error(message, layout.place(at + word.start(1)), "move it out of the braces")
        elif line.strip():
            with findings.collecting():
                _parse(layout, at, line, "statement")
    return with_body(heading, inside)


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
        from faulttree.formats.ft import syntax_errors

        is_statement, parses = rule == "statement", partial(_parses, rule)
        raise syntax_errors.explain(error, layout, offset, text, is_statement, parses) from None


def _parses(rule: str, text: str) -> bool:
    try:
        _recognizer().parse(text, start=rule)
    except UnexpectedInput:
        return False
    return True
