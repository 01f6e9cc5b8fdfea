"""The symbols of IEC 61025, each drawn about x = 0 from y = 0 down to `HEIGHT`."""

from collections.abc import Callable

from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.scene import (
    INK,
    PALE,
    WHITE,
    Box,
    Shape,
    Text,
    curve,
    line,
    straight,
)

HEIGHT = 36.0
_W = 18.0  # half the width

_AND = curve(
    (-_W, HEIGHT),
    *straight((-_W, HEIGHT), (-_W, 18)),
    *((-_W, 8), (-10, 0), (0, 0)),
    *((10, 0), (_W, 8), (_W, 18)),
    *straight((_W, 18), (_W, HEIGHT)),
    *straight((_W, HEIGHT), (-_W, HEIGHT)),
)
_OR = curve(
    (-_W, HEIGHT),
    *((-_W, 17), (-15, 7), (0, 0)),
    *((15, 7), (_W, 17), (_W, HEIGHT)),
    *((9, 28), (-9, 28), (-_W, HEIGHT)),
)
_OR_STEM = line((0, 30), (0, HEIGHT))
_HEXAGON = line((0, 0), (16, 9), (16, 27), (0, HEIGHT), (-16, 27), (-16, 9), (0, 0))
_NETWORK: list[Shape] = [
    Box(-22, 0, 44, HEIGHT),
    line((0, 7), (-15, 18), (0, 29), (15, 18), (0, 7), (0, 29)),
    *(
        Box(x - 2.5, y - 2.5, 5, 5, INK, "ellipse")
        for x, y in ((0, 7), (-15, 18), (0, 29), (15, 18))
    ),
]
_SPARE: list[Shape] = [
    Box(-24, 0, 48, HEIGHT),
    Text(0, 10, "SPARE", 9, bold=True),
    *(Box(x, 20, 16, 16, PALE if x > -24 else WHITE) for x in (-24, -8, 8)),
]


def _markov(fill: str, is_repeated: bool) -> list[Shape]:
    return [
        Box(-26, 0, 52, 32, fill),
        *[Box(-23, 3, 46, 26, fill)] * is_repeated,
        *(Box(x, 10, 12, 12, state, "ellipse") for x, state in ((-20, WHITE), (8, INK))),
        curve((-9, 12), (-4, 6), (4, 6), (9, 12)),
        curve((9, 20), (4, 26), (-4, 26), (-9, 20)),
    ]


def _house(is_repeated: bool) -> list[Shape]:
    inner = line((0, 4), (14, 14.5), (14, 29), (-14, 29), (-14, 14.5), (0, 4))
    return [line((0, 0), (17, 13), (17, 32), (-17, 32), (-17, 13), (0, 0)), *[inner] * is_repeated]


def _constraint(word: str) -> list[Shape]:
    return [Box(-26, 0, 52, 24), Text(0, 12, word, 9, bold=True), line((0, 24), (0, HEIGHT))]


def _bubbled(outline: Shape, stem_from: float) -> list[Shape]:
    """A gate made smaller, under the bubble of negation."""
    assert not isinstance(outline, Box | Text)
    smaller = outline._replace(points=tuple((x * 0.9, 8 + y * 28 / 36) for x, y in outline.points))
    stem = [line((0, stem_from), (0, HEIGHT))] if stem_from < HEIGHT else []
    return [Box(-4, 0, 8, 8, shape="ellipse"), smaller, *stem]


def _written(mark: str, y: float, room: float) -> list[Shape]:
    """A mark such as 2/3: within the symbol if it fits there, and otherwise beside it."""
    size = min(10.0, room / max(lettering.width(mark, 1, bold=True), 0.1))
    if size < 7:
        return [Text(_W + 3, 6, mark, min(8, 40 / lettering.width(mark, 1)), side="start")]
    return [Text(0, y, mark, size, bold=True)] if mark else []


def _triangle(mark: str) -> list[Shape]:
    return [line((0, 0), (21, 32), (-21, 32), (0, 0)), *_written(mark, 24, 27)]


GATES: dict[str, Callable[[str], list[Shape]]] = {
    "and": lambda mark: [_AND],
    "or": lambda mark: [_OR, _OR_STEM],
    "vote": lambda mark: [_OR, _OR_STEM, *_written(mark, 20, 28)],
    "exactly": lambda mark: [_AND, *_written(mark, 22, 32)],
    "xor": lambda mark: [_OR, _OR_STEM, line((-_W, HEIGHT), (0, 0), (_W, HEIGHT))],
    "not": lambda mark: _bubbled(line((0, 0), (_W, HEIGHT), (-_W, HEIGHT), (0, 0)), HEIGHT),
    "nand": lambda mark: _bubbled(_AND, HEIGHT),
    "nor": lambda mark: _bubbled(_OR, 8 + 30 * 28 / 36),
    "inhibit": lambda mark: [_HEXAGON],
    "network": lambda mark: [*_NETWORK],
    "spare": lambda mark: [*_SPARE],
    "pand": lambda mark: [_AND, line((-_W, HEIGHT), (0, 0), (_W, HEIGHT))],
    "por": lambda mark: [_OR, _OR_STEM, line((5, 12), (-5, 18), (5, 24))],
    "fdep": lambda mark: _constraint("FDEP"),
    "seq": lambda mark: _constraint("SEQ →"),
    "mutex": lambda mark: _constraint("MUTEX"),
    "exclusive": lambda mark: _constraint("EXCL"),
    "crews": lambda mark: _constraint("CREWS"),
    "pass": lambda mark: [line((0, 0), (0, HEIGHT))],
    "more": lambda mark: [line((0, 0), (0, HEIGHT))],
    "transfer": _triangle,
    "cut": lambda mark: _triangle("…"),
}


def symbol(kind: str, mark: str = "", fill: str = WHITE, is_repeated: bool = False) -> list[Shape]:
    if kind in GATES:
        return GATES[kind](mark)
    if kind == "markov":
        return _markov(fill, is_repeated)
    if kind == "house":
        return _house(is_repeated)
    shape, half = ("diamond", 22.0) if kind == "undeveloped" else ("ellipse", 16.0)
    shapes: list[Shape] = [Box(-half, 0, 2 * half, 32, fill, shape)]
    if is_repeated:
        inset = 4 if kind == "undeveloped" else 3
        inner = half * (1 - inset / 16)
        shapes.append(Box(-inner, inset, 2 * inner, 32 - 2 * inset, fill, shape))
    return shapes + _written(mark, 16, 22)


def shade(importance: float) -> str:
    """From white to a deep orange, which also darkens steadily when printed in grey."""
    share = min(1.0, max(0.0, importance))
    return "#" + "".join(f"{round(255 + (end - 255) * share):02x}" for end in (222, 98, 26))
