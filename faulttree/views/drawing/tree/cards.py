"""One item as it is drawn: a box with its label, name and value, over its symbol."""

from typing import NamedTuple

from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.scene import GREY, PALE, WHITE, Box, Shape, Text, line
from faulttree.views.drawing.tree import symbols
from faulttree.views.drawing.tree.outline import Item

WIDTH = 126.0
STEM = 8.0  # between a box and its symbol
_ROOM = WIDTH - 8
_LABEL_SIZE, _NAME_SIZE, _VALUE_SIZE = 9.5, 9.0, 8.5
_LEADING = 11.5
_PAD = 3.5
_OVAL_LEFT, _OVAL_WIDTH = 30.0, 134.0
_FLAG = 50.0


class Card(NamedTuple):
    """Shapes about x = 0, from y = 0 down. Inputs join at (0, height)."""

    shapes: list[Shape]
    height: float
    right: float  # its right edge; the left edge is always at -WIDTH / 2


def _lines(item: Item, room: float) -> tuple[list[Text], list[Text]]:
    label = lettering.wrap(item.label, room, _LABEL_SIZE)
    name = lettering.wrap(item.name, room, _NAME_SIZE, bold=True, most=4)
    value = lettering.wrap(item.value, room, _VALUE_SIZE, most=5)
    return (
        [Text(0, 0, text, _LABEL_SIZE) for text in label],
        [Text(0, 0, text, _NAME_SIZE, bold=True) for text in name]
        + [Text(0, 0, text, _VALUE_SIZE, colour=GREY) for text in value],
    )


def _height(lines: list[Text]) -> float:
    return len(lines) * _LEADING + 2 * _PAD if lines else 0.0


def _centred(lines: list[Text], x: float, middle: float) -> list[Text]:
    first = middle - (len(lines) - 1) * _LEADING / 2
    return [text._replace(x=x, y=first + index * _LEADING) for index, text in enumerate(lines)]


def box_height(item: Item) -> float:
    return sum(map(_height, _lines(item, _ROOM)))


def card(item: Item, row: float) -> Card:
    """`row` is the height of the boxes in its row, so that their symbols line up."""
    shapes, top = box(item, row), row + STEM
    stem_from = row if shapes else 0.0
    right, bottom = WIDTH / 2, top + symbols.HEIGHT
    if item.condition:
        oval, half = _condition(item.condition)
        top += max(0.0, half - symbols.HEIGHT / 2)
        shapes += _lowered(oval, top + symbols.HEIGHT / 2)
        right, bottom = _OVAL_LEFT + _OVAL_WIDTH, top + symbols.HEIGHT / 2 + max(half, 18)
        shapes.append(line((0, top + symbols.HEIGHT), (0, bottom)))
    mark = str(item.target.number) if item.target else item.mark
    drawn = symbols.symbol(item.symbol, mark, symbols.shade(item.shade), item.is_repeated)
    if item.target and item.target.page:
        page = f"page {item.target.page}"
        size = min(8.0, (WIDTH / 2 - 22) / lettering.width(page, 1))
        drawn.append(Text(22, 22, page, size, colour=GREY, side="start"))
    if item.group:
        room = WIDTH / 2 - 24
        # A name that nearly fits is set smaller, and not broken within a word.
        size = 0.99 * room / lettering.width(item.group, 1)
        size = size if 5.5 <= size < 7.5 else 7.5
        lines = lettering.wrap(item.group, room, size, most=2)
        drawn.append(Text(0, 16, "CC", 9, bold=True))
        drawn += (
            Text(24, 10 + 9 * n, text, size, colour=GREY, side="start")
            for n, text in enumerate(lines)
        )
    if item.number:
        drawn += _transfer_flag(item.number)
    return Card([*shapes, line((0, stem_from), (0, top)), *_lowered(drawn, top)], bottom, right)


def box(item: Item, height: float) -> list[Shape]:
    label, caption = _lines(item, _ROOM)
    split = height - _height(caption) if label else 0.0
    shapes: list[Shape] = []
    if label:
        shapes += [Box(-WIDTH / 2, 0, WIDTH, split, WHITE), *_centred(label, 0, split / 2)]
    if caption:
        shapes.append(Box(-WIDTH / 2, split, WIDTH, height - split, PALE))
        shapes += _centred(caption, 0, (height + split) / 2)
    return shapes


def _condition(item: Item) -> tuple[list[Shape], float]:
    """An inhibit gate's oval, about y = 0, and half its height."""
    label, caption = _lines(item, _OVAL_WIDTH * 0.68)
    if item.target:
        where = [f"see transfer {item.target.number}"]
        where += [f"on page {item.target.page}"] * bool(item.target.page)
        caption += [Text(0, 0, text, _VALUE_SIZE, colour=GREY) for text in where]
    # The ellipse through the corners of the text is √2 times its size.
    half = max(16.0, (len(label) + len(caption)) * _LEADING * 0.74)
    shapes: list[Shape] = [line((16, 0), (_OVAL_LEFT, 0))]
    half += 3 * item.is_repeated
    fill = symbols.shade(item.shade * 0.6)  # pale enough to be read on
    for inset in (0, 3) if item.is_repeated else (0,):
        width, height = _OVAL_WIDTH - 2 * inset, 2 * (half - inset)
        shapes.append(Box(_OVAL_LEFT + inset, inset - half, width, height, fill, "ellipse"))
    return [*shapes, *_centred(label + caption, _OVAL_LEFT + _OVAL_WIDTH / 2, 0)], half


def _transfer_flag(number: int) -> list[Shape]:
    """The transfer-out triangle, joined to the gate's output from the side."""
    x, y = 5 - _FLAG, -STEM / 2
    size = min(9.0, 19 / lettering.width(str(number), 1, bold=True))
    return [
        line((0, y), (x, y), (x, 2), (x + 17, 29), (x - 17, 29), (x, 2)),
        Text(x, 22, str(number), size, bold=True),
    ]


def _lowered(shapes: list[Shape], by: float) -> list[Shape]:
    return [
        shape._replace(y=shape.y + by)
        if isinstance(shape, Box | Text)
        else shape._replace(points=tuple((x, y + by) for x, y in shape.points))
        for shape in shapes
    ]
