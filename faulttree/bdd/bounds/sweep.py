"""A decision diagram built from the top down, which follows only the likeliest cases.

The others end in a third answer, unknown. So P(true) ≤ P ≤ P(true) + P(unknown), whatever the
probabilities of the variables are.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from faulttree import budget
from faulttree.bdd.bounds.cases import Cases
from faulttree.bdd.bounds.conjunctions import Conjunctions
from faulttree.numerics.arrays import Array

_FALSE, _TRUE, _UNKNOWN, _FIRST_CASE = range(4)  # where an edge leads
_LEAST_WIDTH = 16
_USUAL_PACE = 1e6  # nodes a second
_BYTES_PER_CASE, _BYTES_PER_CASE_AND_GATE = 300, 2
_MOST_NODES_KEPT = 20_000_000  # at 8 bytes each


class Sweep(NamedTuple):
    """`layers` has, for each variable, the edges of its cases: the high ones, then the low."""

    formula: Conjunctions
    true: Array
    unknown: Array
    nodes: int
    layers: list[NDArray[np.int32]]  # empty if they were too large to keep
    filled_memory: bool

    def chances(self, true: Array, false: Array) -> Array:
        """P(true) and P(unknown) for other probabilities, which have a row for each variable."""
        ends = np.zeros((_FIRST_CASE, 2, *true.shape[1:]))
        ends[_TRUE, 0] = ends[_UNKNOWN, 1] = 1.0
        below = ends
        for variable, edges in reversed(list(zip(self.formula.order, self.layers))):
            high, low = edges.reshape(2, -1)
            here = below.take(high, axis=0) * true[variable]
            here += below.take(low, axis=0) * false[variable]
            below = np.concatenate([ends, here])
        return np.asarray(below[_FIRST_CASE])


def sweep(formula: Conjunctions, true: Array, false: Array, width: int) -> Sweep:
    """Keeps at most `width` cases after each variable; fewer, if time or memory is short.

    The probabilities have a row for each variable. Their last column chooses the cases.
    """
    cases, mass, started = Cases(formula), np.ones((true.shape[1], 1)), time.monotonic()
    sure, unknown, nodes, filled_memory = np.zeros(len(mass)), np.zeros(len(mass)), 0, False
    layers, most_kept = [], min(_MOST_NODES_KEPT, budget.memory() // 128)
    for done, variable in enumerate(formula.order):
        nodes += cases.count
        is_true, undecided, group = cases.split()
        mass = np.hstack([mass * true[variable, :, None], mass * false[variable, :, None]])
        sure += mass.compress(is_true, axis=1).sum(axis=1)
        mass = np.array([np.bincount(group, row[undecided]) for row in mass], float)
        room = _room(len(cases.open))
        wanted = min(width, mass.shape[1], _in_time(nodes, started, formula.variables - done))
        filled_memory |= room < wanted
        is_kept = _largest(mass[-1], min(wanted, room))
        unknown += mass.compress(~is_kept, axis=1).sum(axis=1)
        if nodes <= most_kept:
            edges = np.where(is_true, _TRUE, _FALSE).astype(np.int32)
            edges[undecided] = np.where(is_kept, _UNKNOWN + np.cumsum(is_kept), _UNKNOWN)[group]
            layers.append(edges)
        else:
            layers.clear()
        if not is_kept.any():
            break
        mass = mass.compress(is_kept, axis=1)
        first_of_group = undecided[np.flatnonzero(np.diff(group, prepend=-1))]
        cases.keep(first_of_group[is_kept])
    return Sweep(formula, sure, unknown, nodes, layers, filled_memory)


def _room(open_gates: int) -> int:
    """The most cases that fit in a third of the memory."""
    return budget.memory() // 3 // (_BYTES_PER_CASE + _BYTES_PER_CASE_AND_GATE * open_gates)


def _in_time(nodes: int, started: float, variables_left: int) -> int:
    """The most cases with which the sweep ends in time, at its pace so far."""
    if (seconds := budget.seconds_left()) <= 0:
        return 0
    # The first few nodes say little, so the estimate starts from 0.1 s at a usual pace.
    pace = (nodes + 0.1 * _USUAL_PACE) / (time.monotonic() - started + 0.1)
    return int(np.clip(0.95 * pace * seconds / variables_left, _LEAST_WIDTH, 2**29))


def _largest(values: Array, count: int) -> NDArray[np.bool_]:
    chosen = np.ones(len(values), np.bool_)
    if len(values) > count:
        chosen[np.argpartition(-values, count)[count:]] = False
    return chosen
