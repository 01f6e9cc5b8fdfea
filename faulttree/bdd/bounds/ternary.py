"""Decision diagrams with a third answer, unknown, for paths too unlikely to be worth following.

One such diagram is a lower and an upper bound at once: read unknown as false, or as true.
They are combined a level at a time in numpy, so that a path is cut before it costs anything.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from faulttree import budget
from faulttree.logic.graph import FALSE, TRUE
from faulttree.numerics.arrays import Array, Indices

UNKNOWN = 2  # node 1, whose negation means the same
_BOTTOM = 2**30


class Ternary(NamedTuple):
    """Arrays by node, the deepest first. Edges are literals."""

    level: Indices
    high: Indices
    low: Indices
    root: int
    is_exact: bool = True

    def __invert__(self) -> "Ternary":
        return self._replace(root=self.root ^ 1)

    def chances(self, true: Array, false: Array) -> tuple[Array, Array, Array]:
        """P(true), P(false) and P(unknown). The arguments have a row for each level."""
        sure = np.zeros((2 * len(self.level), true.shape[1]))
        unknown = np.zeros((len(self.level), true.shape[1]))
        sure[TRUE], unknown[UNKNOWN >> 1] = 1.0, 1.0
        starts = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self.level)]
        for start, stop in pairwise(starts):
            p, q = true[self.level[start]], false[self.level[start]]
            high, low = self.high[start:stop], self.low[start:stop]
            unknown[start:stop] = p * unknown[high >> 1] + q * unknown[low >> 1]
            for sign in (0, 1):
                sure[2 * start + sign : 2 * stop : 2] = p * sure[high ^ sign] + q * sure[low ^ sign]
        return sure[self.root], sure[self.root ^ 1], unknown[self.root >> 1]


def _table(
    levels: list[Indices], highs: list[Indices], lows: list[Indices]
) -> tuple[Indices, Indices, Indices]:
    ends = np.array([FALSE, UNKNOWN])
    return (
        np.concatenate([[_BOTTOM] * 2, *levels]),
        np.concatenate([ends, *highs]),
        np.concatenate([ends, *lows]),
    )


def constant(literal: int) -> Ternary:
    return Ternary(*_table([], [], []), literal, literal < UNKNOWN)


class TernaryManager:
    """A BDD engine that answers unknown for any pair of nodes less likely than `least`."""

    def __init__(self, weights: Array) -> None:
        self._weights = weights  # by level: how likely its variable is taken to be
        self.true, self.least, self.work = constant(TRUE), 0.0, 0

    def variables(self, count: int) -> list[Ternary]:
        ends = [np.array([TRUE])], [np.array([FALSE])]
        return [Ternary(*_table([np.array([level])], *ends), 4) for level in range(count)]

    def level(self, function: Ternary) -> int:
        """A sort key, not a true level: it makes a gate combine its smallest inputs first."""
        return -len(function.level)

    def choose(self, test: Ternary, high: Ternary, low: Ternary) -> Ternary:
        chosen = self.both(~self.both(test, high), ~self.both(~test, low))
        # Where the test is unknown but both branches are true, the result is still true.
        return ~chosen if test.is_exact else ~self.both(chosen, ~self.both(high, low))

    def both(self, left: Ternary, right: Ternary) -> Ternary:
        if left.root == TRUE or right.root == FALSE:
            return right
        if right.root == TRUE or left.root == FALSE:
            return left
        budget.check()
        layers, edges, was_cut = self._expand(left, right)
        is_exact = left.is_exact and right.is_exact and not was_cut
        return _reduced(layers, edges)._replace(is_exact=is_exact)

    def _expand(self, left: Ternary, right: Ternary) -> tuple[list[tuple[int, int]], Indices, bool]:
        """AND, top down. Gives each level's count of node pairs, the edges (the root first),
        and whether any pair was cut off.

        An edge is a constant, or 4 + the number of the pair that it leads to.
        """
        f, g = np.array([left.root]), np.array([right.root])
        mass, slot = np.ones(1), np.zeros(1, dtype=np.intp)
        # The pairs that wait for their level: key, level, probability, and the edge to them.
        pool: list[Any] = [f[:0], f[:0], mass[:0], f[:0]]
        filled, layers, pairs, was_cut = [], [], 0, False
        while True:
            level = np.minimum(left.level[f >> 1], right.level[g >> 1])
            is_false = (f == FALSE) | (g == FALSE)
            is_end = is_false | (level == _BOTTOM)
            ends = np.where(is_false, FALSE, np.where((f == TRUE) & (g == TRUE), TRUE, UNKNOWN))
            filled.append((slot[is_end], ends[is_end]))
            arrivals = f << 32 | g, level, mass, slot
            pool = [np.append(old, new[~is_end]) for old, new in zip(pool, arrivals)]
            if not len(pool[0]):
                break
            top = int(pool[1].min())
            is_due = pool[1] == top
            keys, which = np.unique(pool[0][is_due], return_inverse=True)
            mass = np.bincount(which, pool[2][is_due]).astype(float)
            keep = mass >= self.least
            targets = np.where(keep, np.cumsum(keep) + 3 + pairs, UNKNOWN)
            filled.append((pool[3][is_due], targets[which]))
            pool, keys, mass = [column[~is_due] for column in pool], keys[keep], mass[keep]
            was_cut |= not keep.all()
            f, g = _children(left, keys >> 32, top), _children(right, keys & 0xFFFFFFFF, top)
            mass = np.append(mass * self._weights[top], mass * (1 - self._weights[top]))
            slot = 1 + 2 * pairs + np.arange(len(f))
            layers.append((top, len(keys)))
            pairs += len(keys)
            if len(keys) > 1000:
                budget.check()
                if pairs * 150 > budget.memory() / 2:
                    raise budget.out_of_memory()
        self.work += pairs + 300 * len(layers)
        edges = np.empty(1 + 2 * pairs, dtype=np.intp)
        for slots, values in filled:
            edges[slots] = values
        return layers, edges, was_cut


def _children(diagram: Ternary, literals: Indices, level: int) -> Indices:
    """The high edges and then the low ones; a node below this level stands for both."""
    node = literals >> 1
    is_here = diagram.level[node] == level
    sides = diagram.high[node], diagram.low[node]
    return np.concatenate([np.where(is_here, side ^ (literals & 1), literals) for side in sides])


def _reduced(layers: list[tuple[int, int]], edges: Indices) -> Ternary:
    """The diagram, built bottom up with equal nodes merged and needless tests dropped."""
    stop = len(edges) // 2
    literal = np.arange(4 + stop)
    levels, highs, lows, size = [], [], [], 2
    for level, count in reversed(layers):
        start = stop - count
        high, low = literal[edges[1 + 2 * start : 1 + 2 * stop]].reshape(2, -1)
        differs = high != low
        nodes, which = np.unique(high[differs] << 32 | low[differs], return_inverse=True)
        low[differs] = 2 * (size + which)
        literal[4 + start : 4 + stop] = low
        levels.append(np.full(len(nodes), level))
        highs.append(nodes >> 32)
        lows.append(nodes & 0xFFFFFFFF)
        stop, size = start, size + len(nodes)
    return Ternary(*_table(levels, highs, lows), int(literal[edges[0]]))
