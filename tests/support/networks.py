"""Seeded random networks inside a tree, and whether each state of their events cuts them."""

import random
from itertools import pairwise

import numpy as np

from tests.support.trees import Node, RandomTree
from tests.support.truth import TruthTable


class RandomNetwork(TruthTable):
    """Has one-way and perfect links, failing nodes, and for odd seeds shared components."""

    def __init__(self, seed, nodes=5, links=8):
        self._rng = rng = random.Random(seed)
        self._shares, self._used = seed % 2, 0
        places = ["s", *(f"n{i}" for i in range(nodes - 2)), "t"]
        route = ["s", *rng.sample(places[1:-1], 2), "t"]
        ends = [*pairwise(route), *(rng.sample(places, 2) for _ in range(links - 3))]
        self._links = [
            (*pair, rng.choice(["--", "--", "->"]), self._parts() if rng.random() < 0.9 else [])
            for pair in rng.sample(ends, links)
        ]
        known = sorted({node for pair in ends for node in pair})
        self._nodes = {node: self._parts() for node in rng.sample(known, rng.randint(0, 2))}
        self._joint, self._other = rng.choice(["and", "or", "xor", "", ""]), self._parts()[0]
        count = 7 if self._shares else self._used
        rates = {f"E{i}": rng.uniform(0.1, 1.5) for i in range(count)}
        super().__init__(RandomTree(rates, {"Any": Node("or", [*rates])}))
        cut, other = self._is_cut(places), self.columns[self._other]
        self.top = {"and": cut & other, "or": cut | other, "xor": cut ^ other, "": cut}[self._joint]

    @property
    def text(self):
        lines = [f"{a} {arrow} {b} {_formula(parts)}" for a, b, arrow, parts in self._links]
        lines += [f"node {node} {_formula(parts)}" for node, parts in self._nodes.items()]
        top = f"top T = Net {self._joint} {self._other if self._joint else ''}"
        events = [f"event {name} = exponential({rate})" for name, rate in self.tree.rates.items()]
        return "\n".join([top, "network Net from s to t {", *lines, "}", *events])

    def _parts(self):
        """Events that must all fail."""
        self._used += 1
        if not self._shares:
            return [f"E{self._used - 1}"]
        return [f"E{i}" for i in self._rng.sample(range(7), self._rng.choice([1, 1, 1, 2]))]

    def _is_cut(self, places):
        def works(parts):
            return ~np.all([self.columns[name] for name in parts], axis=0) if parts else True

        reached = {node: np.zeros(len(self.rows), dtype=bool) for node in places}
        reached["s"] |= works(self._nodes.get("s"))
        for _ in places:
            for start, end, arrow, parts in self._links:
                for a, b in [(start, end), (end, start)][: 1 + (arrow == "--")]:
                    reached[b] |= reached[a] & works(parts) & works(self._nodes.get(b))
        return ~reached["t"]


def _formula(parts):
    return f": {' and '.join(parts)}" if parts else ""
