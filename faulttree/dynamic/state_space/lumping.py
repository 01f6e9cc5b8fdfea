"""Merges states with the same future, by don't-care propagation and symmetry reduction.

Both are described by Volk, Junges and Katoen, "Fast dynamic fault tree analysis by model
checking techniques" (2018). Once A has failed in `A or B`, the state of B is a don't-care.
"""

import numpy as np

from faulttree.dynamic.state_space.machine import MISFIRES, UNDRAWN
from faulttree.dynamic.state_space.rules import Rules, States, Truths, signed
from faulttree.dynamic.state_space.symmetry import like_blocks
from faulttree.graphs import post_order
from faulttree.logic.graph import AND, ATLEAST, PAND, POR, SPARE, Node


class Lumping:
    def __init__(self, rules: Rules) -> None:
        machine = rules.machine
        self._rules, self._machine = rules, machine
        self._blocks = [np.array(like) for like in like_blocks(rules)]
        self._influences = rules.wiring.influences()
        self._roots = [literal >> 1 for literal in machine.outputs]
        self._roots += [n >> 1 for group in machine.sequences + machine.exclusions for n in group]
        self._top_down = post_order(self._roots, self._influences.__getitem__)[::-1]
        self._is_final = [
            ~np.isin(np.arange(part.size), [move[0] for move in part.moves + part.waiting])
            for part in machine.components
        ]
        for part, is_final in zip(machine.components, self._is_final):
            for test in part.tests:
                is_final &= np.arange(part.size) == test.leaves
        for strike in machine.strikes:
            for member in strike.members:
                self._is_final[member][0] = False
        self._can_forget = any(final.any() for final in self._is_final)

    def __call__(self, states: States, values: Truths) -> None:
        """Puts each state in canonical form, in place. `values` come from `Rules.settle`."""
        if self._can_forget:
            self._forget(states, values)
        for blocks in self._blocks:
            cells = states[:, blocks]
            order = np.lexsort(cells.transpose(2, 0, 1), axis=-1)
            states[:, blocks] = np.take_along_axis(cells, order[:, :, None], axis=1)

    def _forget(self, states: States, values: Truths) -> None:
        """Marks as failed whatever could still change but can no longer affect an output."""
        rules, machine = self._rules, self._machine
        is_open = ~self._decided(states, values)
        idle = is_open & ~self._needed(is_open)
        for part, leaves in rules.wiring.leaves.items():
            states[idle[leaves].all(axis=0), part] = machine.components[part].size - 1
        for gate, column in rules.fail_safe.items():
            states[idle[gate], column] = 1
        for trigger, column in zip(machine.triggers, rules.draw):
            last = [machine.components[part].size - 1 for part in trigger.dependents]
            states[(states[:, list(trigger.dependents)] == last).all(axis=1), column] = UNDRAWN
        if rules.owner:
            rules.settle(states)

    def _needed(self, is_open: Truths) -> Truths:
        """Whether each node can still affect an output or a restriction."""
        needed = np.zeros_like(is_open)
        needed[self._roots], before = True, -1
        while (now := int(needed.sum())) != before:
            before = now
            for node in self._top_down:
                if below := self._influences[node]:
                    # A failed event may still hold up a crew, so only a gate ends the search.
                    is_gate = bool(self._machine.nodes[node].inputs)
                    passes = is_gate or not self._machine.crews
                    needed[below] |= needed[node] & is_open[node] if passes else needed[node]
        return needed

    def _decided(self, states: States, values: Truths) -> Truths:
        """Whether each node will keep its value for ever."""
        rules, decided = self._rules, np.ones_like(values)
        for part, leaves in rules.wiring.leaves.items():
            decided[leaves] = self._is_final[part][states[:, part]]
        for trigger, column in zip(self._machine.triggers, rules.draw):
            for leaf in (rules.wiring.leaves[part][0] for part in trigger.dependents):
                decided[leaf] &= values[leaf] | (states[:, column] == MISFIRES)
        for index, node in enumerate(self._machine.nodes):
            if node.inputs:
                fixed, inputs = decided[self._machine.below(index)], signed(values, node.inputs)
                decided[index] = _gate_decided(node, fixed & inputs, fixed & ~inputs)
            if node.op in (PAND, POR):
                decided[index] |= values[index] | (states[:, rules.fail_safe[index]] == 1)
            elif node.op == SPARE and index not in rules.repaired:
                decided[index] = values[index]
        return decided


def _gate_decided(node: Node, true: Truths, false: Truths) -> Truths:
    """Whether a gate's value is final, given which inputs are true, or false, for ever."""
    if node.op in (AND, ATLEAST):
        k = node.detail or len(true)
        return np.asarray((true.sum(axis=0) >= k) | (false.sum(axis=0) > len(true) - k))
    return np.asarray((true | false).all(axis=0))
