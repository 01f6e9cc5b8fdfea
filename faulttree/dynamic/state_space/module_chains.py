"""Markov chains without repair in which some components stand for whole modules of a fault tree.

Such a component has a clock, the number of its module. In a `HazardChain` it fails at the module's
hazard rate, and in a `HubChain` at a given time.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy  # which loads scipy.sparse only when it is used
from numpy.polynomial import chebyshev

from faulttree import budget
from faulttree.dynamic.state_space.explore import explore
from faulttree.dynamic.state_space.machine import Machine
from faulttree.dynamic.state_space.solution import OpenOrderError, classified
from faulttree.dynamic.state_space.vanishing import Choices
from faulttree.laws.base import Law
from faulttree.laws.convolution import life_span
from faulttree.laws.multistate import Multistate
from faulttree.markov.stationary import levels, without_diagonal
from faulttree.markov.transient import Transient
from faulttree.numerics.arrays import Array

_DEGREE = 16
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_DERIVATIVE = chebyshev.chebvander(_NODES, _DEGREE - 1) @ chebyshev.chebder(_TO_SERIES)
_TOLERANCE, _FLOOR = 1e-10, 1e-50
_NARROWEST = 1e-3  # width of a panel, in ln t
_LATEST = 1e300


class ModuleChain(Multistate):
    """A transition's rate is its weight times its clock's hazard, which is 1 for clock 0."""

    def __init__(self, machine: Machine, most_states: int) -> None:
        space = explore(machine, most_states)
        choices = Choices(space)
        if not choices.all_agree:
            raise OpenOrderError("the order of triggered failures is open")
        self.patterns, classes = classified(space.outputs[:, choices.is_tangible])
        super().__init__(len(self.patterns))
        self.start = choices.landing[[0]].toarray()[0]
        self.by_clock = [
            without_diagonal(choices.rates_of(clock)[choices.is_tangible] @ choices.landing)
            for clock in range(1 + max(part.clock for part in machine.components))
        ]
        edges = [rates.tocoo() for rates in self.by_clock]
        self.source, self.target, self.weight = (
            np.concatenate(part) for part in zip(*((e.row, e.col, e.data) for e in edges))
        )
        self.clock = np.repeat(np.arange(len(edges)), [e.nnz for e in edges])
        self.members = _grouping(classes, self.count)
        before, after = classes[self.source], classes[self.target]
        self.crosses = np.flatnonzero(before != after)
        codes, pair = np.unique((before * self.count + after)[self.crosses], return_inverse=True)
        self.pairs = [divmod(code, self.count) for code in codes.tolist()]
        self._by_pair = _grouping(pair, len(codes))

    def flows_of(self, states: Array, hazards: Array) -> Array:
        """The frequency of each change of class, from state probabilities and clocks' hazards."""
        edges = self.crosses
        moved = states[self.source[edges]] * self.weight[edges, None] * hazards[self.clock[edges]]
        return np.asarray(self._by_pair @ moved)


def _grouping(groups: np.ndarray, count: int) -> "scipy.sparse.csr_array":
    """The matrix that sums rows by their groups."""
    size = len(groups)
    return scipy.sparse.csr_array((np.ones(size), (groups, np.arange(size))), (count, size))


class HubChain(ModuleChain):
    """Its one module, the hub, fails at a time given to `states_at`; for `shares`, never."""

    def shares(self, t: Array) -> tuple[Array, Array]:
        return GivenHubTime(self, np.full(len(t), np.inf)).shares(t)

    @cached_property
    def _transient(self) -> Transient:
        return Transient(self.by_clock[0], self.start, self.members)

    def states_at(self, t: Array, hub_time: Array) -> Array:
        """State probabilities at each t, if the hub fails at the matching time (∞: after t)."""
        t, has_failed = np.minimum(t, _LATEST), np.isfinite(hub_time)
        first = np.where(has_failed, hub_time, t)
        states = self._transient.carried(np.repeat(self.start[:, None], len(t), axis=1), first)
        jumps = self.by_clock[1]
        stays = np.where(jumps.sum(axis=1) > 1 - 1e-15, 0.0, 1 - jumps.sum(axis=1))
        states = np.where(has_failed, jumps.T @ states + stays[:, None] * states, states)
        return self._transient.carried(states, np.maximum(t - first, 0.0))


