"""The area under a reliability curve in which chains with proof tests are in series.

A chain's R at k cycles plus s is (its state after k cycles)·(its survival for s from each state),
so many cycles cost one matrix product. Once each cycle is like the last, their areas are a
geometric series.
"""

import math
from collections import Counter
from collections.abc import Hashable

import numpy as np

from faulttree import budget
from faulttree.bdd.structure_function import StructureFunction
from faulttree.dynamic.first_failure import single_causes
from faulttree.laws.lifetimes import Exponential
from faulttree.markov import calendar
from faulttree.markov.reset_chain import ResetChain
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array

_POINTS_AT_ONCE = 200_000  # cycles × stretches
_SETTLING = (1, 2, 4, 8, 16, 32)  # numbers of cycles, after which the hazard may be steady


def area(structure: StructureFunction, edges: Array) -> float | None:
    """∫ R from 0 to the last edge, past which R is negligible. None if this method does not fit."""
    structure, kinks = structure.folded, structure.kinks()
    cycle = quadrature.cycle_of(kinks)
    start = max([calendar.periodic_from(kinks.periodic), *kinks.times])
    if cycle is None or start + 2 * cycle > edges[-1]:
        return None
    series = _Series(structure, start, cycle)
    if not series.chains:
        return None
    lead = np.array([0.0, *edges[edges < start], start])
    total = quadrature.integrate(lambda t: structure.chances(t).false, lead, kinks)
    for count in _SETTLING:
        if hazard := series.steady_hazard(count):
            areas = series.areas(np.arange(count + 1.0))
            return total + float(areas[:-1].sum() - areas[-1] / math.expm1(-hazard * cycle))
    return total + quadrature.smooth_sum(series.areas, math.ceil((edges[-1] - start) / cycle))


class _Series:
    """R as a product: of the `chains`, of one exponential, and of the rest of the structure."""

    def __init__(self, structure: StructureFunction, start: float, cycle: float) -> None:
        self.chains, self._rate, self._cycle = Counter[ResetChain](), 0.0, cycle
        taken: dict[Hashable, bool] = {}
        for index in sorted(single_causes(structure.logic, structure.root)):
            law = structure.laws[key := structure.logic.nodes[index].detail]
            if isinstance(law, ResetChain) and law.cycle:
                self.chains[law] += 1
                taken[key] = False
            elif isinstance(law, Exponential):
                self._rate += law.rate
                taken[key] = False
        self._rest = structure.given(taken)
        self._cuts = calendar.stretches(structure.kinks().periodic, start, start + cycle).edges
        self._survivals: dict[bytes, list[Array]] = {}

    def steady_hazard(self, cycles: int) -> float | None:
        total = self._rate
        for chain, count in self.chains.items():
            if self._rest.timed or (hazard := chain.steady_hazard(cycles * self._cycle)) is None:
                return None
            total += count * hazard
        return float(total)

    def areas(self, numbers: Array) -> Array:
        """The area under R in each of these cycles."""
        pieces = math.ceil(len(numbers) * len(self._cuts) / _POINTS_AT_ONCE)
        return np.concatenate(
            [self._areas(n * self._cycle) for n in np.array_split(numbers, pieces)]
        )

    def _areas(self, spans: Array) -> Array:
        states = [chain.working_after(spans) for chain in self.chains]

        def reliability(t: Array, _: object) -> Array:
            budget.check("integrating the reliability")
            found = np.outer(np.exp(-self._rate * spans), np.exp(-self._rate * t))
            for state, survival, count in zip(states, self._survival(t), self.chains.values()):
                found *= (state @ survival) ** count
            if not self._rest.timed:
                return np.asarray(found * self._rest.chances(np.zeros(1)).false)
            rest = self._rest.chances(np.add.outer(spans, t).ravel()).false
            return np.asarray(found * rest.reshape(found.shape))

        return quadrature.integrate_each(reliability, self._cuts[None])[:, 0]

    def _survival(self, t: Array) -> list[Array]:
        """Most cycles are integrated at the same points, so the latest few are kept."""
        if (key := t.tobytes()) not in self._survivals:
            if len(self._survivals) > 20:
                self._survivals.clear()
            self._survivals[key] = [chain.survival_until(t) for chain in self.chains]
        return self._survivals[key]
