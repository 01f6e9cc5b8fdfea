"""The values of a plan's gates in many runs at once. Each array has a column for each run.

`memory` holds what gates remember: which units each spare gate holds, and whether a wrong order
has ruled out a priority gate.
"""

from collections import defaultdict
from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faulttree.graphs import post_order
from faulttree.simulation.plans.plan import ORDERED, Node, Plan

Flags = NDArray[np.bool_]
Values = list[Flags]  # by node


class Gates:
    def __init__(self, plan: Plan, first_state: NDArray[Any]) -> None:
        self.plan, self._first_state = plan, first_state
        spares, row = plan.of_kind("spare"), count()
        self._holders: dict[int, dict[int, int]] = defaultdict(dict)  # rows, by unit and gate
        for gate in spares:
            for unit in plan.nodes[gate].inputs:
                self._holders[unit][gate] = next(row)
        self._ruled_out = {gate: next(row) for gate in plan.of_kind(*ORDERED)}
        self.memory_rows = next(row)
        self._mains = {plan.nodes[gate].inputs[0] for gate in spares}
        self._repaired = {
            gate for gate in spares if any(plan.parts[p].clears for p in plan.parts_under([gate]))
        }
        self._hands_over = bool(self._repaired and plan.shared_units)
        self._units_above: dict[int, list[int]] = defaultdict(list)  # the nearest, by node
        for unit in self._holders:
            for node in post_order([unit], self._inputs_within_unit):
                self._units_above[node].append(unit)
        self._units_of_part: dict[int, list[int]] = defaultdict(list)
        for node, units in self._units_above.items():
            if (part := plan.part_of(node)) is not None:
                self._units_of_part[part] += units

    def _inputs_within_unit(self, index: int) -> tuple[int, ...]:
        node = self.plan.nodes[index]
        return () if node.kind == "spare" else node.inputs

    def values(self, failed: Flags, states: NDArray[Any], memory: Flags) -> Values:
        """Updates `memory` in place."""
        while True:
            before = memory.copy() if self._hands_over else None
            values: Values = []
            for index, node in enumerate(self.plan.nodes):
                inputs = [values[n] for n in node.inputs]
                values.append(self._value(index, inputs, failed, states, memory))
            # A spare that one gate has given back may be taken by a gate that came before it.
            if before is None or np.array_equal(before, memory):
                return values

    def _value(
        self, index: int, inputs: Values, failed: Flags, states: NDArray[Any], memory: Flags
    ) -> Flags:
        node = self.plan.nodes[index]
        match node.kind:
            case "part":
                return np.asarray(failed[node.detail])
            case "state":
                part, asked = node.detail
                return _at_least(1, [states[part] == self._first_state[part] + n for n in asked])
            case "atleast" if not inputs:
                return np.full(failed.shape[1], node.detail <= 0)
            case "atleast":
                return _at_least(node.detail, inputs)
            case "not":
                return ~inputs[0]
            case "xor":
                return np.asarray(np.logical_xor.reduce(inputs))
            case "network":
                return _no_path(node, inputs)
            case "spare":
                return self._spare(index, inputs, memory)
        return _priority(node.kind, inputs, memory[self._ruled_out[index]])

    def _spare(self, gate: int, failed: Values, memory: Flags) -> Flags:
        """The gate takes the leftmost unit that works and is free. True if there is none."""
        units = self.plan.nodes[gate].inputs
        held = [memory[self._holders[unit][gate]] for unit in units]
        if gate in self._repaired:
            for holds in held:
                holds[:] = False
        lacks = ~_at_least(1, [holds & ~is_failed for holds, is_failed in zip(held, failed)])
        for place, (unit, holds, is_failed) in enumerate(zip(units, held, failed)):
            if place and unit in self._mains:
                continue
            takes = lacks & ~is_failed
            for row in self._holders[unit].values() if place else ():
                takes &= ~memory[row]
            holds |= takes
            lacks &= ~takes
        return lacks

    def in_use(self, parts: list[int], memory: Flags) -> Flags:
        """For each of these parts, whether it runs, rather than waits as a spare."""
        active: dict[int, Flags] = {}
        always = np.ones(memory.shape[1], dtype=bool)

        def under(units: list[int] | None) -> Flags:
            return _at_least(1, [active[unit] for unit in units]) if units else always

        for unit in sorted(self._holders, reverse=True):
            holders = self._holders[unit].items()
            claims = [memory[row] & under(self._units_above.get(gate)) for gate, row in holders]
            active[unit] = _at_least(1, claims)
        return np.array([under(self._units_of_part.get(part)) for part in parts])

    def forbidden(self, before: Values, after: Values) -> Flags:
        """Whether this change breaks a seq or a mutex."""
        found = np.zeros(len(after[0]), dtype=bool)
        for earlier, later in (pair for seq in self.plan.sequences for pair in pairwise(seq)):
            # An event waits for the input before it, even if its own failure would fail that too.
            is_event = not self.plan.nodes[later].inputs
            found |= after[later] & ~before[later] & ~(before if is_event else after)[earlier]
        for group in self.plan.exclusions:
            rises = _at_least(1, [after[node] & ~before[node] for node in group])
            found |= rises & _at_least(2, [after[node] for node in group])
        return found


def _at_least(k: int, inputs: Values) -> Flags:
    if k in (1, len(inputs)):
        join, found = np.logical_or if k == 1 else np.logical_and, inputs[0].copy()
        for other in inputs[1:]:
            join(found, other, out=found)
        return found
    total = np.zeros(len(inputs[0]), dtype=np.min_scalar_type(len(inputs) + 1))
    for other in inputs:
        total += other.view(np.uint8)
    return total >= k


def _priority(kind: str, inputs: Values, ruled_out: Flags) -> Flags:
    """Inputs that one event fails together are in order."""
    if kind == "por":
        ruled_out |= _at_least(1, inputs) & ~inputs[0]
    else:
        for earlier, later in pairwise(inputs):
            ruled_out |= later & ~earlier
    if len(inputs) > 1:  # once the later inputs have all been repaired, the order starts afresh
        ruled_out &= _at_least(1, inputs[1:])
    return (inputs[0] if kind == "por" else _at_least(len(inputs), inputs)) & ~ruled_out


def _no_path(node: Node, cut: Values) -> Flags:
    size = 1 + max(1, *(max(start, end) for start, end, _ in node.detail))
    reached, works = np.zeros((size, len(cut[0])), dtype=bool), [~is_cut for is_cut in cut]
    reached[0], before = True, 0
    while (now := int(np.count_nonzero(reached))) != before:
        before = now
        for (start, end, one_way), is_whole in zip(node.detail, works):
            reached[end] |= reached[start] & is_whole
            if not one_way:
                reached[start] |= reached[end] & is_whole
    return np.asarray(~reached[1])
