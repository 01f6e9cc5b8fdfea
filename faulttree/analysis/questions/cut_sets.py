"""Minimal cut sets and path sets."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from numbers import Integral, Real
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

import numpy as np

from faulttree import budget
from faulttree.analysis.alternatives import for_path_sets, path_chance
from faulttree.analysis.means.cut_sets import by_mean
from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.circuit import Circuit
from faulttree.bdd.sets.families import Family
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table
from faulttree.document.numbers import chance, percent, whole
from faulttree.errors import LimitError, ModelError, NotDefinedError
from faulttree.logic.graph import PAND, POR
from faulttree.text import listed, shortened

_IMPOSSIBLE = 2**70
_MOST_RANKED_JOINTLY = 200  # more sets of dependent events are ranked as if independent
_DEFAULT_SETS = 200_000  # nodes or steps that the section may spend when nobody asked for it
_SHARE_SECONDS = 1.0  # for a probability that serves only the column of shares


class EventSet(NamedTuple):
    """`probability` is that all have failed, or for a path set that all work; None with no data."""

    events: tuple[str, ...]
    probability: float | None


@dataclass(frozen=True, repr=False)
class EventSets:
    """Iterates lazily, likeliest first, or smallest first where there are no probabilities."""

    _family: Family
    _names: list[str]
    _chances: list[float] | None
    _joint: Callable[[list[int]], float | None] | None = None  # where events are dependent
    _max_order: int | None = None
    _cutoff: float | None = None

    def __repr__(self) -> str:
        return f"<{self.count:,} minimal sets>"

    @property
    def count(self) -> int:
        """Of all the sets, whatever is filtered out of the list."""
        return self._family.count

    @property
    def by_order(self) -> dict[int, int]:
        return dict(self._family.by_order)

    def filtered(self, max_order: int | None = None, cutoff: float | None = None) -> "EventSets":
        """Lists only sets of at most this many events, and of at least this probability."""
        check_filters(max_order, cutoff)
        if cutoff is not None and self._chances is None:
            raise NotDefinedError("a cutoff needs probabilities, and so data and a time")
        return replace(self, _max_order=max_order, _cutoff=cutoff)

    def __iter__(self) -> Iterator[EventSet]:
        return map(itemgetter(1), self._with_ranks())

    def _with_ranks(self) -> Iterator[tuple[float, EventSet]]:
        """A rank is minus the probability, so it rises along the list."""
        family = self._family if self._max_order is None else self._family.up_to(self._max_order)
        chances = self._chances
        costs = [1] * len(self._names) if chances is None else list(map(_cost, chances))
        found: Iterator[tuple[float, EventSet]] = map(self._ranked, family.cheapest_first(costs))
        if self._joint and self.count <= _MOST_RANKED_JOINTLY:
            found = iter(sorted(found))
        for rank, one in found:
            if not self._cutoff or -rank >= self._cutoff * (1 - 1e-12):
                yield rank, one
            elif not self._joint or self.count <= _MOST_RANKED_JOINTLY:
                return

    def _ranked(self, members: list[int]) -> tuple[float, EventSet]:
        """A set whose probability is not known ranks as if its events were independent."""
        one = self._described(members)
        if one.probability is None and self._chances:
            return -math.prod(self._chances[i] for i in members), one
        return -(one.probability or 0), one

    def _described(self, members: list[int]) -> EventSet:
        events, chances = tuple(sorted(self._names[i] for i in members)), self._chances
        if self._joint or chances is None:
            return EventSet(events, self._joint(members) if self._joint else None)
        return EventSet(events, math.prod(sorted(chances[i] for i in members), start=1.0))


def check_filters(max_order: int | None, cutoff: float | None) -> None:
    if max_order is not None and not (isinstance(max_order, Integral) and max_order >= 0):
        raise ModelError("--max-order must be 0 or more, and a whole number")
    if cutoff is not None and not (isinstance(cutoff, Real) and 0 <= cutoff <= 1):
        raise ModelError("--cutoff is a probability, between 0 and 1")


def _cost(chance: float) -> int:
    """−ln p as an integer, so that ties are exact; of two that tie, the smaller set is cheaper."""
    return ((round(-math.log(chance) * 2**50) if chance > 0 else _IMPOSSIBLE) << 20) + 1


def minimal_sets(
    top: TopEvent, time: float | None, paths: bool = False, most: int | None = None
) -> EventSets:
    """The cut sets, or the path sets. `most` bounds the nodes and steps that are spent."""
    structure = top.skeleton if paths else top.possible_skeleton
    if groups := top.alternatives if paths else []:
        structure = for_path_sets(structure, top.possible_skeleton, groups, most)
    family, keys = structure.minimal_sets(paths, most).family(), structure.circuit.keys
    names = list(map(str, keys))
    if top.lacking_data or (time is None and top.is_timed):
        return EventSets(family, names, None)
    t = np.array([time or 0.0])
    if not top.is_dependent:
        at = structure.table.at(t)
        alone, joint = (at.false if paths else at.true)[:, 0].tolist(), None
    else:
        from faulttree.dynamic.joint import Joint

        joint = Joint(top.couplings, structure, t, paths)
        alone = joint.alone
    chance_of = path_chance(structure, groups, alone, joint) if groups else joint
    return EventSets(family, names, alone, chance_of)


def mean_cut_sets(
    top: TopEvent, time: float, limit: int | None, max_order: int | None, cutoff: float | None
) -> list[EventSet]:
    """Those with the highest mean probability from 0 to this time, each with that mean."""
    check_filters(max_order, cutoff)
    samples, structure = top.samples(time), top.possible_skeleton
    family, keys = structure.minimal_sets(False).family(), structure.circuit.keys
    family = family if max_order is None else family.up_to(max_order)
    found = by_mean(family, samples.rows(structure), samples.weights, _cost, limit, cutoff or 0.0)
    sets = [EventSet(tuple(sorted(str(keys[i]) for i in members)), mean) for mean, members in found]
    return sorted(sets, key=lambda one: (-float(f"{one.probability:.9g}"), one.events))


def smallest_order(circuit: Circuit) -> float:
    """The fewest failures that cause the top event. It is a shortest path in the BDD."""
    fewest = np.zeros(2 * circuit.size)
    fewest[0], fewest[2 : 2 * circuit.first_decision : 2] = np.inf, 1
    for start, stop, test, high, low in circuit.steps:
        fewest[start:stop] = np.minimum(fewest[test] + fewest[high], fewest[test ^ 1] + fewest[low])
    order = fewest[circuit.roots[0]]
    return int(order) if order < np.inf else math.inf


@dataclass(frozen=True)
class _Listing:
    """The JSON rows. There may be millions, so they are made as they are read, and not kept."""

    sets: Iterable[Any]
    limit: int | None

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for found in islice(self.sets, self.limit):
            yield found._asdict() | {"events": list(found.events)}


class _Sets(Protocol):
    """Of a top event, or merged from several."""

    @property
    def count(self) -> int: ...
    @property
    def by_order(self) -> dict[int, int]: ...
    def filtered(self, max_order: int | None, cutoff: float | None) -> Iterable[Any]: ...


def _summary(sets: _Sets, request: Request) -> dict[str, Any]:
    return {
        "count": sets.count,
        "by_order": {str(order): count for order, count in sets.by_order.items()},
        "sets": _Listing(sets.filtered(request.max_order, request.cutoff), request.limit),
    }


def record_cuts(sets: _Sets, request: Request, result: Result) -> None:
    singles = sets.filtered(1, None) if 1 in sets.by_order else ()
    names = sorted({name for found in singles for name in found.events})
    result["cut_sets"] = _summary(sets, request) | {"single_points": names}


def _fill_cuts(top: TopEvent, request: Request, result: Result) -> None:
    record_cuts(noted_sets(top, request, result, "cut-sets"), request, result)
    result["_share_of"] = _probability_to_share(top, request, result)
    if top.is_tested and request.time and not top.lacking_data:
        _add_means(top, request.time, request, result)
    if top.skeleton.negated:
        result.note(
            "with NOT, a cut set is a minimal set of failures "
            "that causes the top event while all else works"
        )


def _add_means(top: TopEvent, time: float, request: Request, result: Result) -> None:
    result["cut_sets"]["mean_sets"] = None
    with result.or_without("ranking by means"):
        sets = mean_cut_sets(top, time, request.limit, request.max_order, request.cutoff)
        result["cut_sets"]["mean_sets"] = list(_Listing(sets, None))
        if result["_share_of"] is not None:
            result["_mean_share_of"] = top.over(time).mean


def _probability_to_share(top: TopEvent, request: Request, result: Result) -> float | None:
    """The top's exact probability, if it is known or quickly found, and a cut set is part of it.

    Under NOT, PAND or POR, all of a set may fail and the top still not hold.
    """
    if top.lacking_data or (request.time is None and top.is_timed) or top.skeleton.negated:
        return None
    if top.is_dependent and _has_priority_gate(top):
        return None
    if "probability" in result:
        return result["probability"] if result["exact"] else None
    with suppress(NotDefinedError, LimitError), budget.within(budget.Limits()):
        seconds = _SHARE_SECONDS / request.tops_left
        with budget.share(seconds / max(budget.seconds_left(), 10 * _SHARE_SECONDS)):
            return float(top.structure.chances(np.array([request.time or 0.0])).true[0])
    return None


def _has_priority_gate(top: TopEvent) -> bool:
    couplings = top.couplings
    gates = couplings.ordered_gates(couplings.scope([couplings.root]))
    return any(couplings.logic.nodes[index].op in (PAND, POR) for index in gates)


def _fill_paths(top: TopEvent, request: Request, result: Result) -> None:
    sets = noted_sets(top, request, result, "path-sets")
    result["path_sets"] = _summary(sets, request)
    if top.alternatives and sets.count > _MOST_RANKED_JOINTLY:
        result.note("path sets are ranked as if alternatives were independent")
    if top.skeleton.negated:
        result.note(
            "with NOT, a path set is a minimal set of working events "
            "that prevents the top event while all else has failed"
        )


def noted_sets(top: TopEvent, request: Request, result: Result, section: str) -> EventSets:
    """The section's sets, with notes in the result on how to read them."""
    most = None if request.insists_on(section) else _DEFAULT_SETS
    sets = minimal_sets(top, request.time, section == "path-sets", most)
    if top.is_dependent and top.system.is_coupled:
        ranked = (
            ""
            if sets.count <= _MOST_RANKED_JOINTLY
            else "; they are ranked as if all were independent"
        )
        result.note(
            "around a dependent part, a set lists basic events whatever their order, and its "
            f"probability is the exact one of all of them together{ranked}"
        )
        if None in top.couplings.variables_of_causes().values():
            result.note(
                "a set is listed without a probability, and ranked as if its events were "
                "independent, where the chain does not record which cause failed a member"
            )
    return sets


