"""Finds a table's header, and with it the columns of data and the places of their units."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice

from faulttree.errors import Findings, ModelError, Place, Source
from faulttree.formats.tables.cells import Row, cell_error
from faulttree.formats.tables.columns import (
    MEANINGS,
    SPELLINGS,
    TEXTS,
    UNIT_FIX,
    Column,
    column_of,
    folded,
    is_dangerous_rate,
    is_unit,
    is_vague,
    with_unit,
)
from faulttree.text import did_you_mean, listed, shortened

_MOST_TITLE_ROWS = 50
_UNIT_WORD = re.compile(r"\b(?:units?|uom)\b(?: of(?: measure(?:ment)?)?\b)?")
_CODES = ("tag", "tag no", "tag number", "id")
# Outside a certificate, these columns make a law only beside those others.
_NEEDS = {"dc": {"interval", "mttr"}, "mrt": {"interval", "mttr", "dc"}} | {
    meaning: {"interval"} for meaning in ("coverage", "first", "overhaul")
}


def _candidates(rows: Sequence[Row]) -> list[tuple[int, set[str]]]:
    """The first rows that hold anything, each with the meanings that its cells would have."""
    filled = ((index, row) for index, row in enumerate(rows) if any(row.texts))
    return [
        (index, {_meaning(text) for text in row.texts} - {""})
        for index, row in islice(filled, _MOST_TITLE_ROWS)
    ]


def _meaning(text: str) -> str:
    column = column_of(text)
    if isinstance(column, Column):
        return "code" if folded(text) in _CODES else column.meaning
    return "wrong unit" if column else ""


def header_of(rows: Sequence[Row], is_last_resort: bool = False) -> int | None:
    """The index of the first row that has a name column and another known column.

    `ID, Description` also heads lists of revisions, so it counts only as a last resort.
    """
    for index, meanings in _candidates(rows):
        data = meanings - {"name", "code"} - (set() if is_last_resort else {"label"})
        if ("name" in meanings and len(meanings) > 1) or ("code" in meanings and data):
            return index
    return None


def no_header(source: Source, tables: Sequence[Sequence[Row]]) -> ModelError:
    """Points at the row, of any of these tables, that comes nearest to being a header."""
    message = "no row is a header, with `name` and a column of data"
    fix = "start the table with a row such as: name, label, probability, rate"
    found = [(rows[index], known) for rows in tables for index, known in _candidates(rows)]
    if not found:
        return ModelError(message, Place(source, 1), fix)
    row, known = max(found, key=lambda one: (len(one[1]), sum(map(bool, one[0].texts))))
    if known:
        has_name = bool(known & {"name", "code"})
        lacking = "data" if has_name else "names"
        message += f"; row {row.number}{row.of_sheet} comes nearest, but has no column of {lacking}"
        fix = "head the column of names with name, event, tag or id"
        if has_name:
            unknown = (folded(text) for text in row.texts if text and not _meaning(text))
            guesses = (did_you_mean(text, SPELLINGS) for text in islice(unknown, 20))
            fix = next(filter(None, guesses), "head a column with probability, rate, mttf or law")
    return ModelError(message, Place(source, row.line), fix)


class Header:
    """`columns` is by index, and `body` is the rows of data.

    `unit_columns` leads from a column of values to the column of their units; `loose_units` are
    those among the latter whose header does not say which values they are for.
    """

    def __init__(self, source: Source, rows: Sequence[Row], findings: Findings) -> None:
        self.row, *rest = (row for row in rows if any(row.texts))
        self.body = [row for row in rest if row.texts != self.row.texts]
        self.columns: dict[int, Column] = {}
        self.unit_columns: dict[int, int] = {}
        self.loose_units: list[int] = []
        self._error, self._findings = partial(cell_error, source), findings
        self._place = Place(source, self.row.line)
        is_certificate = any(map(is_dangerous_rate, self.row.texts))
        self._read_columns(is_certificate)
        if not is_certificate:
            self._drop_idle_columns()
        self._read_row_of_units()
        for index in range(max(len(self.row.cells), max(self.columns, default=0) + 2)):
            if index not in self.columns:
                self._read_column_of_units(index)
        used = {*self.columns, *self.unit_columns.values()}
        headed = [index for index, text in enumerate(self.row.texts) if text]
        self.width = max([*used, *headed]) + 1
        if ignored := [self.row.texts[index] for index in headed if index not in used]:
            findings.note(f"these columns are ignored: {listed(ignored)}", self._place)

    def _read_columns(self, is_certificate: bool) -> None:
        texts = self.row.texts
        names = [text for text in texts if column_of(text) == Column("name")]
        chosen = min(names, key=lambda text: _name_rank(folded(text)))
        if codes := [text for text in names if folded(text) in _CODES and text != chosen]:
            message = f"the events take their names from {chosen}, and not from {codes[0]}"
            fix = f"if the model uses {codes[0]}, head the other column with Label or Note"
            self._findings.note(message, self._place, fix)
        for index, cell in enumerate(self.row.cells):
            column = column_of(cell.text) if is_certificate or not is_vague(cell.text) else None
            if column is None or (cell.text in names and folded(cell.text) != folded(chosen)):
                continue
            if cell.is_struck and column != Column("name"):
                continue
            if isinstance(column, str):
                raise self._error(self.row, index, _not_a_unit(column), UNIT_FIX)
            if any(other.meaning == column.meaning for other in self.columns.values()):
                message = f"a second column gives the {column.meaning}"
                raise self._error(self.row, index, message, "remove or rename one")
            self.columns[index] = column

    def _drop_idle_columns(self) -> None:
        present = {column.meaning for column in self.columns.values()}
        for index, column in list(self.columns.items()):
            if lacking := _NEEDS.get(column.meaning, set()) - present:
                headings = listed([MEANINGS[meaning].spellings[0] for meaning in sorted(lacking)])
                message = f"the column {self.row.texts[index]} is not used without {headings}"
                self._findings.warn(message, self._place, "add what is lacking, or remove it")
                del self.columns[index]

    def _read_row_of_units(self) -> None:
        if not self.body:
            return
        row = self.body[0]
        # A header that is merged over both rows shows in each.
        given = {
            index: text
            for index in self.columns
            if (text := row.at(index).text) != self.row.at(index).text and text.strip("()[]-– ")
        }
        units = {i: text for i, text in given.items() if self.columns[i].meaning not in TEXTS}
        name = next((text for i, text in given.items() if self.columns[i].meaning == "name"), "")
        is_known = any(with_unit(self.columns[i].meaning, text) for i, text in units.items())
        if _UNIT_WORD.sub("", folded(name)).strip("()[]: ") or (given and not is_known):
            return
        for index, text in units.items():
            self.columns[index] = self.with_unit(self.columns[index], text, row, index)
        self.body = [other for other in self.body if other.texts != row.texts]

    def with_unit(self, column: Column, text: str, row: Row, index: int) -> Column:
        """The column with the unit that this cell gives, which must agree with any that it has."""
        found = with_unit(column.meaning, text)
        if found is None:
            raise self._error(row, index, _not_a_unit(text), UNIT_FIX)
        if column.unit and found != column:
            message = f"the unit here, {shortened(text)}, is not the one given for its column"
            raise self._error(row, index, message, "make the two agree, or remove one")
        return found

    def _read_column_of_units(self, index: int) -> None:
        """`Unit` may also mean a part of the plant, so the cells decide."""
        heading = folded(self.row.at(index).text)
        if heading and not _UNIT_WORD.search(heading):
            return
        named = column_of(_UNIT_WORD.sub("", heading).strip("()[]: "))
        owner = next((i for i, c in self.columns.items() if Column(c.meaning) == named), index - 1)
        meaning = self.columns[owner].meaning if owner in self.columns else "name"
        filled = [(row, row.at(index).text) for row in self.body if not row.at(index).is_blank]
        units = [(row, text) for row, text in filled if is_unit(text) or _is_like_unit(text)]
        if len(units) < len(filled):  # a lone D may be one of the plant's units A to D
            units = [(row, text) for row, text in units if len(text) > 1 or text == "%"]
        if units and meaning not in TEXTS and owner not in self.unit_columns:
            self.unit_columns[owner] = index
            self.loose_units += [] if named else [index]
        elif heading and (row := next((r for r, t in units if is_unit(t) and t[1:]), None)):
            fix = "put it just after its values, or head it like Rate unit"
            raise self._error(row, index, "it is not clear what this column of units is for", fix)
        elif heading and filled and MEANINGS[meaning].kind in ("time", "rate"):
            message = f"{shortened(filled[0][1])} is no known unit, so its column is ignored"
            self._findings.warn(message, self._place, UNIT_FIX)


def _name_rank(heading: str) -> int:
    """`ID` comes last, as it is often just a row's number."""
    return list(SPELLINGS).index(heading) if heading in SPELLINGS else len(SPELLINGS)


def _is_like_unit(text: str) -> bool:
    return text == "%" or text.casefold().startswith(("/", "1/", "per "))


def _not_a_unit(text: str) -> str:
    return f"{shortened(text)} is not a unit of this column"
