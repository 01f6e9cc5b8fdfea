"""Builds one module's BDD in one variable order, within a number of nodes."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from faulttree import budget
from faulttree.bdd import engines
from faulttree.bdd.building import frontier
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.engines.interface import Algebra, Function, Manager, Overflow
from faulttree.logic.graph import AND, ATLEAST, FALSE, NETWORK, TRUE, Node
from faulttree.logic.modules import Problem

# An operation may need far more cached results than it makes nodes. If they do not fit, it works
# them out again and again, and takes a minute in place of a tenth of a second.
LEAST_CACHE = 2**17
_network = lru_cache(maxsize=4)(frontier.diagram)  # every order in a race needs the same one


class Attempt(NamedTuple):
    problem: Problem
    order: list[int]
    nodes: int
    engine: str
    sifting: bool = False
    hoards: bool = False  # see `Build`

    def run(self) -> Diagram | None:
        """The diagram, if it fits."""
        return found if isinstance(found := self.outcome(), Diagram) else None

    def outcome(self) -> Diagram | float:
        """The diagram; or, if it does not fit, the share of the gates that were still to build."""
        manager = engines.manager(self.nodes, self.engine, self.sifting, LEAST_CACHE)
        build = Build(manager, self.hoards)
        try:
            return build.diagram(self.problem, self.order)
        except Overflow:
            return 1 - build.gates_built / len(self.problem.gates)


class Gates:
    """Builds the BDD of an AND, XOR, voting or network gate from the BDDs of its inputs."""

    def __init__(self, manager: Algebra) -> None:
        self._manager = manager

    def gate(self, gate: Node, inputs: list[Function]) -> Function:
        manager = self._manager
        if gate.op == NETWORK:
            return self._composed(_network(gate.detail), inputs)
        # Deepest first: each further input then only adds nodes above what is there.
        result, *others = sorted(inputs, key=manager.level, reverse=True)
        if gate.op == ATLEAST:
            return self._at_least(gate.detail, [result, *others])
        for function in others:
            if gate.op == AND:
                result = manager.both(function, result)
            else:
                result = manager.choose(function, ~result, result)
        return result

    def _at_least(self, k: int, inputs: list[Function]) -> Function:
        """k out of n, in k·(n − k + 1) operations. `reached[j]` is "at least j so far are true"."""
        manager = self._manager
        reached = [manager.true] + [~manager.true] * k
        for seen, function in enumerate(inputs, 1):
            budget.check()
            useful = max(1, k - (len(inputs) - seen))
            for j in range(min(k, seen), useful - 1, -1):
                reached[j] = manager.choose(function, reached[j - 1], reached[j])
        return reached[k]

    def _composed(self, diagram: Diagram, inputs: list[Function]) -> Function:
        """A network's BDD (nodes lowest first), with each link's variable replaced by its input."""
        manager = self._manager
        found = {FALSE: ~manager.true, TRUE: manager.true}
        rows = zip(diagram.level.tolist(), diagram.high.tolist(), diagram.low.tolist())
        for node, (level, high, low) in enumerate(rows, 1):
            test = inputs[diagram.order[level] - 1]
            found[2 * node] = manager.choose(test, found[high], found[low])
        return found[diagram.roots[0]]


class Build(Gates):
    """Builds a whole module, gate by gate, and frees each gate's BDD after its last use.

    One that `hoards` frees none. It then fails as soon as it has made its allowance of nodes,
    where another may spend ten times as long on collecting garbage.
    """

    _manager: Manager

    def __init__(self, manager: Manager, hoards: bool = False) -> None:
        super().__init__(manager)
        self._hoards, self.gates_built = hoards, 0

    def diagram(self, problem: Problem, order: list[int]) -> Diagram:
        levels, table, roots = self._manager.flatten(self.outputs(problem, order))
        return Diagram.of([order[variable] for variable in levels[: len(order)]], table, roots)

    def outputs(self, problem: Problem, order: list[int]) -> list[Function]:
        functions = dict(zip(order, self._manager.variables(len(order))))

        def signed(literals: tuple[int, ...]) -> list[Function]:
            return [~functions[n >> 1] if n & 1 else functions[n >> 1] for n in literals]

        uses = Counter([n >> 1 for gate in problem.gates for n in gate.inputs])
        uses.update(literal >> 1 for literal in problem.outputs)
        for index, gate in enumerate(problem.gates, problem.variables + 1):
            budget.check()
            functions[index] = self.gate(gate, signed(gate.inputs))
            self.gates_built += 1
            for literal in () if self._hoards else gate.inputs:
                uses[literal >> 1] -= 1
                if not uses[literal >> 1]:
                    del functions[literal >> 1]
        return signed(problem.outputs)
