"""A safety function over its mission: PFD, PFH and the bands of IEC 61508-1 that they fall in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faulttree.analysis.questions.availability import _over_mission, mean_unavailability
from faulttree.analysis.section import Request, Result, Section, one_row
from faulttree.analysis.top_event import TopEvent
from faulttree.document.blocks import Block, Facts, Paragraph
from faulttree.document.numbers import chance, rate
from faulttree.model.units import COUNTS, convert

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
    pfd: float
    pfd_max: float | None
    rrf: float
    pfh: float | None
    sil: int
    sil_high: int | None


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    structure, time = top.structure, top.needed_time(request.time)
    pfd = mean_unavailability(structure, time)
    found = result["safety"] = dict.fromkeys(Safety._fields)
    found.update(pfd=pfd, rrf=1 / pfd if pfd else np.inf, sil=sil_of_pfd(pfd))
    if time and top.system.unit not in COUNTS:
        with result.or_note():
            pfh = _over_mission(structure, top.frequency, time) / convert(time, result.unit, "hour")
            found.update(pfh=pfh, sil_high=sil_of_pfh(pfh))


def _figures(result: Result) -> Iterator[Block]:
    found = result["safety"]
    facts = [("PFDavg", chance(found["pfd"]), f"SIL {found['sil']} for low demand")]
    if found["pfh"] is not None:
        facts += [("PFH", rate(found["pfh"], "hour"), f"SIL {found['sil_high']} for high demand")]
    yield Facts(facts)
    yield Paragraph(
        "A SIL band is the probability target only: "
        "architecture and systematic capability are not judged."
    )


SECTION = Section(
    "safety",
    ("safety",),
    _fill,
    lambda result: one_row(Safety._fields, result["safety"]),
    lambda top: top.is_exact and top.is_tested,
    figures=_figures,
)
