"""Races variable orders for one module, under a node allowance that grows.

The race is scored in nodes, never by the clock. Further cores only work out attempts ahead of
their turn, so the same order wins on every run and every machine.
"""

from collections.abc import Hashable
from functools import cached_property
from operator import itemgetter

from faulttree import budget
from faulttree.bdd import engines
from faulttree.bdd.building import order_trials
from faulttree.bdd.building.attempt import Attempt
from faulttree.bdd.building.orders import ORDERS, Shape, interleaved
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.engines.interface import BYTES_PER_NODE
from faulttree.errors import TooLargeError
from faulttree.logic.graph import ATLEAST
from faulttree.logic.modules import Problem

_FIRST_ALLOWANCE = 40_000
_GROWTH = 4
# An order r times worse than the best in the trials lags: it gets r³ times fewer nodes at a time.
_LAG_POWER, _MOST_LAG, _SIFTING_LAG = 3, 14.0, 64.0
# From this many roots that no gate joins, a module is taken for the sequences of an event tree.
_MANY_ROOTS = 4
# Up to here an attempt takes a moment and a shallow stack, and needs no process of its own.
_MOST_NODES_IN_PROCESS, _MOST_VARIABLES_IN_PROCESS = 500_000, 2000
_BYTES_PER_PROCESS = 60 * 2**20


def _least_nodes(problem: Problem) -> int:
    """A rough floor on the nodes under any order: one an input, more for a voting gate."""
    return sum(
        len(gate.inputs)
        * (min(gate.detail, len(gate.inputs) - gate.detail + 1) if gate.op == ATLEAST else 1)
        for gate in problem.gates
    )


class _Race:
    def __init__(self, problem: Problem, most_nodes: int | None) -> None:
        self._problem, self._shape, self._engine = problem, Shape(problem), engines.chosen()
        self._least = _FIRST_ALLOWANCE + 2 * _least_nodes(problem)
        room = (budget.memory() - 2 * _BYTES_PER_PROCESS) // BYTES_PER_NODE
        self._room = max(room, _FIRST_ALLOWANCE)
        self._most_nodes = most_nodes and most_nodes + self._least
        self._is_deep = problem.variables > _MOST_VARIABLES_IN_PROCESS

    @cached_property
    def _opening(self) -> Attempt:
        """The first attempt: one order and few nodes, which is enough for most modules."""
        nodes = min(self._least, self._room)
        return Attempt(self._problem, ORDERS[0](self._shape), nodes, self._engine)

    def _ranked_orders(self) -> list[tuple[float, list[int], bool]]:
        """Each distinct order, best first: its lag, its variables, and whether to sift them."""
        orders = [self._opening.order, *(rule(self._shape) for rule in ORDERS[1:])]
        orders = [list(order) for order in dict.fromkeys(map(tuple, orders))]
        if sum(not self._shape.parents[root] for root in self._shape.roots) >= _MANY_ROOTS:
            return self._ranked_for_sequences(orders)
        sizes = [1.0] * len(orders)
        if not self._is_deep:
            sizes = order_trials.sizes(self._problem, orders, self._engine)
        ranked = sorted(zip(sizes, orders), key=itemgetter(0))
        lags = [min(_MOST_LAG, (size / min(sizes)) ** _LAG_POWER) for size, _ in ranked]
        field = [(lag, order, False) for lag, (_, order) in zip(lags, ranked)]
        if engines.can_sift(self._engine) and not self._is_deep:
            field.append((_SIFTING_LAG, ranked[0][1], True))
        return field

    def _ranked_for_sequences(self, orders: list[list[int]]) -> list[tuple[float, list[int], bool]]:
        """Sequences multiply headings that share support systems, which interleaving suits best.

        The trials rank such modules badly, so they are left out, and sifting comes early.
        """
        first = interleaved(self._shape)
        field = [(1.0, first, False)]
        if engines.can_sift(self._engine) and not self._is_deep:
            field.append((1.0, self._opening.order, True))
        return field + [(_MOST_LAG, order, False) for order in orders if order != first]

    def _schedule(self) -> list[Attempt]:
        """The attempts after the opening, by nodes × lag. Each order's last gets all the room."""
        turns, ceiling = [], min(self._room, self._most_nodes or self._room)
        for rank, (lag, order, sifting) in enumerate(self._ranked_orders()):
            nodes = self._least * (_GROWTH if rank == 0 or sifting else 1)
            tried = self._opening.nodes if order == self._opening.order and not sifting else 0
            # A caller that sets a ceiling wants a quick answer, so only the best three go on.
            while tried < ceiling and not (self._most_nodes and rank > 2 and nodes > self._least):
                if nodes > tried:
                    tried = min(nodes, ceiling)
                    attempt = Attempt(self._problem, order, tried, self._engine, sifting)
                    turns.append((nodes * lag, attempt))
                nodes *= _GROWTH
        return [attempt for _, attempt in sorted(turns, key=itemgetter(0))]

    def run_opening(self) -> Diagram:
        if found := self._first_to_fit([self._opening]):
            return found
        raise TooLargeError(f"its BDD needs more than {self._opening.nodes:,} nodes")

    def run(self) -> Diagram:
        found = self._first_to_fit([self._opening]) or self._first_to_fit(self._schedule())
        if found:
            return found
        if self._most_nodes and self._most_nodes < self._room:
            raise TooLargeError(f"its BDD needs more than {self._most_nodes - self._least:,} nodes")
        raise budget.out_of_memory()

    def _first_to_fit(self, attempts: list[Attempt]) -> Diagram | None:
        for turn, attempt in enumerate(attempts):
            if self._is_deep or attempt.sifting or attempt.nodes > _MOST_NODES_IN_PROCESS:
                return self._in_workers(attempts[turn:])
            budget.check(f"building the BDD: {attempt.nodes:,} nodes")
            if found := attempt.run():
                return found
        return None

    def _in_workers(self, attempts: list[Attempt]) -> Diagram | None:
        from faulttree.bdd.building.workers import Workers, cores

        outcomes: dict[Hashable, Diagram | None] = {}
        started, each = 0, _BYTES_PER_PROCESS // BYTES_PER_NODE
        with Workers() as workers:
            for turn, attempt in enumerate(attempts):
                while turn not in outcomes:
                    # Once one has fitted, no later attempt can win.
                    while (
                        started < len(attempts)
                        and len(workers.running) < cores()
                        and not any(outcomes.values())
                    ):
                        taken = sum(other.nodes + each for other in workers.running.values())
                        if taken and taken + attempts[started].nodes > self._room:
                            break
                        workers.start(started, attempts[started])
                        started += 1
                    stage = f"building the BDD: {attempt.nodes:,} nodes"
                    outcomes.update([workers.next_finished(stage)])
                if found := outcomes[turn]:
                    return found
        return None


def race(problem: Problem, most_nodes: int | None = None) -> Diagram:
    """The BDD in the first order that fits. Raises `TooLargeError` past `most_nodes`."""
    return _Race(problem, most_nodes).run()


def opening(problem: Problem) -> Diagram:
    """The race's first attempt alone, which takes a moment. Raises `TooLargeError` if it fails."""
    return _Race(problem, None).run_opening()
