"""Two formulas in one BDD: whether they are one function, and the minimal sets that only one has.

A module that both share stays one variable. The rest is built in one variable order, so that equal
functions are one node, and their ZDDs can be subtracted.
"""

from functools import cached_property

from faulttree import budget
from faulttree.bdd.circuit import Assembly, Circuit
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.sets.families import EMPTY, Family
from faulttree.bdd.sets.minimal import MinimalSets
from faulttree.logic.graph import AND, PAND, TRUE, VARIABLE, Logic, Node, mapped
from faulttree.logic.modules import Module, Problem, split

_BUILD = -1


class Pair:
    """The roots of `circuit` are the old formula and the new."""

    def __init__(self, logic: Logic, old: int, new: int, compiler: Compiler) -> None:
        self._logic, self._roots, self._compiler = logic, [old, new], compiler

    @property
    def is_written_alike(self) -> bool:
        return self._roots[0] == self._roots[1]

    @property
    def is_same(self) -> bool:
        return self.is_written_alike or self.circuit.roots[0] == self.circuit.roots[1]

    @cached_property
    def circuit(self) -> Circuit:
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
                diagram = self._compiler.diagram(_side_by_side(top))
                return assembly.circuit(assembly.add(diagram, mapped(image, top.inputs)))
            (both,) = logic.copy_from(logic, [both], constants)

    def changed_sets(self) -> tuple[Family, Family]:
        """The minimal cut sets of only the new, and of only the old, over the circuit's keys."""
        signs, nodes = self._logic.signs(self._roots), self._logic.nodes
        is_monotone = not any(n & 1 and nodes[n >> 1].op == VARIABLE for n in signs)
        sets = _SetsOfBoth(self.circuit, False, is_monotone)
        old, new = (sets.roots[root] for root in self.circuit.roots)
        return sets.family(sets.difference(new, old)), sets.family(sets.difference(old, new))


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

    def difference(self, ours: int, theirs: int) -> int:
        """The sets of `ours` that are not sets of `theirs`. A task stack replaces recursion."""
        position, high, low, known = self.position, self.high, self.low, self._differences
        tasks, results = [(ours, theirs)], list[int]()
        while tasks:
            p, q = tasks.pop()
            if p == _BUILD:
                kept = results.pop()
                known[q] = self._node(position[q >> 32], kept, results.pop())
                results.append(known[q])
                if len(known) % 4096 == 0:
                    self._check_size()
                continue
            while position[q] < position[p]:
                q = low[q]
            if p in (q, EMPTY) or q == EMPTY:
                results.append(EMPTY if p == q else p)
            elif (key := p << 32 | q) in known:
                results.append(known[key])
            elif position[q] > position[p]:
                tasks += (_BUILD, key), (high[p], EMPTY), (low[p], q)
            else:
                tasks += (_BUILD, key), (high[p], high[q]), (low[p], low[q])
        budget.check()
        return results[0]
