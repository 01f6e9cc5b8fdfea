"""Importance for a frequency: P, P₁ and P₀ are each added up over the initiators."""

from collections.abc import Iterator, Sequence

import numpy as np

from faulttree.analysis.outcomes.outcome import Outcome
from faulttree.analysis.questions.importance import Measures, Ranking
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.alternatives import among


class OutcomeRanking(Measures):
    def __init__(self, outcome: Outcome, time: float, most_nodes: int | None = None) -> None:
        self._weights, tops = outcome.weights(), _with_all_alternatives(outcome.tops)
        self._parts = parts = [Ranking(top, time, most_nodes) for top in tops]
        self.is_joint = any(part.is_joint for part in parts)
        chances = {name: row[0] for part in parts for name, row in part.given.items()}
        # Within a spare gate that counts as one event, a unit has no P₁ or P₀ to add.
        hidden = {
            name
            for top, part in zip(tops, parts)
            for name in top.components
            if top.is_dependent and name not in part.given
        }
        self.left_out = sorted(hidden & chances.keys())
        given = {}
        for name in chances.keys() - hidden:
            rows = [part.given.get(name, (0.0, part.total, part.total, 0.0))[1:] for part in parts]
            given[name] = (chances[name], *np.dot(self._weights, rows).tolist())
        super().__init__(float(np.dot(self._weights, [part.total for part in parts])), given)

    def unions(self, names: Sequence[str], allowance: int) -> Iterator[float]:
        for each in zip(*(part.unions(names, allowance) for part in self._parts)):
            yield float(np.dot(self._weights, each))


def _with_all_alternatives(tops: list[TopEvent]) -> list[TopEvent]:
    """An alternative rules out its rivals, even after an initiator whose trees do not use it."""
    system, used = tops[0].system, {name for top in tops for name in top.components}
    groups = among([group.names for group in system.alternatives], used - system.set_alternatives)
    found = []
    for top in tops:
        own = set(top.components)
        rivals = [n for group in groups if own.intersection(group) for n in group if n not in own]
        found.append(TopEvent(system, top.name, top.compiler, rivals) if rivals else top)
    return found
