"""Reads event data from an Excel workbook: every sheet that has a header."""

import hashlib
import io
import re
import unicodedata
import warnings
import zipfile
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from faulttree import limits
from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.fragment import Fragment
from faulttree.formats.tables.sheet import Cell, Row, Sheet, header_of, no_header
from faulttree.model.expressions import Number
from faulttree.text import listed, printable

_MOST_COLUMNS = 200
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number's format


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    sheets = _sheets(name, data)
    # The rows, one a line, stand for the file's text where an error shows its place.
    lines = [" | ".join(map(_shown, row.cells)) for rows in sheets.values() for row in rows]
    source = Source(name, "\n".join(lines), hashlib.sha256(data).hexdigest())
    starts = {title: header_of(rows) for title, rows in sheets.items()}
    if all(start is None for start in starts.values()):
        raise no_header(source)
    fragment = Fragment(source, is_table=True)
    for title, start in starts.items():
        if start is not None:
            fragment.rows += Sheet(source, sheets[title][start:], False, findings).events()
    if skipped := [title for title, start in starts.items() if start is None and sheets[title]]:
        message = f"these sheets have no header, and are ignored: {listed(skipped)}"
        findings.note(message, Place(source))
    return fragment


def _shown(cell: Cell) -> str:
    return printable(cell) if isinstance(cell, str) else f"{cell.value:g}{cell.unit or ''}"


def _sheets(name: str, data: bytes) -> dict[str, list[Row]]:
    place = Place(Source(name))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 4 * limits.FILE_BYTES:
                raise ModelError("unpacked, the workbook is past the limit of size", place)
            if any(b"<!ENTITY" in archive.read(part) for part in archive.infolist()):
                raise ModelError("XML entities are not expanded", place)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it cannot read
            return _cells(data)
    except ModelError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        fix = "save it again as .xlsx, with no password, or as .csv"
        message = f"this is not a workbook that can be read ({type(error).__name__})"
        raise ModelError(message, place, fix) from None


def _cells(data: bytes) -> dict[str, list[Row]]:
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored, keep_links=False)
        for stored in (True, False)
    )
    found, line = dict[str, list[Row]](), 0
    for pair in zip(values.worksheets, formulas.worksheets):
        rows = found[pair[0].title] = []
        for sheet in pair:
            sheet.reset_dimensions()
        for number, (cells, sources) in enumerate(zip(*(sheet.iter_rows() for sheet in pair)), 1):
            line += 1
            if line > 2 * limits.DEFINITIONS:
                raise ModelError(f"the workbook is past the limit of {limits.DEFINITIONS:,} rows")
            rows.append(Row(line, number, list(map(_cell, cells[:_MOST_COLUMNS], sources))))
        _fill_merged(pair[0], rows)
    return found


def _fill_merged(sheet: Any, rows: list[Row]) -> None:
    """A cell that spans several rows holds for each of them, but is stored in the first only."""
    with sheet._get_source() as source:  # read-only sheets have no public list of them
        spans = _MERGED.findall(source.read())
    filled: dict[int, int] = {}  # for each column, the last row filled so far
    for column, top, _, bottom in sorted(range_boundaries(span.decode()) for span in spans):
        if top <= filled.get(column, 0) or top > len(rows) or column > len(rows[top - 1].cells):
            continue
        filled[column] = bottom
        for row in rows[top:bottom]:
            row.cells.extend([""] * (column - len(row.cells)))
            row.cells[column - 1] = rows[top - 1].cells[column - 1]


def _cell(cell: Any, written: Any) -> Cell:
    value = cell.value
    if value is None:
        is_stale = written.data_type == "f" and cell.data_type != "str"
        return "(a formula that was never calculated)" if is_stale else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        is_date = hasattr(value, "isoformat") or hasattr(value, "total_seconds")
        return (
            f"(the date or time {value})" if is_date else unicodedata.normalize("NFC", str(value))
        )
    if "%" not in cell.number_format:
        return Number(float(value))
    # A % in quotes is only printed after the number; a bare one also multiplies it.
    factor = 100 if "%" in _LITERAL.sub("", cell.number_format) else 1
    return Number(float(f"{factor * value:.15g}"), "%")
