"""One sheet of a workbook as its user sees it: formatted, merged, struck out or hidden."""

import datetime
import unicodedata
from collections.abc import Iterator
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from faulttree import limits
from faulttree.errors import ModelError
from faulttree.formats.tables import number_formats
from faulttree.formats.tables.cells import EMPTY, Cell, Row
from faulttree.formats.tables.columns import is_unit

_MOST_COLUMNS = 200
_SUPERSCRIPTS = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")


class _Parser(WorkSheetParser):  # type: ignore[misc]
    """openpyxl's read-only sheets drop what is hidden or merged, and its others fill every gap
    with a cell. The parser under both keeps the one and does not do the other."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        is_empty = cell["value"] is None and cell["data_type"] != "str"
        if is_empty and element.find(FORMULA_TAG) is not None:
            cell["value"] = "(a formula that was never calculated)"
        return cell


class Worksheet:
    """`lines_before` counts the rows of the sheets before this one."""

    def __init__(self, sheet: Any, lines_before: int) -> None:
        self.title, self.is_hidden = str(sheet.title), sheet.sheet_state != "visible"
        self.rows: list[Row] = []
        self.may_be_struck = False  # by conditional formatting, whose rules we cannot evaluate
        self._sheet, self._lines_before, book = sheet, lines_before, sheet.parent
        self._styles: dict[int, tuple[str, bool]] = {}
        with sheet._get_source() as source:
            dates = book.epoch, book._date_formats, book._timedelta_formats
            parser = _Parser(source, sheet._shared_strings, True, *dates, rich_text=True)
            for number, cells in parser.parse():
                is_hidden = _is_hidden(parser.row_dimensions.pop(str(number), {}), "ht")
                self._add_row(number, cells, is_hidden)
        self._fill_merged(parser.merged_cells.mergeCell if parser.merged_cells else ())
        self._mark_conditional(parser.formatting)
        for column in parser.column_dimensions.values():
            if _is_hidden(column, "width"):
                for row, at in self._within(int(column["min"]), 1, int(column["max"]), None):
                    row.cells[at] = row.cells[at]._replace(is_hidden=True)

    def _add_row(self, number: int, stored: list[dict[str, Any]], is_hidden: bool) -> None:
        stored = [c for c in stored if c["value"] is not None and c["column"] <= _MOST_COLUMNS]
        if stored and self._lines_before + number > 2 * limits.DEFINITIONS:
            raise ModelError(f"the workbook is past the limit of {limits.DEFINITIONS:,} rows")
        if not stored:
            return
        for gap in range(len(self.rows) + 1, number + 1):
            self.rows.append(Row(self._lines_before + gap, gap, [], self.title))
        cells = [EMPTY] * max(cell["column"] for cell in stored)
        for cell in stored:
            cells[cell["column"] - 1] = self._cell(cell)
        self.rows[number - 1] = self.rows[number - 1]._replace(cells=cells, is_hidden=is_hidden)

    def _cell(self, stored: dict[str, Any]) -> Cell:
        style = stored["style_id"] or 0
        if style not in self._styles:
            styled = ReadOnlyCell(self._sheet, **stored | {"style_id": style})
            self._styles[style] = styled.number_format, bool(styled.font.strike)
        code, is_struck = self._styles[style]
        if isinstance(stored["value"], CellRichText):
            return _rich_text(stored["value"], code, is_struck)
        cell = _shown(stored["value"], code)
        return cell._replace(is_struck=True) if is_struck and cell.text else cell

    def _within(
        self, left: int, top: int, right: int, bottom: int | None
    ) -> Iterator[tuple[Row, int]]:
        for row in self.rows[top - 1 : bottom]:
            for index in range(left - 1, min(right, len(row.cells))):
                yield row, index

    def _fill_merged(self, spans: Any) -> None:
        """A merged cell holds for all that it spans, but is stored at the top left only."""
        filled: dict[int, int] = {}  # for each column, the last row filled so far
        for left, top, right, bottom in sorted(span.bounds for span in spans):
            if top <= filled.get(left, 0) or top > len(self.rows) or left > _MOST_COLUMNS:
                continue
            filled[left], right = bottom, min(right, _MOST_COLUMNS)
            cell = self.rows[top - 1].at(left - 1)
            beside = cell if is_unit(cell.text.strip("()[]")) else EMPTY
            if cell.number is not None:
                beside = Cell(doubt="one number is merged across several columns")
            for row in self.rows[top - 1 : bottom]:
                row.cells.extend([EMPTY] * (left - len(row.cells)))
                row.cells[left - 1 : right] = [cell] + [beside] * (right - left)

    def _mark_conditional(self, formattings: Any) -> None:
        styles, doubted = self._sheet.parent._differential_styles, set()
        for formatting in formattings:
            for style in (styles[r.dxfId] for r in formatting.rules if r.dxfId is not None):
                self.may_be_struck |= bool(style.font and style.font.strike)
                if style.numFmt and number_formats.adds_meaning(style.numFmt.formatCode):
                    doubted |= {span.bounds for span in formatting.sqref.ranges}
        for bounds in doubted:
            for row, at in self._within(*bounds):
                if row.cells[at].number is not None:
                    doubt = "conditional formatting may show it with another unit or scale"
                    row.cells[at] = row.cells[at]._replace(doubt=doubt)


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or float(attributes.get(size, 1)) == 0


def _shown(value: Any, code: str) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number_formats.shown_number(float(value), code)
    if isinstance(value, datetime.timedelta) and (
        duration := number_formats.shown_duration(value.total_seconds(), code)
    ):
        return duration
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(str(value), doubt=f"its format, {code}, makes it a date or a time of day")
    text = str(value).replace("_x000D_", " ")  # how Excel stores a carriage return
    return number_formats.shown_text(unicodedata.normalize("NFC", text), code)


def _rich_text(runs: Any, code: str, is_struck: bool) -> Cell:
    """Text in several fonts. Without its raised exponent, 10³ would read as 103."""
    text, strikes = "", set()
    for run in runs:
        font, part = getattr(run, "font", None), str(run)
        is_raised = font is not None and font.vertAlign == "superscript"
        text += part.translate(_SUPERSCRIPTS) if is_raised else part
        if part.strip():
            strikes.add(is_struck if font is None else bool(font.strike))
    doubt = "part of it is struck out" if len(strikes) > 1 else ""
    return _shown(text, code)._replace(doubt=doubt, is_struck=strikes == {True})
