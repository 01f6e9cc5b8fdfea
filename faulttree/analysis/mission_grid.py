"""Each event's curve on one grid over the mission, so that a mean is a weighted sum."""

from collections.abc import Hashable, Iterator, Mapping
from functools import partial

import numpy as np

from faulttree import budget
from faulttree.analysis.mission import first_edges
from faulttree.bdd.passes import evaluate
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.laws.base import Law
from faulttree.laws.table import LawTable, identity
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array

MOST_LAW_TESTS = 300_000  # different laws that change with time × tests in the mission
DEFAULT_WORK = 200_000_000  # BDD nodes × points, where nobody asked for the section
_TOLERANCE = 1e-8  # of a cautious estimate; the means come out a hundred times better
_CELLS_AT_ONCE = 2**18


def _probabilities(table: LawTable, t: Array) -> Array:
    """A block at a time, since the table also gives complements and slopes."""
    found, width = np.empty((len(table.laws), len(t))), _CELLS_AT_ONCE // len(table.laws) + 1
    for start in range(0, len(t), width):
        budget.check("averaging over the mission")
        found[:, start : start + width] = table.at(t[start : start + width]).true
    return found


class Samples:
    """Of independent events. `weights` sum to 1."""

    def __init__(self, events: Mapping[Hashable, Law], time: float) -> None:
        # Redundant units repeat their laws, and each law is sampled once.
        twins = {key: identity(law) for key, law in events.items() if law.timed}
        laws = {twin: events[key] for key, twin in twins.items()}
        table = LawTable(list(laws.values()))
        kinks = table.kinks()
        if len(laws) * kinks.count_in(time) > MOST_LAW_TESTS:
            raise NotDefinedError(f"unlike events × tests come to more than {MOST_LAW_TESTS:,}")
        self._rows: dict[object, Array] = {}
        self.weights = np.ones(1)
        if time and laws:
            curves = partial(_probabilities, table)
            values, weights = quadrature.panels(
                curves, first_edges(time), kinks, _TOLERANCE
            ).gauss()
            rows = dict(zip(laws, np.clip(values, 0.0, 1.0, out=values)))
            self._rows = {key: rows[twin] for key, twin in twins.items()}
            self.weights = weights / weights.sum()

    def mean(self, key: Hashable, law: Law) -> float:
        row = self._rows.get(key)
        return float(law.at(np.zeros(1)).true[0] if row is None else row @ self.weights)

    def rows(self, structure: StructureFunction) -> list[Array]:
        """The probability of each of its circuit's variables. A constant has just one value."""
        fixed = structure.table.at(np.zeros(1)).true
        return [self._rows.get(key, row) for key, row in zip(structure.circuit.keys, fixed)]

    def blocks(
        self, structure: StructureFunction, most_work: int | None = None
    ) -> Iterator[tuple[Array, Array]]:
        """Some points at a time: the probability of each literal of the circuit; the weights."""
        circuit, rows = structure.circuit, self.rows(structure)
        if most_work is not None and circuit.size * len(self.weights) > most_work:
            raise TooLargeError(f"by default it is too costly, on a BDD of {circuit.size:,} nodes")
        for block in evaluate.blocks(circuit, len(self.weights)):
            budget.check("averaging over the mission")
            weights = self.weights[block]
            true = np.empty((len(rows), len(weights)))
            for index, row in enumerate(rows):
                true[index] = row[block] if len(row) > 1 else row
            yield evaluate.probabilities(circuit, true, 1 - true), weights
