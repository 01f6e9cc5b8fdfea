"""One table of results as CSV: the curve, or the one section shown."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from itertools import repeat
from typing import Any

from faulttree.analysis.availability import Availability
from faulttree.analysis.importance import Importance
from faulttree.analysis.request import Request, Result
from faulttree.analysis.sections.figures import FIGURES, LIFE_FIGURES
from faulttree.analysis.uncertainty import Uncertainty
from faulttree.errors import ModelError
from faulttree.text import printable

Rows = Iterable[Sequence[Any]]


def _figures(result: Result) -> Rows:
    """The bounds are left empty where the probability is exact."""
    keys = ("time", *FIGURES, "lower", "upper")
    if "curve" in result:
        return zip(*(result["curve"].get(key, repeat(None)) for key in keys))
    return [[(result | result.get("bounds", {})).get(key) for key in keys]]


def _one_row(key: str) -> Callable[[Result], Rows]:
    return lambda result: [list(result[key].values())] if result[key] else []


def _states(result: Result) -> Rows:
    models = (result["states"] or {}).items()
    return (
        (name, state, *row.values()) for name, states in models for state, row in states.items()
    )


def _sets(key: str) -> Callable[[Result], Rows]:
    return lambda result: (
        (len(row["events"]), row["probability"], ", ".join(row["events"]))
        for row in (result[key] or {}).get("sets", ())
    )


def _importance(result: Result) -> Rows:
    return ((name, *row.values()) for name, row in (result["importance"] or {}).items())


def _terms(result: Result) -> Rows:
    return (list(term.values()) for term in (result["formula"] or {}).get("terms", ()))


# For each section: its columns after `top`, and its rows for one result.
TABLES: dict[str, tuple[Sequence[str], Callable[[Result], Rows]]] = {
    "probability": (("time", *FIGURES, "lower_bound", "upper_bound"), _figures),
    "availability": ((*Availability._fields, "mean_unavailability"), _one_row("availability")),
    "uncertainty": (Uncertainty._fields[:-1], _one_row("uncertainty")),
    "states": (("model", "state", "probability", "steady"), _states),
    "mttf": (LIFE_FIGURES, lambda result: [[result[key] for key in LIFE_FIGURES]]),
    "gates": (("gate", "probability"), lambda result: (result["gates"] or {}).items()),
    "cut-sets": (("order", "probability", "events"), _sets("cut_sets")),
    "path-sets": (("order", "probability", "events"), _sets("path_sets")),
    "importance": (("event", *(field.name for field in fields(Importance))), _importance),
    "formula": (("coefficient", "power", "rate"), _terms),
}


def section_of(show: Sequence[str]) -> str:
    if len(show) > 1 or "all" in show:
        raise ModelError("CSV holds one table", None, "name one section in --show, or use JSON")
    return show[0] if show else "probability"


def lines(request: Request, results: Sequence[Result]) -> Iterator[str]:
    columns, rows_of = TABLES[section_of(["all"] if request.show_all else request.show)]
    yield _line(["top", *columns])
    for result in results:
        yield from (_line([result["top"], *row]) for row in rows_of(result))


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
