"""The semantics of the dynamic gates and restrictions, applied to many states at once.

A state is a row. Its columns are each component's state; then, for each unit of a spare gate,
the gate that has claimed it; for each priority gate, whether it is fail-safe (a wrong order has
ruled out its failure); and for each trigger, its draw. `Truths` are indexed by node and state.
"""

from itertools import count, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faulttree.dynamic.state_space.machine import Machine, Wiring
from faulttree.graphs import post_order
from faulttree.logic.graph import AND, ATLEAST, NETWORK, PAND, POR, SPARE, TRUE, XOR, Node, edges_of
from faulttree.logic.networks import SOURCE, TARGET

States = NDArray[Any]
Truths = NDArray[np.bool_]


def signed(values: Truths, literals: tuple[int, ...]) -> Truths:
    edges = np.array(literals, dtype=np.intp)
    return np.asarray(values[edges >> 1] ^ (edges & 1).astype(bool)[:, None])


class Rules:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.wiring = machine, Wiring(machine)
        column = count(len(machine.components))
        self.owner = {unit: next(column) for unit in self.wiring.claimants}
        self.fail_safe = {gate: next(column) for gate in machine.of_kind(PAND, POR)}
        self.draw = [next(column) for _ in machine.triggers]
        self.width = next(column)
        largest = max([len(self.owner) + 2, *(part.size for part in machine.components)])
        self.dtype = np.min_scalar_type(largest)
        self._truth = {
            leaf: np.isin(range(machine.components[part].size), list(machine.nodes[leaf].detail[1]))
            for part, leaves in self.wiring.leaves.items()
            for leaf in leaves
        }
        # With repair the leftmost working unit runs, whatever ran before.
        self.repaired = [gate for gate in machine.of_kind(SPARE) if self._can_clear(gate)]

    def _can_clear(self, gate: int) -> bool:
        machine = self.machine
        return any(
            self._truth[leaf][start] and not self._truth[leaf][end]
            for leaf in post_order([gate], machine.below)
            if leaf in self._truth
            for start, end, _ in machine.components[machine.nodes[leaf].detail[0]].moves
        )

    def settle(self, states: States) -> Truths:
        """Claims spares and marks fail-safe gates, in place. Returns each node's value."""
        values = np.zeros((len(self.machine.nodes), len(states)), dtype=bool)
        for gate in self.repaired:
            states[:, [self.owner[unit] for unit in self.machine.below(gate)]] = 0
        for index, node in enumerate(self.machine.nodes[1:], 1):
            if not node.inputs:
                values[index] = self._truth[index][states[:, node.detail[0]]]
                continue
            inputs = signed(values, node.inputs)
            if node.op == SPARE:
                values[index] = self._spare(index, inputs, states)
            elif node.op in (PAND, POR):
                values[index] = _priority(node, inputs, states[:, self.fail_safe[index]])
            else:
                values[index] = _static(node, inputs)
        return values

    def _spare(self, gate: int, failed: Truths, states: States) -> Truths:
        """Claims the first free unit that works, if the gate needs one. True if none is left."""
        units = self.machine.below(gate)
        owners = [states[:, self.owner[unit]] for unit in units]
        marks = [1 + self.wiring.claimants[unit].index(gate) for unit in units]
        lacks = ~np.any([(o == mark) & ~f for o, mark, f in zip(owners, marks, failed)], axis=0)
        for unit, owner, mark, is_failed in zip(units, owners, marks, failed):
            if not self.machine.nodes[unit].inputs:
                owner[is_failed] = 0  # forgetting who held a failed event merges states
            if self.wiring.main_of.get(unit, gate) == gate:
                takes = lacks & (owner == 0) & ~is_failed
                owner[takes] = mark
                lacks &= ~takes
        return np.asarray(lacks)

    def in_use(self, states: States) -> Truths:
        """By component and state: whether it is active, rather than waiting as a spare."""
        wiring, active = self.wiring, dict[int | None, Any]({None: True})
        pending = list(wiring.claimants)
        while pending:
            unit = pending.pop()
            above = [wiring.unit_of.get(gate) for gate in wiring.claimants[unit]]
            if missing := [outer for outer in above if outer is not None and outer not in active]:
                pending += [unit, *missing]
                continue
            owner = states[:, self.owner[unit]]
            claims = [(owner == mark) & active[outer] for mark, outer in enumerate(above, 1)]
            active[unit] = np.any(claims, axis=0)
        found = np.ones((len(self.machine.components), len(states)), dtype=bool)
        for part, leaves in wiring.leaves.items():
            found[part] = active[wiring.unit_of.get(leaves[0])]
        return found

    def allowed(self, before: Truths, source: Any, values: Truths) -> Truths:
        """Whether each step, from column `source` of `before`, keeps to every seq and mutex."""
        found = np.ones(values.shape[1], dtype=bool)
        for sequence in self.machine.sequences:
            found &= ~_out_of_turn(signed(values, sequence))
            # An event waits for the input before it, even if its own failure would fail that too.
            for earlier, later in pairwise(sequence):
                if not self.machine.nodes[later >> 1].inputs:
                    found &= signed(before, (earlier,))[0, source] | ~signed(values, (later,))[0]
        for exclusion in self.machine.exclusions:
            found &= signed(values, exclusion).sum(axis=0) < 2
        return found

    def columns_of(self, node: int) -> list[int]:
        """The columns of a state that belong to this node alone."""
        columns = [table[node] for table in (self.owner, self.fail_safe) if node in table]
        if self.machine.nodes[node].inputs:
            return columns
        part = self.machine.nodes[node].detail[0]
        triggers = zip(self.draw, self.machine.triggers)
        draws = [c for c, t in triggers if t.literal == TRUE and t.dependents == (part,)]
        return [part, *columns, *draws]


def _out_of_turn(inputs: Truths) -> Truths:
    return np.asarray((inputs[1:] & ~inputs[:-1]).any(axis=0))


def _priority(node: Node, inputs: Truths, fail_safe: States) -> Truths:
    """Inputs that fail in the very same step, through an event that they share, are in order."""
    if node.op == PAND:
        fail_safe |= _out_of_turn(inputs)
        return np.asarray(inputs.all(axis=0) & (fail_safe == 0))
    fail_safe |= ~inputs[0] & inputs[1:].any(axis=0)
    return np.asarray(inputs[0] & (fail_safe == 0))


def _static(node: Node, inputs: Truths) -> Truths:
    if node.op == AND:
        return np.asarray(inputs.all(axis=0))
    if node.op == ATLEAST:
        return np.asarray(inputs.sum(axis=0) >= node.detail)
    if node.op == XOR:
        return np.asarray(inputs.sum(axis=0) % 2 == 1)
    assert node.op == NETWORK
    edges = edges_of(node._replace(inputs=tuple(range(1, len(inputs) + 1))))
    works = np.vstack([np.ones_like(inputs[:1]), ~inputs])
    reached = np.zeros((1 + max(max(edge[:2]) for edge in edges), inputs.shape[1]), dtype=bool)
    reached[SOURCE], before = True, -1
    while (now := int(reached.sum())) != before:
        before = now
        for start, end, two_way, cut in edges:
            reached[end] |= reached[start] & works[cut]
            reached[start] |= reached[end] & works[cut] & two_way
    return np.asarray(~reached[TARGET])
