"""A model's event trees once checked: as forks, and with a plain gate for each outcome."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from faulttree.checking.event_trees.conditions import check_timeless, refuse_uncertain
from faulttree.checking.event_trees.rows import forks_of
from faulttree.checking.event_trees.walk import Point, Walker, after
from faulttree.checking.model_values import collecting
from faulttree.checking.numbers.binding import Binder
from faulttree.checking.resolution import ResolvedModel
from faulttree.checking.statements.configurations import constraints, obeying
from faulttree.checking.structure import StructureCheck
from faulttree.errors import Findings, NotDefinedError, Place
from faulttree.graphs import post_order
from faulttree.model.definitions import House
from faulttree.model.event_trees import (
    Block,
    Branch,
    Collect,
    EventTree,
    ForkTree,
    If,
    Instruction,
    SetHouse,
    Transfer,
    Unsupported,
)
from faulttree.model.expressions import Expression, place_of, subexpressions
from faulttree.model.formulas import Formula, Input, names_in
from faulttree.model.statements import Requirement
from faulttree.text import did_you_mean, listed


class SequenceGate(NamedTuple):
    """One sequence after one initiator. `gate` is its name in the expanded model."""

    initiator: str
    name: str
    end_state: str | None
    label: str
    gate: str


class EventTrees:
    """An outcome is a sequence or an end state. `outcomes` holds its gate for each initiator.

    `every` holds, for each initiator, a gate above all its sequences. These gates are not the
    model's own: they stand in `expanded`.
    """

    def __init__(self, model: ResolvedModel, findings: Findings) -> None:
        self._model, self._findings = model, findings
        self.initiators = model.initiators
        self.trees: dict[str, ForkTree] = {}
        self.tree_of: dict[str, ForkTree] = {}  # by initiator
        self.sequences: list[SequenceGate] = []
        self.outcomes: dict[str, dict[str, str]] = {}
        self.every: dict[str, str] = {}
        self.refusal: NotDefinedError | None = None
        self.expanded = model.model
        self._written = model.model.event_trees
        self._constraints = constraints(model)
        self._take_trees()
        self._points = self._in_order()
        self.steps = [s for p in self._points if isinstance(p, Block) for s in p.instructions]
        endings = [p.ending for p in self._points if isinstance(p, Branch) and p.ending]
        self.outcome_names = {name for ending in endings for name in ending[:2] if name}
        self._check_steps()
        self._check_names()

    @property
    def used(self) -> list[str]:
        """The gates and events that the trees name."""
        formulas = (step[0] for step in self.steps if isinstance(step, Collect | SetHouse))
        return [name for formula in formulas for name in names_in(formula)]

    @property
    def row_headings(self) -> set[str]:
        """Gates that rows use, and that are therefore no tops unless they are marked."""
        rows = (row for tree in self._written if isinstance(tree, EventTree) for row in tree.rows)
        return {name for row in rows for name, _ in row.path}

    def _take_trees(self) -> None:
        names = {tree.name for tree in self._written}
        for tree in self._written:
            with self._findings.collecting():
                if tree.name in self.trees:
                    self._findings.error(f"{tree.name} is defined twice", tree.place, "rename one")
                label = self._model.label
                forks = tree if isinstance(tree, ForkTree) else forks_of(tree, names, label)
                self.trees[tree.name] = forks
                for name in tree.initiators:
                    self._start(name, forks)

    def _start(self, initiator: str, tree: ForkTree) -> None:
        place = place_of(initiator, tree.place)
        if initiator not in self.initiators:
            fix = did_you_mean(initiator, self.initiators)
            if initiator in self._model.events:
                fix = f"{initiator} is an event; declare it as: initiator {initiator} = 0.1/year"
            fix = fix or f"define it: initiator {initiator} = 0.1/year"
            self._findings.error(f"there is no initiator named {initiator}", place, fix)
        elif initiator in self.tree_of:
            message = f"{initiator} already starts {self.tree_of[initiator].name}"
            self._findings.error(message, place, "lead from that tree to this one with ->")
        else:
            self.tree_of[initiator] = tree

    def _in_order(self) -> list[Point]:
        """Every point, each after those that can follow it. Reports rings of transfers."""
        starting: dict[Point, ForkTree] = {tree.start: tree for tree in self.trees.values()}

        def report(path: list[Point]) -> None:
            ring = [starting[point] for point in path[:-1] if point in starting]
            names = " -> ".join(tree.name for tree in [*ring, *ring[:1]][:20])
            block = path[-2].instructions if isinstance(path[-2], Block) else ()
            place = next((step.place for step in block if isinstance(step, Transfer)), None)
            fix = "end one of these paths in an end state"
            self._findings.error(f"the transfers go round in a ring: {names}", place, fix)

        return post_order(starting, lambda point: after(point, self.trees), report)

    def _check_steps(self) -> None:
        check = StructureCheck(self._model.definitions, self._findings)
        for step in self.steps:
            self._check_step(step, check)

    def _check_step(self, step: Instruction, check: StructureCheck) -> None:
        if isinstance(step, Collect):
            for name in names_in(step.formula):
                if name in self.initiators and name not in self._model.definitions:
                    message = f"{name} is an initiator, so it cannot be a heading"
                    fix = f"leave it out of the rows, and write from {name} before the {{"
                    self._findings.error(message, place_of(name, step.place), fix)
                    return
            check.formula(step.formula, step.place)
        elif isinstance(step, SetHouse):
            check.reference(step.name, step.place)
            known = self._model.definitions.get(step.name)
            if known and not isinstance(known, House):
                message = f"{step.name} is no house event, so an event tree cannot set it"
                self._findings.error(message, step.place, f"write house {step.name} = false")
        elif isinstance(step, Transfer) and all(step.tree != tree.name for tree in self._written):
            near = did_you_mean(step.tree, self.trees)
            self._findings.error(f"there is no event tree named {step.tree}", step.place, near)
        elif isinstance(step, If):
            check_timeless(step, self._findings)
        elif isinstance(step, Unsupported):
            self._findings.warn(f"{step.why}, so no sequence is analysed", step.place)
            self.refusal = NotDefinedError(step.why, step.place)

    def _check_names(self) -> None:
        """In `.ft`, all names are one set. Open-PSA keeps those of its event trees apart."""
        kinds = {name: known.noun for name, known in self._model.definitions.items()}
        for name, kind, place in self._names_in_rows():
            if name in kinds and (kinds[name], kind) != ("end state", "end state"):
                message = f"this {kind} has the same name as the {kinds[name]} {name}"
                self._findings.error(message, place, "rename one of them")
            kinds.setdefault(name, kind)

    def _names_in_rows(self) -> Iterator[tuple[str, str, Place | None]]:
        trees = [tree for tree in self._written if isinstance(tree, EventTree)]
        for name in dict.fromkeys(n for t in trees for n in t.initiators if n in self.initiators):
            yield name, "initiator", self.initiators[name].place
        yield from {t.name: (t.name, "event tree", t.place) for t in trees}.values()
        tree_names = {tree.name for tree in self._written}
        for tree in trees:
            for row in {row.name: row for row in tree.rows}.values():
                yield f"{tree.name}.{row.name}", "sequence", row.place
                if row.end and row.end not in tree_names:
                    yield row.end, "end state", place_of(row.end, row.place)

    def check_requirement(self, requirement: Requirement) -> bool:
        """Whether it asks for a measure that the outcome has."""
        name, measure = requirement.name, requirement.measure
        fix = f"write require frequency({name}) < …"
        units = {getattr(part, "unit", None) for part in subexpressions(requirement.bound)}
        has_several = len(self.outcomes.get(name, ())) > 1
        if measure != "frequency" and (measure != "probability" or has_several):
            why = "follows several initiators" if measure == "probability" else "is an outcome"
            message = f"{name} {why}, so its {measure} cannot be required"
            self._findings.error(message, requirement.place, fix)
        elif measure == "probability" and units - {None, "%"}:
            message = f"without frequency(…), this is the probability of {name} given the initiator"
            self._findings.error(message, requirement.place, fix)
        else:
            return True
        return False

    def require_fixed_ways(self) -> None:
        """For sampling, which cannot follow an `if` that goes another way in some trials."""
        for step in (step for step in self.steps if isinstance(step, If)):
            refuse_uncertain(step, self._model.parameters)

    def expand(self, binder: Binder, coupled: Collection[str]) -> None:
        """Makes the gates. `coupled` holds all that spares, crews or triggers look at."""
        for step in self.steps:
            if isinstance(step, SetHouse) and step.name in coupled:
                message = f"{step.name} lies under a spare gate or a dependency, so it cannot be "
                fix = "move the house event above the dependent part"
                self._findings.error(f"{message}set part-way through a sequence", step.place, fix)
        self._warn_of_unreached()
        self._warn_of_like_end_states()
        self._warn_of_bare_rates()
        walker = Walker(self._model, binder, self._findings, self.trees, self._points)
        for initiator in () if self.refusal else self.initiators:
            if initiator in self.tree_of:
                with collecting(self._findings):
                    self._add_outcomes(initiator, walker)
        model, made = self._model.model, walker.maker
        self.expanded = replace(
            model,
            definitions=[*model.definitions, *self._constraints, *made.definitions.values()],
            tops=list(self.every.values()),
            requirements=(),
            dependencies=[*model.dependencies, *made.alternatives],
            event_trees=(),
            substitutions=(),
            alignments=(),
        )

    def _add_outcomes(self, initiator: str, walker: Walker) -> None:
        tree, by_end_state = self.tree_of[initiator], defaultdict(list)

        def gate(name: str, ways: Sequence[Input], label: str = "") -> str:
            return walker.maker.gate(f"{name} after {initiator}", _any_of(ways), label, tree.place)

        gates = []
        for (name, end_state, label), ways in walker.sequences(initiator, tree).items():
            if initiator in self.outcomes.get(name, ()):
                message = f"two different sequences are named {name}"
                self._findings.error(message, tree.place, "rename one of them")
            gates.append(gate(name, [obeying(_any_of(ways), self._constraints)], label))
            self.sequences.append(SequenceGate(initiator, name, end_state, label, gates[-1]))
            self.outcomes.setdefault(name, {})[initiator] = gates[-1]
            by_end_state[end_state].append(gates[-1])
        for end_state, own in by_end_state.items():
            if end_state:
                self.outcomes.setdefault(end_state, {})[initiator] = gate(end_state, own)
        self.every[initiator] = gate("Any sequence", gates)

    def _warn_of_like_end_states(self) -> None:
        """An end state needs no declaration, so a slip would quietly split its frequency."""
        first: dict[str, str] = {}
        for name, kind, place in self._names_in_rows():
            if kind == "end state" and (known := first.setdefault(name.casefold(), name)) != name:
                message = f"{name} and {known} are two end states, since letter case counts"
                self._findings.warn(message, place, "spell them alike if they are one")

    def _warn_of_bare_rates(self) -> None:
        """Initiators are nearly always quoted per year, and the default unit is the hour."""
        stated = self._model.sources
        rates = [(f"the rate of {i.name}", i.frequency, i.place) for i in self.initiators.values()]
        rates += [
            (f"the limit on {found.name}", found.bound, found.place)
            for found in self._model.model.requirements
            if found.measure == "frequency" and found.name in self.outcome_names
        ]
        bare = {
            what: at for what, rate, at in rates if at and at.source in stated and _is_bare(rate)
        }
        if bare and not any(stated.values()):
            message = (
                f"with no unit, {listed(list(bare))} {'are' if len(bare) > 1 else 'is'} per hour"
            )
            fix = "write /year or /h after the number, or state the model's unit: unit years"
            self._findings.warn(message, next(iter(bare.values())), fix)

    def _warn_of_unreached(self) -> None:
        starts: list[Point] = [tree.start for tree in self.tree_of.values()]
        reached = set(post_order(starts, lambda point: after(point, self.trees)))
        if idle := [tree for tree in self.trees.values() if tree.start not in reached]:
            message = f"no initiator leads to {listed([tree.name for tree in idle])}"
            fix = "name its initiator, or transfer to it"
            if near := get_close_matches(idle[0].name, sorted(self.outcome_names), 1, 0.8):
                fix += f"; is the end state {near[0]} meant to be {idle[0].name}?" * (
                    "." not in near[0]
                )
            self._findings.warn(message, idle[0].place, fix)
        if alone := [name for name in self.initiators if name not in self.tree_of]:
            message = f"no event tree follows {listed(alone)}"
            self._findings.warn(message, self.initiators[alone[0]].place)


def _is_bare(rate: Expression | None) -> bool:
    """Whether it holds neither a unit nor a parameter, which may bring one."""
    return rate is not None and not any(
        isinstance(part, str) or getattr(part, "unit", None) not in (None, "%")
        for part in subexpressions(rate)
    )


def _any_of(ways: Sequence[Input]) -> Input:
    return Formula("or", list(dict.fromkeys(ways))) if len(ways) > 1 else ways[0]
