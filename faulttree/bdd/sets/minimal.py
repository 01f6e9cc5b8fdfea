"""Minimal cut sets or path sets, as a zero-suppressed BDD (ZDD) for each module (Rauzy, 1993).

The minimal solutions of f = x·f₁ + x̄·f₀ are M(f) = x·(M(f₁) ∖ M(f₀)) ∪ M(f₀). Where f is not
monotone (coherent), the difference must remove supersets too.
"""

import sys

import numpy as np

from faulttree import budget
from faulttree.bdd.circuit import Circuit, both_signs
from faulttree.bdd.passes import evaluate
from faulttree.bdd.sets.families import EMPTY, UNIT, Family
from faulttree.errors import TooLargeError

_BELOW_ALL = sys.maxsize
_BUILD, _THEN = -1, -2
_BYTES_PER_STEP = 250


class MinimalSets:
    """Minimal sets of variables to flip from `base`, all false or all true, to change the root.

    From all false these are the cut sets; from all true, the path sets.
    """

    def __init__(
        self, circuit: Circuit, base: bool, is_monotone: bool, most_steps: int | None = None
    ) -> None:
        self.circuit, self._is_monotone, self._most_steps = circuit, is_monotone, most_steps
        self.position, self.high, self.low = [_BELOW_ALL] * 2, [EMPTY] * 2, [EMPTY] * 2
        self._unique: dict[tuple[int, int, int], int] = {}
        self._differences: dict[int, int] = {}
        state = np.full((len(circuit.keys), 1), float(base))
        self._holds = evaluate.probabilities(circuit, state, 1 - state)[:, 0] > 0.5
        # Each position's element: the literal of its test that is false at the base.
        self.elements = circuit.test ^ self._holds[circuit.test]
        self.goal = circuit.roots[0] ^ base
        self.roots = self._solve()

    def _goals(self) -> list[int]:
        return [self.goal]

    def _solve(self) -> dict[int, int]:
        """The ZDD of each literal that the goal needs."""
        circuit = self.circuit
        high, low = both_signs(circuit.high), both_signs(circuit.low)
        needed = np.zeros(2 * circuit.size, dtype=bool)
        needed[self._goals()] = True
        for start, stop, *_ in reversed(circuit.steps):
            literals = start + np.flatnonzero(needed[start:stop] & ~self._holds[start:stop])
            needed[high[literals]] = needed[low[literals]] = True
            needed[self.elements[circuit.position[literals >> 1]]] = True
        # A literal that is true with nothing flipped has one minimal solution: the empty set.
        found = dict.fromkeys(np.flatnonzero(needed & self._holds).tolist(), UNIT) | {0: EMPTY}
        literals = np.flatnonzero(needed & ~self._holds)
        literals = literals[literals >= 2 * circuit.first_decision]
        positions = circuit.position[literals >> 1]
        flips = self._holds[circuit.test[positions]]
        on, off = (np.where(flips, a[literals], b[literals]) for a, b in ((low, high), (high, low)))
        rows = zip(literals.tolist(), positions.tolist(), on.tolist(), off.tolist())
        for number, (literal, position, flipped, unflipped) in enumerate(rows):
            rest = found[unflipped]
            found[literal] = self._node(position, self.without(found[flipped], rest), rest)
            if number % 256 == 0:
                self._check_size()
        self._differences.clear()
        return found

    def _check_size(self) -> None:
        steps = len(self._differences)
        budget.check(f"finding minimal sets: {len(self.high):,} nodes")
        if self._most_steps is not None and steps > self._most_steps:
            raise TooLargeError(f"their ZDD needs more than {self._most_steps:,} steps")
        if (steps + len(self.high)) * _BYTES_PER_STEP > budget.memory():
            raise budget.out_of_memory()

    def _node(self, position: int, high: int, low: int) -> int:
        if high == EMPTY:
            return low
        node = self._unique.setdefault((position, high, low), len(self.high))
        if node == len(self.high):
            self.position.append(position)
            self.high.append(high)
            self.low.append(low)
        return node

    def without(self, ours: int, theirs: int, only_equal: bool = False) -> int:
        """The sets of `ours` that contain no set of `theirs`, or with `only_equal`, are none.

        Within one monotone function the two are the same. A task stack replaces recursion.
        """
        is_plain = only_equal or self._is_monotone
        position, high, low, known = self.position, self.high, self.low, self._differences
        tasks, results = [(ours, theirs)], list[int]()
        while tasks:
            p, q = tasks.pop()
            if p == _BUILD:
                kept = results.pop()
                known[q] = node = self._node(position[q >> 32], kept, results.pop())
                results.append(node)
                if only_equal and len(known) % 4096 == 0:
                    self._check_size()
                continue
            if p == _THEN:
                p = results.pop()
            level = position[p]
            while position[q] < level:
                q = low[q]
            if q <= UNIT or p == q or not p:
                results.append(p if q == EMPTY or (only_equal and p != q) else EMPTY)
            elif (key := p << 32 | q) in known:
                results.append(known[key])
            elif position[q] > level:
                tasks += (_BUILD, key), (high[p], EMPTY if is_plain else q), (low[p], q)
            elif is_plain:
                tasks += (_BUILD, key), (high[p], high[q]), (low[p], low[q])
            else:
                tasks += (_BUILD, key), (_THEN, low[q]), (high[p], high[q]), (low[p], low[q])
        return results[0]

    def reachable(self, root: int) -> list[int]:
        """The nodes of one module's ZDD, lowest first."""
        seen, pending = {EMPTY, UNIT}, [root]
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                pending += self.high[node], self.low[node]
        return sorted(seen)[2:]

    def family(self, zdd: int | None = None) -> Family:
        """All modules together, over the circuit's variables: the goal's sets, or this ZDD's."""
        circuit, family = self.circuit, Family(len(self.circuit.keys))
        image, elements = {EMPTY: EMPTY, UNIT: UNIT}, self.elements.tolist()

        def family_of(literal: int) -> int:
            is_variable = 1 < literal < 2 * circuit.first_decision and not self._holds[literal]
            return 1 + (literal >> 1) if is_variable else image[self.roots[literal]]

        for root in [*map(self.roots.__getitem__, self.modules()), zdd or EMPTY]:
            for node in self.reachable(root):
                factor = family_of(elements[self.position[node]])
                image[node] = family.add(factor, image[self.high[node]], image[self.low[node]])
        family.root = family_of(self.goal) if zdd is None else image[zdd]
        return family

    def modules(self) -> list[int]:
        """The literal of each module that has sets of its own, lowest first."""
        roots = self.circuit.module_roots
        return [n for n in (roots ^ self._holds[roots]).tolist() if n > 1 and n in self.roots]
