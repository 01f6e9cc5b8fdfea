"""The look that the diagrams laid out by Graphviz share: heading, fonts and wrapped labels."""

from collections.abc import Sequence

import graphviz

from faulttree.errors import NotDefinedError
from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.dot import FONT, label
from faulttree.views.drawing.output.scene import INK, WHITE
from faulttree.views.drawing.tree import symbols

FAILED_FILL = symbols.shade(0.35)


def new_graph(title: str, remarks: Sequence[str], **layout: str) -> graphviz.Digraph:
    graph = graphviz.Digraph("faulttree")
    graph.attr(label=_heading(title, remarks), labelloc="t", fontname=FONT, fontcolor=INK)
    graph.attr(fontsize="10", bgcolor=WHITE, pad="0.3", margin="0", **layout)
    graph.attr(
        "node",
        fontname=FONT,
        fontsize="10",
        fontcolor=INK,
        color=INK,
        style="filled",
        fillcolor=WHITE,
    )
    graph.attr("edge", fontname=FONT, fontsize="9", fontcolor=INK, color=INK, arrowsize="0.7")
    return graph


def _heading(title: str, remarks: Sequence[str]) -> str:
    """A table, since Graphviz sets the lines of a plain label too close."""
    rows = [
        f'<FONT POINT-SIZE="14">{label(line, bold=True)[1:-1]}</FONT>'
        for line in lettering.wrap(title, 420, 14, bold=True, most=3)
    ]
    rows += [label(line)[1:-1] for remark in remarks for line in lettering.wrap(remark, 420, 10)]
    cells = "".join(f"<TR><TD>{row}</TD></TR>" for row in [*rows, " "])
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="2">{cells}</TABLE>>'


def wrapped(*texts: str) -> str:
    return label(*(line for text in texts for line in lettering.wrap(text, 130, 10, most=6)))


def too_large_to_draw(why: str) -> NotDefinedError:
    return NotDefinedError(f"this {why}, the limit for a picture", None, "draw a part, with --top")
