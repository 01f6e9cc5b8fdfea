"""The BDDs of all modules, joined in flat arrays. A literal is 2·node, plus 1 if negated."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from faulttree.bdd.diagram import Diagram
from faulttree.numerics.arrays import Indices

_OWN_STEP_FROM = 64  # nodes on one level
_MOST_PER_STEP = 1024  # keeps a step's temporaries in the processor's cache


class Step(NamedTuple):
    """One numpy operation: literals `start` to `stop`, which depend only on earlier ones."""

    start: int
    stop: int
    test: Indices  # one literal for each of them, or one for all
    high: Indices
    low: Indices


@dataclass(frozen=True, eq=False)
class Circuit:
    """Node 0 is the constant, the variables follow, and each later node is a decision.

    A position is one level of one module. A decision tests its position's literal, a variable
    or the root of a module below, and goes on to `high` or `low` within its own module.
    """

    keys: list[Hashable]  # of the variables
    roots: list[int]
    position: Indices  # by node, like `high` and `low`; unused before `first_decision`
    high: Indices
    low: Indices
    test: Indices  # by position
    module_starts: Indices  # module m has positions module_starts[m] to module_starts[m + 1]
    module_roots: Indices
    step_starts: list[int]

    @property
    def first_decision(self) -> int:
        return len(self.keys) + 1

    @property
    def size(self) -> int:
        return len(self.high)

    @cached_property
    def steps(self) -> list[Step]:
        high, low = both_signs(self.high), both_signs(self.low)
        steps = []
        for start, stop in zip(self.step_starts, [*self.step_starts[1:], self.size]):
            positions = self.position[start:stop]
            positions = positions[:1] if positions[0] == positions[-1] else positions.repeat(2)
            span = slice(2 * start, 2 * stop)
            steps.append(Step(span.start, span.stop, self.test[positions], high[span], low[span]))
        return steps


def both_signs(edges: Indices) -> Indices:
    """Edges by node to edges by literal: a negated node has the same edges, negated."""
    return np.column_stack([edges, edges ^ 1]).ravel()


class Assembly:
    """Collects modules, lowest first, and then lays them out in layers."""

    def __init__(self, keys: list[Hashable]) -> None:
        self._keys = keys
        self.size = len(keys) + 1
        self._test: list[int] = []
        self._layer: list[int] = []  # by position
        self._ready: dict[int, int] = {}  # the layer by which a module's root is known
        self._starts: list[int] = []
        self._roots: list[int] = []
        # Modules of equal logic share a diagram. Each use has its first node and first position.
        self._uses: dict[int, tuple[Diagram, list[tuple[int, int]]]] = {}

    def add(self, diagram: Diagram, inputs: Sequence[int]) -> list[int]:
        """Adds a module whose variables are these literals, and gives those of its outputs."""
        shift = 2 * (self.size - 1)
        roots = [root + shift if root > 1 else root for root in diagram.roots]
        if not diagram.order:
            return roots
        tests = [inputs[variable - 1] for variable in diagram.order]
        layers, layer = [], 0
        for test in reversed(tests):
            layer = max(layer, self._ready.get(test >> 1, 0)) + 1
            layers.append(layer)
        self._ready.update((root >> 1, layer) for root in roots if root > 1)
        self._uses.setdefault(id(diagram), (diagram, []))[1].append((self.size, len(self._test)))
        self._starts.append(len(self._test))
        self._roots.append(roots[-1])
        self._test += tests
        self._layer += layers[::-1]
        self.size += len(diagram.level)
        return roots

    def circuit(self, roots: list[int]) -> Circuit:
        first = len(self._keys) + 1
        position, high, low = self._nodes()
        # A level with many nodes gets steps of its own; the rest of a layer goes together.
        counts = np.bincount(position[first:], minlength=len(self._test))
        own = np.where(counts >= _OWN_STEP_FROM, np.arange(1, len(counts) + 1), 0)
        group = np.array(self._layer, dtype=np.intp) * (len(counts) + 1) + own
        by_group = np.argsort(group, kind="stable")
        rank = np.argsort(by_group)
        old = np.append(np.arange(first), first + np.argsort(rank[position[first:]], kind="stable"))
        new = np.empty_like(old)
        new[old] = np.arange(len(old))

        def renumbered(literals: Indices | list[int]) -> Indices:
            edges = np.asarray(literals, dtype=np.intp)
            return np.asarray(2 * new[edges >> 1] + (edges & 1))

        changes = np.flatnonzero(np.diff(group[position[old[first:]]], prepend=-1)) + first
        bounds = [*changes.tolist(), self.size]
        return Circuit(
            self._keys,
            renumbered(roots).tolist(),
            position[old],
            renumbered(high[old]),
            renumbered(low[old]),
            renumbered(self._test),
            np.array([*self._starts, len(self._test)]),
            renumbered(self._roots),
            [at for a, b in pairwise(bounds) for at in range(a, b, _MOST_PER_STEP)],
        )

    def _nodes(self) -> tuple[Indices, Indices, Indices]:
        position, high, low = np.zeros((3, self.size), dtype=np.intp)
        for diagram, uses in self._uses.values():
            first_node, first_position = np.array(uses).T[:, :, None]
            nodes = first_node + np.arange(len(diagram.level))
            position[nodes] = first_position + diagram.level
            for whole, edges in ((high, diagram.high), (low, diagram.low)):
                whole[nodes] = np.where(edges > 1, edges + 2 * (first_node - 1), edges)
        return position, high, low
