"""Reads events from the rows of a CSV file or a worksheet: a name, a label and a law a row."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.ft.reader import read_expression
from faulttree.formats.tables import numerals
from faulttree.formats.tables.columns import RATES, TEXTS, TIMES, Column, column_of, is_unit
from faulttree.model.definitions import Event
from faulttree.model.expressions import Call, Expression, Number, placed, underflows
from faulttree.text import listed, shortened

Cell = str | Number  # a Number is what a workbook holds as one
_BLANKS = ("", "-", "–", "—", "n/a", "na")
_MOST_TITLE_ROWS = 50
# A range, a date, or an exponent that has lost its E: none of them is arithmetic.
_NOT_ARITHMETIC = re.compile(r"[-+] ?\d.*|/\d+/\d+")
_FAILED = re.compile(r"#.*|nan|-?inf(?:inity)?", re.IGNORECASE)  # what a failed formula leaves
_DECIMALS = re.compile(r"\d+(?:[eE][-+]?\d+)?%?")
# The columns that make each law.
_LAWS = {
    frozenset({failure, *more}): law
    for failure in ("rate", "mttf")
    for law, more in (
        ("exponential", ()),
        ("repairable", ("mttr",)),
        ("repairable", ("repair_rate",)),
        ("tested", ("interval",)),
    )
} | {frozenset({"shape", "scale"}): "weibull"}


class Row(NamedTuple):
    line: int  # in the file, where a quoted cell may take several lines
    number: int  # in the spreadsheet
    cells: list[Cell]


def _text(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell.value:.15g}"


def header_of(rows: Sequence[Row]) -> int | None:
    """The index of the first row that has a name column and another known column."""
    filled = [index for index, row in enumerate(rows) if any(map(_text, row.cells))]
    for index in filled[:_MOST_TITLE_ROWS]:
        found = [column for cell in rows[index].cells if (column := column_of(_text(cell)))]
        if Column("name") in found and len(found) > 1:
            return index
    return None


def no_header(source: Source) -> ModelError:
    fix = "start the table with a row such as: name, label, probability, rate"
    return ModelError("no row is a header, with `name` and a column of data", Place(source, 1), fix)


class Sheet:
    """`by_commas` says that commas separate the cells, so that 1.500 can only mean 1.5."""

    def __init__(
        self, source: Source, rows: Sequence[Row], by_commas: bool, findings: Findings
    ) -> None:
        self._source, self._findings = source, findings
        self._header, *self._rows = rows
        self._columns = self._read_header()
        numeric = [index for index, column in self._columns.items() if column.meaning not in TEXTS]
        cells = (
            row.cells[index] for row in self._rows for index in numeric if index < len(row.cells)
        )
        self._mark = numerals.decimal_mark(_text(cell) for cell in cells if isinstance(cell, str))
        self._by_commas = by_commas
        self._width = max(i for i, cell in enumerate(self._header.cells) if _text(cell)) + 1
        self._has_even_row = any(len(row.cells) == len(self._header.cells) for row in self._rows)

    def _error(self, row: Row, index: int, message: str, fix: str | None = None) -> ModelError:
        letters, number = "", index + 1
        while number:
            number, rest = divmod(number - 1, 26)
            letters = chr(ord("A") + rest) + letters
        return ModelError(
            f"cell {letters}{row.number}: {message}", Place(self._source, row.line), fix
        )

    def _read_header(self) -> dict[int, Column]:
        header, columns, ignored = self._header, dict[int, Column](), []
        found = {
            index: column_of(_text(cell)) for index, cell in enumerate(header.cells) if _text(cell)
        }
        has_name = any(_text(cell).casefold() == "name" for cell in header.cells)
        for index, column in found.items():
            text = _text(header.cells[index])
            if isinstance(column, str):
                fix = "write it like Rate (1/h), Rate (FIT), MTTR (h) or Probability (%)"
                raise self._error(header, index, f"{column} is not a unit of this column", fix)
            if column is None or (
                has_name and column.meaning == "name" and text.casefold() != "name"
            ):
                ignored.append(text)
                self._check_ignored(index)
            elif any(other.meaning == column.meaning for other in columns.values()):
                message = f"a second column gives the {column.meaning}"
                raise self._error(header, index, message, "remove or rename one")
            else:
                columns[index] = column
        if ignored:
            message = f"these columns are ignored: {listed(ignored)}"
            self._findings.note(message, Place(self._source, header.line))
        return columns

    def _check_ignored(self, index: int) -> None:
        """Refuses to ignore a column of units, which would change the numbers beside it."""
        if re.search(
            r"\bunits?\b|\buom\b", _text(self._header.cells[index]).replace("_", " ").lower()
        ):
            for row in self._rows:
                text = _text(row.cells[index]) if index < len(row.cells) else ""
                if len(text) > 1 and is_unit(text):
                    fix = "put the unit in the header, as in Rate (FIT), or after each number"
                    raise self._error(row, index, "a column of units is not read", fix)

    def _check_commas(self, row: Row, index: int) -> None:
        """Refuses an unquoted 0,05 or 1,000 that may have split into this cell and the next."""
        whole, rest, *_ = (*map(_text, row.cells[index : index + 2]), "")
        if not (whole.isdigit() and _DECIMALS.fullmatch(rest)):
            return
        after, has_zero = self._columns.get(index + 1), re.match(r"0\d", rest)
        is_long = self._has_even_row and len(row.cells) > len(self._header.cells)
        if is_long or (has_zero and (after or whole == "0")) or (after == Column("label")):
            fix = "write it with a decimal point and no thousands mark"
            raise self._error(row, index, f"{whole},{rest} may be one number", fix)

    def events(self) -> list[Event]:
        found, heading = [], list(map(_text, self._header.cells))
        for row in self._rows:
            if any(map(_text, row.cells)) and list(map(_text, row.cells)) != heading:
                with self._findings.collecting():
                    found += self._event(row)
        return found

    def _event(self, row: Row) -> list[Event]:
        for index in range(self._width, len(row.cells)):
            if _text(row.cells[index]):
                fix = (
                    "give it a header; or, if a comma split a number or a label, put that in quotes"
                )
                raise self._error(row, index, "this lies beyond the last column", fix)
        given = {
            c.meaning: i
            for i, c in self._columns.items()
            if i < len(row.cells) and _text(row.cells[i])
        }
        name, label = (
            _text(row.cells[given.pop(key)]) if key in given else "" for key in ("name", "label")
        )
        given = {key: i for key, i in given.items() if _text(row.cells[i]).lower() not in _BLANKS}
        if not name and given:
            raise self._error(row, min(given.values()), "this row has data but no name")
        if name[:1] == "'" and name[1:2] in "=+-@":
            name = name[1:]
        place = Place(self._source, row.line)
        law = placed(self._law(row, given), place) if given else None
        return [Event(name, law, label, place=place)] if name else []

    def _law(self, row: Row, given: dict[str, int]) -> Expression:
        values = {key: self._value(row, index) for key, index in given.items()}
        if list(values) in (["law"], ["probability"]):
            return next(iter(values.values()))
        law = _LAWS.get(frozenset(values))
        if law is None:
            fix = (
                "give a probability; a rate or mttf, perhaps with mttr or test interval; "
                "shape and scale; or a law"
            )
            message = f"no law is made of just {listed(list(values))}"
            raise self._error(row, max(given.values()), message, fix)
        if law == "tested" and "mttf" in values:
            values["rate"] = Call("/", [Number(1.0), values.pop("mttf")])
        return Call(law, (), values)

    def _value(self, row: Row, index: int) -> Expression:
        cell, column = row.cells[index], self._columns[index]
        text = _text(cell)
        is_percentage = bool(cell.unit) if isinstance(cell, Number) else text.endswith("%")
        if is_percentage and column.meaning in TIMES + RATES:
            raise self._error(row, index, "a percentage stands where a time or a rate belongs")
        if isinstance(cell, Number):
            return cell if cell.unit else column.value(cell.value)
        if self._by_commas:
            self._check_commas(row, index)
        parts = numerals.split(text)
        if parts and column.meaning != "law" and _NOT_ARITHMETIC.fullmatch(parts[1]):
            fix = "give one number, and write an exponent with e"
            raise self._error(row, index, f"{shortened(text)} is not a number", fix)
        if parts and (column.meaning != "law" or parts[1] in ("", "%")):
            number = self._number(row, index, parts[0])
            if not parts[1]:
                return column.value(number)
            text = f"{number!r} {parts[1]}"
        has_own_unit = parts and (parts[1] == "%" or parts[1].strip("/ ").isalpha())
        if (column.unit and not has_own_unit) or _FAILED.fullmatch(text):
            raise self._error(row, index, f"{shortened(text)} is not a number")
        try:
            return read_expression(text, self._source.name)
        except ModelError as error:
            message = f"in {shortened(text)}, {error.message}"
            raise self._error(row, index, message, error.fix) from None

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
