"""Races variable orders for one module, under a node allowance that grows.

Short heats show how far each order gets. If none fits, they and the trials seed the final.
The race is scored in nodes, never by the clock. Further cores only work out attempts ahead of
their turn, so the same order wins on every run and every machine.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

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
_EARLY_ORDERS, _SECOND_HEATS = 3, 3
# Shares of the gates still to build: the leader then goes on at once; no second heat would fit.
_NEARLY_DONE, _HOPELESS = 0.035, 0.18
# An order's score is its size in the trials, times this power of the gates left in its last heat.
_LEFT_POWER = 0.25
# An order that scores r times worse than the best lags: it gets r³ times fewer nodes at a time.
_LAG_POWER, _MOST_LAG, _SIFTING_LAG = 3, 14.0, 64.0
_LEADER_LAG = 1 / _GROWTH
# From this many roots that no gate joins, a module is taken for the sequences of an event tree.
_MANY_ROOTS = 4
# Up to here an attempt takes a moment and a shallow stack, and needs no process of its own.
_MOST_NODES_IN_PROCESS, _MOST_VARIABLES_IN_PROCESS = 500_000, 2000
_BYTES_PER_PROCESS = 60 * 2**20

Order = tuple[int, ...]  # the variables, from the top


class _Entry(NamedTuple):
    """An order in the final. Its attempt with n nodes takes its turn at n × lag."""

    order: Order
    lag: float
    sifting: bool = False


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
        self._ceiling = min(self._room, self._most_nodes or self._room)
        self._tried = Counter[Order]()  # the most nodes with which each has failed
        self._left: dict[Order, float] = {}  # the share of the gates unbuilt in its last heat

    def _attempt(self, order: Order, nodes: int, sifting: bool = False) -> Attempt:
        return Attempt(self._problem, list(order), min(nodes, self._ceiling), self._engine, sifting)

    @cached_property
    def _first_order(self) -> Order:
        return tuple(ORDERS[0](self._shape))

    def _orders(self) -> Iterator[Order]:
        """Each is worked out only when it is needed."""
        yield self._first_order
        yield from (tuple(rule(self._shape)) for rule in ORDERS[1:])

    def _heats(self) -> Iterator[tuple[Order, int]]:
        """Every order with few nodes, and then the best with more. It reads each outcome."""
        for count, order in enumerate(self._orders(), 1):
            yield order, self._least
            leader = min(self._left, key=self._left.__getitem__)
            if count == _EARLY_ORDERS and self._left[leader] < _NEARLY_DONE:
                yield leader, self._least * _GROWTH
        if min(self._left.values()) < _HOPELESS:
            for order in sorted(self._left, key=self._left.__getitem__)[:_SECOND_HEATS]:
                yield order, self._least * _GROWTH

    def _run_heats(self) -> Diagram | None:
        for order, nodes in self._heats():
            attempt = self._attempt(order, nodes)
            if attempt.nodes > self._tried[order]:
                # The first heat, and any that has all the room, must make the most of its nodes.
                attempt = attempt._replace(hoards=bool(self._left) and nodes < self._ceiling)
                budget.check(f"building the BDD: {attempt.nodes:,} nodes")
                if isinstance(found := attempt.outcome(), Diagram):
                    return found
                self._tried[order] = attempt.nodes
                self._left[order] = found
        return None

    def _field(self) -> list[_Entry]:
        """Each distinct order, best first."""
        orders = list(dict.fromkeys(self._orders()))
        sizes = [1.0] * len(orders)
        if not self._is_deep:
            sizes = order_trials.sizes(self._problem, orders, self._engine)
        score = {o: size * self._left.get(o, 1.0) ** _LEFT_POWER for o, size in zip(orders, sizes)}
        best, *others = sorted(orders, key=score.__getitem__)
        field = [_Entry(o, min(_MOST_LAG, (score[o] / score[best]) ** _LAG_POWER)) for o in others]
        leader = _Entry(best, _LEADER_LAG if self._left else 1.0)
        return [leader, *field, _Entry(best, _SIFTING_LAG, sifting=True)]

    def _field_for_sequences(self) -> list[_Entry]:
        """Sequences multiply headings that share support systems, which interleaving suits best.

        The trials rank such modules badly, so they are left out, and sifting comes early.
        """
        first = tuple(interleaved(self._shape))
        others = [_Entry(o, _MOST_LAG) for o in dict.fromkeys(self._orders()) if o != first]
        return [_Entry(first, 1.0), _Entry(self._first_order, 1.0, sifting=True), *others]

    def _schedule(self, field: list[_Entry]) -> list[Attempt]:
        """The attempts of the final, by nodes × lag. Each order's last gets all the room."""
        turns, can_sift = [], engines.can_sift(self._engine) and not self._is_deep
        for rank, (order, lag, sifting) in enumerate(e for e in field if can_sift or not e.sifting):
            nodes = self._least * (_GROWTH if rank == 0 or sifting else 1)
            tried = 0 if sifting else self._tried[order]
            if lag == _LEADER_LAG:  # it mostly wins, so it starts a round ahead
                nodes = self._least * _GROWTH**3
            # A caller that sets a ceiling wants a quick answer, so only the best three go on.
            is_out = self._most_nodes and rank > 2
            while tried < self._ceiling and not (is_out and nodes > self._least):
                if nodes > tried:
                    turns.append((nodes * lag, attempt := self._attempt(order, nodes, sifting)))
                    tried = attempt.nodes
                nodes *= _GROWTH
        return [attempt for _, attempt in sorted(turns, key=itemgetter(0))]

    def _opening(self) -> Diagram | None:
        """One order and few nodes, which is enough for most modules."""
        attempt = self._attempt(self._first_order, self._least)
        self._tried[self._first_order] = attempt.nodes
        return self._first_to_fit([attempt])

    def run_opening(self) -> Diagram:
        if found := self._opening():
            return found
        raise TooLargeError(f"its BDD needs more than {self._tried[self._first_order]:,} nodes")

    def _winner(self) -> Diagram | None:
        if sum(not self._shape.parents[root] for root in self._shape.roots) >= _MANY_ROOTS:
            return self._opening() or self._final(self._field_for_sequences())
        if self._is_deep or self._least * _GROWTH > _MOST_NODES_IN_PROCESS:  # too large for heats
            return self._opening() or self._final(self._field())
        return self._run_heats() or self._final(self._field())

    def _final(self, field: list[_Entry]) -> Diagram | None:
        return self._first_to_fit(self._schedule(field))

    def run(self) -> Diagram:
        if found := self._winner():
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
