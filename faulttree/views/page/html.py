"""Fills the templates. Jinja escapes every text; only our own SVG goes in as it is."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from importlib import resources
from itertools import islice
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

from faulttree.analysis.report import Report, details, figures, headline, notes
from faulttree.analysis.section import Result
from faulttree.analysis.subjects import as_top_events, subjects
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.document.blocks import Block
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model.event_trees import Collect, SetHouse
from faulttree.model.formulas import names_in
from faulttree.text import printable
from faulttree.version import VERSION
from faulttree.views.page import record, tree

if TYPE_CHECKING:
    from faulttree.views.plots.style import Panel


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: (
            printable(value) if type(value) is not Markup and isinstance(value, str) else value
        ),
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["first_rows"] = lambda rows: list(islice(rows, record.MOST_ROWS + 1))
    environment.filters["sort_key"] = _sort_key
    environment.globals["most_rows"] = record.MOST_ROWS
    return environment


def _sort_key(value: float | None) -> float:
    return -1e308 if value is None or math.isnan(value) else max(-1e308, min(1e308, value))


def _asset(name: str) -> Markup:
    return Markup(resources.files(__package__).joinpath(name).read_text(encoding="utf-8"))


def fragment(blocks: Iterable[Block]) -> str:
    """For a notebook. It lacks the page's script, so its tables have no buttons to sort by."""
    return (
        _templates()
        .from_string('{% from "blocks.html" import show with context %}{{ show(blocks) }}')
        .render(blocks=blocks, is_fragment=True)
    )


class Page:
    """The one-page report. Its plots are the slow part, so it can be had without them first."""

    def __init__(self, found: Report, study: Sequence[Block], panels: "list[Panel] | None") -> None:
        self._found, self._panels = found, panels
        self._contents = _contents(found) | {"study": study}

    def whole(self) -> str:
        study_plot = _plot(self._found, self._panels) if self._panels else None
        return self._render(plot=_plot(self._found), study_plot=study_plot, is_pending=False)

    def without_plots(self) -> str:
        note = "The plots are not drawn yet."
        return self._render(plot=note, study_plot=self._panels and note, is_pending=True)

    def _render(self, **plots: object) -> str:
        return _templates().get_template("report.html").render(self._contents | plots)


def _contents(found: Report) -> dict[str, Any]:
    system, request, tops, results, sequences = found
    names, drawn, event_trees = [result["top"] for result in results], tops, None
    if sequences is not None and sequences["_is_shown"]:
        from faulttree.views.page.event_trees import part

        compiler = tops[0].compiler if tops else Compiler()
        names, event_trees = list(system.trees.trees), part(found, sequences, compiler)
        drawn = _with_headings(found, compiler)
    return {
        "title": system.model.title or ", ".join(names[:3]),
        "event_trees": event_trees,
        "changes": system.changes,
        "tops": list(map(_top, results)),
        "tree": _fault_trees(drawn, found),
        "other_requirements": _other_requirements(found),
        "data": [*record.initiators(system), *record.event_data(drawn, request.time)],
        "statements": record.statements(system),
        "warnings": [found.message for found in system.warnings],
        "sources": list(system.sources),
        "settings": record.settings(system, request),
        "version": VERSION,
        "style": _asset("report.css"),
        "script": _asset("report.js"),
    }


def _with_headings(found: Report, compiler: Compiler) -> Sequence[TopEvent]:
    """The tops, and whatever else the event trees ask about."""
    system, tops = found.system, found.tops
    steps = (step for step in system.trees.steps[::-1] if isinstance(step, Collect))
    shown = set(tops[0].system.below(top.name for top in tops) if tops else ())
    more = [name for step in steps for name in names_in(step.formula) if name not in shown]
    names = [*(result["top"] for result in found.results), *more]
    return as_top_events(subjects(system, names, compiler)) if more else tops


def _fault_trees(tops: Sequence[TopEvent], found: Report) -> tree.Picture:
    picture, trees = tree.picture(tops, found.request.time), found.system.event_trees
    is_of_headings = found.sequences is not None and found.sequences["_is_shown"]
    if trees and is_of_headings and any(isinstance(step, SetHouse) for step in trees.steps):
        picture.notes.append("a house event has the model's value here; a path may set another")
    return picture


def _other_requirements(found: Report) -> list[Any]:
    """Those on sequences and end states, where other tops were named."""
    if found.sequences is None or found.sequences["_is_shown"]:
        return []
    shown = {row["text"] for result in found.results for row in result["requirements"]}
    return [row for row in found.sequences.get("_verdicts", ()) if row["text"] not in shown]


def _top(result: Result) -> dict[str, Any]:
    return {
        "name": result["top"],
        "label": result["_top"].label,
        "headline": [*headline(result), *figures(result)],
        "requirements": result.get("_verdicts", ()),
        "notes": notes(result),
        "details": details(result),
    }


def _plot(found: Report, panels: "list[Panel] | None" = None) -> Markup | None:
    from faulttree.views.plots.sheet import plot

    with suppress(NotDefinedError, LimitError):
        svg = plot(found, "svg", panels).decode("utf-8")
        return Markup(
            svg[svg.index("<svg") : svg.index("<metadata>")] + svg[svg.index("</metadata>") + 11 :]
        )
    return None
