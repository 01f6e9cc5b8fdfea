"""P(high branch) − P(low branch) for every BDD node, in double-double arithmetic (Dekker, 1971).

An event that hardly matters changes P in its last digits, so a plain subtraction would give
noise for its importance or its part of the density.
"""

import numpy as np

from faulttree.bdd.circuit import Circuit
from faulttree.bdd.passes.evaluate import seeded
from faulttree.numerics.arrays import Array
from faulttree.numerics.double_double import product, total_of


def gaps(circuit: Circuit, true: Array, false: Array) -> Array:
    # The larger of p and q is taken as exactly 1 minus the smaller.
    smaller, is_rare = np.minimum(true, false), true <= false
    larger = 1 - smaller
    left_over = (1 - larger) - smaller
    head = seeded(circuit, np.where(is_rare, smaller, larger), np.where(is_rare, larger, smaller))
    tail = seeded(circuit, left_over * ~is_rare, left_over * is_rare, constant=0.0)
    found = np.zeros((circuit.size, true.shape[1]))
    for start, stop, test, high, low in circuit.steps:
        upper, lower = (head[high], tail[high]), (head[low], tail[low])
        head[start:stop], tail[start:stop] = total_of(
            product((head[test], tail[test]), upper),
            product((head[test ^ 1], tail[test ^ 1]), lower),
        )
        gap = (upper[0] - lower[0]) + (upper[1] - lower[1])
        found[start // 2 : stop // 2] = np.where(lower[0][::2] > 0.5, -gap[1::2], gap[::2])
    return found
