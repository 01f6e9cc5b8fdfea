"""Builds one module's BDD in one variable order, in steps that can be paused."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from functools import lru_cache
from typing import TypeVar

from faulttree.bdd import frontier
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.engines import Function, Manager, Overflow
from faulttree.bdd.logic import AND, ATLEAST, FALSE, NETWORK, TRUE, Node
from faulttree.bdd.modules import Problem

T = TypeVar("T")
Paused = Generator[None, None, T]  # yields at each overflow

_network = lru_cache(maxsize=4)(frontier.diagram)  # every order in a race needs the same one


class Build:
    def __init__(self, problem: Problem, order: list[int], manager: Manager) -> None:
        self.operations = 0  # the same in every order, so it compares their progress
        self._problem, self._order, self._manager = problem, order, manager
        self._functions = dict(zip(order, manager.variables(len(order))))
        self._steps: Iterator[None] = self._build()

    def advance(self, nodes: int) -> bool:
        """Goes on until the BDD is done, or needs more than this many nodes."""
        self._manager.allow(nodes)
        return next(self._steps, True) is True

    def close(self) -> None:
        """Frees the nodes now; a paused generator would hold them until the next collection."""
        self._steps = iter(())
        self._functions.clear()

    def diagram(self) -> Diagram:
        levels, table, roots = self._manager.flatten(self._of(self._problem.outputs))
        order = [self._order[variable] for variable in levels[: len(self._order)]]
        return Diagram.of(order, table, roots)

    def _of(self, literals: tuple[int, ...]) -> list[Function]:
        functions = self._functions
        return [~functions[n >> 1] if n & 1 else functions[n >> 1] for n in literals]

    def _build(self) -> Paused[None]:
        problem = self._problem
        uses = Counter([n >> 1 for gate in problem.gates for n in gate.inputs])
        uses.update(literal >> 1 for literal in problem.outputs)
        for index, gate in enumerate(problem.gates, problem.variables + 1):
            self._functions[index] = yield from self._gate(gate)
            for literal in gate.inputs:
                uses[literal >> 1] -= 1
                if not uses[literal >> 1]:
                    del self._functions[literal >> 1]

    def _do(self, operation: Callable[..., Function], *operands: Function) -> Paused[Function]:
        while True:
            try:
                result = operation(*operands)
            except Overflow:
                pass
            else:
                self.operations += 1
                return result
            yield

    def _gate(self, gate: Node) -> Paused[Function]:
        manager = self._manager
        if gate.op == NETWORK:
            return (yield from self._composed(_network(gate.detail), self._of(gate.inputs)))
        # Deepest first: each further input then only adds nodes above what is there.
        inputs = sorted(self._of(gate.inputs), key=manager.level, reverse=True)
        if gate.op == ATLEAST:
            return (yield from self._at_least(gate.detail, inputs))
        result = inputs[0]
        for function in inputs[1:]:
            if gate.op == AND:
                result = yield from self._do(manager.both, function, result)
            else:
                result = yield from self._do(manager.choose, function, ~result, result)
        return result

    def _at_least(self, k: int, inputs: list[Function]) -> Paused[Function]:
        """`reached[j]` is true when j of the inputs so far are. k·(n − k + 1) operations."""
        manager = self._manager
        reached = [manager.true] + [~manager.true] * k
        for seen, function in enumerate(inputs, 1):
            useful = max(1, k - (len(inputs) - seen))
            for j in range(min(k, seen), useful - 1, -1):
                reached[j] = yield from self._do(
                    manager.choose, function, reached[j - 1], reached[j]
                )
        return reached[k]

    def _composed(self, diagram: Diagram, inputs: list[Function]) -> Paused[Function]:
        """A network's diagram, whose nodes come lowest first, with functions for its variables."""
        manager = self._manager
        found = {FALSE: ~manager.true, TRUE: manager.true}
        rows = zip(diagram.level.tolist(), diagram.high.tolist(), diagram.low.tolist())
        for node, (level, high, low) in enumerate(rows, 1):
            test = inputs[diagram.order[level] - 1]
            found[2 * node] = yield from self._do(manager.choose, test, found[high], found[low])
        return found[diagram.roots[0]]
