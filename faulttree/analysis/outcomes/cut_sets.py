"""The minimal cut sets of a sequence or an end state: each initiator's, merged as they are read.

A success branch is a NOT, so no set holds a failure that the branch rules out.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from faulttree.analysis.minimal_sets import EventSets, minimal_sets
from faulttree.analysis.outcomes.outcome import Outcome


class OutcomeSet(NamedTuple):
    """`probability` is that all have failed, and `frequency` is that times the initiator's."""

    events: tuple[str, ...]
    probability: float | None
    initiator: str
    frequency: float | None


@dataclass(frozen=True, repr=False)
class OutcomeSets:
    """Like `EventSets`. The most frequent come first; with a frequency lacking, the likeliest."""

    _sets: Mapping[str, EventSets]  # by initiator
    _rates: Mapping[str, float]

    def __repr__(self) -> str:
        return f"<{self.count:,} minimal sets>"

    @property
    def count(self) -> int:
        return sum(sets.count for sets in self._sets.values())

    @property
    def by_order(self) -> dict[int, int]:
        counts = sum((Counter(sets.by_order) for sets in self._sets.values()), Counter[int]())
        return dict(sorted(counts.items()))

    def filtered(self, max_order: int | None = None, cutoff: float | None = None) -> "OutcomeSets":
        """The cutoff is on the probability given the initiator."""
        kept = {name: sets.filtered(max_order, cutoff) for name, sets in self._sets.items()}
        return replace(self, _sets=kept)

    def __iter__(self) -> Iterator[OutcomeSet]:
        merged = heapq.merge(*map(self._after, self._sets), key=lambda pair: pair[0])
        return (found for _, found in merged)

    def _after(self, initiator: str) -> Iterator[tuple[tuple[float, int], OutcomeSet]]:
        rate = self._rates.get(initiator)
        weight = self._rates[initiator] if self._rates.keys() >= self._sets.keys() else 1.0
        for rank, (events, chance) in self._sets[initiator]._with_ranks():
            frequency = None if rate is None or chance is None else rate * chance
            yield (rank * weight, len(events)), OutcomeSet(events, chance, initiator, frequency)


def merged(outcome: Outcome, sets: Mapping[str, EventSets]) -> OutcomeSets:
    return OutcomeSets(sets, {name: float(f) for name, f in outcome.system.frequencies.items()})


def cut_sets(outcome: Outcome, time: float | None) -> OutcomeSets:
    return merged(outcome, {name: minimal_sets(top, time) for name, top in outcome.parts.items()})