class GivenHubTime(Multistate):
    """A `HubChain` with the hub's failure times fixed, one for each time that will be asked."""

    def __init__(self, chain: HubChain, hub_time: Array) -> None:
        super().__init__(chain.count)
        self._chain, self._hub_time, self.pairs = chain, hub_time, chain.pairs

    def shares(self, t: Array) -> tuple[Array, Array]:
        states = self._chain.states_at(t, self._hub_time)
        flows = self._chain.flows_of(states, np.array([[1.0], [0.0]]))
        return self._chain.members @ states, self.slopes_from(flows)


class HazardChain(ModuleChain):
    """A time-inhomogeneous chain, whose modules fail by `laws`. p′ = p·Q(t) is solved by Chebyshev
    collocation on panels in ln t. No state recurs, so each is found from those before it."""

    def __init__(self, machine: Machine, most_states: int, laws: Sequence[Law]) -> None:
        super().__init__(machine, most_states)
        self._laws, size = laws, len(self.start)
        self._leaving = _grouping(self.source, size)
        entering = _grouping(self.target, size)
        self._levels = []
        for level in levels(sum(self.by_clock[1:], self.by_clock[0])) or ():
            edges = np.flatnonzero(np.isin(self.target, level))
            self._levels.append((level, edges, entering[level][:, edges]))

    def _hazards(self, t: Array) -> Array:
        found = [law.at(t) for law in self._laws]
        hazards = [np.maximum(np.nan_to_num(c.slope), 0.0) / (c.false + _FLOOR) for c in found]
        return np.array([np.ones(len(t)), *hazards])

    def _panel(self, states: Array, low: float, width: float) -> tuple[Array, float]:
        """State probabilities at the nodes of one panel, and the total flow left at its end."""
        t = np.exp(low + width / 2 * (_NODES[1:] + 1))
        rates = self.weight[:, None] * (self._hazards(t) * t * width / 2)[self.clock]
        exits, found = self._leaving @ rates, np.repeat(states[:, None], _DEGREE + 1, axis=1)
        for level, edges, entering in self._levels:
            inflow = entering @ (found[self.source[edges], 1:] * rates[edges])
            known = inflow - states[level, None] * _DERIVATIVE[1:, 0]
            matrices = _DERIVATIVE[1:, 1:] + exits[level, :, None] * np.eye(_DEGREE)
            found[level, 1:] = np.linalg.solve(matrices, known[:, :, None])[:, :, 0]
        return found, float(np.abs(found[:, -1]) @ exits[:, -1]) / width

    @cached_property
    def _solved(self) -> tuple[Array, Array, Array]:
        """The panels' edges in ln t, their Chebyshev series, and the probabilities at t = ∞."""
        spans = [time for law in self._laws for time in life_span(law)]
        spans += list(1 / self.weight[self.clock == 0])
        edges, series = [np.log(1e-13 * min(spans))], []
        states, width, flow = self.start, 1.0, 1.0
        while edges[-1] < np.log(max(spans)) or (flow > _FLOOR and edges[-1] < np.log(_LATEST)):
            budget.check("solving a chain over modules")
            found, flow_after = self._panel(states, edges[-1], width)
            fitted = found @ _TO_SERIES.T
            allowed = _TOLERANCE * np.abs(found).max(axis=1) + _FLOOR
            error = (np.abs(fitted[:, -2:]).sum(axis=1) / allowed).max()
            if error > 1 and width > _NARROWEST:
                width /= 2
                continue
            edges.append(edges[-1] + width)
            series.append(fitted)
            states, flow = found[:, -1], flow_after
            width = min(width * (1.5 if error < 0.01 else 1), 4.0)
        return np.array(edges), np.array(series), np.where(states > 1e5 * _FLOOR, states, 0.0)

    def _states(self, t: Array) -> Array:
        edges, series, end = self._solved
        u = np.log(np.clip(t, np.exp(edges[0]), np.exp(edges[-1])))
        panel = np.clip(np.searchsorted(edges, u) - 1, 0, len(series) - 1)
        terms = chebyshev.chebvander(2 * (u - edges[panel]) / np.diff(edges)[panel] - 1, _DEGREE)
        found = np.empty((len(end), len(t)))
        for number in np.unique(panel):
            found[:, panel == number] = series[number] @ terms[panel == number].T
        found[:, t <= np.exp(edges[0])] = self.start[:, None]
        found[:, t >= np.exp(edges[-1])] = end[:, None]
        return np.maximum(found, 0.0)

    def flows(self, t: Array) -> Array:
        return self.flows_of(self._states(t), self._hazards(t))

    def shares(self, t: Array) -> tuple[Array, Array]:
        return self.members @ self._states(t), self.slopes_from(self.flows(t))
