"""Races variable orders for one module, under a node allowance that grows.

The race is scored in nodes and never by the clock, so the same order wins on every run.
"""

from bisect import bisect_left

from faulttree import budget
from faulttree.bdd import engines
from faulttree.bdd.build import Build
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.logic import ATLEAST
from faulttree.bdd.modules import Problem
from faulttree.bdd.orders import ORDERS, Order, Shape
from faulttree.errors import TooLargeError

_FIRST_ALLOWANCE = 30_000
_GROWTH = 2.0
_MOST_HANDICAP = 16.0
_BYTES_PER_NODE = 64


class _Runner:
    def __init__(self, problem: Problem, shape: Shape, order: Order) -> None:
        self._problem, self._shape, self._order = problem, shape, order
        self.build: Build | None = None
        self.allowances: list[int] = [0]
        self.progress: list[int] = [0]

    @property
    def allowance(self) -> int:
        return self.allowances[-1]

    def advance(self, nodes: int) -> bool:
        self.build = self.build or Build(self._problem, self._order(self._shape), engines.manager())
        done = self.build.advance(nodes)
        self.allowances.append(nodes)
        self.progress.append(self.build.operations)
        return done

    def cost_of(self, operations: int) -> float:
        """The allowance under which it got this far."""
        index = bisect_left(self.progress, operations)
        return self.allowances[index] if index < len(self.progress) else float("inf")

    def close(self) -> None:
        if self.build:
            self.build.close()
        self.build = None


def _priority(runner: _Runner, field: list[_Runner]) -> float:
    """Its allowance, handicapped by how much more cheaply another order got as far."""
    at = runner.progress[-1]
    passing = runner.allowance / max(1, min(other.cost_of(at + 1) for other in field))
    reaching = runner.cost_of(at) / max(1, min(other.cost_of(at) for other in field))
    return runner.allowance * min(_MOST_HANDICAP, max(1.0, 2 * passing, reaching) ** 2)


def _least_nodes(problem: Problem) -> int:
    """Roughly what any order needs."""
    return sum(
        len(gate.inputs) * (min(gate.detail, len(gate.inputs) - gate.detail + 1))
        if gate.op == ATLEAST
        else len(gate.inputs)
        for gate in problem.gates
    )


def race(problem: Problem, most_nodes: int | None = None) -> Diagram:
    shape = Shape(problem)
    field = [_Runner(problem, shape, order) for order in ORDERS]
    first = _FIRST_ALLOWANCE + 2 * _least_nodes(problem)
    room = budget.memory() // _BYTES_PER_NODE
    try:
        while True:
            runner = min(field, key=lambda runner: _priority(runner, field))
            nodes = max(first, int(runner.allowance * _GROWTH))
            if most_nodes is not None and nodes > most_nodes + first:
                raise TooLargeError(f"its BDD needs more than {most_nodes:,} nodes")
            if nodes + sum(other.allowance for other in field if other is not runner) > room:
                raise budget.out_of_memory()
            budget.check(f"building the BDD: {nodes:,} nodes")
            if runner.advance(nodes):
                assert runner.build
                return runner.build.diagram()
    finally:
        for runner in field:
            runner.close()
