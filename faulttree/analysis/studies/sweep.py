"""A sweep: the results at every point of a list or a grid."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from faulttree import budget
from faulttree.analysis.report import SEQUENCES, Report
from faulttree.analysis.studies import arrays
from faulttree.analysis.studies.points import Job, Part, Point, one_by_one, parts_of, time_share
from faulttree.analysis.subjects import subjects
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System

_SHARE = 0.6  # of the remaining time; if the BDD does not fit, the rest is for bounds at each point


class Sweep(NamedTuple):
    """`parts` holds for each point what `Report.parts` holds. The last axis changes fastest."""

    job: Job
    points: Sequence[Point]
    parts: Sequence[Sequence[Part]]

    def values(self, point: Point) -> dict[str, float]:
        return {axis.name: value for axis, value in zip(self.job.axes, point)}


def default_sections(system: System, names: Sequence[str], time: float | None) -> tuple[str, ...]:
    """The figures that a study is most often about, without the costly lists."""
    asked = subjects(system, names or system.tops, Compiler())
    tops = [top for top in asked if isinstance(top, TopEvent) and not top.lacking_data]
    is_wanted = {
        "probability": True,
        "mttf": time is None and any(top.is_timed and not top.is_repaired for top in tops),
        "safety": time is not None and any(top.is_tested for top in tops),
        "availability": any(
            top.is_repaired and (time is None or not top.is_tested) for top in tops
        ),
        SEQUENCES: bool(system.event_trees) and not names,
    }
    return tuple(name for name in is_wanted if is_wanted[name])


def _with_data(report: Report) -> list[TopEvent]:
    return [top for top in report.tops if not top.lacking_data]


def sweep(job: Job, compiler: Compiler) -> Sweep:
    points = list(product(*(axis.values for axis in job.axes)))
    return Sweep(job, points, results_at(job, points, compiler))


def results_at(job: Job, points: Sequence[Point], compiler: Compiler) -> list[list[Part]]:
    """Any slice of a sweep's points gives the same results as it does within the whole."""
    for end in (points[0], points[-1]):
        job.at(end)  # so that a range that goes too far is refused at once
    # The middle point is the pattern for the rest, since an end is often a special case.
    middle = len(points) // 2
    rest = [*points[:middle], *points[middle + 1 :]]
    share = time_share(job, len(points)) if job.request.simulates else _SHARE if rest else 1
    with budget.share(share):
        pattern = job.report(points[middle], compiler)
    found: list[list[Part] | None] = [None] * len(rest)
    shares_time = job.request.simulates or any(
        top.why_bounded and not top.has_open_order for top in _with_data(pattern)
    )
    if rest and arrays.suits(job, pattern):
        with suppress(budget.OutOfTimeError, budget.OutOfMemoryError), budget.share(_SHARE):
            found = arrays.together(job, points[middle], pattern, rest, compiler)
    left = [point for point, parts in zip(rest, found) if parts is None]
    singly = iter(one_by_one(job, left, compiler, shares_time))
    others = [parts or next(singly) for parts in found]
    return [*others[:middle], parts_of(pattern), *others[middle:]]
