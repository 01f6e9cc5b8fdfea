"""Reads the number or expression in a cell, with the unit that the table gives it."""

import math
import re
from functools import partial

from faulttree.errors import ModelError, Source
from faulttree.formats.ft.reader import read_expression
from faulttree.formats.tables import numerals
from faulttree.formats.tables.cells import Row, cell_error
from faulttree.formats.tables.columns import Column, with_unit
from faulttree.formats.tables.header import Header
from faulttree.model.expressions import Expression, underflows
from faulttree.text import shortened

# A range, a date, or an exponent that has lost its E: none of them is arithmetic.
_NOT_ARITHMETIC = re.compile(r"[-+] ?\d.*|/\d+/\d+")
_FAILED = re.compile(r"#.*|nan|-?inf(?:inity)?", re.IGNORECASE)  # what a failed formula leaves
_DECIMALS = re.compile(r"\d+(?:[eE][-+]?\d+)?%?")
_LIKELY_FIT = 0.1  # no device fails this often in an hour, and certificates count in FIT
_PLAIN_FIX = "give the cell the General format, and type in it just what holds"


class Values:
    """`by_commas` says that commas separate the cells, so that 1.500 can only mean 1.5."""

    def __init__(self, source: Source, header: Header, by_commas: bool) -> None:
        self._source, self._header, self._by_commas = source, header, by_commas
        self._error = partial(cell_error, source)
        numeric = [index for index, column in header.columns.items() if column.kind != "text"]
        cells = (row.at(index) for row in header.body for index in numeric)
        self._mark = numerals.decimal_mark(cell.text for cell in cells if cell.number is None)
        self._has_even_row = any(len(row.cells) == len(header.row.cells) for row in header.body)

    def check_certain(self, row: Row, index: int) -> None:
        cell = row.at(index)
        if cell.is_struck:
            fix = "clear the cell, or strike out the row's name too"
            raise self._error(row, index, "this is struck out, but its row is not", fix)
        if cell.doubt:
            raise self._error(row, index, cell.doubt, _PLAIN_FIX)

    def read(self, row: Row, index: int) -> Expression:
        self.check_certain(row, index)
        cell, column = row.at(index), self._column(row, index)
        if (cell.unit or cell.text).endswith("%") and column.kind in ("time", "rate"):
            raise self._error(row, index, "a percentage stands where a time or a rate belongs")
        if cell.number is None:
            return self._from_text(row, index, column)
        if cell.unit == "%" and column.kind != "share":
            column = Column(column.meaning, "%")
        elif cell.unit and column.meaning == "law":
            raise self._error(row, index, f"{cell.text} {cell.unit} is not a law", _PLAIN_FIX)
        elif cell.unit:
            column = self._header.with_unit(column, cell.unit, row, index)
        return self._in_unit(cell.number, column, row, index)

    def _column(self, row: Row, index: int) -> Column:
        """The cell's column, with any unit that stands beside the cell."""
        column, beside = self._header.columns[index], self._header.unit_columns.get(index)
        if beside is None or row.at(beside).is_blank:
            return column
        self.check_certain(row, beside)
        return self._header.with_unit(column, row.at(beside).text, row, beside)

    def _in_unit(self, number: float, column: Column, row: Row, index: int) -> Expression:
        """Refuses a bare number if a unit above it or elsewhere in its row may be meant for it."""
        beside = self._header.unit_columns.get(index)
        if beside is not None and column.kind in ("time", "rate") and number and not column.unit:
            raise self._error(row, beside, "the unit is missing here", "fill it in on every row")
        meanings = ("rate", "mttf") if column.kind in ("time", "rate") else (column.meaning,)
        for other in () if column.unit else self._header.loose_units:
            for found in (with_unit(meaning, row.at(other).text) for meaning in meanings):
                is_fit_for_time = found and found.unit == "FIT" and column.kind == "time"
                if found and found.unit not in (None, "hour") and not is_fit_for_time:
                    message = f"this has no unit, and {row.at(other).text} may be meant for it"
                    raise self._error(row, index, message, "give it a unit of its own")
        if column.meaning in ("du", "dd") and not column.unit and number >= _LIKELY_FIT:
            message = f"with no unit, this would be {number:g} failures an hour"
            raise self._error(row, index, message, "put the unit in the header, as in λDU (FIT)")
        return column.value(number)

    def _from_text(self, row: Row, index: int, column: Column) -> Expression:
        text = row.at(index).text
        if self._by_commas:
            self._check_commas(row, index)
        parts = numerals.split(text)
        if parts and column.meaning != "law" and _NOT_ARITHMETIC.fullmatch(parts[1]):
            fix = "give one number, and write an exponent with e"
            raise self._error(row, index, f"{shortened(text)} is not a number", fix)
        if parts and (column.meaning != "law" or parts[1] in ("", "%")):
            number = self._number(row, index, parts[0])
            if not parts[1]:
                return self._in_unit(number, column, row, index)
            if own := with_unit(column.meaning, parts[1]):
                if column != self._header.columns[index]:  # it must agree with the one beside it
                    self._header.with_unit(column, parts[1], row, index)
                return own.value(number)
            text = f"{number!r} {parts[1]}"
        has_own_unit = parts and (parts[1] == "%" or parts[1].strip("/ ").isalpha())
        if (column.unit and not has_own_unit) or _FAILED.fullmatch(text):
            raise self._error(row, index, f"{shortened(text)} is not a number")
        try:
            return read_expression(text, self._source.name)
        except ModelError as error:
            message = f"in {shortened(text)}, {error.message}"
            raise self._error(row, index, message, error.fix) from None

    def _check_commas(self, row: Row, index: int) -> None:
        """Refuses an unquoted 0,05 or 1,000 that may have split into this cell and the next."""
        whole, rest = row.at(index).text, row.at(index + 1).text
        if not (whole.isdigit() and _DECIMALS.fullmatch(rest)):
            return
        after, has_zero = self._header.columns.get(index + 1), re.match(r"0\d", rest)
        is_long = self._has_even_row and len(row.cells) > len(self._header.row.cells)
        if is_long or (has_zero and (after or whole == "0")) or (after == Column("label")):
            fix = "write it with a decimal point and no thousands mark"
            raise self._error(row, index, f"{whole},{rest} may be one number", fix)

    def _number(self, row: Row, index: int, numeral: str) -> float:
        found = numerals.readings(numeral)
        mark = self._mark or ("." if self._by_commas and "," not in numeral else None)
        if len(set(found.values())) > 1 and mark is None:
            low, high = sorted(found.values())
            message = f"{numeral} may be {low:g} or {high:g}"
            raise self._error(row, index, message, "write it with no thousands mark, or as 1e3")
        value = found.get(mark or ".", next(iter(found.values()), math.nan))
        if not math.isfinite(value):
            raise self._error(row, index, f"{shortened(numeral)} is not a number")
        if value == 0 and underflows(re.sub("[.,]", "", numeral)):
            raise self._error(row, index, f"{shortened(numeral)} is too small to be told from 0")
        return value
