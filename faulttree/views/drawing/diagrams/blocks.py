"""The reliability block diagram: OR is blocks in series, and AND is blocks in parallel."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from faulttree.analysis.top_event import TopEvent
from faulttree.checking.system import System
from faulttree.errors import ModelError
from faulttree.model.formulas import Formula, Input, Network, names_in
from faulttree.model.notation import formula_text
from faulttree.text import shortened
from faulttree.views.drawing.diagrams.network import network
from faulttree.views.drawing.output.drawing import Drawing, SceneDrawing
from faulttree.views.drawing.output.scene import INK, Box, Group, Point, Scene, Shape, Text, line
from faulttree.views.drawing.tree import cards, pages
from faulttree.views.drawing.tree.outline import Item
from faulttree.views.drawing.values import Values, values

_SERIES = ("or", "series")
_PARALLEL = ("and", "parallel", "inhibit", "atleast", "needs", "spare")
_MOST_BLOCKS, _DEEPEST = 2000, 60
_LEAD, _GAP, _VOTER = 14.0, 14.0, 44.0
_ROW = 6 * (cards.WIDTH + 2 * _LEAD)  # a series longer than this may go on in another row


@dataclass
class _Part:
    """One block, or parts in series or in parallel. `voter` marks the latter, as 2/3 or spare."""

    item: Item | None = None
    parts: list["_Part"] = field(default_factory=list)
    is_series: bool = False
    voter: str = ""


@dataclass
class _Piece:
    """A part, laid out. Its wire runs from (0, 0) to (width, 0); `half` is half its height."""

    width: float
    half: float
    groups: list[Group]

    def at(self, x: float, y: float) -> list[Group]:
        return [Group(g.x + x, g.y + y, g.shapes, g.name) for g in self.groups]


class _Reader:
    def __init__(self, system: System, depth: int | None) -> None:
        self._system, self._depth = system, depth or _DEEPEST
        self.items: list[Item] = []
        self.unsplit: list[str] = []

    def part(self, formula: Input, gates: int = 0, nesting: int = 0) -> _Part:
        """What blocks cannot show, such as NOT or a network, stays one block."""
        name = formula if isinstance(formula, str) else formula_text(formula)
        while isinstance(formula, str) and formula in self._system.gates and gates < self._depth:
            formula, gates = self._system.gates[formula].formula, gates + 1
        can_split = nesting < _DEEPEST
        if can_split and isinstance(formula, Formula) and formula.kind in _SERIES + _PARALLEL:
            parts = [self.part(inner, gates, nesting + 1) for inner in formula.inputs]
            if formula.kind in _SERIES:
                parts = [
                    one for part in parts for one in (part.parts if part.is_series else [part])
                ]
            return _Part(None, parts, formula.kind in _SERIES, _voter(formula))
        label = self._system.label(name)
        if isinstance(formula, str) and formula not in self._system.gates:
            label = label or self._system.label(formula)
        else:
            self.unsplit.append(name)
        self.items.append(Item("block", name, label))
        if len(self.items) > _MOST_BLOCKS:
            message = f"the diagram would pass the limit of {_MOST_BLOCKS:,} blocks"
            raise ModelError(message, None, "draw a part, with --top or --depth")
        return _Part(self.items[-1])


def _voter(formula: Formula) -> str:
    if formula.k is None:
        return "spare" if formula.kind == "spare" else ""
    return f"{len(formula.inputs) - formula.failures_needed + 1}/{len(formula.inputs)}"


def _has_vote(part: _Part) -> bool:
    return "/" in part.voter or any(map(_has_vote, part.parts))


def _piece(part: _Part) -> _Piece:
    if part.item:
        height = cards.box_height(part.item)
        shapes = cards.box(part.item, height)
        if part.item.is_repeated:
            shapes.insert(0, Box(-cards.WIDTH / 2 - 3, -3, cards.WIDTH + 6, height + 6))
        edge, width = 3 * part.item.is_repeated, cards.WIDTH + 2 * _LEAD
        ends = [(0, _LEAD - edge), (width - _LEAD + edge, width)]
        leads: list[Shape] = [line((start, 0), (end, 0)) for start, end in ends]
        groups = [Group(width / 2, -height / 2, shapes, part.item.name), Group(0, 0, leads)]
        return _Piece(width, height / 2 + edge, groups)
    pieces = [_piece(inner) for inner in part.parts]
    return _in_rows(pieces) if part.is_series else _in_parallel(pieces, part.voter)


def _in_series(pieces: list[_Piece]) -> _Piece:
    x, groups = 0.0, []
    for piece in pieces:
        groups += piece.at(x, 0)
        x += piece.width
    return _Piece(x, max(piece.half for piece in pieces), groups)


def _in_rows(pieces: list[_Piece]) -> _Piece:
    """A long series goes on in the row below, as text does."""
    area = sum(piece.width * 2 * (piece.half + _GAP) for piece in pieces)
    room = max(_ROW, 1.5 * math.sqrt(area), *(piece.width for piece in pieces))
    if sum(piece.width for piece in pieces) < 1.5 * room:
        return _in_series(pieces)
    runs: list[list[_Piece]] = [[]]
    used = 0.0
    for piece in pieces:
        if used + piece.width > room:
            runs.append([])
            used = 0.0
        runs[-1].append(piece)
        used += piece.width
    rows = [_in_series(run) for run in runs]
    width = max(row.width for row in rows) + 4 * _LEAD
    half = sum(row.half for row in rows) + _GAP * (len(rows) - 1)
    y, groups = -half, []
    wire: list[Point] = [(0, 0), (_LEAD, 0), (_LEAD, y + rows[0].half)]
    wires: list[Shape] = []
    for row in rows:
        middle, end = y + row.half, 2 * _LEAD + row.width
        groups += row.at(2 * _LEAD, middle)
        wires.append(line(*wire, (2 * _LEAD, middle)))
        y += 2 * (row.half + _GAP)
        wire = [(end, middle), (end, y - _GAP), (2 * _LEAD, y - _GAP)]
    wires.append(line(wire[0], (width - _LEAD, wire[0][1]), (width - _LEAD, 0), (width, 0)))
    return _Piece(width, half, [*groups, Group(0, 0, wires)])


def _in_parallel(pieces: list[_Piece], voter: str) -> _Piece:
    inner = max(piece.width for piece in pieces)
    half = sum(piece.half for piece in pieces) + _GAP * (len(pieces) - 1) / 2
    left, right, y = _LEAD, _LEAD + inner, -half
    groups, wires, rows = [], list[Shape](), []
    for piece in pieces:
        x, middle = left + (inner - piece.width) / 2, y + piece.half
        groups += piece.at(x, middle)
        wires += line((left, middle), (x, middle)), line((x + piece.width, middle), (right, middle))
        rows.append(middle)
        y += 2 * piece.half + _GAP
    wires += [line((x, min(0, *rows)), (x, max(0, *rows))) for x in (left, right)]
    wires += line((0, 0), (left, 0)), line((right, 0), (right + _LEAD, 0))
    width = right + _LEAD
    if voter:
        size = min(10, 60 / len(voter))
        wires.append(Box(width, -16, _VOTER, 32, shape="ellipse"))
        wires.append(Text(width + _VOTER / 2, 0, voter, size, True))
        width += _VOTER
    return _Piece(width, max(half, 16), [*groups, Group(0, 0, wires)])


def blocks(tops: Sequence[TopEvent], time: float | None, depth: int | None) -> Drawing:
    system = tops[0].system
    gate = system.gates.get(tops[0].name)
    while gate and isinstance(gate.formula, str):
        gate = system.gates.get(gate.formula)
    if len(tops) == 1 and gate and isinstance(gate.formula, Network):
        shown = values(tops, time, {tops[0].name, *names_in(gate.formula)}, as_reliability=True)
        return network(tops[0], gate.formula, shown)
    readers = {top.name: _Reader(system, depth) for top in tops}
    parts = {top: reader.part(top) for top, reader in readers.items()}
    items = [item for reader in readers.values() for item in reader.items]
    shown = values(tops, time, {*parts, *(item.name for item in items)}, as_reliability=True)
    for reader in readers.values():
        uses = Counter(item.name for item in reader.items)
        for item in reader.items:
            item.value, item.is_repeated = shown.texts.get(item.name, ""), uses[item.name] > 1
    drawing = SceneDrawing(lambda: _scene(system, parts, items, shown))
    whole = [name for reader in readers.values() for name in reader.unsplit]
    notes = shown.notes + [f"{name} is drawn as one block" for name in dict.fromkeys(whole)][:5]
    if system.dependencies or system.alternatives:
        notes.append("blocks do not show what ties events together, such as fdep; the tree does")
    drawing.notes = notes
    return drawing


def _scene(system: System, parts: dict[str, _Part], items: list[Item], shown: Values) -> Scene:
    scene = Scene(0.0, 0.0)
    for top, part in parts.items():
        piece = _piece(part)
        words = " · ".join(filter(None, [shortened(top, 24), shown.texts.get(top)]))
        heading = pages.one_line(words, max(300, piece.width))
        middle = scene.height + 22 + piece.half
        ends: list[Shape] = [Box(x, -3.5, 7, 7, INK, "ellipse") for x in (0, piece.width + 21)]
        ends += line((7, 0), (14, 0)), line((piece.width + 14, 0), (piece.width + 21, 0))
        scene.groups += [Group(0, scene.height + 6, [heading]), Group(0, middle, ends)]
        scene.groups += piece.at(14, middle)
        scene.width = max(300, scene.width, piece.width + 28)
        scene.height = middle + piece.half + 20
    caption = f"The system works while a path of working blocks joins its ends. {shown.caption}"
    if any(item.is_repeated for item in items):
        caption += " A block with a double border stands in several places."
    if any(map(_has_vote, parts.values())):
        caption += " k/n: k of the n must work."
    return pages.framed(scene, pages.Caption(system.model.title, caption))
