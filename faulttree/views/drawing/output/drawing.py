"""A picture that can be saved as SVG, PNG, PDF or DOT, and shows itself in a notebook."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from faulttree import files
from faulttree.errors import ModelError
from faulttree.views.drawing.output import dot
from faulttree.views.drawing.output.scene import A4, Scene
from faulttree.views.drawing.output.svg import svg

KINDS = ("svg", "png", "pdf", "dot")

_DPI, _LEAST_DPI = 144, 60
_MOST_PIXELS, _LONGEST_SIDE = 120e6, 30_000
_A4_INCHES = (A4[0] / 72, A4[1] / 72)


class Drawing(ABC):
    """Made by `draw`. `notes` says what the picture leaves out."""

    notes: Sequence[str] = ()

    def save(self, path: files.PathLike) -> None:
        """The kind of picture goes by the file's suffix."""
        files.write(path, [self.render(files.kind_of(path, KINDS, "a picture"))])

    def render(self, format: str = "svg") -> bytes:
        """As `svg`, `png`, `pdf` or `dot`."""
        if format not in KINDS:
            message = f"a picture cannot be made as {format}"
            raise ModelError(message, None, "use svg, png, pdf or dot")
        return self._render(format)

    @abstractmethod
    def _render(self, kind: str) -> bytes: ...

    def _repr_svg_(self) -> str:
        return self.render().decode("utf-8")


class SceneDrawing(Drawing):
    """A picture whose shapes we place ourselves. For a PDF it may have several pages."""

    def __init__(
        self, canvas: Callable[[], Scene], pages: Callable[[], list[Scene]] | None = None
    ) -> None:
        self.canvas, self.pages = canvas, pages or (lambda: [canvas()])

    def _render(self, kind: str) -> bytes:
        if kind == "pdf":
            pages = self.pages()
            paper = _A4_INCHES if len(pages) > 1 else None
            return dot.joined([dot.render(dot.source(page, paper), "pdf") for page in pages])
        scene = self.canvas()
        if kind == "png":
            return dot.render(dot.source(scene), "png", _dpi(scene.width, scene.height))
        return (svg(scene) if kind == "svg" else dot.source(scene)).encode("utf-8")


class GraphDrawing(Drawing):
    """A picture given as DOT, whose nodes Graphviz places."""

    def __init__(self, source: str) -> None:
        self._source = source

    def _render(self, kind: str) -> bytes:
        if kind == "dot":
            return self._source.encode("utf-8")
        if kind == "pdf":
            return dot.render(self._source, kind)
        picture = dot.render(self._source, "svg")
        if kind == "svg":
            return picture[picture.index(b"<svg") :]  # a doctype would name a file on the web
        size = re.search(rb'width="(\d+)pt" height="(\d+)pt"', picture)
        return dot.render(self._source, kind, _dpi(*map(float, size.groups())) if size else _DPI)


def _dpi(width: float, height: float) -> float:
    per_point = min(math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / max(width, height))
    if 72 * per_point < _LEAST_DPI:
        fix = "save it as .pdf or .svg, or draw a part with --top or --depth"
        raise ModelError("this picture is past the limit of size for a readable PNG", None, fix)
    return min(_DPI, 72 * per_point)
