"""Cuts a tree into sheets of a bounded size, joined by numbered transfers."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from faulttree.views.drawing.tree.outline import Item, walk

_STACK_FROM = 5  # a gate with fewer inputs never stacks its events


class Room(NamedTuple):
    columns: int
    rows: int


def columns_of(
    item: Item, rows: int, most: float = math.inf, stack_from: float = _STACK_FROM
) -> list[list[Item]]:
    """A gate's inputs side by side; in a wide gate, runs of leaves are stacked, in order.

    It stops at the first column past `most`.
    """
    count = len(item.inputs)
    stacks = count >= stack_from and not item.is_ordered
    height = min(rows, math.ceil(math.sqrt(count / 2))) if stacks else 1
    columns: list[list[Item]] = []
    for part in item.inputs:
        last = columns[-1] if columns else None
        if last and len(last) < height and not part.inputs and not last[-1].inputs:
            last.append(part)
        else:
            columns.append([part])
            if len(columns) > most:
                break
    return columns


def stacking_threshold(head: Item, room: Room) -> float:
    """How many inputs a gate needs to be stacked: the widest go first, until the sheet fits."""
    counts = {len(item.inputs) for item in walk([head]) if len(item.inputs) >= _STACK_FROM}
    for count in (math.inf, *sorted(counts, reverse=True)):
        if _width(head, room.rows, count) <= room.columns:
            return count
    return _STACK_FROM


def _width(item: Item, rows: int, stack_from: float) -> int:
    """In columns. It recurses only as deep as a sheet has rows."""
    columns = columns_of(item, rows - 1, stack_from=stack_from)
    below = sum(_width(column[0], rows - 1, stack_from) for column in columns)
    return max(below, 1) + bool(item.condition)


def fits(roots: Sequence[Item], room: Room) -> bool:
    """Whether each of these trees can be drawn whole."""
    return not any(_trim(root, room, dry_run=True) for root in roots)


def cut(roots: Sequence[Item], room: Room) -> list[Item]:
    """The head of each sheet, in reading order. The items are changed in place."""
    sheets, pending = [], list(roots)[::-1]
    while pending:
        sheets.append(head := pending.pop())
        moved = set(_trim(head, room))
        targets = dict.fromkeys(item.target for item in walk([head]) if item.target)
        pending += [target for target in reversed(targets) if target in moved]
    _number_transfers(sheets)
    return sheets


def _trim(head: Item, room: Room, dry_run: bool = False) -> list[Item]:
    """Keeps what fits, level by level, and gives the items that need sheets of their own."""
    moved = []
    columns = columns_of(head, room.rows - 1, room.columns)
    if len(columns) > room.columns:
        if dry_run:
            return [head]
        moved.append(_continue_elsewhere(head, columns[: room.columns - 1]))
        columns = columns_of(head, room.rows - 1)
    used, pending = len(columns), deque([(head, 1)])
    while pending:
        gate, row = pending.popleft()
        for index, part in enumerate(gate.inputs):
            if not part.inputs:
                continue
            rows_left = room.rows - row - 1
            more = len(columns_of(part, rows_left, room.columns)) - 1 + bool(part.condition)
            if rows_left > 0 and used + more <= room.columns:
                used += more
                pending.append((part, row + 1))
            else:
                moved.append(part)
                if not dry_run:
                    gate.inputs[index] = part.transfer()
    return moved


def _continue_elsewhere(gate: Item, kept: list[list[Item]]) -> Item:
    """Moves the inputs that do not fit to a sheet that has no gate of its own."""
    count = sum(map(len, kept))
    name = gate.label if gate.symbol == "more" else f"Further inputs of {gate.name or 'the gate'}"
    rest = Item("more", label=name, inputs=gate.inputs[count:], is_ordered=gate.is_ordered)
    gate.inputs[count:] = [rest.transfer()]
    return rest


def _number_transfers(sheets: list[Item]) -> None:
    targets = dict.fromkeys(item.target for item in walk(sheets) if item.target)
    for number, target in enumerate(targets, 1):
        target.number = number
