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
    true: float
    unknown: float
    nodes: int
    layers: list[NDArray[np.int32]]  # empty if they were too large to keep
    filled_memory: bool

    def chances(self, true: Array, false: Array) -> Array:
        """P(true) and P(unknown) for other probabilities, with a column for each time."""
        ends = np.zeros((_FIRST_CASE, 2, true.shape[1]))
        ends[_TRUE, 0] = ends[_UNKNOWN, 1] = 1.0
        below = ends
        for variable, edges in reversed(list(zip(self.formula.order, self.layers))):
            high, low = edges.reshape(2, -1)
            here = below.take(high, axis=0) * true[variable]
            here += below.take(low, axis=0) * false[variable]
            below = np.concatenate([ends, here])
        return np.asarray(below[_FIRST_CASE])


def sweep(formula: Conjunctions, true: Array, false: Array, width: int) -> Sweep:
    """Keeps at most `width` cases after each variable; fewer, if time or memory is short."""
    cases, mass, started = Cases(formula), np.ones(1), time.monotonic()
    sure, unknown, nodes, filled_memory = 0.0, 0.0, 0, False
    layers, most_kept = [], min(_MOST_NODES_KEPT, budget.memory() // 128)
    for done, variable in enumerate(formula.order):
        nodes += len(mass)
        is_true, undecided, group = cases.split()
        mass = np.concatenate([mass * true[variable], mass * false[variable]])
        sure += mass[is_true].sum()
        mass = np.bincount(group, mass[undecided]).astype(float)
        room = _room(len(cases.open))
        wanted = min(width, len(mass), _in_time(nodes, started, formula.variables - done))
        filled_memory |= room < wanted
        is_kept = _largest(mass, min(wanted, room))
        unknown += mass[~is_kept].sum()
        if nodes <= most_kept:
            edges = np.where(is_true, _TRUE, _FALSE).astype(np.int32)
            edges[undecided] = np.where(is_kept, _UNKNOWN + np.cumsum(is_kept), _UNKNOWN)[group]
            layers.append(edges)
        else:
            layers.clear()
        if not is_kept.any():
            break
        mass = mass[is_kept]
        first_of_group = undecided[np.flatnonzero(np.diff(group, prepend=-1))]
        cases.keep(first_of_group[is_kept])
    return Sweep(formula, float(sure), float(unknown), nodes, layers, filled_memory)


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
