"""Which gates, events and statements of a model can affect a top event."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from faulttree.checking.statements import common_cause
from faulttree.checking.system import System
from faulttree.graphs import post_order
from faulttree.model.formulas import Formula, Input, names_in, subformulas
from faulttree.model.statements import Dependency, Restriction, Trigger


class Scope(NamedTuple):
    names: list[str]  # each after its inputs
    statements: list[Dependency]
    spares: set[str]  # those that may wait
    restricted: set[str]  # those under a seq or a mutex
    dependents: set[str]
    struck: set[str]  # members of groups whose common causes fail them from outside


def _spare_gates(system: System, names: Iterable[str]) -> Iterator[tuple[str, Formula]]:
    for name in names:
        if name in system.gates:
            for part in subformulas(system.gates[name].formula):
                if isinstance(part, Formula) and part.kind == "spare":
                    yield name, part


def _under(system: System, formulas: Iterable[Input]) -> list[str]:
    return system.below(name for formula in formulas for name in names_in(formula))


def scope_of(system: System, top: str) -> Scope:
    acting: dict[str, list[str]] = defaultdict(list)  # on each name, other than as its inputs
    spares = set[str]()
    for gate, formula in _spare_gates(system, system.coupled):
        for name in _under(system, formula.inputs[1:]):
            acting[name].append(gate)
            spares.add(name)
    affected = [
        (s, s.dependents if isinstance(s, Trigger) else system.below(s.names))
        for s in system.dependencies
    ]
    for statement, names in affected:
        for name in names:
            acting[name] += (
                statement.names[:1] if isinstance(statement, Trigger) else statement.names
            )
    for name in system.tied_channels:  # what acts on a mode acts on its channel, and the reverse
        whole = system.modes.get(name, [name])[0]
        for other in {whole, *system.causes[whole]} & system.definitions.keys():
            acting[other].append(name)
    reached = post_order([top], lambda name: [*system.inputs(name), *acting.get(name, ())])
    inside = set(reached)
    affected = [(s, names) for s, names in affected if not inside.isdisjoint(names)]
    return Scope(
        system.below(reached),
        [statement for statement, _ in affected],
        _with_modes(system, spares),
        _with_modes(
            system, {n for s, names in affected if isinstance(s, Restriction) for n in names}
        ),
        {name for s, names in affected if isinstance(s, Trigger) for name in names},
        system.struck | _in_several_units(system, reached),
    )


def _with_modes(system: System, names: set[str]) -> set[str]:
    return names.union(*(system.causes[name] for name in names & system.tied_channels.keys()))


def _in_several_units(system: System, names: list[str]) -> set[str]:
    """The members of each group with a cause that reaches two units of spare gates."""
    units = {unit for _, gate in _spare_gates(system, names) for unit in gate.inputs}
    below = [set(_under(system, [unit])) for unit in units] if system.groups else []
    return {
        name
        for group in system.groups
        for _, members in common_cause.causes(group)
        if len({frozenset(unit.intersection(members)) for unit in below} - {frozenset()}) > 1
        for name in group.names
        if name not in system.causes or system.causes[name][0] not in system.modes
    }
