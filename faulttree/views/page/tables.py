"""The page's tables, which can be sorted, and whose rows point at events."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from faulttree.analysis.request import Request, Result
from faulttree.analysis.top_event import TopEvent
from faulttree.checking.system import System
from faulttree.document.blocks import Heading, Paragraph
from faulttree.document.numbers import chance, duration, figure
from faulttree.model.definitions import Event, House, Markov
from faulttree.model.notation import (
    assignment_text,
    dependency_text,
    expression_text,
    group_text,
    law_text,
)
from faulttree.views import causes_narrative as causes
from faulttree.views.drawing.values import event_chance

_MOST_ROWS = 20_000


class Cell(NamedTuple):
    text: str
    value: float | None = None  # to sort by, if it is a number


class Row(NamedTuple):
    events: Sequence[str]
    cells: Sequence[Cell]


class Sortable(NamedTuple):
    title: str
    aside: str
    headers: Sequence[str]
    rows: Sequence[Row]
    remarks: Sequence[str] = ()


def _number(value: float | None, text: str | None = None) -> Cell:
    key = -1e308 if value is None or math.isnan(value) else max(-1e308, min(1e308, value))
    return Cell(text or figure(value, 4), key)


def of_result(system: System, result: Result) -> Iterator[Sortable]:
    for key in ("cut_sets", "path_sets"):
        if result.get(key):
            told = list(causes.sets(system, result, key))
            heading = next(block for block in told if isinstance(block, Heading))
            rows = [
                Row(
                    row["events"],
                    [
                        _number(row["probability"], chance(row["probability"], digits=4)),
                        _number(len(row["events"])),
                        Cell(", ".join(row["events"])),
                        Cell("; ".join(filter(None, map(system.label, row["events"])))),
                    ],
                )
                for row in islice(result[key]["sets"], _MOST_ROWS)
            ]
            remarks = [block.text for block in told if isinstance(block, Paragraph)]
            aside = (
                f"{heading.aside}; {len(rows):,} listed"
                if len(rows) < result[key]["count"]
                else heading.aside
            )
            yield Sortable(
                heading.text,
                aside,
                ("Probability", "Order", "Events", "Description"),
                rows,
                remarks,
            )
    if found := result.get("importance"):
        rows = [
            Row(
                [name],
                [
                    Cell(name),
                    *(_number(row[key]) for key in causes.MEASURES),
                    Cell(system.label(name)),
                ],
            )
            for name, row in found.items()
        ]
        aside = f"{len(rows):,} of {result['_ranked']:,} events"
        yield Sortable(
            "Importance", aside, ("Event", *causes.MEASURES.values(), "Description"), rows
        )


def event_data(tops: Sequence[TopEvent], time: float | None) -> Sortable:
    system, rows = tops[0].system, []
    used = {*system.below(s.name for s in tops), *(n for s in tops for n in s.components)}
    for known in system.definitions.values():
        if known.name in used and isinstance(known, Event | House | Markov):
            value = event_chance(tops[0], known.name, time)
            cells = [
                Cell(known.name),
                Cell(known.label),
                Cell(_data(known)),
                _number(value and value[0]),
            ]
            rows.append(Row([known.name], cells))
    aside = f"the first {_MOST_ROWS:,} of {len(rows):,}" if len(rows) > _MOST_ROWS else ""
    return Sortable(
        "Events", aside, ("Event", "Description", "Data", "Probability"), rows[:_MOST_ROWS]
    )


def _data(known: Event | House | Markov) -> str:
    if isinstance(known, Markov):
        moves = "; ".join(
            f"{m.start} -> {m.end} : {expression_text(m.rate)}" for m in known.transitions[:50]
        )
        more = "; …" * (len(known.transitions) > 50)
        return f"start {known.start}; {moves}{more}; failed {', '.join(known.failed[:50])}"
    return str(known.state).lower() if isinstance(known, House) else law_text(known) or "no data"


def statements(system: System) -> list[str]:
    """The parameters and dependencies, as in the `.ft` language."""
    lines = [
        f"param {name} {assignment_text(parameter.value)}"
        for name, parameter in system.parameters.items()
        if parameter.value is not None
    ]
    lines += [*map(dependency_text, system.dependencies), *map(group_text, system.groups)]
    return lines[:_MOST_ROWS]


def settings(system: System, request: Request) -> list[tuple[str, str]]:
    found = [("Unit of time", f"{system.unit}s")]
    if request.time is not None:
        found.append(("Time of analysis", duration(request.time, system.unit)))
    if request.max_order is not None:
        found.append(("Sets listed up to order", str(request.max_order)))
    if request.cutoff is not None:
        found.append(("Sets listed down to probability", figure(request.cutoff)))
    return found + [("Changed by --set", change) for change in system.changes]