def _table(key: str, result: Result, of_means: bool = False) -> Table:
    label = result.system.label
    rows = (result[key] or {}).get("mean_sets" if of_means else "sets", ())
    whole_top = result.get("_mean_share_of" if of_means else "_share_of")
    header = "Mean probability" if of_means else "Probability"
    has_data = any(row["probability"] is not None for row in islice(rows, _MOST_RANKED_JOINTLY))
    total = (whole_top or 0.0) if key == "cut_sets" and has_data else 0.0
    has_shares = bool(total) and all(
        (r["probability"] or 0) <= total * (1 + 1e-6) for r in islice(rows, 1)
    )

    def with_label(row: dict[str, Any]) -> str:
        alone = len(row["events"]) == 1 and shortened(label(row["events"][0]))
        return _for_people(row) + (f"  ({alone})" if alone else "")

    def share(row: dict[str, Any]) -> float | None:
        return None if row["probability"] is None else float(row["probability"] / total)

    def labels(row: dict[str, Any]) -> str:
        return "; ".join(filter(None, map(label, row["events"])))

    columns = [
        Column("order", value=lambda row: len(row["events"])),
        Column("probability", header * has_data, partial(chance, digits=4)),
        Column("", "Share" * has_shares, percent, share),
        Column("", "Order", str, lambda row: len(row["events"]), "page" * has_data),
        Column("events", "Events", value=_for_people, only="page"),
        Column("", "Events", value=with_label, only="text"),
        Column("", "Description", value=labels, only="page"),
    ]
    return Table(columns, rows, itemgetter("events"))


