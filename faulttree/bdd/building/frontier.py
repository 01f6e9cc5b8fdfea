"""The BDD of "no path", built a link at a time with no path ever listed (Hardy et al., 2007).

Only nodes with links both decided and undecided matter: the frontier. Each holds a slot, or bit.
A state says which of them the source reaches, which reach the target, and which of the others
reach each other. It is a row of bit masks, and equal states are one BDD node.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from faulttree import budget
from faulttree.bdd.diagram import Diagram
from faulttree.errors import LimitError, TooLargeError
from faulttree.logic.graph import FALSE, TRUE
from faulttree.logic.networks import NEVER, SOURCE, TARGET, Edge
from faulttree.numerics.arrays import Indices

States = NDArray[Any]
_REACHED, _REACHING = -2, -1  # columns; column i holds what slot i reaches
_WIDEST = 64
_BYTES_PER_NODE = 200


def diagram(edges: Sequence[Edge], most_nodes: int | None = None) -> Diagram:
    """The BDD of "no path". Variable i is the failure of the i-th link that can fail."""
    plan, width = _slots(edges)
    states = np.zeros((1, width + 2), dtype=np.min_scalar_type(2**width - 1))
    states[0, _REACHED], states[0, _REACHING] = 1 << SOURCE, 1 << TARGET
    levels, total = [], 0
    for edge, (start, end, freed) in zip(edges, plan):
        total += len(states)
        budget.check(f"sweeping the network: {total:,} states")
        if most_nodes is not None and total > most_nodes:
            raise TooLargeError(f"its BDD needs more than {most_nodes:,} nodes")
        if total * _BYTES_PER_NODE > budget.memory():
            raise budget.out_of_memory()
        working = _joined(states, start, end)
        working = _joined(working, end, start) if edge.two_way else working
        states, outcomes = _distinct(np.vstack([states, working][edge.cut == NEVER :]), freed)
        levels.append(outcomes)
    return _reduced(levels, [edge.cut != NEVER for edge in edges])


def _slots(edges: Sequence[Edge]) -> tuple[list[tuple[int, int, list[int]]], int]:
    """For each link, the slots of its ends and the slots that it frees; and how many are needed."""
    last = {node: index for index, edge in enumerate(edges) for node in edge[:2]}
    slots, plan, width = {SOURCE: SOURCE, TARGET: TARGET}, [], 2
    for index, edge in enumerate(edges):
        for node in edge[:2]:
            slots.setdefault(node, min(set(range(width + 1)) - set(slots.values())))
            width = max(width, slots[node] + 1)
        if width > _WIDEST:
            raise LimitError(f"a network is past the limit of {_WIDEST} nodes across")
        ends = slots[edge.start], slots[edge.end]
        plan.append((*ends, [slots.pop(node) for node in edge[:2] if last[node] == index]))
    return plan, width


def _joined(states: States, start: int, end: int) -> States:
    """The states after adding a working link from slot `start` to slot `end`."""
    states, kind = states.copy(), states.dtype.type
    onward, bits = states[:, :_REACHED], kind(1) << np.arange(states.shape[1] - 2, dtype=kind)
    is_before = (onward & bits[start] != 0) | (bits == bits[start])
    after = onward[:, end] | bits[end]
    from_source = states[:, _REACHED] & bits[start] != 0
    to_target = states[:, _REACHING] & bits[end] != 0
    states[:, _REACHED] |= after * from_source
    states[:, _REACHING] |= (is_before * bits).sum(axis=1, dtype=kind) * to_target
    onward |= is_before * after[:, None]
    settled = (states[:, _REACHED] | states[:, _REACHING])[:, None]
    onward &= ~(settled | bits)
    onward *= settled & bits == 0
    return states


def _distinct(states: States, freed: list[int]) -> tuple[States, Indices]:
    """The distinct undecided states, and each row's outcome: FALSE, TRUE, or 2 + its new state."""
    is_joined = states[:, _REACHED] & states[:, _REACHING] != 0
    states &= ~states.dtype.type(sum(1 << slot for slot in freed))
    states[:, freed] = 0
    is_open = ~is_joined & (states[:, _REACHED] != 0) & (states[:, _REACHING] != 0)
    rows = states[is_open]
    keys = rows.view(np.dtype((np.void, rows.shape[1] * rows.itemsize))).ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    outcomes = np.where(is_joined, FALSE, TRUE)
    outcomes[is_open] = which + 2
    return rows[first], outcomes


def _reduced(levels: list[Indices], can_fail: list[bool]) -> Diagram:
    """From the last link up, merging states that turn out to be the same function."""
    literals, size, level = np.array([FALSE, TRUE]), 0, sum(can_fail)
    tables = [np.empty((0, 3), dtype=np.intp)]
    for outcomes, is_variable in zip(reversed(levels), reversed(can_fail)):
        found = literals[outcomes]
        if is_variable:
            level -= 1
            high, found = found.reshape(2, -1)
            differs = high != found
            pairs, which = np.unique(high[differs] << 32 | found[differs], return_inverse=True)
            tables.append(np.column_stack([pairs * 0 + level, pairs >> 32, pairs & 0xFFFFFFFF]))
            found[differs] = 2 * (size + 1 + which)
            size += len(pairs)
        literals = np.append([FALSE, TRUE], found)
    return Diagram.of(list(range(1, sum(can_fail) + 1)), np.vstack(tables), [int(literals[2])])
