"""Lays forks out as rows. The paths of a fork must rule each other out, as rows do."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from faulttree import limits
from faulttree.checking.system import System, checked
from faulttree.errors import Findings, ModelError
from faulttree.formats.exporting import Names, cannot_hold, leave_out_event_trees, without
from faulttree.formats.ft.writing.from_forks.ways import Ask, Test, Way, Ways, asked
from faulttree.graphs import post_order
from faulttree.model.definitions import Definition, Event, House, Initiator, Parameter
from faulttree.model.event_trees import Branch, Ending, EventTree, Row, SetHouse, Transfer
from faulttree.model.expressions import Call, Number, parameters_in
from faulttree.model.formulas import Formula, Input
from faulttree.model.model import Model
from faulttree.text import listed

Path = tuple[tuple[str, bool], ...]


def with_rows(system: System, findings: Findings) -> System:
    """The system with every event tree in rows; or with none, and a warning that says why."""
    try:
        if system.trees.refusal:
            raise system.trees.refusal
        layout = _Layout(system)
        found = checked(layout.model())
    except ModelError as error:
        return leave_out_event_trees(system, error, findings)
    if layout.renamed:
        changes = listed(layout.renamed, most=3)
        findings.warn(f"in .ft all names are one set, so these are changed: {changes}", None)
    if layout.split:
        message = f"several paths lead to {listed(layout.split)}, and each becomes a sequence"
        findings.warn(message, None)
    if layout.frozen:
        message = f".ft has no if, so the rows no longer follow {listed(layout.frozen)}"
        findings.warn(message, None, "to have other rows, change the value and convert again")
    return found


@dataclass
class _Tree:
    name: str
    start: Way
    label: str
    initiators: list[str] = field(default_factory=list)


class _Layout:
    def __init__(self, system: System) -> None:
        self._system, self._forks = system, system.trees.trees
        self._names = Names([*system.definitions], str, Findings())
        self._ways = Ways(system, self._names)
        self._given: dict[tuple[str, str], str] = {}
        self._headings: dict[Input, str] = {}
        self._trees: dict[object, _Tree] = {}
        self._waiting: deque[_Tree] = deque()
        self._stems: set[str] = set()
        self._sequences: dict[Ending, list[str]] = {}  # the new names of each
        self._labels: dict[str, str] = {}  # of functional events, for headings that have none
        self._fork_labels = {
            branch: tree.headings.get(branch.heading or "", "")
            for tree in self._forks.values()
            for branch in post_order([tree.start], lambda branch: branch.following)
        }
        self._rows_left = limits.EVENT_TREE_GATES
        self.renamed: list[str] = []

    @property
    def split(self) -> list[str]:
        """Sequences that are neither one row nor an end state."""
        several = (ending for ending, rows in self._sequences.items() if len(rows) > 1)
        return [e.sequence for e in several if e.end_state or self._was_a_row(e)]

    @property
    def frozen(self) -> list[str]:
        return list(self._ways.frozen)

    def model(self) -> Model:
        system, model, maker = self._system, self._system.model, self._ways.maker
        for name in self._forks:
            self._name("tree", name)
        initiators = [replace(i, name=self._name("initiator", i.name)) for i in model.initiators]
        linked = {step.tree for step in system.trees.steps if isinstance(step, Transfer)}
        for tree in self._forks.values():
            for name in tree.initiators:
                found = self._tree(self._ways.into(tree, name), tree.name)
                found.initiators.append(self._name("initiator", name))
            if not tree.initiators and tree.name not in linked:
                self._tree(self._ways.into(tree), tree.name)
        trees = []
        while self._waiting:
            trees.append(self._event_tree(self._waiting.popleft()))
        # Trees that began as rows have their tops marked, so with no mark there were none.
        has_tops = model.tops or not all(map(self._was_a_row, self._sequences))
        definitions = [
            replace(known, label=known.label or self._labels.get(known.name, ""))
            for known in (*model.definitions, *maker.definitions.values())
        ]
        return replace(
            _with_frequencies_in_place(system, definitions, initiators),
            tops=system.tops if has_tops else (),
            event_trees=trees,
            dependencies=[*model.dependencies, *maker.alternatives],
            requirements=[replace(r, name=self._outcome(r.name)) for r in model.requirements],
        )

    def _name(self, kind: str, name: str) -> str:
        if (kind, name) not in self._given:
            self._given[kind, name] = new = self._names.fresh(_allowed(name))
            self.renamed += [f"the {kind} {name} to {new}"] * (new != name)
        return self._given[kind, name]

    def _outcome(self, name: str) -> str:
        if not self._system.is_outcome(name):
            return name
        if ("end state", name) in self._given:
            return self._given["end state", name]
        rows = [row for e, rows in self._sequences.items() if e.sequence == name for row in rows]
        if len(rows) != 1:
            raise cannot_hold(".ft", f"a requirement on {name}, which is no single row", None)
        return rows[0]

    def _was_a_row(self, ending: Ending) -> bool:
        return self._row_name(ending) != ending.sequence

    def _row_name(self, ending: Ending) -> str:
        """S1, for the sequence Response.S1."""
        parts = ending.sequence.split(".")
        cuts = (cut for cut in range(1, len(parts)) if ".".join(parts[:cut]) in self._forks)
        return ".".join(parts[max(cuts, default=0) :])

    def _tree(self, start: Way, stem: str) -> _Tree:
        """Ways that go on alike share one tree."""
        key = start.steps, start.end, start.true
        if key not in self._trees:
            known = self._forks.get(stem)
            is_first = known and stem not in self._stems
            name = self._name("tree", stem) if is_first else self._names.fresh(_allowed(stem))
            self._stems.add(stem)
            self._trees[key] = _Tree(name, start, known.label if known else "")
            self._waiting.append(self._trees[key])
        return self._trees[key]

    def _event_tree(self, tree: _Tree) -> EventTree:
        sets = _leading_sets(tree.start)
        start = Way(tree.start.steps[len(sets) :], tree.start.end, tree.start.true)
        houses = {step.name: step.state for step in sets}
        paths, rows = list(self._paths(start, tree.name)), []
        names, others = Names([], str, Findings()), Counter[str]()
        for path, way in paths:
            if way and way.ending:
                name = names.fresh(_allowed(self._row_name(way.ending)))
            else:
                stem = "Transfer" if way else "Other"
                others[stem] += 1
                name = names.fresh(f"{stem}{others[stem]}")
            label = way.ending.label if way and way.ending else ""
            rows.append(Row(name, path, way and self._end(way, tree.name, name), label))
        return EventTree(tree.name, rows, tree.initiators, tree.label, houses=houses)

    def _always(self) -> str:
        if ("house", "") not in self._given:
            name = self._given["house", ""] = self._names.fresh("Always")
            self._ways.maker.definitions[name] = House(name, True)
        return self._given["house", ""]

    def _end(self, way: Way, tree: str, row: str) -> str | None:
        ending = way.end.ending
        if not ending or _has_asks(way):
            return self._tree(way, way.via or f"{tree}_{way.end.heading or row}").name
        self._sequences.setdefault(ending, []).append(f"{tree}.{row}")
        name = ending.end_state or (None if self._was_a_row(ending) else ending.sequence)
        return name and self._name("end state", name)

    def _paths(self, start: Way, tree: str) -> Iterator[tuple[Path, Way | None]]:
        """Each row's steps, and the way that goes on from it: none where a fork has no path."""
        pending: list[tuple[Path, list[Way], Branch]] = [((), [start], start.end)]
        while pending:
            path, ways, fork = pending.pop()
            self._rows_left -= 1
            if self._rows_left < 0:
                what = f"event trees of more than {limits.EVENT_TREE_GATES:,} branches"
                raise cannot_hold(".ft", what, fork.place)
            if formula := self._shared(ways):
                heading = self._heading(formula, fork.heading or tree)
                for state in (True, False):
                    onward = self._after(ways, formula, state)
                    pending.append(((*path, (heading, state)), onward, fork))
            elif len(ways) > 1:
                parted = [way._replace(steps=tuple(_parted(way.steps))) for way in ways]
                if parted == ways:
                    what = f"the fork on {fork.heading}, whose paths may hold together"
                    raise cannot_hold(".ft", what, fork.place)
                pending.append((path, parted, fork))
            elif ways and not (ways[0].steps or ways[0].end.ending or (path and ways[0].via)):
                pending.append((path, self._out_of(ways[0].end, ways[0].true), ways[0].end))
            elif path:
                yield path, ways[0] if ways else None
            else:  # nothing has been asked yet, and a row needs at least one step
                always = Ask(self._always(), True)
                pending.append((path, [ways[0]._replace(steps=(always, *ways[0].steps))], fork))

    def _out_of(self, fork: Branch, true: frozenset[Test]) -> list[Way]:
        ways = self._ways.out_of(fork, true)
        if (formula := self._shared(ways)) and (label := self._fork_labels[fork]):
            self._labels.setdefault(self._heading(formula, str(fork.heading)), label)
        return ways

    def _shared(self, ways: Sequence[Way]) -> Input | None:
        """A formula that all these ways ask about."""
        ready = [dict.fromkeys(ask.formula for ask in self._ready(way)) for way in ways]
        shared = (f for first in ready[:1] for f in first if all(f in own for own in ready))
        return next(shared, None)

    def _ready(self, way: Way) -> Iterator[Ask]:
        """The steps that can be taken in this tree: no house event under them is set first."""
        houses = set[str]()
        for step in way.steps:
            if isinstance(step, SetHouse):
                houses.add(step.name)
            elif not houses or houses.isdisjoint(self._ways.maker.houses_under(step.formula)):
                yield step

    def _after(self, ways: Sequence[Way], formula: Input, state: bool) -> list[Way]:
        found = []
        for way in ways:
            ask = next(ask for ask in self._ready(way) if ask.formula == formula)
            if ask.has_occurred == state:
                at = way.steps.index(ask)
                found.append(way._replace(steps=way.steps[:at] + way.steps[at + 1 :]))
        return found

    def _heading(self, formula: Input, stem: str) -> str:
        if not isinstance(formula, str) and formula not in self._headings:
            name = self._names.fresh(_allowed(stem))
            self._headings[formula] = self._ways.maker.gate(name, formula)
        return formula if isinstance(formula, str) else self._headings[formula]


