"""A faster pass for long curves and many samples: of a module's P and Q, it computes only one.

The other is 1 minus it. That keeps 13 digits unless the one computed is near 1. The columns
(times or samples) where it is are marked, for the full pass to do again.
"""

from typing import NamedTuple

import numpy as np

from faulttree.bdd.circuit import Circuit
from faulttree.numerics.arrays import Array, Indices

WORTHWHILE = 200_000  # nodes times columns
_NEAR_ONE = 0.998


class _Step(NamedTuple):
    rows: slice
    if_true: Indices
    if_false: Indices
    high: Indices
    low: Indices
    roots: Indices  # rows of the modules that this step completes; `others`, their complements
    others: Indices


class FastPass:
    """`typical` holds each literal's probability in one column; the smaller of P and Q is used."""

    def __init__(self, circuit: Circuit, typical: Array) -> None:
        roots = circuit.module_roots ^ (typical[circuit.module_roots] > 0.5)
        roots = np.sort(roots[roots >= 2 * circuit.first_decision])
        needed = np.arange(2 * circuit.size) < 2 * circuit.first_decision
        needed[roots] = True
        for start, stop, _, high, low in reversed(circuit.steps):
            needed[high[needed[start:stop]]] = needed[low[needed[start:stop]]] = True
        row = np.cumsum(needed) - 1
        row[roots ^ 1] = needed.sum() + np.arange(len(roots))
        self._size, self._variables = int(needed.sum()) + len(roots), len(circuit.keys)
        self._modules, self._root = row[roots], row[[circuit.roots[0], circuit.roots[0] ^ 1]]
        self._steps = []
        for start, stop, test, high, low in circuit.steps:
            if len(kept := np.flatnonzero(needed[start:stop])):
                test, first = test[kept] if len(test) > 1 else test, int(row[start + kept[0]])
                done = roots[slice(*np.searchsorted(roots, [start, stop]))]
                edges = test, test ^ 1, high[kept], low[kept], done, done ^ 1
                rows = (row[literals] for literals in edges)
                self._steps.append(_Step(slice(first, first + len(kept)), *rows))
        self._values: Array = np.empty(0)

    def __call__(
        self, true: Array, false: Array, slope: Array | None = None
    ) -> tuple[Array, np.ndarray]:
        """Rows of P(true), P(false) and the slope; and which columns must be done again."""
        shape = (self._size, 1 if slope is None else 2, true.shape[1])
        values = self._values = self._values if self._values.shape == shape else np.empty(shape)
        events = values[2 : 2 + 2 * self._variables]
        values[:2], values[1, 0], events[::2, 0], events[1::2, 0] = 0.0, 1.0, true, false
        if slope is not None:
            events[::2, 1], events[1::2, 1] = slope, -slope
        for rows, if_true, if_false, high, low, roots, others in self._steps:
            test, upper, lower = (values.take(edges, axis=0) for edges in (if_true, high, low))
            found = np.multiply(upper, test[:, :1], out=values[rows])
            if slope is not None:
                found[:, 1] += (upper[:, 0] - lower[:, 0]) * test[:, 1]
            lower *= values.take(if_false, axis=0)[:, :1]
            found += lower
            if len(roots):
                values[others] = -values[roots]
                values[others, 0] += 1.0
        is_poor = (values[self._modules, 0] > _NEAR_ONE).any(axis=0)
        return np.array([*values[self._root, 0], values[self._root[0], -1]]), is_poor
