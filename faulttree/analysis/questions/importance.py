"""How much each event matters to the top event."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial

import numpy as np

from faulttree.analysis.alternatives import CutSetLogic, Row, importance_rows
from faulttree.analysis.means.importance import MeanImportance, mean_importance
from faulttree.analysis.mission_grid import DEFAULT_WORK
from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.alternatives import Selector, encoded, one_at_most
from faulttree.bdd.passes.conditionals import conditionals
from faulttree.bdd.sets.unions import Unions
from faulttree.bdd.structure_function import Choice, StructureFunction
from faulttree.document.blocks import Block, Column, Heading, Table
from faulttree.document.numbers import figure
from faulttree.errors import LimitError, TooLargeError
from faulttree.numerics.arrays import Array
from faulttree.text import shortened

MOST_UNION_NODES = 6_000_000
# The BDD nodes that the section may spend when nobody asked for it.
_DEFAULT_IMPORTANCE, _DEFAULT_UNIONS = 1_000_000, 100_000
_HEADERS = {
    "probability": "Probability",
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "fussell_vesely": "F-V",
    "diagnosis": "Diagnosis",
    "raw": "RAW",
    "rrw": "RRW",
}


@dataclass(frozen=True)
class Importance:
    """P is the top's probability; P₁ and P₀ are the same with the event failed and working.

    A measure that comes to 0/0, or was too costly, is None.
    """

    probability: float
    birnbaum: float  # P₁ − P₀
    criticality: float | None  # (P − P₀)/P
    fussell_vesely: float | None  # P(a minimal cut set with this event holds)/P
    diagnosis: float | None  # p·P₁/P
    raw: float | None  # P₁/P
    rrw: float | None  # P/P₀


class Measures(ABC):
    """`rows` holds every event, the most critical first, without Fussell–Vesely.

    `total` is P, and `given` holds each event's p, P₁, P₀ and P₁ − P₀.
    """

    is_joint: bool  # whether the cut sets' events are dependent

    def __init__(self, total: float, given: Mapping[str, Row]) -> None:
        self.total, self.given = total, given
        rows = {name: _measures(total, *row) for name, row in given.items()}
        self.rows = dict(sorted(rows.items(), key=_most_critical_first))

    def add_fussell_vesely(self, names: Sequence[str], allowance: int = MOST_UNION_NODES) -> None:
        """Raises `TooLargeError` part-way, if the allowance of nodes runs out."""
        for union, name in zip(self.unions(names, allowance), names):
            self.rows[name] = replace(self.rows[name], fussell_vesely=_ratio(union, self.total))

    @abstractmethod
    def unions(self, names: Sequence[str], allowance: int) -> Iterator[float]:
        """For each event, the probability that a minimal cut set with it holds."""


class Ranking(Measures):
    def __init__(self, top: TopEvent, time: float, most_nodes: int | None = None) -> None:
        structure, outputs = top.structure, dict[str, int]()
        if top.is_dependent:
            translation = top.translated(absorbs=False)
            structure, outputs = translation.plain, translation.outputs
        elif top.alternatives:
            structure = top.skeleton
        self._top, self._plain, self._t = top, structure, (t := np.array([time]))
        self._structure = structure = encoded(structure, top.alternatives, can_force=True)
        circuit, at = structure.compile(most_nodes), structure.table.at(t)
        self._found = found = conditionals(circuit, at.true[:, 0], at.false[:, 0])
        total = float(found.values[circuit.roots[0]])
        columns = (at.true[:, 0], found.if_true, found.if_false, found.birnbaum)
        given = dict(zip(circuit.keys, zip(*(column.tolist() for column in columns))))
        self.is_joint = any(isinstance(key, Choice) for key in given)
        for group in top.alternatives:
            given.update(list(importance_rows(structure, group, given, total)))
        given = {key: row for key, row in given.items() if not isinstance(key, Choice | Selector)}
        for name, literal in outputs.items():
            if name not in given:
                given[name] = _conditioned(structure, literal, t)
        for name in () if top.is_dependent else top.components:
            is_free = name not in top.system.dependent_events
            if name not in given and name in structure.laws and is_free:
                given[name] = float(structure.laws[name].at(t).true[0]), total, total, 0.0
        for name in top.system.set_alternatives:
            given.pop(name, None)
        super().__init__(total, {str(key): row for key, row in given.items()})

    def unions(self, names: Sequence[str], allowance: int) -> Iterator[float]:
        structure = self._structure
        if self.is_joint:
            raise TooLargeError("the cut sets' events are dependent")
        if groups := self._top.alternatives:
            cuts = CutSetLogic(one_at_most(self._plain, groups), allowance)
            yield from (cuts.chance_with(name, groups, self._t) for name in names)
            return
        sets = structure.minimal_sets(paths=False, most=allowance)
        unions = Unions(sets, self._found.values, not structure.negated, allowance)
        index = {str(key): number for number, key in enumerate(structure.circuit.keys)}
        yield from (unions.of(index[name]) if name in index else 0.0 for name in names)


def _conditioned(structure: StructureFunction, literal: int, t: Array) -> tuple[float, ...]:
    """p, P₁, P₀ and P₁ − P₀ of a dependent event, which is a formula of several variables."""
    both = [structure.logic.all_of([structure.root, literal ^ sign]) for sign in (0, 1)]
    found = structure.derived(structure.logic, [literal, literal ^ 1, *both]).all_chances(t)
    p, q, with_it, without = found.true[:, 0].tolist()
    one, zero = with_it / p if p else without, without / q if q else with_it
    return p, one, zero, one - zero


def _measures(top: float, p: float, one: float, zero: float, birnbaum: float) -> Importance:
    criticality = 1.0 if zero == 0 < top else _ratio(p * birnbaum, top)
    diagnosis = _ratio(p * one, top)
    return Importance(
        p, birnbaum, criticality, None, diagnosis, _ratio(one, top), _ratio(top, zero)
    )


def _ratio(above: float, below: float) -> float | None:
    if below == 0:
        return math.copysign(math.inf, above) if above else None
    return above / below + 0.0


def _most_critical_first(row: tuple[str, Importance]) -> tuple[float, float, str]:
    """Rounded, so that like events tie and go by name."""
    name, found = row
    return -float(f"{found.criticality or 0:.11g}"), -float(f"{found.birnbaum:.11g}"), name


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    fill([top], partial(Ranking, top), request, result)
    if top.is_tested and request.time and result["importance"]:
        is_asked = result["_shows_instant"] = request.insists_on("importance")
        result["mean_importance"] = None
        with result.or_without("ranking by means"):
            rows = mean_importance(top, request.time, None if is_asked else DEFAULT_WORK)
            shown = list(rows)[: request.limit]
            result["mean_importance"] = {name: rows[name]._asdict() for name in shown}


def fill(
    tops: Sequence[TopEvent],
    rank: Callable[[float, int | None], Measures],
    request: Request,
    result: Result,
) -> None:
    """`rank` takes the time and the most nodes, and gives the measures of these tops together."""
    is_asked = request.insists_on("importance")
    with result.or_note():
        time = max(top.needed_time(request.time) for top in tops)
        ranking = rank(time, None if is_asked else _DEFAULT_IMPORTANCE)
        shown = list(ranking.rows)[: request.limit]
        try:
            ranking.add_fussell_vesely(shown, MOST_UNION_NODES if is_asked else _DEFAULT_UNIONS)
        except LimitError:
            more = "" if is_asked else "; --show importance tries harder"
            reason = "since events are dependent" if ranking.is_joint else f"where too costly{more}"
            result.note(f"Fussell–Vesely is left out {reason}")
        result["importance"] = {name: asdict(ranking.rows[name]) for name in shown}
        if any((ranking.rows[name].fussell_vesely or 0) > 1 + 1e-9 for name in shown):
            result.note("Fussell–Vesely passes 1, since a cut set can hold while the top does not")
        if any(top.is_dependent and top.system.is_coupled for top in tops):
            result.note(
                "in importance, a spare or priority gate counts as one event, and P₁ and P₀ of a "
                "dependent event are conditional on its state"
            )
        if any(top.alternatives for top in tops):
            result.note("in importance, P₁ and P₀ of an alternative are conditional on its state")
        result["_ranked"] = len(ranking.rows)
        if any(ranking.rows[name].criticality is None for name in shown):
            result.note(
                "the top event has probability 0, so the measures that divide by it are 0/0"
            )


def _table(result: Result, of_means: bool = False) -> Table:
    label, found = result.system.label, result["mean_importance" if of_means else "importance"]
    headers = _HEADERS
    if of_means:
        headers = {key: _HEADERS[key] for key in MeanImportance._fields}
        headers["probability"] = "Mean probability"
    columns = [
        Column("event", "Event"),
        *(Column(key, header, partial(figure, digits=4)) for key, header in headers.items()),
        Column("", " ", value=lambda row: shortened(label(row["event"]), 32), only="text"),
        Column("", "Description", value=lambda row: label(row["event"]), only="page"),
    ]
    rows = [{"event": name, **row} for name, row in (found or {}).items()]
    return Table(columns, rows, lambda row: [row["event"]])


def _details(result: Result) -> list[Block]:
    shown, ranked = len(result["importance"]), result["_ranked"]
    aside = f"the {shown:,} most critical of {ranked:,} events" * (shown < ranked)
    if "mean_importance" not in result:
        return [Heading(3, "Importance", aside), _table(result)]
    blocks: list[Block] = []
    for of_means in (True, False):
        if result["mean_importance"] if of_means else result["_shows_instant"] or not blocks:
            title = f"Importance of events{result.ranked_when(of_means)}"
            blocks += [Heading(3, title, aside), _table(result, of_means)]
    return blocks


SECTION = Section(
    "importance", ("importance",), _fill, _table, lambda top: top.is_exact, details=_details
)
