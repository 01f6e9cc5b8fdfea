"""Runs a sweep or a solution for `summarize`, and hands it to each view."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from faulttree.analysis.report import Report, make_report
from faulttree.analysis.section import Request
from faulttree.analysis.studies import measures
from faulttree.analysis.studies.axes import Varied, solve_axis, sweep_axes
from faulttree.analysis.studies.points import Job
from faulttree.analysis.studies.solve import Solution, solve
from faulttree.analysis.studies.sweep import Sweep, default_sections, sweep
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import checked
from faulttree.document.blocks import Block
from faulttree.errors import Diagnostic, ModelError, NotDefinedError
from faulttree.formats.ft.reader import read_expression
from faulttree.model.expressions import Expression
from faulttree.model.model import Model
from faulttree.numerics.arrays import Array
from faulttree.text import choose_from
from faulttree.views.data import studies as data
from faulttree.views.options import Time
from faulttree.views.text import studies as text

if TYPE_CHECKING:
    from faulttree.views.plots.style import Panel


class Study:
    def __init__(self, found: Sweep | Solution) -> None:
        self._found = found

    def blocks(self) -> list[Block]:
        return list(text.blocks(self._found))

    def add_keys(self, whole: dict[str, Any]) -> None:
        data.add_keys(whole, self._found)

    def rows(self) -> Iterator[Sequence[Any]]:
        headers, columns = zip(*data.table(self._found))
        return chain([headers], zip(*columns))

    def panels(self) -> "list[Panel]":
        from faulttree.views.plots.studies import panels

        return panels(self._found)

    def notes(self) -> list[str]:
        return measures.notes(self._found) if isinstance(self._found, Sweep) else self._found.notes

    def unsolved(self) -> list[Diagnostic] | None:
        """None for a sweep, which leaves the verdict to the model's own values."""
        if isinstance(self._found, Sweep):
            return None
        return [Diagnostic(text.answer(self._found))] * (self._found.holds == "nowhere")

    def array(self, key: str) -> Array:
        if not isinstance(self._found, Sweep):
            raise NotDefinedError("nothing was swept", None, "give summarize a sweep")
        columns = dict(data.table(self._found))
        if key not in columns:
            raise ModelError(f"the sweep has no column {key}", None, choose_from(key, columns))
        shape = [len(axis.values) for axis in self._found.job.axes]
        return np.array(columns[key], dtype=float).reshape(shape)


def run(
    model: Model, tops: Sequence[str], request: Request, time: Time, swept: Varied, solved: Varied
) -> tuple[Report, Study]:
    """The report is for the model's own values."""
    if swept and solved:
        raise ModelError("--sweep and --solve cannot be used together", None, "run one at a time")
    system, compiler = checked(model), Compiler()
    axes = sweep_axes(system, swept) if swept else [solve_axis(system, solved)]
    job = Job(model, tops, request, _time(model, request, time), axes)
    first = tuple(axis.values[0] for axis in axes)
    at_first, own_request = job.at(first)
    if not (request.show or request.show_all):
        sections = default_sections(at_first, tops, own_request.time)
        sections += ("uncertainty",) * request.insists_on("uncertainty")
        job = job._replace(request=replace(request, show=sections))
    study = Study(sweep(job, compiler) if swept else solve(job, compiler))
    try:
        return make_report(system, tops, job.request, compiler), study
    except NotDefinedError:
        # The model may leave the varied names without a value.
        return _without_figures(job, compiler), study


def _time(model: Model, request: Request, given: Time) -> Expression | None:
    if isinstance(given, str):
        return read_expression(given, "--time")
    return None if given is None and checked(model).mission is not None else request.time


def _without_figures(job: Job, compiler: Compiler) -> Report:
    """The tops and the sequences that the study has, each with just a note."""
    like = job.report(tuple(axis.values[0] for axis in job.axes), compiler)
    for part in like.parts:
        kept = {key: part[key] for key in ("top", "time", "_top") if key in part}
        part.clear()
        part.update(kept, exact=True, requirements=[], _is_shown=False)
        part["notes"] = ["there are no results for the model's own values, since it lacks some"]
    return like._replace(system=checked(job.model))
