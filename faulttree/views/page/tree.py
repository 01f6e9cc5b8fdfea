"""The tree for the page: cards that its script arranges as gates fold, and pages to print."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from markupsafe import Markup

from faulttree.analysis.top_event import TopEvent
from faulttree.errors import ModelError
from faulttree.views.drawing.output import svg
from faulttree.views.drawing.output.scene import Scene
from faulttree.views.drawing.tree import cards, layout, pages, sheets
from faulttree.views.drawing.tree.view import TreeView

_ROOM = sheets.Room(columns=10**9, rows=60)
_MOST_PRINTED = 60  # pages


class Picture(NamedTuple):
    data: dict[str, Any] | None
    printed: list[Markup]
    caption: str
    notes: list[str]
    style: Markup = Markup(svg.STYLE)


def picture(tops: Sequence[TopEvent], time: float | None) -> Picture:
    if not tops:
        return Picture(None, [], "", [])
    try:
        view = TreeView(tops, time, None)
    except ModelError as error:
        return Picture(None, [], "", [f"there is no tree, since {error.message}"])
    heads = [
        layout.Layout(head, _ROOM._replace(columns=pages.SCREEN.columns))
        for head in sheets.cut(view.roots(), _ROOM)
    ]
    sizes = {"gap": layout.GAP, "drop": layout.DROP, "rail": layout.RAIL, "half": cards.WIDTH / 2}
    data = {"sizes": sizes, "roots": [_node(found, found.head) for found in heads]}
    scenes = pages.pages(view.roots(), view.caption._replace(title="Fault tree"))
    printed, notes = printable_pages(scenes, "draw -o tree.pdf")
    return Picture(data, printed, view.values.caption, view.values.notes + notes)


def printable_pages(scenes: Sequence[Scene], command: str) -> tuple[list[Markup], list[str]]:
    """The pages; or, if they are too many, a note of the command that makes them."""
    if len(scenes) > _MOST_PRINTED:
        return [], [f"the tree would print on {len(scenes)} pages, so it is left to: {command}"]
    return [Markup(svg.svg(page)) for page in scenes], []


def _node(found: layout.Layout, placed: layout.Placed) -> dict[str, Any]:
    item, card = placed.item, found.cards[placed.item]
    named = [each for each in (item, item.condition) if each and each.name]
    return {
        "names": [each.name for each in named],
        "text": " ".join(f"{each.name} {each.label}" for each in named),
        "number": item.number,
        "leads_to": item.target.number if item.target else 0,
        "svg": svg.elements(card.shapes),
        "y": found.tops[placed.row],
        "height": card.height,
        "right": card.right,
        "columns": [[_node(found, part) for part in column] for column in placed.columns],
    }
