"""Places one sheet's cards in rows, with right-angled connectors that never cross.

Subtrees are pushed together until their outlines touch (Reingold and Tilford, 1981).
"""

from dataclasses import dataclass

from faulttree.views.drawing.output.scene import Group, Scene, Shape, line
from faulttree.views.drawing.tree import cards
from faulttree.views.drawing.tree.outline import Item
from faulttree.views.drawing.tree.sheets import Room, columns_of, stacking_threshold

GAP = 14.0
DROP = 11.0  # from a gate to the horizontal line (bus) under it, and from there to each input
RAIL = cards.WIDTH / 2 + 9  # from a stack of inputs to the vertical line that feeds them

Span = tuple[float, float]


@dataclass
class Placed:
    item: Item
    row: int
    columns: list[list["Placed"]]
    x: float = 0.0  # from its parent


def _arrange(item: Item, row: int, rows: int, stack_from: float) -> Placed:
    """Gives each item its row and column. It recurses only as deep as a sheet has rows."""
    columns = columns_of(item, rows - row - 1, stack_from=stack_from)
    placed = [
        [_arrange(part, row + 1 + n, rows, stack_from) for n, part in enumerate(c)] for c in columns
    ]
    return Placed(item, row, placed)


def _all(head: Placed) -> list[Placed]:
    found = [head]
    for placed in found:
        found += [part for column in placed.columns for part in column]
    return found


class Layout:
    def __init__(self, head: Item, room: Room) -> None:
        self.head = _arrange(head, 0, room.rows, stacking_threshold(head, room))
        everything = _all(self.head)
        boxes = [0.0] * (max(placed.row for placed in everything) + 1)
        for placed in everything:
            boxes[placed.row] = max(boxes[placed.row], cards.box_height(placed.item))
        self.cards = {
            placed.item: cards.card(placed.item, boxes[placed.row]) for placed in everything
        }
        heights = [0.0] * len(boxes)
        for placed in everything:
            heights[placed.row] = max(heights[placed.row], self.cards[placed.item].height)
        self.tops = [0.0]
        for height in heights:
            self.tops.append(self.tops[-1] + height + 2 * DROP)

    def outline(self, placed: Placed) -> list[Span]:
        """Places the inputs, and gives how far the subtree reaches in each of its rows."""
        below: list[Span] = []
        for column in placed.columns:
            spans = self.outline(column[0])
            if len(column) > 1:
                spans = [(-RAIL, cards.WIDTH / 2)] * len(column)
            x = max((ours[1] + GAP - theirs[0] for ours, theirs in zip(below, spans)), default=0.0)
            for part in column:
                part.x = x
            moved = [(left + x, right + x) for left, right in spans]
            both = [(ours[0], theirs[1]) for ours, theirs in zip(below, moved)]
            below = both + below[len(both) :] + moved[len(both) :]
        middle = self._middle([column[0].x for column in placed.columns])
        for part in (part for column in placed.columns for part in column):
            part.x -= middle
        own = (-cards.WIDTH / 2, self.cards[placed.item].right)
        return [own, *((left - middle, right - middle) for left, right in below)]

    @staticmethod
    def _middle(places: list[float]) -> float:
        """Where a gate goes: midway over its inputs, or right over one that is nearly there."""
        middle = (places[0] + places[-1]) / 2 if places else 0.0
        nearest = min(places, key=lambda x: abs(x - middle), default=0.0)
        return nearest if abs(nearest - middle) < 20 else middle

    def groups(self, placed: Placed, x: float) -> list[Group]:
        found = [Group(x, self.tops[placed.row], self.cards[placed.item].shapes, placed.item.name)]
        if placed.columns:
            found.append(Group(x, 0, self._connectors(placed)))
        for part in (part for column in placed.columns for part in column):
            found += self.groups(part, x + part.x)
        return found

    def _connectors(self, gate: Placed) -> list[Shape]:
        bus = self.tops[gate.row + 1] - DROP
        shapes: list[Shape] = [
            line((0, self.tops[gate.row] + self.cards[gate.item].height), (0, bus))
        ]
        ends = [0.0]
        for first, *stacked in gate.columns:
            x = first.x
            shapes.append(line((x, bus), (x, bus + DROP)))
            ends += [x, x - RAIL] if stacked else [x]
            for above, part in zip([first, *stacked], stacked):
                start, y = self.tops[above.row] - DROP, self.tops[part.row] - DROP
                shapes.append(line((x - RAIL, start), (x - RAIL, y), (x, y), (x, y + DROP)))
        return [*shapes, line((min(ends), bus), (max(ends), bus))]


def sheet(head: Item, room: Room) -> Scene:
    layout = Layout(head, room)
    spans = layout.outline(layout.head)
    left, right = min(span[0] for span in spans), max(span[1] for span in spans)
    return Scene(right - left, layout.tops[-1] - 2 * DROP, layout.groups(layout.head, -left))
