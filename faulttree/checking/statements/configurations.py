"""Checks alignments and substitutions, and turns them into plain models and gates."""

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from faulttree.checking.resolution import ResolvedModel
from faulttree.checking.structure import StructureCheck
from faulttree.errors import Findings
from faulttree.model.configurations import Alignment, Phase, Substitution
from faulttree.model.definitions import Definition, Event, Gate, House
from faulttree.model.expressions import Call, Expression, parameters_in, place_of, subexpressions
from faulttree.model.formulas import Formula, Input, names_in
from faulttree.model.model import Model
from faulttree.text import did_you_mean

_ROUNDED = 1.0001e-4  # fractions such as thirds, written to four places, may miss 1 by this


def check(model: ResolvedModel, findings: Findings) -> None:
    _check_distinct(model.model.alignments, findings)
    _check_distinct(model.model.substitutions, findings)
    for alignment in model.model.alignments:
        _check_distinct(alignment.phases, findings)
        _check_fractions(alignment, findings)
        for phase in alignment.phases:
            _check_houses(model, phase, findings)
            _check_parameters(model, phase, findings)
    for substitution in model.model.substitutions:
        _check_substitution(model, substitution, findings)


def _check_distinct(named: Iterable[Alignment | Phase | Substitution], findings: Findings) -> None:
    seen: set[str] = set()
    for one in named:
        if one.name and one.name in seen:
            findings.error(f"{one.name} is defined twice", one.place, "rename one of them")
        seen.add(one.name)


def _check_fractions(alignment: Alignment, findings: Findings) -> None:
    wrong = [phase for phase in alignment.phases if not 0 <= phase.fraction <= 1]
    for phase in wrong:
        message = f"the time fraction of {phase.name} is {phase.fraction:g}"
        findings.error(message, phase.place, "give one from 0 to 1")
    if wrong:
        return
    total = math.fsum(phase.fraction for phase in alignment.phases)
    message = f"the time fractions of {alignment.name} add up to {total:.10g}, and not to 1"
    if abs(total - 1) > _ROUNDED:
        findings.error(message, alignment.place, "correct them, or add a phase for the rest")
    elif abs(total - 1) > 1e-9:
        findings.warn(f"{message}; they are used as written", alignment.place)


def _check_houses(model: ResolvedModel, phase: Phase, findings: Findings) -> None:
    states: dict[str, bool] = {}
    for name, state, place in phase.houses:
        if not isinstance(model.definitions.get(name), House):
            houses = [known.name for known in model.definitions.values() if type(known) is House]
            fix = did_you_mean(name, houses) or "name one that <define-house-event> defines"
            findings.error(f"{name} is no house event, so a phase cannot set it", place, fix)
        elif states.setdefault(name, state) != state:
            findings.error(f"{phase.name} sets {name} both true and false", place, "remove one")


def _check_parameters(model: ResolvedModel, phase: Phase, findings: Findings) -> None:
    """Laws were read knowing which parameters follow the clock, so no phase may change that."""
    seen: set[str] = set()
    for new in phase.parameters:
        name, place, known = new.name, new.place, model.parameters.get(new.name)
        if known is None:
            fix = did_you_mean(name, model.parameters) or "name one that <define-parameter> defines"
            findings.error(f"{name} is no parameter, so a phase cannot set it", place, fix)
        elif name in seen:
            findings.error(f"{phase.name} sets {name} twice", place, "remove one")
        elif _uses_time(known.value):
            message = f"{name} follows the mission time, so a phase cannot set it"
            findings.error(message, place, "give the events a parameter that is a number")
        elif _uses_time(new.value) or list(parameters_in(new.value or 0.0)):
            message = "a phase cannot set a parameter from other parameters or the mission time"
            findings.error(message, place, "write the number")
        seen.add(name)


def _uses_time(value: Expression | None) -> bool:
    return any(isinstance(p, Call) and p.function == "time" for p in subexpressions(value or 0.0))


def _check_substitution(model: ResolvedModel, rule: Substitution, findings: Findings) -> None:
    structure = StructureCheck(model.definitions, findings)
    structure.formula(rule.hypothesis, rule.place)
    if isinstance(rule.target, str):
        structure.reference(rule.target, rule.place)
    for name in events_of(rule):
        if (known := model.definitions.get(name)) and not isinstance(known, Event):
            message = f"{name} is a {known.noun}, and a substitution holds only basic events"
            findings.error(message, place_of(name, rule.place), "name the events themselves")


def events_of(rule: Substitution) -> list[str]:
    return [*names_in(rule.hypothesis), *([rule.target] if isinstance(rule.target, str) else [])]


def in_phase(model: Model, phase: Phase) -> Model:
    """The model with its house events and parameters as the phase sets them."""
    new: dict[str, Definition] = {known.name: known for known in phase.parameters}
    new |= {name: House(name, state, place=place) for name, state, place in phase.houses}
    definitions = [new.get(known.name, known) for known in model.definitions]
    return replace(model, definitions=definitions, alignments=())


def constraints(model: ResolvedModel) -> list[Gate]:
    """A gate for each substitution, which is true wherever the substitution is obeyed."""
    gates: dict[str, Gate] = {}
    for number, rule in enumerate(model.model.substitutions, 1):
        if rule.target is not True:  # "implies true" rules nothing out
            formula = Formula("not", [rule.hypothesis], place=rule.place)
            if isinstance(rule.target, str):
                formula = Formula("or", [formula, rule.target], place=rule.place)
            stem = f"{rule.name or f'Substitution {number}'} is obeyed"
            name = unused_name(stem, model.definitions, gates)
            gates[name] = Gate(name, formula, rule.label, place=rule.place)
    return list(gates.values())


def constrained_tops(
    model: ResolvedModel, tops: Sequence[str], coupled: Sequence[str]
) -> list[Gate]:
    """A gate for each top. It takes the top's place, unless something else is computed from it."""
    rules, gates = constraints(model), []
    needed = set(model.below([*coupled, *(name for top in tops for name in model.inputs(top))]))
    for name in tops:
        if name in model.gates and name not in needed:
            gate = model.gates[name]
        else:
            own = unused_name(f"{name} with substitutions", model.definitions)
            gate = Gate(own, name, model.label(name), place=model.place_of(name))
        gates.append(replace(gate, formula=obeying(gate.formula, rules)))
    return gates


def unused_name(name: str, *taken: Container[str]) -> str:
    while any(name in names for names in taken):
        name += "_"
    return name


def obeying(formula: Input, rules: Iterable[Gate]) -> Input:
    names = [rule.name for rule in rules]
    return Formula("and", [formula, *names]) if names else formula
