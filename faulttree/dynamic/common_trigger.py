"""The law of a top event whose dependent parts share only a hub, such as a common power supply.

Given the time s at which the hub fails they are independent, so that by total probability
F(t) = ∫₀ᵗ f(s)·F(t | s) ds + R(t)·F(t | s > t), with f and R the hub's density and reliability.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from faulttree import budget
from faulttree.bdd.passes.columns import full_pass
from faulttree.bdd.structure_function import StructureFunction
from faulttree.dynamic.state_space.module_chains import GivenHubTime, HubChain
from faulttree.laws.base import Chances, Law
from faulttree.laws.convolution import life_span
from faulttree.laws.multistate import Conditional
from faulttree.laws.table import LawTable
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array

_TOLERANCE = 1e-8  # of the error estimate, which is far above the error
_NEGLIGIBLE = 1e-60
_POINTS_AT_ONCE = 2000


class CommonTriggerLaw(Law):
    """In `structure`, the variable `key` is the hub, and each part it acts on is a `HubChain`."""

    def __init__(self, structure: StructureFunction, key: Hashable, hub: Law) -> None:
        self._structure, self._key, self._hub = structure.folded, key, hub
        self._span = life_span(hub)
        self._on_hub: dict[int, Conditional] = {}  # by row of the circuit's variables
        plain = {}
        for row, name in enumerate(self._structure.circuit.keys):
            law = structure.laws[name]
            if isinstance(law, Conditional) and isinstance(law.whole, HubChain):
                self._on_hub[row] = law
            elif name != key:
                plain[row] = law
        self._rows, self._table = list(plain), LawTable(list(plain.values()))

    def _events(self, t: Array, hub_time: Array) -> Chances:
        budget.check("integrating over a common trigger")
        found = np.zeros((3, len(self._structure.circuit.keys), len(t)))
        found[0], found[1] = np.isfinite(hub_time), np.isinf(hub_time)  # only the hub's row stays
        times, which = np.unique(t, return_inverse=True)
        found[:, self._rows] = np.array(self._table.at(times))[:, :, which]
        chains = {law.whole for law in self._on_hub.values()}
        given: dict[object, GivenHubTime] = {
            c: GivenHubTime(c, hub_time) for c in chains if isinstance(c, HubChain)
        }
        for row, law in self._on_hub.items():
            found[:, row] = given[law.whole].laws[law.index].at(t)
        return Chances(*found)

    def _given(self, t: Array, hub_time: Array) -> Array:
        """P(true), P(false) and dP/dt at each t, given that the hub fails at the matching time."""
        circuit, width = self._structure.circuit, _POINTS_AT_ONCE
        found = full_pass(circuit, lambda n: self._events(t[n], hub_time[n]), len(t), width=width)
        return np.asarray(np.nan_to_num(found[:, 0]))

    def at(self, t: Array) -> Chances:
        median, last = self._span
        end = np.minimum(t, 8 * last)
        marks = np.minimum(np.array([0.0, median, last, np.inf]), end[:, None])

        def weighed(s: Array, which: Any) -> Array:
            found = self._given(t[which], s) * self._hub.at(s).slope
            floor = _NEGLIGIBLE / np.maximum(end[which], median)  # or noise near 0 never converges
            return np.asarray(np.where(found > 0, found, 0.0) + floor)

        during = quadrature.integrate_each(weighed, marks, _TOLERANCE) + np.zeros((3, len(t)))
        during = np.where(during > 2 * _NEGLIGIBLE, during, 0.0)
        hub, later = self._hub.at(t), self._given(t, np.full(len(t), np.inf))
        rows = during + hub.false * later
        if at_start := self._hub.at(np.zeros(1)).true[0]:
            rows += at_start * self._given(t, np.zeros(len(t)))
        # The hub's failure at t itself may be what fails the root.
        now = self._given(t, end)
        gain = np.where(now[0] < 0.5, now[0] - later[0], later[1] - now[1])
        return Chances(rows[0], rows[1], rows[2] + hub.slope * gain)
