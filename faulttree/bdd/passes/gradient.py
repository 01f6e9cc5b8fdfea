"""Birnbaum importance of every variable at many times at once, by one pass from the root down."""

import numpy as np

from faulttree.bdd.circuit import Circuit
from faulttree.bdd.passes.evaluate import gap
from faulttree.numerics.arrays import Array


def birnbaum(circuit: Circuit, values: Array) -> Array:
    """∂P(first root)/∂p with a row for each variable, given each literal's probability."""
    found = np.zeros((circuit.size, values.shape[1]))
    found[circuit.roots[0] >> 1] = 1 - 2 * (circuit.roots[0] & 1)
    for start, stop, test, high, low in reversed(circuit.steps):
        test, high, low = np.broadcast_arrays(test[::2], high[::2], low[::2])
        own = found[start // 2 : stop // 2]
        # P(node) = p·H + q·L depends on its test by H − L, on H by p, and on L by q.
        factors = gap(values, high, low), values[test], values[test ^ 1]
        for literals, factor in zip((test, high, low), factors):
            factor *= own
            for literal, row in zip(literals.tolist(), factor):
                if literal & 1:
                    found[literal >> 1] -= row
                else:
                    found[literal >> 1] += row
    return found[1 : circuit.first_decision]
