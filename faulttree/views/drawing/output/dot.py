"""A scene as DOT with every position fixed, and DOT as PNG, PDF or SVG."""

import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from itertools import count, pairwise

import graphviz

from faulttree.text import printable
from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.scene import INK, WHITE, Box, Group, Line, Point, Scene, Text

FONT = "Helvetica"
_PER_INCH = 72


def label(*lines: str, bold: bool = False) -> str:
    """Lines of a user's text as a label in which nothing is markup."""
    # Graphviz expands \N and its like even in an HTML label, unless the backslash is doubled.
    text = "<BR/>".join(escape(printable(line)).replace("\\", "\\\\") or " " for line in lines)
    return f"<<B>{text}</B>>" if bold else f"<{text}>"


def source(scene: Scene, inches: tuple[float, float] | None = None) -> str:
    """`layout=nop2` makes plain `dot` keep the positions. `inches` scales it to a paper size."""
    graph = graphviz.Graph("faulttree")
    graph.attr(layout="nop2", bb=f"0,0,{scene.width:.1f},{scene.height:.1f}", pad="0")
    graph.attr(margin="0")
    graph.attr(bgcolor=WHITE, outputorder="nodesfirst", notranslate="true", overlap="true")
    if inches:
        graph.attr(size=f"{inches[0]:.4f},{inches[1]:.4f}!")
    graph.attr("node", fontname=FONT, color=INK, label="", margin="0", width="0", height="0")
    graph.attr("edge", color=INK)
    # Every line is an edge between two hidden corners, which also hold the picture's size.
    graph.node("a", pos="0,0", shape="plain")
    graph.node("b", pos=f"{scene.width:.1f},{scene.height:.1f}", shape="plain")
    names = (f"n{number}" for number in count())
    for group in scene.groups:
        for shape in group.shapes:
            if isinstance(shape, Line):
                graph.edge("a", "b", pos=_places(_spline(shape), group, scene))
            elif isinstance(shape, Box):
                middle = (shape.x + shape.width / 2, shape.y + shape.height / 2)
                graph.node(next(names), pos=_places([middle], group, scene), **_box(shape))
            else:
                middle, attributes = _text(shape)
                graph.node(next(names), pos=_places([middle], group, scene), **attributes)
    return str(graph.source)


def _spline(line: Line) -> Sequence[Point]:
    if line.is_curved:
        return line.points
    return [line.points[0], *(point for a, b in pairwise(line.points) for point in (a, b, b))]


def _places(points: Sequence[Point], group: Group, scene: Scene) -> str:
    return " ".join(f"{group.x + x:.1f},{scene.height - group.y - y:.1f}" for x, y in points)


def _box(box: Box) -> dict[str, str]:
    size = {"width": f"{box.width / _PER_INCH:.4f}", "height": f"{box.height / _PER_INCH:.4f}"}
    look = {"shape": box.shape, "fixedsize": "shape", "style": "filled", "fillcolor": box.fill}
    return size | look | ({} if box.is_outlined else {"penwidth": "0"})


def _text(text: Text) -> tuple[Point, dict[str, str]]:
    attributes = {
        "shape": "plain",
        "fontsize": f"{text.size:.3g}",
        "fontcolor": text.colour,
        "label": label(text.text, bold=text.bold),
    }
    if text.side == "middle":
        return (text.x, text.y), attributes
    # Graphviz places by the middle, so this text is set left within a cell of known width.
    width = round(lettering.width(text.text, text.size, text.bold) * 1.1) + 4
    cell = f'<TD ALIGN="LEFT" WIDTH="{width}">{attributes["label"][1:-1]}</TD>'
    table = f'<<TABLE BORDER="0" CELLPADDING="0" CELLSPACING="0"><TR>{cell}</TR></TABLE>>'
    return (text.x + width / 2, text.y), attributes | {"label": table}


def render(dot: str, kind: str, dpi: float | None = None) -> bytes:
    import pygraphviz

    graph = pygraphviz.AGraph(string=dot)
    if dpi:
        graph.graph_attr["dpi"] = f"{dpi:.1f}"
    graph.has_layout = graph.graph_attr.get("layout") == "nop2"
    with _quiet():
        return bytes(graph.draw(format=kind, prog=None if graph.has_layout else "dot"))


@contextmanager
def _quiet() -> Iterator[None]:
    """The font libraries chatter on standard error about their own configuration."""
    sys.stderr.flush()
    usual = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(usual, 2)
        os.close(usual)


def joined(pdfs: Sequence[bytes]) -> bytes:
    if len(pdfs) == 1:
        return pdfs[0]
    import pypdf

    writer, whole = pypdf.PdfWriter(), io.BytesIO()
    for pdf in pdfs:
        writer.add_page(pypdf.PdfReader(io.BytesIO(pdf)).pages[0])
    writer.write(whole)
    return whole.getvalue()
