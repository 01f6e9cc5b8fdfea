"""The probability in each phase of an alignment, and its mean over the phases."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from faulttree import budget
from faulttree.analysis.bounds import Bounds
from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent, top_events
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Heading, Table
from faulttree.document.numbers import between, chance, figure
from faulttree.errors import NotDefinedError

Row = dict[str, Any]


class PhaseChance(NamedTuple):
    fraction: float
    probability: float


class AlignmentChance(NamedTuple):
    """`probability` is the sum over the `phases` of fraction × probability."""

    phases: dict[str, PhaseChance]
    probability: float


def _top_in(phase: System, top: TopEvent) -> TopEvent:
    return top_events(phase, [top.written_name], top.compiler)[0]


def require_some(system: System) -> None:
    if not system.model.alignments:
        raise NotDefinedError("the model has no alignment", None, "Open-PSA files can define one")


def alignment_chances(top: TopEvent, time: float) -> dict[str, AlignmentChance]:
    require_some(top.system)

    def exactly(phase: System) -> Bounds:
        return Bounds(*[float(_top_in(phase, top).structure.chances(np.array([time])).true[0])] * 2)

    return as_chances(weighted(top.system, exactly))


def as_chances(alignments: Mapping[str, Row]) -> dict[str, AlignmentChance]:
    if not all(found.get("exact", True) for found in alignments.values()):
        raise NotDefinedError("in some phase, only bounds on the probability can be given")
    return {
        name: AlignmentChance(
            {phase: PhaseChance(**row) for phase, row in found["phases"].items()},
            found["probability"],
        )
        for name, found in alignments.items()
    }


def weighted(system: System, chance_in: Callable[[System], Bounds]) -> dict[str, Row]:
    """The JSON of every alignment, from the probability in the system of each phase."""
    found = {}
    for alignment in system.model.alignments:
        phases, lower, upper = {}, [], []
        for phase in alignment.phases:
            budget.check(f"{alignment.name}: {phase.name}")
            ends = chance_in(system.in_phase(phase))
            phases[phase.name] = {"fraction": phase.fraction, **_keys(ends)}
            lower.append(phase.fraction * ends.lower)
            upper.append(phase.fraction * ends.upper)
        mean = Bounds(*(min(math.fsum(terms), 1.0) for terms in (lower, upper)))
        found[alignment.name] = {"phases": phases, **_keys(mean)}
    return found


def _keys(ends: Bounds) -> Row:
    inexact = {"exact": False, "bounds": ends._asdict()} if ends.lower < ends.upper else {}
    return {"probability": ends.upper, **inexact}


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    require_some(top.system)
    top.require_data()
    time = top.needed_time(request.time)
    phases = sum(len(alignment.phases) for alignment in top.system.model.alignments)

    def within_bounds(phase: System) -> Bounds:
        own = _top_in(phase, top)
        own.solve_or_bound(time, phases * request.tops_left)
        return Bounds(*(float(end[0]) for end in own.bounds(np.array([time]))))

    result["alignments"] = weighted(top.system, within_bounds)


def rows_of(alignments: Mapping[str, Row] | None) -> Iterator[Row]:
    """Each alignment's phases, and then its mean, which has no phase."""
    for name, found in (alignments or {}).items():
        for phase, row in found["phases"].items():
            yield {"alignment": name, "phase": phase, **row}
        yield {"alignment": name, "phase": None, "fraction": 1.0, **found}


def table_of(rows: Iterable[Row], *first: Column) -> Table:
    def bounds(row: Row) -> str:
        return f"{between(**row['bounds'])}, not exact" if "bounds" in row else ""

    rows = list(rows)
    columns = [
        Column("alignment", "Alignment"),
        Column("phase"),
        Column("", "Phase", value=lambda row: row["phase"] or "(weighted mean)"),
        Column("fraction", "Fraction of time", figure),
        Column("probability", "Probability", chance),
        Column("lower_bound", value=lambda row: row.get("bounds", {}).get("lower")),
        Column("upper_bound", value=lambda row: row.get("bounds", {}).get("upper")),
        Column("", "Bounds" * any("bounds" in row for row in rows), value=bounds),
    ]
    return Table([*first, *columns], rows)


def _table(result: Result) -> Table:
    return table_of(rows_of(result.get("alignments")))


def _figures(result: Result) -> list[Block]:
    return [Heading(3, "Alignments"), _table(result)]


def _is_default(top: TopEvent) -> bool:
    return bool(top.system.model.alignments) and not top.lacking_data


SECTION = Section(
    "alignments",
    ("alignments",),
    _fill,
    _table,
    _is_default,
    figures=_figures,
    part_of="probability",
)
