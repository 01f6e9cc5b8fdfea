"""The event trees for the page: their tables, their picture, and each outcome's cut sets."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from markupsafe import Markup

from faulttree import budget
from faulttree.analysis.event_trees import tables
from faulttree.analysis.report import Report, notes, section_for
from faulttree.analysis.section import Request, Result
from faulttree.analysis.subjects import Subject, subjects
from faulttree.bdd.compiler import Compiler
from faulttree.document.blocks import Block, Paragraph
from faulttree.errors import LimitError, ModelError, NotDefinedError
from faulttree.views.drawing.events.figures import Chance
from faulttree.views.drawing.events.view import EventTreeView, Link
from faulttree.views.drawing.output.svg import svg
from faulttree.views.drawing.tree.pages import Caption
from faulttree.views.page.tree import printable_pages

_MOST_OUTCOMES = 200  # that have their cut sets listed
_SETS_SHARE = 0.05  # of the time limit, for all of them


class Causes(NamedTuple):
    name: str
    label: str
    blocks: Sequence[Block]


class Picture(NamedTuple):
    canvas: Markup | None
    width: float
    caption: str
    printed: list[Markup]
    notes: list[str]


class EventTreePart(NamedTuple):
    """`links` holds the address on the page of each outcome's cut sets."""

    end_states: list[Block]
    requirements: Sequence[object]
    sequences: list[Block]
    picture: Picture
    causes: list[Causes]
    links: Mapping[str, str]
    notes: list[str]


def part(found: Report, result: Result, compiler: Compiler) -> EventTreePart:
    outcomes = _outcomes(result)
    causes = _causes(found, outcomes[:_MOST_OUTCOMES], compiler)
    links = {one.name: f"#outcome-{number}" for number, one in enumerate(causes)}
    left_out = [
        f"cut sets are listed for {_MOST_OUTCOMES} end states and sequences, the most frequent "
        "first; analyze --top NAME lists those of any other"
    ] * (len(outcomes) > _MOST_OUTCOMES)
    return EventTreePart(
        list(tables.end_states(result)),
        result.get("_verdicts", ()),
        [*tables.sequences(result), *notes(result)],
        _picture(result, links),
        causes,
        links,
        left_out,
    )


def _outcomes(result: Result) -> list[str]:
    """The end states and then the sequences that can happen, the most frequent first."""
    rows = [row for row in tables.table(result).rows if row["probability"] != 0]
    names = [*(row["end_state"] for row in rows), *(row["sequence"] for row in rows)]
    return list(dict.fromkeys(filter(None, names)))


def _causes(found: Report, names: Sequence[str], compiler: Compiler) -> list[Causes]:
    # Nothing is insisted on, so each search stops where it would in the default report.
    request, causes = replace(found.request, show=(), show_all=False), []
    with budget.share(_SETS_SHARE):
        for done, outcome in enumerate(subjects(found.system, names, compiler)):
            # One that is hard must leave time for the others.
            with budget.share(1 / min(4, len(names) - done)):
                causes.append(Causes(outcome.name, outcome.label, _cut_sets(outcome, request)))
    return causes


def _cut_sets(outcome: Subject, request: Request) -> list[Block]:
    section = section_for("cut-sets", outcome)
    result = Result(outcome.system, top=outcome.name, time=request.time, exact=True, _top=outcome)
    try:
        budget.check()
        section.fill(outcome, request, result)
    except NotDefinedError as error:
        return [Paragraph(f"no cut sets: {error.message}", is_note=True)]
    except LimitError:
        why = f"the cut sets would take long; ask with analyze --top {outcome.name} --show cut-sets"
        return [Paragraph(why, is_note=True)]
    return [*section.details(result), *notes(result)]


class _LinkedView(EventTreeView):
    def __init__(self, result: Result, links: Mapping[str, str]) -> None:
        self._links = links
        super().__init__(result.system, (), _chances(result), result["time"])

    def heading_link(self, gates: Sequence[str]) -> Link:
        return {"href": "#tree", "data-gates": json.dumps(gates)} if gates else None

    def sequence_link(self, name: str) -> Link:
        return {"href": self._links[name]} if name in self._links else None


def _chances(result: Result) -> Iterator[Chance]:
    for initiator, known in result["initiators"].items():
        for name, row in known["sequences"].items():
            if row["probability"] is not None:
                yield Chance(initiator, name, row["probability"], row["exact"])


def _picture(result: Result, links: Mapping[str, str]) -> Picture:
    try:
        view = _LinkedView(result, links)
        canvas, caption = view.canvas(Caption()), view.caption.subtitle
        view.caption = view.caption._replace(title="Event tree")
        printed, left_out = printable_pages(view.pages(), "draw --view events -o events.pdf")
    except ModelError as error:
        return Picture(None, 0, "", [], [f"there is no picture, since {error.message}"])
    return Picture(Markup(svg(canvas)), canvas.width, caption, printed, left_out)
