"""Families of sets, which are counted and ranked without being listed."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from faulttree import budget

EMPTY, UNIT = 0, 1  # no set at all, and only the empty set
_BYTES_PER_BRANCH = 300


@dataclass
class Family:
    """A graph in which node 2 + i is {{i}}, and each later node is factor × high ∪ low.

    It is a zero-suppressed BDD (Minato, 1993), except that a factor may be a module's whole family.
    """

    members: int
    root: int = EMPTY
    nodes: list[tuple[int, int, int]] = field(default_factory=list)

    @property
    def first(self) -> int:
        return self.members + 2

    def add(self, factor: int, high: int, low: int) -> int:
        if EMPTY in (factor, high):
            return low
        self.nodes.append((factor, high, low))
        return self.first + len(self.nodes) - 1

    @cached_property
    def count(self) -> int:
        return self._counts[self.root]

    @cached_property
    def _counts(self) -> list[int]:
        counts = [0, 1, *[1] * self.members]
        for factor, high, low in self.nodes:
            counts.append(counts[factor] * counts[high] + counts[low])
        return counts

    @cached_property
    def by_order(self) -> dict[int, int]:
        # Counts by order are a polynomial, packed `bits` to a term so that integers multiply it.
        bits, lowest = max(self._counts).bit_length(), self._least([1] * self.members)
        packed = [0, 1, *[1] * self.members]
        for node, (factor, high, low) in enumerate(self.nodes, self.first):
            total = packed[factor] * packed[high]
            total <<= bits * (lowest[factor] + lowest[high] - lowest[node])
            without = packed[low] << bits * (lowest[low] - lowest[node]) if low else 0
            packed.append(total + without)
        total, found = packed[self.root], {}
        for step in range(-(-total.bit_length() // bits)):
            if count := total >> bits * step & (1 << bits) - 1:
                found[lowest[self.root] + step] = count
        return found

    def _least(self, costs: Sequence[int]) -> list[int]:
        """The cost of each node's cheapest set."""
        least = [sum(costs) + 1, 0, *costs]
        for factor, high, low in self.nodes:
            with_factor = least[factor] + least[high]
            least.append(with_factor if with_factor < least[low] else least[low])
        return least

    def up_to(self, order: int) -> "Family":
        """Only the sets with at most this many members."""
        if order >= max(self.by_order, default=0):
            return self
        kept = Family(self.members)
        exactly: list[dict[int, int]] = [{}, {0: UNIT}, *({1: 2 + i} for i in range(self.members))]
        for factor, high, low in self.nodes:
            found = dict(exactly[low])
            for ours, left in exactly[factor].items():
                for theirs, right in exactly[high].items():
                    if (size := ours + theirs) <= order:
                        found[size] = kept.add(left, right, found.get(size, EMPTY))
            exactly.append(found)
        for size, node in exactly[self.root].items():
            kept.root = kept.add(node, UNIT, kept.root) if size <= order else kept.root
        return kept

    def cheapest_first(self, costs: Sequence[int]) -> Iterator[list[int]]:
        """Best-first search: one walk down a set, which queues the branches it did not take."""
        least, nodes, first = self._least(costs), self.nodes, self.first
        room = budget.memory() // _BYTES_PER_BRANCH
        # Members chosen and nodes still to expand are linked lists. Of ties, the newest goes first.
        branches: list[Any] = [(least[self.root], 0, None, (self.root, None))] if self.root else []
        made = 0
        while branches:
            cost, _, chosen, pending = heapq.heappop(branches)
            while pending:
                node, pending = pending
                if node < first:
                    chosen = chosen if node == UNIT else (node - 2, chosen)
                    continue
                factor, high, low = nodes[node - first]
                ways: list[Any] = [(factor, (high, pending)), (low, pending)]
                regret = least[low] - least[factor] - least[high]
                pending, other = ways if regret >= 0 else ways[::-1]
                if low:
                    made += 1
                    heapq.heappush(branches, (cost + abs(regret), -made, chosen, other))
            if len(branches) > room:
                raise budget.out_of_memory()
            yield _unlinked(chosen)


def _unlinked(chain: Any) -> list[int]:
    found = []
    while chain:
        member, chain = chain
        found.append(member)
    return found
