"""Places one chart: headings along the top, forks under them, and a table at the right."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from faulttree.views.drawing.events.outline import Chart, Path
from faulttree.views.drawing.output import lettering
from faulttree.views.drawing.output.scene import (
    GREY,
    INK,
    PALE,
    Box,
    Group,
    Scene,
    Shape,
    Text,
    line,
)

_SIZE, _STATE_SIZE, _LEADING, _PAD = 9.0, 8.0, 11.5, 5.0
_LEAST_COLUMN, _HEADING_ROOM, _TABLE_ROOM = 44.0, 92.0, 190.0
_ROW_GAP, _TITLE = 12.0, 22.0


class Words(NamedTuple):
    text: str
    bold: bool = False
    colour: str = INK


class Cell(NamedTuple):
    """`link` holds the attributes of an anchor around it."""

    words: Sequence[Words] = ()
    link: Mapping[str, str] | None = None

    def width(self, most: float) -> float:
        widths = (lettering.width(w.text[:200], _SIZE, w.bold) for w in self.words)
        return max(_LEAST_COLUMN, min(most, max(widths, default=0)) + 2 * _PAD + 1)

    def lines(self, width: float) -> list[Words]:
        return [
            words._replace(text=text)
            for words in self.words
            for text in lettering.wrap(words.text, width - 2 * _PAD, _SIZE, words.bold, most=8)
        ]

    def height(self, width: float) -> float:
        return len(self.lines(width)) * _LEADING

    def texts(self, width: float, middle: float, side: str) -> Iterator[Text]:
        lines, x = self.lines(width), _PAD if side == "start" else width / 2
        for number, (text, bold, colour) in enumerate(lines):
            y = middle + (number - (len(lines) - 1) / 2) * _LEADING
            yield Text(x, y, text, _SIZE, bold, colour, side)


class Lettered(NamedTuple):
    """All the words of a chart. `table` has a row for each line, from top to bottom."""

    title: str
    start: Cell
    headings: Mapping[str, Cell]
    headers: Sequence[Cell]
    table: Sequence[Sequence[Cell]]


class Layout:
    """Column 0 is the start. A path runs from its fork's column to the next fork's."""

    def __init__(self, chart: Chart, words: Lettered) -> None:
        self._words, self._root, self._paths = words, chart.root, chart.paths()
        self._column: dict[Path, int] = {}  # of each fork
        self._heads = [words.start, *(words.headings[name] for name in self._order(chart))]
        self._widths = [cell.width(_HEADING_ROOM) for cell in self._heads]
        for fork, column in self._column.items():
            widest = max(lettering.width(path.state[:50], _STATE_SIZE) for path in fork.paths)
            self._widths[column] = max(self._widths[column], min(_HEADING_ROOM, widest) + 2 * _PAD)
        self._table_widths = [
            max(header.width(75), *(cell.width(_TABLE_ROOM) for cell in cells))
            for header, *cells in zip(words.headers, *words.table)
        ]
        heads = zip([*self._heads, *words.headers], self._widths + self._table_widths)
        self._head_height = max(cell.height(width) for cell, width in heads) + 2 * _PAD
        heights = (
            max(_LEADING, *map(Cell.height, row, self._table_widths)) + _ROW_GAP
            for row in words.table
        )
        self._edges = [0.0, *accumulate(heights)]  # of the rows
        middles = (sum(pair) / 2 for pair in pairwise(self._edges))
        self._y: dict[Path, float] = {}
        for path in self._paths:
            onward = [self._y[other] for other in path.paths]
            self._y[path] = median(onward) if onward else next(middles)
        self.columns, self.rows = range(len(self._heads)), range(len(words.table))

    def _order(self, chart: Chart) -> Iterator[str]:
        """The tree's own order. A heading comes again only where paths disagree about it."""
        rank = {name: number for number, name in enumerate(chart.tree.headings)}
        waiting, column = defaultdict[str, list[Path]](list), 0
        reached = [chart.root]
        while True:
            for path in reached:
                if path.heading:
                    waiting[path.heading].append(path)
            if not waiting:
                return
            yield (heading := min(waiting, key=lambda name: rank.get(name, len(rank))))
            forks, column = waiting.pop(heading), column + 1
            self._column |= dict.fromkeys(forks, column)
            reached = [path for fork in forks for path in fork.paths]

    def width(self, columns: range) -> float:
        return sum(self._widths[columns.start : columns.stop] + self._table_widths)

    def height(self, rows: range) -> float:
        return self._top + self._edges[rows.stop] - self._edges[rows.start]

    @property
    def _top(self) -> float:
        return _TITLE + self._head_height + _ROW_GAP

    def column_runs(self, width: float) -> list[range]:
        return _runs([0.0, *accumulate(self._widths)], width - sum(self._table_widths))

    def row_runs(self, height: float) -> list[range]:
        return _runs(self._edges, height - self._top)

    def scene(self, columns: range, rows: range) -> Scene:
        """This part of the chart, under its headings. The table stands only where lines end."""
        table_widths = self._table_widths if columns.stop == self.columns.stop else []
        widths = self._widths[columns.start : columns.stop] + table_widths
        lefts = [0.0, *accumulate(widths)]
        drop, title = self._top - self._edges[rows.start], self._words.title
        if rows != self.rows:
            title += f" · lines {rows.start + 1} to {rows.stop} of {len(self.rows)}"
        if columns != self.columns:
            title += f" · columns {columns.start + 1} to {columns.stop} of {len(self.columns)}"
        title = "".join(lettering.wrap(title, lefts[-1], 11, bold=True, most=1))
        groups = [Group(0, 8, [Text(0, 0, title, 11, True, side="start")])]
        height = self.height(rows)
        guides: list[Shape] = [
            Box(x - 0.4, _TITLE, 0.8, height - _TITLE, "#d5dae1", is_outlined=False) for x in lefts
        ]
        groups.append(Group(0, 0, guides))
        heads = [*self._heads[columns.start : columns.stop], *self._words.headers]
        for cell, left, width in zip(heads, lefts, widths):
            texts = cell.texts(width, self._head_height / 2, "middle")
            box = Box(0, 0, width, self._head_height, PALE)
            groups.append(Group(left, _TITLE, [box, *texts], link=cell.link))
        for row in rows:
            middle = drop + (self._edges[row] + self._edges[row + 1]) / 2
            cells = zip(self._words.table[row], lefts[len(columns) :], table_widths)
            for cell, left, width in cells:
                groups.append(Group(left, middle, [*cell.texts(width, 0, "start")], link=cell.link))
        groups.append(Group(0, drop, list(self._lines(columns, rows, lefts))))
        return Scene(lefts[-1], height, groups)

    def _lines(self, columns: range, rows: range, lefts: Sequence[float]) -> Iterator[Shape]:
        """Lines that go on beyond these columns and rows stop at their edge."""
        top, bottom = self._edges[rows.start], self._edges[rows.stop]

        def across(path: Path, start: int) -> Iterator[Shape]:
            y, stop = self._y[path], min(self._column.get(path, columns.stop), columns.stop)
            first = max(start, columns.start)
            if top <= y < bottom and first < stop:
                x = lefts[first - columns.start]
                yield line((x, y), (lefts[stop - columns.start], y))
                room = self._widths[first] - _PAD
                for text in lettering.wrap(
                    path.state * (first == start), room, _STATE_SIZE, most=1
                ):
                    yield Text(x + 4, y - 6.5, text, _STATE_SIZE, colour=GREY, side="start")

        yield from across(self._root, 0)
        for fork, column in self._column.items():
            high, low = self._y[fork.paths[0]], self._y[fork.paths[-1]]
            if high >= bottom or low < top:
                continue
            if column in columns:
                x = lefts[column - columns.start]
                if high < low:
                    yield line((x, high if high >= top else top - _PAD), (x, min(low, bottom)))
                else:
                    yield Box(x - 2, high - 2, 4, 4, INK, "ellipse")
            for path in fork.paths:
                yield from across(path, column)


def _runs(edges: Sequence[float], room: float) -> list[range]:
    """Cuts the spans between the edges into runs that fit. Each holds at least one."""
    cuts = [0]
    while cuts[-1] < len(edges) - 1:
        cuts.append(max(cuts[-1] + 1, bisect_right(edges, edges[cuts[-1]] + room + 1e-6) - 1))
    return [range(*pair) for pair in pairwise(cuts)]
