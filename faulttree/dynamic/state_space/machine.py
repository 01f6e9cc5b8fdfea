"""A dependent part as plain numbers, with no names, so that like parts are solved only once."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from faulttree.errors import NotDefinedError
from faulttree.graphs import post_order
from faulttree.logic.graph import PAND, POR, SPARE, XOR, Node

Move = tuple[int, int, float]  # from a state, to a state, at a rate
UNDRAWN, FIRES, MISFIRES = 0, 1, 2  # the outcome of a trigger that acts with a probability


class ProofTest(NamedTuple):
    schedule: tuple[float, float]  # the time of the first test, and the interval
    leaves: tuple[int, ...]  # the state after a test, by the state before it


class Component(NamedTuple):
    """A basic event or Markov model. It starts in state 0; an event has failed in its last."""

    size: int
    moves: tuple[Move, ...]
    waiting: tuple[Move, ...]  # its moves while it waits as a spare
    step: float | None = None  # the length of a step, where time is discrete
    clock: int = 0  # above 0: it stands for this module, whose hazard scales its rate
    tests: tuple[ProofTest, ...] = ()  # an event with tests has failed in every state but 0


class Trigger(NamedTuple):
    literal: int
    probability: float
    dependents: tuple[int, ...]  # components


class Strike(NamedTuple):
    """A common cause, which at this rate fails each of its members that still works."""

    rate: float
    members: tuple[int, ...]  # components


class Machine(NamedTuple):
    """The `detail` of a variable node is (its component, the states in which it is true)."""

    components: tuple[Component, ...]
    nodes: tuple[Node, ...]
    outputs: tuple[int, ...]
    crews: tuple[tuple[int, tuple[int, ...]], ...] = ()  # (how many, components by priority)
    triggers: tuple[Trigger, ...] = ()
    sequences: tuple[tuple[int, ...], ...] = ()
    exclusions: tuple[tuple[int, ...], ...] = ()
    stops: bool = False  # whether states in which its one output is true are absorbing
    groups: tuple[tuple[Strike, ...], ...] = ()  # each treats all of its members alike

    @property
    def strikes(self) -> list[Strike]:
        return [strike for group in self.groups for strike in group]

    @property
    def schedules(self) -> list[tuple[float, float]]:
        return sorted({test.schedule for part in self.components for test in part.tests})

    def of_kind(self, *ops: int) -> list[int]:
        return [index for index, node in enumerate(self.nodes) if node.op in ops]

    def below(self, index: int) -> list[int]:
        return [literal >> 1 for literal in self.nodes[index].inputs]

    def has_negation(self, literal: int) -> bool:
        """Whether a failure below it may make it false, as B's does `A and not B`."""
        nodes = self.nodes
        reached = post_order([literal], lambda n: [i ^ (n & 1) for i in nodes[n >> 1].inputs])
        return any(
            nodes[n >> 1].op == XOR or (n > 1 and n & 1 and not nodes[n >> 1].inputs)
            for n in reached
        )


class Wiring:
    """Which gates can claim each spare unit, which nodes wait with it, and what affects what."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.leaves: dict[int, list[int]] = defaultdict(list)  # by component
        for index, node in enumerate(machine.nodes):
            if not node.inputs and index:
                self.leaves[node.detail[0]].append(index)
        self.claimants: dict[int, list[int]] = defaultdict(list)  # by unit
        for gate in machine.of_kind(SPARE):
            for unit in machine.below(gate):
                self.claimants[unit].append(gate)
        self.main_of = {machine.below(gate)[0]: gate for gate in machine.of_kind(SPARE)}
        if len(self.main_of) < len(machine.of_kind(SPARE)):
            raise NotDefinedError("two spare gates have the same main unit")
        self.unit_of = self._enclosing_units()
        self.has_shared_spares = any(len(gates) > 1 for gates in self.claimants.values())

    def _enclosing_units(self) -> dict[int, int]:
        """For each node, the nearest unit above it."""
        machine, found = self.machine, dict[int, int]()
        for unit in self.claimants:
            inside = post_order(
                [unit], lambda n: [] if machine.nodes[n].op == SPARE else machine.below(n)
            )
            for node in filter(None, inside):
                if found.setdefault(node, unit) != unit:
                    raise NotDefinedError(
                        "an event lies under two units of spare gates, "
                        "so it is not clear when it waits",
                        None,
                        "move what the units share out of them: spare(A, B) or Power",
                    )
        return found

    def influences(self) -> list[list[int]]:
        """For each node, those on which its future depends."""
        machine = self.machine
        found = [machine.below(index) for index in range(len(machine.nodes))]
        for node, unit in self.unit_of.items():
            found[node] += self.claimants[unit]
        for gates in self.claimants.values():
            for gate in gates:
                found[gate] += [other for other in gates if other != gate]
        for _, members in machine.crews:
            for earlier, later in pairwise(members):
                found[self.leaves[later][0]].append(self.leaves[earlier][0])
        for trigger in machine.triggers:
            for dependent in trigger.dependents:
                found[self.leaves[dependent][0]].append(trigger.literal >> 1)
        return found

    def order_sensitive(self) -> set[int]:
        """The components whose order of failing at one instant might matter."""
        machine = self.machine
        heads = [*machine.of_kind(PAND, POR), *(self.claimants if self.has_shared_spares else ())]
        heads += [n >> 1 for group in machine.sequences + machine.exclusions for n in group]
        # Such a trigger may hold for an instant in one order, and never in another.
        heads += [t.literal >> 1 for t in machine.triggers if machine.has_negation(t.literal)]
        nodes = [machine.nodes[index] for index in post_order(heads, machine.below)]
        return {node.detail[0] for node in nodes if not node.inputs and node.detail}
