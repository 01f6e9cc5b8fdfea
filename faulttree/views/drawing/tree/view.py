"""Puts the fault-tree picture together: its items, their probabilities and the caption."""

from collections.abc import Sequence

from faulttree.analysis.top_event import TopEvent
from faulttree.views.drawing.output.drawing import Drawing, SceneDrawing
from faulttree.views.drawing.tree import pages
from faulttree.views.drawing.tree.outline import Item, Outline, walk
from faulttree.views.drawing.values import values


class TreeView:
    def __init__(self, tops: Sequence[TopEvent], time: float | None, depth: int | None) -> None:
        self._system, self._depth = tops[0].system, depth
        self._tops = [top.name for top in tops]
        shown = {item.name for item in walk(Outline(self._system, self._tops, depth).roots)}
        self.values = values(tops, time, shown)
        self.caption = pages.Caption(self._system.model.title, self.values.caption)

    def roots(self) -> list[Item]:
        """A fresh outline, since cutting it into sheets changes it."""
        roots = Outline(self._system, self._tops, self._depth).roots
        for item in walk(roots):
            item.value = self.values.texts.get(item.name, "")
            item.shade = self.values.shades.get(item.name, 0.0)
        return roots


def tree(tops: Sequence[TopEvent], time: float | None, depth: int | None) -> Drawing:
    view = TreeView(tops, time, depth)
    drawing = SceneDrawing(
        lambda: pages.canvas(view.roots(), view.caption),
        lambda: pages.pages(view.roots(), view.caption),
    )
    drawing.notes = view.values.notes
    return drawing
