"""Reads event data from an Excel workbook: every sheet that has a header."""

import hashlib
import io
import warnings
import zipfile

import openpyxl

from faulttree import limits
from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.fragment import Fragment
from faulttree.formats.tables.cells import Row
from faulttree.formats.tables.header import header_of, no_header
from faulttree.formats.tables.sheet import Sheet
from faulttree.formats.tables.worksheet import Worksheet
from faulttree.text import listed, printable


def read(name: str, data: bytes, findings: Findings) -> Fragment:
    sheets = _sheets(name, data)
    # The rows, one a line, stand for the file's text where an error shows its place.
    text = "\n".join(_line(row) for sheet in sheets for row in sheet.rows)
    source = Source(name, text, hashlib.sha256(data).hexdigest())
    starts = _starts(sheets, False) or _starts(sheets, True)
    if not starts:
        raise no_header(source, [sheet.rows for sheet in sheets])
    fragment = Fragment(source, is_table=True)
    for sheet, start in starts.items():
        place = Place(source, sheet.rows[start].line)
        if sheet.is_hidden:
            message = f"the sheet {sheet.title} is hidden, and is read all the same"
            findings.warn(message, place, "unhide it, or delete it")
        if sheet.may_be_struck:
            message = f"conditional formatting may strike out rows of {sheet.title}; all are read"
            findings.warn(message, place, "delete the rows that no longer hold")
        fragment.rows += Sheet(source, sheet.rows[start:], False, findings).events()
    if skipped := [sheet.title for sheet in sheets if sheet.rows and sheet not in starts]:
        message = f"these sheets have no header, and are ignored: {listed(skipped)}"
        findings.note(message, Place(source))
    return fragment


def _starts(sheets: list[Worksheet], is_last_resort: bool) -> dict[Worksheet, int]:
    found = {sheet: header_of(sheet.rows, is_last_resort) for sheet in sheets}
    return {sheet: start for sheet, start in found.items() if start is not None}


def _line(row: Row) -> str:
    return printable(" | ".join(f"{cell.text} {cell.unit}".strip() for cell in row.cells))


def _sheets(name: str, data: bytes) -> list[Worksheet]:
    place = Place(Source(name))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 4 * limits.FILE_BYTES:
                raise ModelError("unpacked, the workbook is past the limit of size", place)
            if any(b"<!ENTITY" in archive.read(part) for part in archive.infolist()):
                raise ModelError("XML entities are not expanded", place)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it cannot read
            return _worksheets(data)
    except ModelError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        fix = "save it again as .xlsx, with no password, or as .csv"
        message = f"this is not a workbook that can be read ({type(error).__name__})"
        raise ModelError(message, place, fix) from None


def _worksheets(data: bytes) -> list[Worksheet]:
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, keep_links=False, rich_text=True
    )
    found, lines = list[Worksheet](), 0
    for sheet in book.worksheets:
        found.append(Worksheet(sheet, lines))
        lines += len(found[-1].rows)
    return found
