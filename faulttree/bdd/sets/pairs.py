"""Two formulas in one BDD: whether they are one function, and the minimal sets that only one has.

A module that both share stays one variable. The rest is built in one variable order, so that equal
functions are one node, and their ZDDs can be subtracted.

No one order suits two simple formulas that group the same events in unrelated ways. There each
gets its own, and their sets are compared one by one if they are few.
"""

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property

from faulttree.bdd.building.race import opening
from faulttree.bdd.circuit import Assembly, Circuit
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.sets.families import EMPTY, UNIT, Family
from faulttree.bdd.sets.minimal import MinimalSets
from faulttree.errors import TooLargeError
from faulttree.logic.graph import AND, PAND, TRUE, VARIABLE, Logic, Node, mapped
from faulttree.logic.modules import Module, Problem, split

_QUICK_NODES = 20_000  # for each formula by itself
_MOST_LISTED = 100_000  # sets


class Pair:
    """The roots of `circuit` are the old formula and the new."""

    def __init__(self, logic: Logic, old: int, new: int, compiler: Compiler) -> None:
        self._logic, self._roots, self._compiler = logic, [old, new], compiler

    @property
    def is_written_alike(self) -> bool:
        return self._roots[0] == self._roots[1]

    @property
    def is_same(self) -> bool:
        if self.is_written_alike:
            return True
        if self._apart and self._apart[0][0].by_order != self._apart[1][0].by_order:
            return False
        # Only without NOT do the minimal sets tell the whole function.
        if self._listed and (self._is_monotone or self._listed[0] != self._listed[1]):
            return self._listed[0] == self._listed[1]
        return self.circuit.roots[0] == self.circuit.roots[1]

    @cached_property
    def _is_monotone(self) -> bool:
        signs, nodes = self._logic.signs(self._roots), self._logic.nodes
        return not any(n & 1 and nodes[n >> 1].op == VARIABLE for n in signs)

    @cached_property
    def _apart(self) -> list[tuple[Family, list[Hashable]]]:
        """Each formula's sets and their keys, if that is quick and one BDD of both is not."""
        with suppress(TooLargeError):
            self.circuit = self._joined(is_quick=True)
            return []
        with suppress(TooLargeError):
            each = [self._compiler.compile(self._logic, [r], _QUICK_NODES) for r in self._roots]
            sets = (MinimalSets(one, False, self._is_monotone, _QUICK_NODES) for one in each)
            return [(one.family(), one.circuit.keys) for one in sets]
        return []

    @cached_property
    def _listed(self) -> list[set[frozenset[Hashable]]]:
        if any(family.count > _MOST_LISTED for family, _ in self._apart):
            return []
        return [
            {frozenset(keys[i] for i in one) for one in family.cheapest_first([1] * len(keys))}
            for family, keys in self._apart
        ]

    @cached_property
    def circuit(self) -> Circuit:
        return self._joined(is_quick=False)

    def _joined(self, is_quick: bool) -> Circuit:
        logic = Logic()
        # No rewrite looks through a PAND, so it holds the two side by side as modules are found.
        both = logic.ordered(PAND, logic.copy_from(self._logic, self._roots))
        while True:
            logic, (both,) = self._compiler.prepare(logic, [both])
            variables = [i for i in logic.cone([both]) if logic.nodes[i].op == VARIABLE]
            assembly = Assembly([logic.nodes[index].detail for index in variables])
            image = {index: 2 * number for number, index in enumerate([0, *variables])}
            *shared, top = split(logic, [both])
            for module in shared:
                diagram = self._compiler.diagram(module.problem)
                image.update(
                    zip(module.outputs, assembly.add(diagram, mapped(image, module.inputs)))
                )
            # A module that is always true or always false must not pass for a free variable.
            constants = {index: literal for index, literal in image.items() if literal <= TRUE}
            if len(constants) == 1:
                problem = _side_by_side(top)
                diagram = opening(problem) if is_quick else self._compiler.diagram(problem)
                return assembly.circuit(assembly.add(diagram, mapped(image, top.inputs)))
            (both,) = logic.copy_from(logic, [both], constants)

    def changed_sets(self) -> tuple[Family, Family, list[Hashable]]:
        """The minimal cut sets of only the new, those of only the old, and their members' keys."""
        if self._listed:
            before, after = self._listed
            keys = list(dict.fromkeys(key for _, own in self._apart for key in own))
            return _family_of(after - before, keys), _family_of(before - after, keys), keys
        sets = _SetsOfBoth(self.circuit, False, self._is_monotone)
        old, new = (sets.roots[root] for root in self.circuit.roots)
        added, removed = (sets.without(a, b, only_equal=True) for a, b in ((new, old), (old, new)))
        return sets.family(added), sets.family(removed), self.circuit.keys


def _family_of(sets: set[frozenset[Hashable]], keys: list[Hashable]) -> Family:
    family, nodes = Family(len(keys)), {key: 2 + number for number, key in enumerate(keys)}
    for members in sorted(sorted(nodes[key] for key in one) for one in sets):
        product = UNIT
        for node in members:
            product = family.add(node, product, EMPTY)
        family.root = family.add(product, UNIT, family.root)
    return family


def _side_by_side(top: Module) -> Problem:
    """The module with an output for each input of its last gate, in place of that gate."""
    count, (*gates, both), _ = top.problem
    outputs = []
    for literal in both.inputs:
        behind = top.inputs[(literal >> 1) - 1] if literal >> 1 <= count else None
        if behind is not None and behind <= TRUE:  # a problem has no constants: x AND NOT x
            gates.append(Node(AND, (literal, literal ^ 1)))
            outputs.append(2 * (count + len(gates)) ^ behind ^ (literal & 1))
        elif behind is not None:
            gates.append(Node(AND, (literal,)))
            outputs.append(2 * (count + len(gates)))
        else:
            outputs.append(literal)
    return Problem(count, tuple(gates), tuple(outputs))


class _SetsOfBoth(MinimalSets):
    def _goals(self) -> list[int]:
        return self.circuit.roots

    def modules(self) -> list[int]:
        own = {root >> 1 for root in self.circuit.roots}
        return [literal for literal in super().modules() if literal >> 1 not in own]
