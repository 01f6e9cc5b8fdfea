"""The probability that some minimal cut set with a given event holds: Fussell–Vesely's numerator.

Within a module it is the union of the sets that hold the event, less the event itself. Modules
are independent, so these unions multiply along the way from the event up to the top.
"""

import numpy as np

from faulttree import budget
from faulttree.bdd import engines
from faulttree.bdd.circuit import Assembly
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.engines.interface import Function, Overflow
from faulttree.bdd.passes import evaluate
from faulttree.bdd.sets.families import EMPTY, UNIT
from faulttree.bdd.sets.minimal import MinimalSets
from faulttree.errors import TooLargeError
from faulttree.numerics.arrays import Array

# A union visits many more pairs of nodes than it makes, and repeats them if the cache is small.
_CACHE_PER_NODE, _MOST_CACHE = 16, 2**18


class Unions:
    """Unions of cut sets. `values` is each literal's probability; `allowance` limits the nodes."""

    def __init__(self, sets: MinimalSets, values: Array, is_monotone: bool, allowance: int) -> None:
        self._sets, self._circuit = sets, sets.circuit
        cache = min(_MOST_CACHE, _CACHE_PER_NODE * len(sets.high))
        self._manager = engines.manager(allowance, cache=cache)
        self._allowance = self._left = allowance
        self._holding = values.copy()  # that one of a literal's minimal cut sets holds
        self._position_of = {node: at for at, node in enumerate((sets.elements >> 1).tolist())}
        self._literal_of = {literal >> 1: literal for literal in sets.modules()}
        self._closures: dict[int, dict[int, Function]] = {}
        self._above: dict[int, float] = {sets.goal >> 1: 1.0}
        for literal in () if is_monotone else sets.modules()[:-1]:
            module = self._module_of(int(self._circuit.position[literal >> 1]))
            any_set = self._closure(module)[sets.roots[literal]]
            self._holding[literal] = self._chance(module, any_set)

    def of(self, variable: int) -> float:
        """P(a minimal cut set with this variable holds), or `TooLargeError` past the allowance."""
        if self._sets.roots.get(self._sets.goal) == UNIT:
            return 0.0
        node, path = variable + 1, []
        while node not in self._above:
            if node not in self._position_of:
                return 0.0
            path.append(node)
            module = self._module_of(self._position_of[node])
            node = int(self._circuit.module_roots[module]) >> 1
        for below in reversed(path):
            above = self._above[node]
            self._above[below] = above and above * self._chance_of_sets_with(
                self._position_of[below]
            )
            node = below
        return float(self._holding[2 * variable + 2]) * self._above[variable + 1]

    def _module_of(self, position: int) -> int:
        return int(np.searchsorted(self._circuit.module_starts, position, side="right")) - 1

    def _root(self, module: int) -> int:
        literal = self._literal_of.get(int(self._circuit.module_roots[module]) >> 1)
        return EMPTY if literal is None else self._sets.roots[literal]

    def _closure(self, module: int) -> dict[int, Function]:
        """For each node of the module's ZDD, the BDD of "one of its sets holds"."""
        if module not in self._closures:
            found = {EMPTY: ~self._manager.true, UNIT: self._manager.true}
            self._extend(module, found, self._sets.reachable(self._root(module)))
            self._closures[module] = found
        return self._closures[module]

    def _chance_of_sets_with(self, position: int) -> float:
        """P(a set of the module with this level's element holds | the element holds)."""
        sets, module = self._sets, self._module_of(position)
        closure, false = self._closure(module), ~self._manager.true
        found = {
            node: closure[sets.high[node]] if sets.position[node] == position else false
            for node in closure
            if sets.position[node] >= position
        }
        self._extend(module, found, [node for node in closure if node not in found])
        return self._chance(module, found[self._root(module)])

    def _extend(self, module: int, found: dict[int, Function], nodes: list[int]) -> None:
        """Adds to `found` the BDD x·high + low of each of these ZDD nodes."""
        sets, manager = self._sets, self._manager
        start, stop = self._circuit.module_starts[module : module + 2].tolist()
        variables = manager.variables(stop - start)
        self._spend(len(nodes))
        try:
            for node in nodes:
                high, low = found[sets.high[node]], found[sets.low[node]]
                either = manager.choose(high, manager.true, low)
                found[node] = manager.choose(variables[sets.position[node] - start], either, low)
        except Overflow:
            self._spend(self._allowance + 1)

    def _spend(self, amount: int) -> None:
        budget.check("Fussell–Vesely")
        self._left -= amount
        if self._left < 0:
            raise TooLargeError(f"it needs more than {self._allowance:,} BDD nodes")

    def _chance(self, module: int, function: Function) -> float:
        start, stop = self._circuit.module_starts[module : module + 2].tolist()
        count = stop - start
        _, table, roots = self._manager.flatten([function])
        self._spend(len(table))
        assembly = Assembly(list(range(count)))
        diagram = Diagram.of(list(range(1, count + 1)), table, roots)
        circuit = assembly.circuit(assembly.add(diagram, range(2, 2 * count + 2, 2)))
        holding = self._holding[self._sets.elements[start:stop]][:, None]
        return float(evaluate.probabilities(circuit, holding, 1 - holding)[circuit.roots[0], 0])
