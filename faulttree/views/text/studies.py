"""A sweep or a solution, as blocks."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Self

from faulttree.analysis.studies import measures
from faulttree.analysis.studies.axes import Axis
from faulttree.analysis.studies.measures import Measure
from faulttree.analysis.studies.solve import SCAN_POINTS, Crossing, Solution, safely_rounded
from faulttree.analysis.studies.sweep import Sweep
from faulttree.checking.system import checked
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table
from faulttree.document.numbers import duration, estimated, figure, interval
from faulttree.text import listed

_TABLE_WIDTH = 100
_MOST_MATRIX_COLUMNS = 8


def blocks(study: Sweep | Solution) -> Iterator[Block]:
    return _sweep(study) if isinstance(study, Sweep) else _solution(study)


def _sweep(sweep: Sweep) -> Iterator[Block]:
    axes, shown = sweep.job.axes, measures.measures(sweep)
    tops = [part["top"] for part in sweep.parts[0] if "top" in part]
    times = {parts[-1]["time"] for parts in sweep.parts}
    aside = listed(tops) if tops else ""
    if len(times) == 1 and (time := times.pop()):
        aside += f"{', ' * bool(tops)}time {duration(time, checked(sweep.job.model).unit)}"
    yield Heading(2, f"Sweep of {listed([axis.name for axis in axes])}", aside)
    verdicts = [measures.verdicts(parts) for parts in sweep.parts]
    if len(axes) == 2 and len(shown) == 1 and len(axes[1].values) <= _MOST_MATRIX_COLUMNS:
        yield from _matrix(axes, shown[0], verdicts)
    else:
        yield from _tables(sweep, shown, verdicts)
    if any(measure.intervals for measure in shown):
        yield Paragraph("A simulated figure is not exact; its 95% interval is in brackets.")
    yield from (Paragraph(note, is_note=True) for note in measures.notes(sweep))


class _Cell(float):
    """A number, by which the page can sort, with its own text."""

    text: str

    def __new__(cls, value: float | None, text: str) -> Self:
        cell = super().__new__(cls, math.nan if value is None else value)
        cell.text = text
        return cell

    def __str__(self) -> str:
        return self.text


def _cell(measure: Measure, point: int, mark: str = "") -> _Cell:
    value = measure.values[point]
    if measure.intervals and value is not None:
        found = value, *measure.intervals[point]
        return _Cell(value, f"{estimated(*found)} ({interval(*found)}){mark}")
    return _Cell(value, "at most " * measure.is_bound[point] + measure.number(value) + mark)


def _value(axis: Axis, value: float) -> _Cell:
    return _Cell(value, figure(value / axis.unit.size))


def _tables(
    sweep: Sweep, shown: Sequence[Measure], verdicts: Sequence[dict[str, bool]]
) -> Iterator[Block]:
    """A row for each point. Columns that do not fit the width go on in another table."""

    def value(number: int, row: int) -> _Cell:
        return _value(sweep.job.axes[number], sweep.points[row][number])

    def verdict(row: int) -> str:
        missed = [text for text, met in verdicts[row].items() if not met]
        return f"NOT MET{f': {listed(missed)}' * (len(verdicts[row]) > 1)}" if missed else "met"

    first = [Column("", a.heading, str, partial(value, n)) for n, a in enumerate(sweep.job.axes)]
    tables = [list(first)]
    for measure in shown:
        width = sum(max(len(column.header), 11) + 2 for column in tables[-1])
        if width > _TABLE_WIDTH - (50 if measure.intervals else 20):
            tables.append(list(first))
        tables[-1].append(Column("", measure.name, str, partial(_cell, measure)))
    if texts := list(verdicts[0]):
        tables[0].append(Column("", "Requirements" if texts[1:] else texts[0], value=verdict))
    yield from (Table(columns, range(len(sweep.points))) for columns in tables)


def _matrix(
    axes: Sequence[Axis], measure: Measure, verdicts: Sequence[dict[str, bool]]
) -> Iterator[Block]:
    down, across = axes
    is_missed = [not all(each.values()) for each in verdicts]
    marks = [("*" if missed else " ") * any(is_missed) for missed in is_missed]
    cells, width = [_cell(measure, n, mark) for n, mark in enumerate(marks)], len(across.values)
    rows = [
        [_value(down, x), *cells[n * width : (n + 1) * width]] for n, x in enumerate(down.values)
    ]
    headers = [down.heading, *(str(_value(across, value)) for value in across.values)]
    yield Heading(3, measure.name, f"with {across.heading} across")
    yield Table([Column("", header, str, itemgetter(n)) for n, header in enumerate(headers)], rows)
    if any(is_missed):
        yield Paragraph(f"* NOT MET: {listed(list(verdicts[0]), 'or')}")
    elif verdicts[0]:
        yield Paragraph("The requirements are met at every point.")


def _stretch(solution: Solution, crossing: Crossing) -> str:
    axis, checked_value = solution.job.axes[0], crossing is solution.given and solution.rounded
    value = checked_value.value if checked_value else safely_rounded(axis, crossing)
    return f"{'up to' if crossing.side == 'below' else 'from'} {axis.text(value)}"


def answer(solution: Solution) -> str:
    axis, given = solution.job.axes[0], solution.given
    if given is None:
        low, high = map(axis.text, axis.values)
        return f"The requirements are met {solution.holds} for {axis.name} from {low} to {high}."
    said = f"The requirements are met for {axis.name} {_stretch(solution, given)}"
    if len(solution.crossings) == 1:
        return said + f" up to {axis.text(axis.values[1])}" * (given.side == "above") + "."
    which = "lowest" if given is solution.crossings[0] else "highest"
    each = ", ".join(_stretch(solution, crossing) for crossing in solution.crossings)
    return (
        f"{said}. That is the {which} of several crossings: the scan shows "
        f"{len(solution.crossings)}, and they are met {each.replace(', up to', ' up to')}."
    )


def _solution(solution: Solution) -> Iterator[Block]:
    axis, scan = solution.job.axes[0], solution.scan
    yield Heading(2, f"Solving for {axis.name}")
    yield Paragraph(answer(solution))
    trials = [(axis.text(t.value), t) for t in (scan[0], solution.rounded, scan[-1]) if t]
    rows = [{"at": at, **row} for at, trial in trials for row in trial.verdicts["_verdicts"]]
    verdict = Column("", "Verdict", value=lambda row: "met" if row["met"] else "NOT MET")
    others = Column("text", "Requirement"), Column("value", "Value")
    yield Table([Column("at", axis.name), verdict, *others], rows)
    yield from (Paragraph(note, is_note=True) for note in solution.notes)
    if len(solution.crossings) != 1:
        text = f"{SCAN_POINTS} values were scanned, so a narrow stretch between two may be missed"
        yield Paragraph(text, is_note=True)
