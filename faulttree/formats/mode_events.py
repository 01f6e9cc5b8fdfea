"""Rewrites channels, and tests that miss failures, as OR gates over events with simpler laws."""

from dataclasses import replace

from faulttree.checking.mode_names import set_modes
from faulttree.checking.numbers import signatures
from faulttree.checking.numbers.catalog import LAWS
from faulttree.checking.system import System, checked
from faulttree.errors import Findings
from faulttree.formats.exporting import Names, cannot_hold
from faulttree.laws.repaired.modes import DETECTED, MISSED, UNDETECTED, Modes
from faulttree.model.definitions import Definition, Event, Gate
from faulttree.model.expressions import Call, Expression, Number, subexpressions
from faulttree.model.formulas import Formula
from faulttree.text import listed


def modes_as_events(system: System, target: str, findings: Findings) -> System:
    """The same probabilities, for a format that has no law with several modes."""
    split = [event for event in system.events.values() if _has_modes(system, event)]
    if not split:
        return system
    names = Names(system.definitions.keys() - system.named_modes.keys(), str, findings)
    groups = {name: group for group in system.groups for name in group.names}
    new: dict[str, list[Definition]] = {}
    for event in split:
        if group := groups.get(event.name):
            what = f"the group {group.name}, whose members have several modes of failure"
            raise cannot_hold(target, what, group.place)
        fixed = set_modes(event, system.definitions)
        modes = [
            Event(names.fresh(f"{event.name}.{mode}"), law, place=event.place)
            for mode, law in _laws_of_modes(system, event, target).items()
            if mode not in fixed
        ]
        houses = [f"{event.name}.{mode}" for mode in fixed]
        either = Formula("or", [*(mode.name for mode in modes), *houses])
        new[event.name] = [Gate(event.name, either, event.label, place=event.place), *modes]
    message = f"in {target} these become OR gates over their modes of failure: {listed(list(new))}"
    findings.warn(message, None)
    definitions = [part for old in system.model.definitions for part in new.get(old.name, [old])]
    return checked(replace(system.model, definitions=definitions, tops=system.tops))


def _has_modes(system: System, event: Event) -> bool:
    return isinstance(event.law, Call) and isinstance(system.laws.get(event.name), Modes)


def _laws_of_modes(system: System, event: Event, target: str) -> dict[str, Call]:
    written = event.law
    assert isinstance(written, Call)
    given, place = signatures.match(written, LAWS[written.function])[1], written.place

    def law(function: str, **named: Expression | None) -> Call:
        return Call(function, (), {k: v for k, v in named.items() if v is not None}, place=place)

    def shares(rate: Expression, share: Expression) -> tuple[Call, Call]:
        rest = Call("-", [Number(1.0), share], place=place)
        return Call("*", [share, rate], place=place), Call("*", [rest, rate], place=place)

    hidden, detected = given["du" if "du" in given else "rate"], given.get("dd")
    if "dc" in given:
        detected, hidden = shares(hidden, given["dc"])
    mrt, overhaul, laws = given.get("mrt", given.get("mttr")), given.get("overhaul"), {}
    if "coverage" in given:
        hidden, missed = shares(hidden, given["coverage"])
        found_late = law("tested", rate=missed, interval=overhaul, mttr=mrt)
        laws[MISSED] = law("exponential", rate=missed) if overhaul is None else found_late
    tests = {"interval": given["interval"], "first": given.get("first")}
    laws = {UNDETECTED: law("tested", rate=hidden, **tests, mttr=mrt)} | laws
    if detected is not None:
        if system.binder.calculator.probe(given["mttr"]).value == 0:
            raise cannot_hold(target, f"the mttr of 0 in {event.name}", place, "leave out dd")
        laws[DETECTED] = law("repairable", rate=detected, mttr=given["mttr"])
    parts = (part for one in laws.values() for part in subexpressions(one))
    draws = [id(part) for part in parts if isinstance(part, Call) and part.function == "~"]
    if len(draws) > len(set(draws)):  # each copy would be sampled by itself
        what = f"an uncertain number that the modes of {event.name} share"
        raise cannot_hold(target, what, place, "make it a parameter: param x ~ …")
    return laws
