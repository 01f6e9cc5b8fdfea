"""Minimal cut sets and path sets."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from faulttree.analysis.subject import Subject
from faulttree.bdd.families import Family
from faulttree.errors import NotDefinedError

_IMPOSSIBLE = 2**70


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
        if cutoff is not None and self._chances is None:
            raise NotDefinedError("a cutoff needs probabilities, and so data and a time")
        return replace(self, _max_order=max_order, _cutoff=cutoff)

    def __iter__(self) -> Iterator[EventSet]:
        family = self._family if self._max_order is None else self._family.up_to(self._max_order)
        chances = self._chances
        costs = [1] * len(self._names) if chances is None else list(map(_cost, chances))
        for members in family.cheapest_first(costs):
            chance = (
                None
                if chances is None
                else math.prod(sorted(chances[i] for i in members), start=1.0)
            )
            if self._cutoff and chance is not None and chance < self._cutoff * (1 - 1e-12):
                return
            yield EventSet(tuple(sorted(self._names[i] for i in members)), chance)


def _cost(chance: float) -> int:
    """−ln p as an integer, so that ties are exact; of two that tie, the smaller set is cheaper."""
    return ((round(-math.log(chance) * 2**50) if chance > 0 else _IMPOSSIBLE) << 20) + 1


def minimal_sets(
    subject: Subject, time: float | None, paths: bool = False, most: int | None = None
) -> EventSets:
    """`most` bounds the nodes and steps that are spent."""
    tree = subject.skeleton
    family = tree.minimal_sets(paths, most).family()
    chances = None
    if not subject.lacking_data and (time is not None or not subject.is_timed):
        at = tree.table.at(np.array([time or 0.0]))
        chances = (at.false if paths else at.true)[:, 0].tolist()
    return EventSets(family, list(map(str, tree.circuit.keys)), chances)


def smallest_order(subject: Subject) -> float:
    """The fewest failures that cause the top event. It needs no ZDD: it is a shortest path."""
    circuit = subject.skeleton.circuit
    fewest = np.zeros(2 * circuit.size)
    fewest[0], fewest[2 : 2 * circuit.first_decision : 2] = np.inf, 1
    for start, stop, test, high, low in circuit.steps:
        fewest[start:stop] = np.minimum(fewest[test] + fewest[high], fewest[test ^ 1] + fewest[low])
    order = fewest[circuit.roots[0]]
    return int(order) if order < np.inf else math.inf
