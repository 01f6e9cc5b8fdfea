"""Probabilities of a circuit's nodes, a layer at a time, for many times or samples at once.

Arrays of values have a row for each literal, so P(false) is carried beside P(true).
"""

from collections.abc import Iterator

import numpy as np

from faulttree.bdd.circuit import Circuit
from faulttree.numerics.arrays import Array

_BLOCK_BYTES = 2**27


def blocks(circuit: Circuit, columns: int, sides: int = 2) -> Iterator[slice]:
    """Slices of the columns, each as wide as pays and as memory allows."""
    row = 8 * sides * circuit.size
    width = max(min(128 // sides, _BLOCK_BYTES // row), 2**23 // row, 1)
    for start in range(0, columns, width):
        yield slice(start, start + width)


def seeded(circuit: Circuit, true: Array, false: Array, constant: float = 1.0) -> Array:
    """A row for each literal, with only those of the constant and the variables filled in."""
    values = np.empty((2 * circuit.size, true.shape[1]))
    stop = 2 * circuit.first_decision
    values[0], values[1], values[2:stop:2], values[3:stop:2] = 0.0, constant, true, false
    return values


def probabilities(circuit: Circuit, true: Array, false: Array) -> Array:
    """Shannon's expansion, P(node) = p·P(high) + q·P(low), from a row of p and q a variable."""
    values = seeded(circuit, true, false)
    for start, stop, test, high, low in circuit.steps:
        upper, lower = values.take(high, axis=0), values.take(low, axis=0)
        upper *= values.take(test, axis=0)
        lower *= values.take(test ^ 1, axis=0)
        np.add(upper, lower, out=values[start:stop])
    return values


def can_hold(circuit: Circuit) -> bool:
    """Whether the first root is satisfiable. A module may be constant, so all nodes are checked."""
    can = np.arange(2 * circuit.size) > 0
    for start, stop, test, high, low in circuit.steps:
        can[start:stop] = can[test] & can[high] | can[test ^ 1] & can[low]
    return bool(can[circuit.roots[0]])


def slopes(circuit: Circuit, values: Array, slope: Array, gaps: Array | None = None) -> Array:
    """Each literal's derivative, given the variables': p′·(H − L) + p·H′ + q·L′.

    H and L are P(high) and P(low). `gaps` gives H − L where a float subtraction is too rough.
    """
    found = seeded(circuit, slope, -slope, constant=0.0)
    for start, stop, test, high, low in circuit.steps:
        test, high, low = test[::2], high[::2], low[::2]
        total = gap(values, high, low) if gaps is None else gaps[start // 2 : stop // 2].copy()
        total *= found.take(test, axis=0)
        total += values.take(test, axis=0) * found.take(high, axis=0)
        total += values.take(test ^ 1, axis=0) * found.take(low, axis=0)
        found[start:stop:2] = total
        np.negative(total, out=found[start + 1 : stop : 2])
    return found


def gap(values: Array, high: np.ndarray, low: np.ndarray) -> Array:
    """P(high) − P(low), taken from their complements where they are near 1, to keep digits."""
    upper, lower = values.take(high, axis=0), values.take(low, axis=0)
    near_one = lower > 0.5
    upper -= lower
    if near_one.any():
        other_side = values.take(low ^ 1, axis=0) - values.take(high ^ 1, axis=0)
        np.copyto(upper, other_side, where=near_one)
    return upper
