"""Races variable orders for one module, under a node allowance that grows.

The race is scored in nodes, never by the clock. Further cores only work out attempts ahead of
their turn, so the same order wins on every run and every machine.
"""

from bisect import bisect_left
from collections.abc import Hashable
from functools import cached_property

from faulttree import budget
from faulttree.bdd import engines
from faulttree.bdd.build import Attempt
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.logic import ATLEAST
from faulttree.bdd.modules import Problem
from faulttree.bdd.orders import ORDERS, Order, Shape, interleaved
from faulttree.errors import TooLargeError

_FIRST_ALLOWANCE = 50_000
_GROWTH = 3
_MOST_HANDICAP = 10.0
# Up to here an attempt takes a moment and a shallow stack, and needs no process of its own.
_MOST_NODES_IN_PROCESS, _MOST_VARIABLES_IN_PROCESS = 700_000, 2000
_BYTES_PER_PROCESS = 60 * 2**20


class _Runner:
    def __init__(
        self, problem: Problem, shape: Shape, order: Order, first: int, sifting: bool = False
    ) -> None:
        self._problem, self._shape, self._rule, self._sifting = problem, shape, order, sifting
        self.nodes = first  # for its next attempt
        self.allowances, self.progress = [0], [0]

    @cached_property
    def _order(self) -> list[int]:
        return self._rule(self._shape)

    def attempt(self, engine: str) -> Attempt:
        return Attempt(self._problem, self._order, self.nodes, engine, self._sifting)

    def failed_after(self, operations: int) -> None:
        self.allowances.append(self.nodes)
        self.progress.append(max(operations, self.progress[-1]))
        self.nodes *= _GROWTH

    def cost_of(self, operations: int) -> float:
        """The allowance under which it got this far."""
        index = bisect_left(self.progress, operations)
        return self.allowances[index] if index < len(self.progress) else float("inf")


def _priority(runner: _Runner, field: list[_Runner]) -> tuple[float, int]:
    """Its next allowance, handicapped by how much more cheaply another order got as far."""
    at, spent = runner.progress[-1], runner.allowances[-1]
    passing = _GROWTH * spent / max(1, min(other.cost_of(at + 1) for other in field))
    reaching = runner.cost_of(at) / max(1, min(other.cost_of(at) for other in field))
    return runner.nodes * min(_MOST_HANDICAP, max(1.0, passing, reaching) ** 1.1), -at


def _least_nodes(problem: Problem) -> int:
    """Roughly what any order needs."""
    return sum(
        len(gate.inputs)
        * (min(gate.detail, len(gate.inputs) - gate.detail + 1) if gate.op == ATLEAST else 1)
        for gate in problem.gates
    )


class _Race:
    def __init__(self, problem: Problem, most_nodes: int | None) -> None:
        self._engine, shape = engines.chosen(), Shape(problem)
        first = _FIRST_ALLOWANCE + 2 * _least_nodes(problem)
        self._room = (budget.memory() - 2 * _BYTES_PER_PROCESS) // engines.BYTES_PER_NODE
        self._most_nodes = most_nodes and most_nodes + first
        self._is_deep = problem.variables > _MOST_VARIABLES_IN_PROCESS
        self._field = [_Runner(problem, shape, order, first) for order in ORDERS]
        if engines.can_sift(self._engine) and not self._is_deep:
            self._field.append(
                _Runner(problem, shape, interleaved, first * _GROWTH**3, sifting=True)
            )

    def _queue(self) -> list[_Runner]:
        """Those that may go on, in their turn. The last attempt of each takes all the room."""
        for runner in self._field:
            runner.nodes = min(runner.nodes, max(self._room, _FIRST_ALLOWANCE))
        queue = [runner for runner in self._field if runner.nodes > runner.allowances[-1]]
        queue.sort(key=lambda runner: _priority(runner, self._field))
        if not queue:
            raise budget.out_of_memory()
        if self._most_nodes is not None and queue[0].nodes > self._most_nodes:
            raise TooLargeError(f"its BDD needs more than {queue[0].allowances[-1]:,} nodes")
        return queue

    def run(self) -> Diagram:
        while (runner := self._queue()[0]).nodes <= _MOST_NODES_IN_PROCESS and not self._is_deep:
            budget.check(f"building the BDD: {runner.nodes:,} nodes")
            if isinstance(outcome := runner.attempt(self._engine).run(), Diagram):
                return outcome
            runner.failed_after(outcome)
        return self._run_in_workers()

    def _run_in_workers(self) -> Diagram:
        from faulttree.bdd.workers import Workers, cores

        outcomes: dict[Hashable, Diagram | int] = {}
        with Workers() as workers:
            while True:
                queue = self._queue()
                while queue[0] not in outcomes:
                    for runner in queue[: cores()]:
                        taken = sum(attempt.nodes for attempt in workers.running.values())
                        taken += len(workers.running) * _BYTES_PER_PROCESS // engines.BYTES_PER_NODE
                        is_due = runner not in outcomes and runner not in workers.running
                        # The attempt whose turn it is never waits for a core, only for memory.
                        has_core = runner is queue[0] or len(workers.running) < cores()
                        if (
                            is_due
                            and has_core
                            and (not taken or taken + runner.nodes <= self._room)
                        ):
                            workers.start(runner, runner.attempt(self._engine))
                        elif is_due:
                            break
                    outcomes.update(
                        [workers.next_finished(f"building the BDD: {queue[0].nodes:,} nodes")]
                    )
                if isinstance(outcome := outcomes.pop(queue[0]), Diagram):
                    return outcome
                queue[0].failed_after(outcome)


def race(problem: Problem, most_nodes: int | None = None) -> Diagram:
    return _Race(problem, most_nodes).run()
