"""Common cause among members that wait as spares, share crews or are failed by triggers.

Such a member cannot be an OR of independent events. It is one component, which fails by its own
share of the law and which the group's causes strike. Without repair a cause strikes once, so it is
a trigger. With repair it strikes again and again, and is a transition of the Markov chain.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from faulttree.checking.system import System
from faulttree.logic.graph import ORDERED, SPARE, VARIABLE, Logic
from faulttree.logic.lowering import Lowering
from faulttree.model.statements import Trigger


@dataclass(frozen=True)
class RepeatedStrikes:
    """A group with repair. `causes` holds the members that each cause fails."""

    names: list[str]
    causes: dict[str, list[str]]


def statements(lowering: Lowering) -> Iterator[Trigger | RepeatedStrikes]:
    """What strikes the lowered members. A cause that acts as a trigger gets its literal here."""
    system = lowering.system
    for group in system.groups:
        names = [name for name in group.names if name in lowering.struck]
        causes: dict[str, list[str]] = {}
        for name in names:
            for cause in system.causes[name][1:]:
                causes.setdefault(cause, []).append(name)
        if any(name in system.laws and system.laws[name].clears for name in names):
            yield RepeatedStrikes(names, causes)
            continue
        for cause, members in causes.items():
            lowering.literals[cause] = lowering.variable(cause)
            yield from (Trigger(cause, [name], place=group.place) for name in members)


def under_two_units(system: System, logic: Logic, nodes: Iterable[int]) -> set[str]:
    """The members of each group with a cause that lies under two units of these spare gates.

    An event can belong to only one unit, so these members too must be struck from outside.
    """
    gates = {index for index in nodes if logic.nodes[index].op == SPARE}
    units = {literal for gate in gates for literal in logic.nodes[gate].inputs}
    count = Counter(
        logic.nodes[index].detail
        for unit in units
        for index in logic.cone([unit], stop=gates)
        if logic.nodes[index].op == VARIABLE
    )
    return {
        name
        for group in system.groups
        if any(count[cause] > 1 for member in group.names for cause in system.causes[member][1:])
        for name in group.names
    }


def as_static_logic(
    logic: Logic, nodes: Collection[int], targets: Mapping[int, set[int]]
) -> dict[int, int] | None:
    """New literals for members and their gates, by node: spare(A, B) becomes it OR the cause.

    `targets` holds the members that each cause fails, all as literals. The result is None unless
    each cause fails every unit of each spare gate that it reaches, and reaches no other such gate.
    """
    causes: dict[int, list[int]] = {}
    gates = {i: logic.cone([2 * i]) for i in nodes if logic.nodes[i].op in ORDERED}
    for cause, members in targets.items():
        reached = [gate for gate, below in gates.items() if any(2 * i in members for i in below)]
        for node in (logic.nodes[gate] for gate in reached):
            if node.op != SPARE or not members.issuperset(node.inputs):
                return None
        for index in (*reached, *(member >> 1 for member in members)):
            causes.setdefault(index, []).append(cause)
    return {index: logic.any_of([2 * index, *found]) for index, found in causes.items()}
