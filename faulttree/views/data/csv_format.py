"""One table of results as CSV: the curve, or the one section shown."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from faulttree.analysis.report import ALIGNMENTS, SEQUENCES, Report, section_for
from faulttree.document.blocks import Column, Table
from faulttree.errors import ModelError
from faulttree.model.model import Model
from faulttree.text import printable


def is_one_table(show: Sequence[str]) -> bool:
    return len(show) < 2 and "all" not in show


def sections_for(model: Model, request: Mapping[str, Any]) -> Sequence[str]:
    """What to compute for CSV, given the arguments of `summarize` with `show` as a list."""
    show: Sequence[str] = request["show"]
    if request["sweep"] or request["solve"]:
        return show
    has_sequences = bool(model.event_trees) and not (request["top"] or request["times"])
    return [section_of(show, has_sequences)]


def section_of(show: Sequence[str], has_sequences: bool) -> str:
    if not is_one_table(show):
        raise ModelError("CSV holds one table", None, "name one section in --show, or use JSON")
    return show[0] if show else SEQUENCES if has_sequences else "probability"


def rows(report: Report) -> Iterator[Sequence[Any]]:
    """The header comes first."""
    show = ["all"] if report.request.show_all else report.request.show
    name = section_of(show, bool(report.sequences and report.sequences["_is_shown"]))
    if report.sequences is not None and name == ALIGNMENTS:
        from faulttree.analysis.event_trees import phases

        return _rows([({}, phases.table(report.sequences))])
    if report.sequences is not None and (name == SEQUENCES or not report.results):
        from faulttree.analysis.event_trees.tables import table

        return _rows([({}, table(report.sequences))])
    return _rows(({"top": r["top"]}, section_for(name, r["_top"]).table(r)) for r in report.results)


def _rows(tables: Iterable[tuple[Mapping[str, Any], Table]]) -> Iterator[Sequence[Any]]:
    """Like tables as one. Each comes with the first cells of its rows, by their headers."""
    tables = list(tables)
    keys = list(dict.fromkeys(c.key for _, table in tables for c in table.columns if c.key))
    yield [*tables[0][0], *keys]
    for first, table in tables:
        own = {column.key: column for column in table.columns}
        columns = [own.get(key, Column(key)) for key in keys]
        for row in table.rows:
            yield [*first.values(), *(column.of(row) for column in columns)]


def line(cells: Sequence[Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_cell, cells))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula.
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value