def _for_people(row: dict[str, Any]) -> str:
    return _joined(row) or "(no event is needed)"


def _joined(row: dict[str, Any]) -> str:
    return ", ".join(row["events"])


def _details(key: str, result: Result) -> Iterator[Block]:
    found = result[key]
    orders = [f"{whole(count)} of order {order}" for order, count in found["by_order"].items()]
    if len(orders) > 4:
        orders[3:] = [f"so on up to order {[*found['by_order']][-1]}"]
    total = f"{whole(found['count'])} in all: " * (len(orders) > 1)
    of_means = found.get("mean_sets") is not None
    title = f"Minimal {key.replace('_', ' ')}"
    if "mean_sets" in found:
        title += result.ranked_when(of_means)
    yield Heading(3, title, total + (listed(orders) or "none"))
    if any(found["mean_sets" if of_means else "sets"]):
        yield _table(key, result, of_means)
    elif orders:
        yield Paragraph("None of them passes --max-order and --cutoff.")
    if singles := found.get("single_points"):
        noun = "Single point" if len(singles) == 1 else f"{len(singles):,} single points"
        yield Paragraph(f"{noun} of failure: {listed(singles)}.")


def _section(key: str, fill: Callable[[TopEvent, Request, Result], None]) -> Section:
    name, details = key.replace("_", "-"), partial(_details, key)
    return Section(name, (key,), fill, partial(_table, key), details=details)


CUT_SETS = _section("cut_sets", _fill_cuts)._replace(is_default=lambda top: True)
PATH_SETS = _section("path_sets", _fill_paths)
