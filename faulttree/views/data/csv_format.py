"""One table of results as CSV: the curve, or the one section shown."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

from faulttree.analysis.report import SECTIONS
from faulttree.analysis.section import Request, Result
from faulttree.errors import ModelError
from faulttree.text import printable


def section_of(show: Sequence[str]) -> str:
    if len(show) > 1 or "all" in show:
        raise ModelError("CSV holds one table", None, "name one section in --show, or use JSON")
    return show[0] if show else "probability"


def lines(request: Request, results: Sequence[Result]) -> Iterator[str]:
    section = SECTIONS[section_of(["all"] if request.show_all else request.show)]
    for result in results:
        table = section.table(result)
        columns = [column for column in table.columns if column.key]
        if result is results[0]:
            yield _line(["top", *(column.key for column in columns)])
        for row in table.rows:
            yield _line([result["top"], *(column.of(row) for column in columns)])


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
