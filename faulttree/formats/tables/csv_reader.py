"""Reads event data from delimited text."""

import csv
import io
import re
from itertools import islice, product

from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.decoding import decode
from faulttree.formats.fragment import Fragment
from faulttree.formats.tables.cells import Row, text_cell
from faulttree.formats.tables.header import header_of, no_header
from faulttree.formats.tables.sheet import Sheet

_DELIMITERS = "\t;,|"
_STRAY_SPACE = re.compile(r'(?<=\S") +(?=[\t;,|]|$)', re.MULTILINE)


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    source = decode(name, data, findings)
    trials = {delimiter: _rows(source, delimiter, 1000) for delimiter in _DELIMITERS}
    for is_last_resort, delimiter in product((False, True), _DELIMITERS):
        start = header_of(trials[delimiter], is_last_resort)
        if start is not None:
            rows = _rows(source, delimiter)[start:]
            events = Sheet(source, rows, delimiter == ",", findings).events()
            return Fragment(source, is_table=True, rows=events)
    raise no_header(source, list(trials.values()))


def _rows(source: Source, delimiter: str, most: int | None = None) -> list[Row]:
    """With `most`, it only tries out the delimiter on the first rows, and forgives errors."""
    text = io.StringIO(_STRAY_SPACE.sub("", source.text))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=most is None)
    rows, line = list[Row](), 1
    try:
        for number, cells in enumerate(islice(reader, most), 1):
            rows.append(Row(line, number, list(map(text_cell, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        if most is None:
            message = f"this row cannot be read: {error}"
            raise ModelError(message, Place(source, line), "check its quotes") from None
    return rows
