"""Steers forced failures to the parts that matter most in each run, given what has failed in it.

With many cut sets of like size, no few of them can stand for the rest. The guide estimates the
top's probability roughly, as sums and products of its leaves, and gives each working part the
share of that estimate in which it has a hand. A poor estimate costs time, and adds no bias.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from faulttree.graphs import post_order
from faulttree.numerics.arrays import Array
from faulttree.simulation.gates import Values
from faulttree.simulation.plans.plan import Plan
from faulttree.simulation.rare.suspects import Search

_MOST_VOTE_STEPS = 2000  # k × n of a vote; a larger one is taken by its likeliest sets
_LIKELIEST = 0.5  # the most that counts as the chance of a leaf that is still false


class Guide:
    """Each term is a leaf, or a sum or product of earlier terms."""

    def __init__(self, search: Search) -> None:
        self._plan: Plan = search.plan
        self._leaves = [
            (leaf, search.part(leaf), min(float(chance), _LIKELIEST))
            for leaf, chance in search.chance.items()
        ]
        self._terms: list[tuple[bool, Sequence[int]]] = [(False, ())] * len(self._leaves)
        of_leaf, of_node = {leaf: n for n, leaf in enumerate(search.chance)}, list[int]()
        for index, node in enumerate(self._plan.nodes):
            if node.kind == "atleast" and _is_small(node.detail, len(node.inputs)):
                of_node.append(self._vote(node.detail, [of_node[n] for n in node.inputs]))
            else:
                of_node.append(self._any_of(search.true[index], of_leaf))
        self._top = of_node[self._plan.top]
        needed = post_order([self._top], lambda term: self._terms[term][1])
        self._order = [term for term in needed if term >= len(self._leaves)]

    def __len__(self) -> int:
        return len(self._leaves) + len(self._order)

    def _term(self, is_product: bool, inputs: Sequence[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        self._terms.append((is_product, inputs))
        return len(self._terms) - 1

    def _any_of(self, sets: Iterable[frozenset[int]], of_leaf: Mapping[int, int]) -> int:
        return self._term(False, [self._term(True, [of_leaf[n] for n in sorted(s)]) for s in sets])

    def _vote(self, k: int, inputs: list[int]) -> int:
        if k <= 0 or k > len(inputs):
            return self._term(k <= 0, ())
        if k in (1, len(inputs)):
            return self._term(k > 1, inputs)
        by_count: dict[int, int] = {}  # the term for so many of the inputs so far
        for term in inputs:
            for count in range(min(k, len(by_count) + 1), 0, -1):
                new = self._term(True, [by_count[count - 1], term]) if count > 1 else term
                by_count[count] = (
                    self._term(False, [by_count[count], new]) if count in by_count else new
                )
        return by_count[k]

    def shares(self, values: Values) -> Array:
        """By part and run. A part that every way to the top needs has the share 1."""
        size, chances, totals = len(values[0]), dict[int, Array](), dict[int, Array]()
        for term, (leaf, _, chance) in enumerate(self._leaves):
            chances[term] = np.maximum(values[leaf], chance) if leaf >= 0 else np.full(size, chance)
        for term in self._order:
            is_product, inputs = self._terms[term]
            total, join = (
                np.full(size, is_product or 1e-300, float),
                np.multiply if is_product else np.add,
            )
            for other in inputs:
                join(total, chances[other], out=total)
            totals[term], chances[term] = total, total if is_product else np.minimum(total, 1.0)
        shares = {self._top: 1.0 - values[self._plan.top]}
        for term in reversed(self._order):
            (is_product, inputs), share = self._terms[term], shares.pop(term)
            if not is_product:
                share = share / totals[term]
            for other in inputs:
                own = share if is_product else share * chances[other]
                shares[other] = shares[other] + own if other in shares else own
        found = np.zeros((len(self._plan.parts), size))
        for term, share in shares.items():
            found[self._leaves[term][1]] += share
        return np.asarray(np.minimum(found, 1.0, out=found))


def _is_small(k: int, count: int) -> bool:
    return k in (1, count) or k * count <= _MOST_VOTE_STEPS
