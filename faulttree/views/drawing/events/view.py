"""Puts the event-tree picture together: which trees, their words, and the canvas or the pages."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from faulttree.checking.system import System
from faulttree.document.numbers import MISSING, duration, figure, per_year
from faulttree.errors import ModelError
from faulttree.text import choose_from, listed
from faulttree.views.drawing.events.figures import Chance, figures, quick_chances
from faulttree.views.drawing.events.layout import Cell, Layout, Lettered, Words
from faulttree.views.drawing.events.outline import Chart, Outline, Path, check_size
from faulttree.views.drawing.output.drawing import Drawing, SceneDrawing
from faulttree.views.drawing.output.scene import A4, GREY, Scene
from faulttree.views.drawing.tree.pages import Caption, framed

_A4 = A4[0] / A4[1]
_PAGE_WIDTHS = (900.0, 1400.0)  # scaled to A4, text of 9 points is printed at 8.4 to 5.4
_MARGINS, _BETWEEN = 48.0, 28.0

Link = Mapping[str, str] | None


class EventTreeView:
    """Of the named initiators and trees, or else of all. A subclass may add links."""

    def __init__(
        self, system: System, names: Sequence[str], chances: Iterable[Chance], time: float | None
    ) -> None:
        self._system, trees = system, system.trees
        known = {name: tree.name for name, tree in (trees.trees | trees.tree_of).items()}
        for name in names:
            if name not in known:
                message = f"{name} is neither an event tree nor the initiator of one"
                raise ModelError(message, None, choose_from(name, known))
        is_narrowed = bool(names) and all(name in trees.tree_of for name in names)
        self._initiators = list(dict.fromkeys(names if is_narrowed else trees.tree_of))
        self._outline = Outline(system)
        self.charts = self._outline.reached([known[name] for name in names or trees.trees])
        check_size(sum(len(chart.paths()) for chart in self.charts))
        starts = [known[name] for name in self._initiators]
        self._ways = self._outline.ways(starts)
        self._entered = {
            target for chart in self._outline.reached(starts) for target in chart.targets()
        }
        wanted = set(self._initiators)
        own = [one for one in chances if one.initiator in wanted]
        self._figures, self._counted = figures(self._system, own), set[str]()
        self._layouts = [Layout(chart, self._lettered(chart)) for chart in self.charts]
        self.caption = Caption(self._system.model.title, " ".join(self._remarks(own, time)))

    def heading_link(self, gates: Sequence[str]) -> Link:
        return None

    def sequence_link(self, name: str) -> Link:
        return None

    def _remarks(self, chances: Sequence[Chance], time: float | None) -> Iterable[str]:
        system = self._system
        if any(chart.tree.name in self._outline.in_rows for chart in self.charts):
            yield "Up, “no”: the heading has not occurred (success). Down, “yes”: it has (failure)."
        if chances and len(system.trees.tree_of) > 1:
            yield f"Figures are after {listed(self._initiators, 'or')}."
        if chances and time is not None and any(law.timed for law in system.laws.values()):
            yield f"Probabilities at {duration(time, system.unit)}."
        if any(self._ways[name] > 1 for name in self._counted):
            yield "“All ways” is a sequence’s total over every way to it, not the figure of one."
        if not all(one.is_exact for one in chances):
            yield "≤ marks an upper bound, which is not exact."
        if chances and system.model.substitutions:
            yield "States that break the model’s substitutions are left out."
        if system.changes:
            yield f"{system.what_if}."

    def _lettered(self, chart: Chart) -> Lettered:
        tree = chart.tree
        title = f"{tree.name}: {tree.label}" if tree.label else tree.name
        if chart.branch:
            title = f"Branch {chart.name} of {tree.name}"
        elif (rows := self._outline.in_rows.get(tree.name)) and rows.houses:
            settings = (f"{name} = {str(state).lower()}" for name, state in rows.houses.items())
            title += f", with {', '.join(settings)}"
        headings = {
            name: Cell(_named(name, tree.headings.get(name, "")), self.heading_link([*gates]))
            for name, gates in chart.gates.items()
        }
        headers = ["Sequence", self._figures.header, "End state"]
        table = [self._row(chart, line) for line in chart.lines()]
        kept = [n for n in range(3) if n == 0 or any(row[n].words for row in table)]
        return Lettered(
            title,
            self._start(chart),
            headings,
            [Cell([Words(headers[n], bold=True)]) for n in kept],
            [[row[n] for n in kept] for row in table],
        )

    def _start(self, chart: Chart) -> Cell:
        system, words = self._system, list[Words]()
        own = [] if chart.branch else [n for n in chart.tree.initiators if n in self._initiators]
        scale, unit = per_year(system.unit)
        for name in own[:4]:
            words += _named(name, system.trees.initiators[name].label)
            if (rate := system.frequencies.get(name)) is not None:
                words.append(Words(f"{figure(rate * scale, 4)} per {unit}", colour=GREY))
        words += [Words(f"and {len(own) - 4:,} more")] * (len(own) > 4)
        if not words:
            return Cell([Words("Transfer in", colour=GREY), Words(f"→ {chart.name}", bold=True)])
        return Cell(words + [Words("or a transfer in", colour=GREY)] * (chart in self._entered))

    def _row(self, chart: Chart, line: Path) -> list[Cell]:
        name, end_state, label = line.ending or ("", None, "")
        short = name.removeprefix(f"{chart.tree.name}.")
        names = [Words(short, bold=True), Words(label * (label != short), colour=GREY)]
        ends = [Words(end_state)] if end_state and line.may_end else []
        is_open = line.may_end or len(line.leads_to) > 1
        for target in line.leads_to:
            ends.append(Words(f"{'may go ' * is_open}→ {target.name}", bold=True))
        if not line.may_end:
            return [Cell(names), Cell(), Cell(ends)]
        return [Cell(names, self.sequence_link(name)), Cell(self._figure(name)), Cell(ends)]

    def _figure(self, name: str) -> list[Words]:
        """A total stands once, so that the column can be added up."""
        if name not in self._figures.texts:
            return [Words(MISSING)] * bool(self._figures.texts)
        if name in self._counted:
            return [Words("counted above", colour=GREY)]
        self._counted.add(name)
        return [
            Words(t + " (all ways)" * (self._ways[name] > 1)) for t in self._figures.texts[name]
        ]

    def canvas(self, caption: Caption | None = None) -> Scene:
        whole = _stacked([one.scene(one.columns, one.rows) for one in self._layouts])
        scene = framed(whole, caption or self.caption)
        return replace(scene, title=scene.title or "Event tree")

    def pages(self) -> list[Scene]:
        """A4 pages, each with its headings."""
        widest = max(one.width(one.columns) for one in self._layouts) + _MARGINS
        width = min(max(widest, _PAGE_WIDTHS[0]), _PAGE_WIDTHS[1])
        sample = self._caption_of_page(999, 999)
        room = width / _A4 - framed(Scene(0, 0), sample, width=width).height
        parts = [
            (one, one.column_runs(width - _MARGINS), one.row_runs(room)) for one in self._layouts
        ]
        check_size(sum(len(one.columns) * len(rows) for one, _, rows in parts))
        filled, used = list[list[Scene]](), room
        for one, column_runs, row_runs in parts:
            for scene in (one.scene(columns, rows) for rows in row_runs for columns in column_runs):
                if used + scene.height > room:
                    filled.append([])
                    used = 0.0
                filled[-1].append(scene)
                used += scene.height + _BETWEEN
        if len(filled) == 1:
            return [self.canvas()]
        return [
            _page(_stacked(scenes), self._caption_of_page(number, len(filled)), width)
            for number, scenes in enumerate(filled, 1)
        ]

    def _caption_of_page(self, number: int, count: int) -> Caption:
        return self.caption._replace(subtitle=f"Page {number} of {count}. {self.caption.subtitle}")


def _named(name: str, label: str) -> list[Words]:
    return [Words(label * (label != name)), Words(name, bold=True)]


def _stacked(scenes: Sequence[Scene]) -> Scene:
    whole = Scene(max(scene.width for scene in scenes), -_BETWEEN)
    for scene in scenes:
        whole.height += _BETWEEN
        whole.groups += [replace(group, y=group.y + whole.height) for group in scene.groups]
        whole.height += scene.height
    return whole


def _page(content: Scene, caption: Caption, width: float) -> Scene:
    content.width = max(content.width, width - _MARGINS)  # flush left, so that pages line up
    least = framed(content, caption, width=width)
    width = max(least.width, _A4 * least.height)
    return framed(content, caption, width=width, height=width / _A4)


def events(system: System, names: Sequence[str], time: float | None) -> Drawing:
    notes: list[str] = []
    view = EventTreeView(system, names, quick_chances(system, time, notes), time)
    drawing = SceneDrawing(view.canvas, view.pages)
    drawing.notes = notes
    return drawing
