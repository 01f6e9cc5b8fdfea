"""Which events of a tree wait as spares, and how, by Galileo's rules."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from faulttree.errors import Findings, ModelError
from faulttree.formats.fragment import Fragment
from faulttree.formats.galileo.events import phase_count, standby_law
from faulttree.graphs import post_order
from faulttree.model.definitions import Definition, Event, Gate
from faulttree.model.expressions import Call, Expression, Number
from faulttree.model.formulas import Formula, Input, names_in, subformulas
from faulttree.model.statements import Restriction, Trigger

_MEMORYLESS = ("exponential", "repairable")


def below(gates: Mapping[str, Gate], names: Iterable[str]) -> list[str]:
    return post_order(names, lambda name: names_in(gates[name].formula) if name in gates else ())


class Modules:
    """Finds what waits as a spare. A module is the top or a spare, down to any spare gates."""

    def __init__(self, gates: Mapping[str, Gate], top: str) -> None:
        self._gates = gates
        spares = [part.inputs for gate in gates.values() for part in _spare_gates(gate)]
        backups = [name for units in spares for unit in units[1:] for name in names_in(unit)]
        self.waiting = set(below(gates, backups))
        # A spare that also feeds an ordinary gate under the top never waits.
        active = set(self._module(top))
        self.always_active = {
            name
            for module in map(self._module, {unit for units in spares for unit in units})
            if not active.isdisjoint(module)
            for name in module
        }

    def running_spare_gates(self) -> list[Gate]:
        """Spare gates under a spare that never waits. A standby law cannot express that."""
        return [
            gate
            for name, gate in self._gates.items()
            if name in self.waiting and name in self.always_active and _spare_gates(gate)
        ]

    def _module(self, head: Input) -> list[str]:
        gates = self._gates
        return post_order(
            _ordinary_inputs(head),
            lambda name: _ordinary_inputs(gates[name].formula) if name in gates else (),
        )


def _spare_gates(gate: Gate) -> list[Formula]:
    return [p for p in subformulas(gate.formula) if isinstance(p, Formula) and p.kind == "spare"]


def _ordinary_inputs(formula: Input) -> list[str]:
    pending, found = [formula], []
    while pending:
        if isinstance(part := pending.pop(), str):
            found.append(part)
        elif getattr(part, "kind", "") != "spare":
            pending += part.inputs
    return found


def set_standby_laws(
    fragment: Fragment,
    modules: Modules,
    dormancy: Mapping[str, Expression | None],
    findings: Findings,
) -> None:
    for gate in modules.running_spare_gates():
        findings.error(
            f"the spare gate {gate.name} lies under a spare that never waits, since an ordinary "
            "gate uses it too; that is not supported",
            gate.place,
            "write and in place of the spare gate above it",
        )
    definitions: list[Definition] = []
    for known in fragment.definitions:
        if not (isinstance(known, Event) and known.name in modules.waiting):
            definitions.append(known)
            continue
        never_waits, pace = known.name in modules.always_active, dormancy[known.name]
        if pace is None and not never_waits and standby_law(known.law, Number(1.0)):
            message = f"the spare {known.name} has no dorm, so it is hot, whatever its gate's word"
            findings.warn(message, known.place, "give it a dorm of 0 if it is cold, or 1")
        pace = Number(1.0) if never_waits or pace is None else pace
        with findings.collecting():
            definitions += _waiting(fragment, known, pace, never_waits)
    fragment.definitions[:] = definitions


def _waiting(
    fragment: Fragment, event: Event, pace: Expression, never_waits: bool
) -> Iterable[Definition]:
    law, standby = event.law, standby_law(event.law, pace)
    if standby is None or not isinstance(law, Call) or law.function in _MEMORYLESS:
        return [replace(event, standby=standby)]
    if law.function == "erlang":
        return _phases(fragment, event, law, pace)
    if never_waits:
        raise ModelError(
            f"{event.name} is a spare that never waits, since an ordinary gate uses it too, "
            f"and that is not supported for a {law.function} law",
            event.place,
            "write and in place of the spare gate",
        )
    return [replace(event, standby=standby)]


def _phases(fragment: Fragment, event: Event, law: Call, pace: Expression) -> list[Definition]:
    """An Erlang spare keeps the phases that it passed while waiting, so each is an event."""
    named, place = dict(law.named), event.place
    names = [
        f"{event.name} phase {n + 1}" for n in range(phase_count(named["stages"], "a warm spare"))
    ]
    for index, statement in enumerate(fragment.dependencies):
        if isinstance(statement, Trigger) and event.name in statement.dependents:
            others = [name for name in statement.dependents if name != event.name]
            fragment.dependencies[index] = replace(statement, dependents=[*others, *names])
    fragment.dependencies.append(Restriction("seq", names, place=place))
    each = Call("exponential", (), {"rate": named["rate"]}, place=place)
    phase = replace(event, law=each, standby=standby_law(each, pace))
    gate = Gate(event.name, Formula("and", names, place=place), place=place)
    return [gate, *(replace(phase, name=name) for name in names)]