_allowed = without(r"[`\x00-\x1f]")


def _has_asks(way: Way) -> bool:
    return any(isinstance(step, Ask) for step in way.steps)


def _leading_sets(way: Way) -> list[SetHouse]:
    steps = takewhile(lambda step: isinstance(step, SetHouse), way.steps)
    return [step for step in steps if isinstance(step, SetHouse)]


def _parted(steps: Sequence[Ask | SetHouse]) -> Iterator[Ask | SetHouse]:
    """With `A and B` as the two steps `A, B`, and `not (A or B)` as `not A, not B`."""
    for step in steps:
        match step:
            case Ask(Formula("and", inputs), True) | Ask(Formula("or", inputs), False):
                yield from (asked(part, step.has_occurred) for part in inputs)
            case _:
                yield step


def _with_frequencies_in_place(
    system: System, definitions: Sequence[Definition], initiators: Sequence[Initiator]
) -> Model:
    """Takes each parameter that only carried a frequency through Open-PSA back to its initiator."""
    values = [d.law for d in definitions if isinstance(d, Event)]
    values += [d.value for d in definitions if isinstance(d, Parameter)]
    values += [known.frequency for known in initiators]
    uses = Counter(name for value in values for name in parameters_in(value or 0.0))
    carriers, found = set[str](), []
    for known in initiators:
        name = f"{known.name}_frequency"
        is_carrier = parameters_in(known.frequency or 0.0) == [name] and uses[name] == 1
        if is_carrier and isinstance(system.parameters[name].value, Number):
            carriers.add(name)
            yearly = float(f"{system.frequencies[known.name] / system.in_years(1):.14g}")
            found.append(replace(known, frequency=Call("/", [yearly, Number(1.0, "year")])))
        else:
            found.append(known)
    kept = [known for known in definitions if known.name not in carriers]
    return replace(system.model, definitions=kept, initiators=found)
