"""Reads a scene as a reader would, from its coordinates and the real widths of its letters."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib import font_manager, ft2font

from faulttree.views.drawing.output.scene import Box, Line, Text

SLACK = 0.05


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float


@cache
def _advance(character, bold):
    """In ems of DejaVu Sans, the widest font that a picture names. One em if it has no glyph."""
    face = font_manager.FontProperties(family="DejaVu Sans", weight="bold" if bold else "normal")
    font = ft2font.FT2Font(font_manager.findfont(face))
    font.set_size(100, 72)
    if not font.get_char_index(ord(character)):
        return 1.0
    return (
        font.load_char(ord(character)).linearHoriAdvance / font.load_char(0x2003).linearHoriAdvance
    )


def extent(shape):
    if isinstance(shape, Box):
        return Rect(shape.x, shape.y, shape.x + shape.width, shape.y + shape.height)
    if isinstance(shape, Line):
        xs, ys = zip(*shape.points)
        return Rect(min(xs), min(ys), max(xs), max(ys))
    width = shape.size * sum(_advance(character, shape.bold) for character in shape.text)
    left = shape.x - width / 2 * (shape.side == "middle")
    return Rect(left, shape.y - shape.size / 2, left + width, shape.y + shape.size / 2)


def bounds(group):
    lefts, tops, rights, bottoms = zip(*map(extent, group.shapes))
    x, y = group.x, group.y
    return Rect(x + min(lefts), y + min(tops), x + max(rights), y + max(bottoms))


def texts(group):
    return [shape.text for shape in group.shapes if isinstance(shape, Text)]


def is_connector(group):
    return not group.name and all(isinstance(s, Line) and not s.is_curved for s in group.shapes)


def segments(group):
    return [
        extent(Line(((group.x + a[0], group.y + a[1]), (group.x + b[0], group.y + b[1]))))
        for shape in group.shapes
        if isinstance(shape, Line)
        for a, b in pairwise(shape.points)
    ]


def _meet(these, those, by):
    """Which pairs of rectangles reach into each other by more than `by`."""
    a = np.array(these, float).reshape(-1, 1, 4)
    b = np.array(those, float).reshape(1, -1, 4)
    return ((a[..., :2] + by < b[..., 2:]) & (b[..., :2] + by < a[..., 2:])).all(axis=-1)


def _holds(box, rect):
    x, y = box.x + box.width / 2, box.y + box.height / 2
    across = max(x - rect.left, rect.right - x) / (box.width / 2)
    down = max(y - rect.top, rect.bottom - y) / (box.height / 2)
    return (np.hypot(across, down) if box.shape == "ellipse" else max(across, down)) <= 1


def _overflows(group):
    boxes = [shape for shape in group.shapes if isinstance(shape, Box)]
    for text in (shape for shape in group.shapes if isinstance(shape, Text)):
        middle = Rect(text.x, text.y, text.x, text.y)
        if any(_holds(box, middle) and not _holds(box, extent(text)) for box in boxes):
            yield f"{text.text!r} overflows"


def flaws(scene, is_wire=is_connector, may_touch=False):
    """All that is wrong with a picture. `may_touch` lets wires of different groups join."""
    groups = [group for group in scene.groups if group.shapes]
    cards = [bounds(group) for group in groups if not is_wire(group)]
    owned = [(n, s) for n, group in enumerate(groups) if is_wire(group) for s in segments(group)]
    owners, wires = np.array([n for n, _ in owned]), [segment for _, segment in owned]
    page = Box(0, 0, scene.width, scene.height)
    checks = {
        "something is off the page": not all(_holds(page, bounds(group)) for group in groups),
        "cards overlap": np.triu(_meet(cards, cards, SLACK), 1).any(),
        "a line passes through a card": _meet(wires, cards, SLACK).any(),
        "a line is slanted": any(min(w.right - w.left, w.bottom - w.top) > SLACK for w in wires),
        # A connector may cross itself: its stem goes straight on through its bus.
        "lines cross": (
            _meet(wires, wires, SLACK if may_touch else -2) & (owners[:, None] != owners)
        ).any(),
    }
    overflows = [flaw for group in groups for flaw in _overflows(group)]
    return overflows + [flaw for flaw, is_found in checks.items() if is_found]


def wiring(scene):
    """Each gate's card, with the cards that its connector reaches, in reading order."""
    cards = [group for group in scene.groups if group.shapes and not is_connector(group)]
    inlets = {_spot(card.x, card.y): card for card in cards}
    outlets = {_spot(card.x, bounds(card).bottom): card for card in cards}
    for wire in (group for group in scene.groups if group.shapes and is_connector(group)):
        ends = {_spot(s.right, y) for s in segments(wire) for y in (s.top, s.bottom)}
        (gate,) = (outlets[end] for end in ends & outlets.keys())
        yield gate, [inlets[end] for end in sorted(ends & inlets.keys())]


def _spot(x, y):
    return round(x + 1e-4, 1), round(y + 1e-4, 1)
