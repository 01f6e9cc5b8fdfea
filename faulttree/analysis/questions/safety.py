"""A safety function over its mission: PFD, PFH and the bands of IEC 61508-1 that they fall in."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from faulttree.analysis.means.inputs import Contribution, contributions
from faulttree.analysis.mission_grid import DEFAULT_WORK
from faulttree.analysis.section import Request, Result, Section, one_row
from faulttree.analysis.top_event import TopEvent
from faulttree.document.blocks import Block, Column, Fact, Facts, Heading, Paragraph, Table
from faulttree.document.numbers import chance, duration, figure, percent, rate
from faulttree.errors import NotDefinedError
from faulttree.model.units import COUNTS, convert, plural
from faulttree.text import shortened

# SIL n takes a figure below the nth limit. The limit itself belongs to the band under it.
PFD_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)
PFH_LIMITS = (1e-5, 1e-6, 1e-7, 1e-8)  # per hour
_TIE = 1e-10  # a figure this close to a limit is on it, since the last digits are rounding


def sil_of_pfd(pfd: float) -> int:
    """The band for low demand, from 0 (none) to 4."""
    return sum(pfd < limit * (1 - _TIE) for limit in PFD_LIMITS)


def sil_of_pfh(pfh: float) -> int:
    """The band for high or continuous demand, of a frequency per hour."""
    return sum(pfh < limit * (1 - _TIE) for limit in PFH_LIMITS)


class Safety(NamedTuple):
    """From 0 to a time. A figure that cannot be given is None."""

    pfd: float  # the mean probability
    pfd_max: float | None
    rrf: float  # the risk reduction factor, 1/pfd
    pfh: float | None  # the mean frequency, per hour whatever the model's unit
    sil: int
    sil_high: int | None
    inputs: dict[str, Contribution] | None


_FIGURES = Safety._fields[:-1]
# Takes the name of a figure, and deals with the error that says why it cannot be given.
Excuse = Callable[[str], AbstractContextManager[object]]


def pfh_of(top: TopEvent, time: float) -> float:
    mission, unit = top.over(time), top.system.unit
    if unit in COUNTS:
        raise NotDefinedError(f"the model counts {plural(unit)}, and a PFH needs a unit of time")
    if not top.is_timed:
        raise NotDefinedError(f"nothing under {top.name} has a failure rate")
    if mission.mean > 1 - _TIE:
        raise NotDefinedError(f"{top.name} holds throughout, so it has no chance to occur")
    return mission.mean_frequency() / convert(1.0, unit, "hour")


def safety(
    top: TopEvent,
    time: float,
    excuse: Excuse = lambda name: suppress(NotDefinedError),
    most_work: int | None = None,
) -> Safety:
    pfd = top.over(time).mean
    found = Safety(pfd, None, 1 / pfd if pfd else math.inf, None, sil_of_pfd(pfd), None, None)
    with excuse("highest PFD"):
        found = found._replace(pfd_max=top.over(time).peak())
    with excuse("PFH"):
        pfh = pfh_of(top, time)
        found = found._replace(pfh=pfh, sil_high=sil_of_pfh(pfh))
    with excuse("PFD by input"):
        found = found._replace(inputs=contributions(top, time, most_work))
    return found


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    if request.time is None and top.is_timed and "safety" not in request.show:
        return  # the probability has a note on that
    most_work = None if request.insists_on("safety") else DEFAULT_WORK
    found = safety(top, top.needed_time(request.time), result.or_without, most_work)
    inputs = {name: row._asdict() for name, row in (found.inputs or {}).items()}
    result["safety"] = found._asdict() | {"inputs": None if found.inputs is None else inputs}
    result["_most_inputs"] = request.limit
    if found.pfh is not None and (start := float(top.structure.chances(np.zeros(1)).true[0])):
        result.note(
            f"the PFH counts failures during the mission, and not the chance of {chance(start)} "
            "that the top event holds from the start"
        )
    if found.sil_high and not found.sil:
        result.note("the PFH is low partly because what is already failed cannot fail again")


def _band(sil: int, mode: str) -> str:
    return f"SIL {sil} for {mode} demand" if sil else f"no SIL for {mode} demand"


def _facts(result: Result) -> Iterator[Fact]:
    found = result["safety"]
    over = f" over {duration(result['time'], result.unit)}" if result["_top"].is_timed else ""
    yield f"PFDavg{over}", chance(found["pfd"]), _band(found["sil"], "low")
    if found["pfd_max"] is not None:
        yield "Highest PFD", chance(found["pfd_max"]), ""
    yield "Risk reduction factor", figure(found["rrf"]), ""
    if found["pfh"] is not None:
        yield "PFH", rate(found["pfh"], "hour"), _band(found["sil_high"], "high")


def _figures(result: Result) -> Iterator[Block]:
    yield Heading(3, "Safety function")
    yield Facts(list(_facts(result)))
    yield Paragraph(
        "A SIL is the probability target only: "
        "architecture and systematic capability are not judged."
    )
    inputs = result["safety"]["inputs"] or {}
    if any(row["pfd"] is not None for row in inputs.values()):
        yield from _by_input([{"input": name, **row} for name, row in inputs.items()], result)


def _by_input(rows: list[dict[str, Any]], result: Result) -> Iterator[Block]:
    shown, system = rows[: result["_most_inputs"]], result.system

    def label(row: dict[str, Any]) -> str:
        return shortened(system.label(row["input"])) if row["input"] in system.definitions else ""

    has_shares = any(row["share"] is not None and row["share"] < 1 - 1e-8 for row in rows)
    columns = [
        Column("input", "Input", value=lambda row: shortened(row["input"])),
        Column("pfd", "Own PFDavg", partial(chance, digits=4)),
        Column("share", "Share" * has_shares, percent),
        Column("", " ", value=label),
    ]
    aside = f"the {len(shown):,} largest of {len(rows):,}" * (len(shown) < len(rows))
    yield from (Heading(3, "PFD by input", aside), Table(columns, shown))
    if has_shares and (total := sum(row["share"] or 0 for row in rows)) > 1.0005:
        yield Paragraph(
            "A share is the part of the PFD in which that input is failed. "
            f"Inputs can be failed together, so the shares add up to {total:.1%}."
        )


SECTION = Section(
    "safety",
    ("safety",),
    _fill,
    lambda result: one_row(_FIGURES, result["safety"]),
    lambda top: top.is_exact and top.is_tested,
    figures=_figures,
)
