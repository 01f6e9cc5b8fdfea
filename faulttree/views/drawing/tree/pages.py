"""Arranges the sheets of a tree on one canvas or on A4 pages, with a title and a key."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.scene import A4, GREY, Box, Group, Line, Scene, Shape, Text
from faulttree.views.drawing.tree import layout, sheets, symbols
from faulttree.views.drawing.tree.outline import Item, walk

CANVAS = sheets.Room(columns=24, rows=14)
SCREEN = CANVAS._replace(columns=12)  # a wider sheet stacks the events of its widest gates
ONE_PAGE = sheets.Room(columns=9, rows=6)
PAGE = sheets.Room(columns=7, rows=5)
_A4 = A4[0] / A4[1]
_PAGE_WIDTH = 1110.0  # scaled to A4, a label of 9.5 points is printed at 7.2
_MARGIN = 24.0
_BETWEEN = 30.0
_FAINT = 0.02  # a shade that cannot be seen
_KEY_GAP, _KEY_ROW, _KEY_ROOM = 10.0, 24.0, 560.0
_MEANINGS = {
    "transfer": "drawn at this number",
    "cut": "not drawn further",
    "vote": "k/n: at least k inputs fail",
    "exactly": "=k/n: exactly k inputs fail",
    "xor": "exclusive OR",
    "network": "network: no path is left",
    "markov": "Markov model",
    "spare": "main unit and spares",
    "pand": "all, from left to right",
    "por": "the first before any other",
}


class Caption(NamedTuple):
    title: str = ""
    subtitle: str = ""


class _Shelves:
    """Sheets in reading order, from left to right and then downward."""

    def __init__(self, width: float) -> None:
        self.room, self.heads = width, list[Item]()
        self.places: list[tuple[float, float]] = []
        self.width = self.height = self._x = self._y = 0.0

    def _next(self, scene: Scene) -> tuple[float, float]:
        is_full = self._x and self._x + scene.width > self.room
        return (0.0, self.height + _BETWEEN) if is_full else (self._x, self._y)

    def holds(self, scene: Scene, height: float) -> bool:
        return not self.heads or self._next(scene)[1] + scene.height <= height

    def add(self, head: Item, scene: Scene) -> None:
        x, self._y = self._next(scene)
        self._x = x + scene.width + _BETWEEN
        self.heads.append(head)
        self.places.append((x, self._y))
        self.width = max(self.width, x + scene.width)
        self.height = max(self.height, self._y + scene.height)

    def scene(self, scenes: Sequence[Scene]) -> Scene:
        groups = [
            Group(group.x + x, group.y + y, group.shapes, group.name)
            for scene, (x, y) in zip(scenes, self.places)
            for group in scene.groups
        ]
        return Scene(self.width, self.height, groups)


def canvas(roots: list[Item], caption: Caption, room: sheets.Room = SCREEN) -> Scene:
    heads = sheets.cut(roots, CANVAS)
    scenes = [layout.sheet(head, room) for head in heads]
    area = sum((scene.width + _BETWEEN) * (scene.height + _BETWEEN) for scene in scenes)
    shelves = _Shelves(max(1.5 * math.sqrt(area), *(scene.width for scene in scenes)))
    for head, scene in zip(heads, scenes):
        shelves.add(head, scene)
    return framed(shelves.scene(scenes), caption, _key(heads))


def pages(roots: list[Item], caption: Caption) -> list[Scene]:
    if len(roots) <= 2 and sheets.fits(roots, ONE_PAGE):
        return [canvas(roots, caption, ONE_PAGE)]
    width, height = _PAGE_WIDTH - 2 * _MARGIN, _PAGE_WIDTH / _A4 - 2 * _MARGIN - 85
    filled = [_Shelves(width)]
    for head in sheets.cut(roots, PAGE):
        scene = layout.sheet(head, PAGE)
        if not filled[-1].holds(scene, height):
            filled.append(_Shelves(width))
        filled[-1].add(head, scene)
        for item in walk([head]):
            item.page = len(filled)
    # Laid out again, now that each transfer can name its page.
    return [
        _page(shelves, caption, f"Page {number} of {len(filled)}")
        for number, shelves in enumerate(filled, 1)
    ]


def _page(shelves: _Shelves, caption: Caption, folio: str) -> Scene:
    content = shelves.scene([layout.sheet(head, PAGE) for head in shelves.heads])
    caption = caption._replace(subtitle=f"{folio}. {caption.subtitle}")
    width = max(_PAGE_WIDTH, content.width + 2 * _MARGIN)
    width = max(width, _A4 * framed(content, caption, _key(shelves.heads), width).height)
    return framed(content, caption, _key(shelves.heads), width, width / _A4)


def framed(
    content: Scene,
    caption: Caption,
    key: Sequence[tuple[list[Shape], str]] = (),
    width: float = 0.0,
    height: float = 0.0,
) -> Scene:
    """Adds margins, the caption and the key. `width` and `height` are the least size."""
    inner = max(width - 2 * _MARGIN, content.width, 300 * any(caption))
    legend = _legend(key, max(inner, _KEY_ROOM))
    inner = max(inner, legend.width)
    heading: list[Shape] = []
    y = _MARGIN
    for text, size, bold in ((caption.title, 15, True), (caption.subtitle, 9.5, False)):
        for part in lettering.wrap(text, inner, size, bold, most=8):
            heading.append(Text(0, y + size / 2, part, size, bold, side="start"))
            y += size * 1.4
    y += 14 * bool(heading)
    left = _MARGIN + (inner - content.width) / 2
    height = max(height, y + content.height + legend.height + _MARGIN)
    groups = [Group(_MARGIN, 0, heading)]
    groups += [replace(g, x=g.x + left, y=g.y + y) for g in content.groups]
    foot = height - _MARGIN - legend.height
    groups += [Group(_MARGIN + g.x, foot + g.y, g.shapes) for g in legend.groups]
    return Scene(inner + 2 * _MARGIN, height, groups, caption.title)


def one_line(text: str, room: float) -> Text:
    line = "".join(lettering.wrap(text, room, 10, bold=True, most=1))
    return Text(0, 0, line, 10, True, side="start")


def _key(heads: Sequence[Item]) -> list[tuple[list[Shape], str]]:
    """The key: only the symbols and marks in use that IEC 61025 does not make obvious."""
    items = list(walk(heads))
    key = []
    if any(item.is_repeated for item in items):
        key.append((symbols.symbol("event", is_repeated=True), "repeated event"))
    if any(item.shade > _FAINT and item.symbol not in symbols.GATES for item in items):
        key.append((symbols.symbol("event", fill=symbols.shade(0.7)), "darker is more critical"))
    if any(item.group for item in items):
        key.append((symbols.symbol("event"), "CC: in the common-cause group named beside it"))
    used = {item.symbol for item in items}
    return key + [
        (symbols.symbol(kind), words) for kind, words in _MEANINGS.items() if kind in used
    ]


def _legend(key: Sequence[tuple[list[Shape], str]], room: float) -> Scene:
    legend, x, y = Scene(0.0, 0.0), 0.0, _KEY_GAP + _KEY_ROW - symbols.HEIGHT / 2
    for shapes, words in key:
        width = 32 + lettering.width(words, 8.5)
        if x + width > room:
            x, y = 0.0, y + _KEY_ROW
        small = [_halved(shape) for shape in shapes if not isinstance(shape, Text)]
        text = Text(18, 8, words, 8.5, colour=GREY, side="start")
        legend.groups.append(Group(x + 13, y, [*small, text]))
        legend.width, legend.height = max(legend.width, x + width), y + symbols.HEIGHT / 2
        x += width + 12
    return legend


def _halved(shape: Shape) -> Shape:
    if isinstance(shape, Line):
        return shape._replace(points=tuple((x / 2, y / 2) for x, y in shape.points))
    assert isinstance(shape, Box)
    return Box(shape.x / 2, shape.y / 2, shape.width / 2, shape.height / 2, shape.fill, shape.shape)
