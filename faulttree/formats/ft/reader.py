"""Reads `.ft` text. The parser is slow to load, so it is imported only when it is needed."""

import re

from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.decoding import decode
from faulttree.formats.fragment import Fragment
from faulttree.model.expressions import Expression, Number, underflows

_NUMERAL = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    return read_source(decode(name, data, findings), findings)


def read_source(source: Source, findings: Findings) -> Fragment:
    if source.text.lstrip().startswith("<"):
        fix = "if it is Open-PSA, end its name in .xml"
        raise ModelError("this looks like XML, not the .ft language", Place(source), fix)
    from faulttree.formats.ft.parser import parse_file

    return parse_file(source, findings)


def read_expression(text: str, name: str) -> Expression:
    """One number or law, as typed in an option or a table's cell. Errors cite `name`."""
    if _NUMERAL.fullmatch(text) and not underflows(text):
        return Number(float(text), place=Place(Source(name, text), 1, 1))
    from faulttree.formats.ft.parser import parse_expression

    return parse_expression(text, name)
