"""One table of results as CSV: the curve, or the one section shown."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from faulttree.analysis.report import ALIGNMENTS, SEQUENCES, Report, section_for
from faulttree.document.blocks import Column, Table
from faulttree.errors import ModelError
from faulttree.text import printable


def section_of(show: Sequence[str], has_sequences: bool) -> str:
    if len(show) > 1 or "all" in show:
        raise ModelError("CSV holds one table", None, "name one section in --show, or use JSON")
    return show[0] if show else SEQUENCES if has_sequences else "probability"


def lines(report: Report) -> Iterator[str]:
    show = ["all"] if report.request.show_all else report.request.show
    name = section_of(show, bool(report.sequences and report.sequences["_is_shown"]))
    if report.sequences is not None and name == ALIGNMENTS:
        from faulttree.analysis.event_trees import phases

        return _lines([({}, phases.table(report.sequences))])
    if report.sequences is not None and (name == SEQUENCES or not report.results):
        from faulttree.analysis.event_trees.tables import table

        return _lines([({}, table(report.sequences))])
    return _lines(
        ({"top": r["top"]}, section_for(name, r["_top"]).table(r)) for r in report.results
    )


def column_lines(columns: Sequence[tuple[str, Sequence[Any]]]) -> Iterator[str]:
    yield _line([header for header, _ in columns])
    yield from map(_line, zip(*(values for _, values in columns)))


def _lines(tables: Iterable[tuple[Mapping[str, Any], Table]]) -> Iterator[str]:
    """Like tables as one. Each comes with the first cells of its rows, by their headers."""
    tables = list(tables)
    keys = list(dict.fromkeys(c.key for _, table in tables for c in table.columns if c.key))
    yield _line([*tables[0][0], *keys])
    for first, table in tables:
        own = {column.key: column for column in table.columns}
        columns = [own.get(key, Column(key)) for key in keys]
        for row in table.rows:
            yield _line([*first.values(), *(column.of(row) for column in columns)])


def _line(cells: Sequence[Any]) -> str:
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
