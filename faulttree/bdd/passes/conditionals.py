"""P(top | event), P(top | no event) and Birnbaum importance for all events, in a few passes."""

from typing import NamedTuple

import numpy as np

from faulttree.bdd.circuit import Circuit, both_signs
from faulttree.bdd.passes import differences, evaluate
from faulttree.numerics.arrays import Array, Indices


class Conditionals(NamedTuple):
    """By variable: the root's probability if it is true, if it is false, and the difference."""

    if_true: Array
    if_false: Array
    birnbaum: Array
    values: Array  # each literal's probability


def conditionals(circuit: Circuit, true: Array, false: Array) -> Conditionals:
    values = evaluate.probabilities(circuit, true[:, None], false[:, None])[:, 0]
    gaps = differences.gaps(circuit, true[:, None], false[:, None])[:, 0]
    local = list(zip(*(row.tolist() for row in _within_modules(circuit, values, gaps))))
    root, tests = circuit.roots[0], circuit.test.tolist()
    starts, roots = circuit.module_starts.tolist(), circuit.module_roots.tolist()
    given = {root: (1.0, 0.0, 1.0), root ^ 1: (0.0, 1.0, -1.0)}
    for module in reversed(range(len(roots))):
        if roots[module] in given:
            yes, no, weight = given[roots[module]]
            for position in range(starts[module], starts[module + 1]):
                true_1, false_1, true_0, false_0, gap = local[position]
                one, zero = yes * true_1 + no * false_1, yes * true_0 + no * false_0
                given[tests[position]] = one, zero, weight * gap
                given[tests[position] ^ 1] = zero, one, -weight * gap
    irrelevant = (values[root], values[root], 0.0)
    rows = [given.get(2 * node, irrelevant) for node in range(1, circuit.first_decision)]
    if_true, if_false, birnbaum = np.array(rows).reshape(-1, 3).T
    return Conditionals(if_true, if_false, birnbaum + 0.0, values)


def _within_modules(circuit: Circuit, values: Array, gaps: Array) -> list[Array]:
    """Five rows by level: P(module), P(not module) if its test is true; both if false; Birnbaum."""
    reach = np.zeros(2 * circuit.size)
    reach[circuit.module_roots] = 1.0
    for start, stop, test, high, low in reversed(circuit.steps):
        np.add.at(reach, high, reach[start:stop] * values[test])
        np.add.at(reach, low, reach[start:stop] * values[test ^ 1])
    first, count = 2 * circuit.first_decision, len(circuit.test)
    literals = first + np.flatnonzero(reach[first:])
    weight, position = reach[literals], circuit.position[literals >> 1]
    high, low = both_signs(circuit.high)[literals], both_signs(circuit.low)[literals]
    # A path that skips a level counts both when that level's test is true and when it is false.
    module_end = np.repeat(circuit.module_starts[1:], np.diff(circuit.module_starts))[position]
    ends, test = np.append(high, low), circuit.test[position]
    lands = np.where(ends > 1, circuit.position[ends >> 1], np.tile(module_end, 2))
    flow = np.append(weight * values[test], weight * values[test ^ 1])
    amounts = [flow * values[ends ^ sign] for sign in (0, 1)]
    skipped = _spread(np.tile(position + 1, 2), lands, amounts, count)
    signed_gap = gaps[literals >> 1] * (1 - 2 * (literals & 1))
    return [
        *(
            np.bincount(position, weight * values[edge ^ sign], count) + skipped[sign]
            for edge in (high, low)
            for sign in (0, 1)
        ),
        np.bincount(position, weight * signed_gap, count).astype(float),
    ]


def _spread(start: Indices, stop: Indices, amounts: list[Array], count: int) -> Array:
    """Adds each amount over start:stop, in blocks of 2ⁿ: a running sum would cancel digits."""
    total = np.zeros((len(amounts), count))
    length = stop - start
    for bit in reversed(range(int(length.max(initial=0)).bit_length())):
        size = 1 << bit
        total[:, size:] += total[:, :-size].copy()  # splits each larger block in two
        has = np.flatnonzero(length & size)
        at = start[has] + (length[has] & (size - 1))
        total += [np.bincount(at, amount[has], count) for amount in amounts]
    return total
