"""Finds and ranks the minimal cut sets and path sets of a top event."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from numbers import Integral, Real
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from faulttree.analysis.alternatives import for_path_sets, path_chance
from faulttree.analysis.means.cut_sets import by_mean
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.circuit import Circuit
from faulttree.bdd.sets.families import Family
from faulttree.errors import ModelError, NotDefinedError

_IMPOSSIBLE = 2**70
MOST_RANKED_JOINTLY = 200  # more sets of dependent events are ranked as if independent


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
        if self._joint and self.count <= MOST_RANKED_JOINTLY:
            found = iter(sorted(found))
        for rank, one in found:
            if not self._cutoff or -rank >= self._cutoff * (1 - 1e-12):
                yield rank, one
            elif not self._joint or self.count <= MOST_RANKED_JOINTLY:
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
