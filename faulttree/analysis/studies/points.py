"""The results at some points of a study. They depend on nothing but the `Job` and the points."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from faulttree import budget
from faulttree.analysis.report import Report, make_report
from faulttree.analysis.section import Request
from faulttree.analysis.studies.axes import Axis
from faulttree.analysis.what_if import what_if
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System, checked
from faulttree.errors import ModelError
from faulttree.model.expressions import Expression
from faulttree.model.model import Model
from faulttree.sharing import tasks
from faulttree.text import listed

Point = tuple[float, ...]  # a value for each axis
Part = dict[str, Any]  # the JSON keys of a top event, or of the sequences

_LEAST_SECONDS = 2.0


class Job(NamedTuple):
    """`time` is evaluated anew at each point. None stands for the mission, which may vary too."""

    model: Model
    tops: Sequence[str]
    request: Request
    time: Expression | None
    axes: Sequence[Axis]

    def words(self, point: Point) -> str:
        return listed([f"{axis.name} = {axis.text(x)}" for axis, x in zip(self.axes, point)])

    def at(self, point: Point) -> tuple[System, Request]:
        changes = {axis.name: axis.setting(value) for axis, value in zip(self.axes, point)}
        with self.naming(point):
            system = checked(what_if(self.model, changes))
            time = system.mission if self.time is None else system.time(self.time)
            if time is not None:
                system.check_tests_until(time)
        return system, replace(self.request, time=time)

    @contextmanager
    def naming(self, point: Point) -> Iterator[None]:
        """Says in an error at which point it arose."""
        try:
            yield
        except ModelError as error:
            message = f"at {self.words(point)}: {error.message}"
            raise type(error)(message, error.place, error.fix) from None

    def report(self, point: Point, compiler: Compiler) -> Report:
        system, request = self.at(point)
        with self.naming(point):
            return make_report(system, self.tops, request, compiler)


def public_keys(part: Part) -> Part:
    """Without the views' keys, which would keep every point's diagrams in memory."""
    return {key: part[key] for key in part if key[0] != "_"}


def parts_of(report: Report) -> list[Part]:
    return [public_keys(part) for part in report.parts]


def time_share(job: Job, points_left: int) -> float:
    """Of the time that is left, for the next point. One share is kept for the caller."""
    even = 1 / (points_left + 1)
    if not job.request.simulates:
        return even
    # A simulation that is cut short before its first runs end gives nothing.
    return max(even, _LEAST_SECONDS / max(budget.seconds_left(), 4 * _LEAST_SECONDS))


def one_by_one(
    job: Job, points: Sequence[Point], compiler: Compiler, shares_time: bool = False
) -> list[list[Part]]:
    """Bounds and simulations may take all the time, so then the points share it.

    Other points go to the workers, if there are any. A simulation shares out its own runs.
    """
    if tasks.is_shared() and not shares_time and len(points) > 1:
        return _on_workers(job, points, compiler)
    found = []
    for done, point in enumerate(points):
        with budget.share(time_share(job, len(points) - done) if shares_time else 1):
            found.append(parts_of(_report(job, point, compiler)))
        # Past the time limit, a simulated sweep keeps the points that it has.
        tell = budget.show if job.request.simulates else budget.check
        tell(f"sweep: point {done + 1:,} of {len(points):,}")
    return found


def _on_workers(job: Job, points: Sequence[Point], compiler: Compiler) -> list[list[Part]]:
    found: list[list[Part]] = []
    slices = (points[part.start : part.stop] for part in tasks.slices(len(points)))
    with closing(tasks.in_order(partial(_listed_parts, job, compiler), slices)) as results:
        for parts in results:
            found += parts
            budget.check(f"sweep: point {len(found):,} of {len(points):,}")
    return found


def _listed_parts(job: Job, compiler: Compiler, points: Sequence[Point]) -> list[list[Part]]:
    found: list[list[Part]] = _with_lists(one_by_one(job, points, compiler))
    return found


def _with_lists(value: Any) -> Any:
    """Lists of cut sets are lazy, and would take their diagrams along."""
    if isinstance(value, Mapping):
        return {key: _with_lists(item) for key, item in value.items()}
    if isinstance(value, str | tuple) or not isinstance(value, Iterable):
        return value
    return [_with_lists(item) for item in value]


def _report(job: Job, point: Point, compiler: Compiler) -> Report:
    """A Ctrl-C between two simulations does what it does during one."""
    series = job.request.series
    try:
        return job.report(point, compiler)
    except KeyboardInterrupt:
        if series.is_interrupted or not series.has_figures:
            raise
        series.is_interrupted = True
        return job.report(point, compiler)
