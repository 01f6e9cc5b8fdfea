"""What a `require` may bound, and its bound in the model's unit."""

from faulttree.checking.numbers.binding import Binder
from faulttree.checking.numbers.signatures import A_RATE, A_TIME, COUNT, PROBABILITY, SIL
from faulttree.errors import ModelError
from faulttree.model import units
from faulttree.model.statements import RELATIONS, Requirement
from faulttree.text import choose_from, listed

BOUNDS = {
    "probability": PROBABILITY,
    "unreliability": PROBABILITY,
    "mttf": A_TIME,
    "order": COUNT,
    "pfd": PROBABILITY,
    "frequency": A_RATE,
    "pfh": A_RATE,
    "sil": SIL,
    "sil_high": SIL,
}


def bound_of(binder: Binder, requirement: Requirement) -> float:
    measure, place = requirement.measure, requirement.place
    if measure not in BOUNDS:
        raise ModelError(f"{measure} cannot be required", place, choose_from(measure, BOUNDS))
    if requirement.relation not in RELATIONS:
        raise ModelError(f"a requirement compares with {listed(RELATIONS, 'or')}", place)
    bound = float(binder.value(requirement.bound, BOUNDS[measure], "bound", place))
    return bound / _hours_for_pfh(binder, requirement) if measure == "pfh" else bound


def _hours_for_pfh(binder: Binder, requirement: Requirement) -> float:
    """The hours in the model's unit. A bare limit is refused unless its file is in hours."""
    calculator, place = binder.calculator, requirement.place
    if calculator.unit in units.COUNTS:
        message = f"a PFH is per hour, and the model counts {units.plural(calculator.unit)}"
        raise ModelError(message, place, "require its pfd or its frequency instead")
    found = calculator.quantity(requirement.bound)
    if not found.power and (unit := calculator.bare_unit(found, place)) != "hour":
        message = f"this limit has no unit, so it may be per hour or per {unit}"
        raise ModelError(message, place, "write its unit, as in 1e-7/h")
    return units.convert(1.0, calculator.unit, "hour")
