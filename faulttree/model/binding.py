"""Turns a law as it was written into a `Law`, checking each argument's unit and range."""

from faulttree.errors import ModelError, Place
from faulttree.laws.base import Law, Value
from faulttree.laws.constant import constant
from faulttree.model import signatures
from faulttree.model.catalog import LAWS
from faulttree.model.expressions import Call, Expression, place_of
from faulttree.model.quantities import FUNCTIONS, PLAIN, RATE, TIME, Calculator, dimension
from faulttree.model.signatures import PROBABILITY, Kind
from faulttree.text import choose_from

# How to mend a value of the wrong dimension, by the argument's name and the power found.
_MENDS: dict[tuple[str, float], str] = {
    ("rate", TIME): "for a mean time to failure write mttf = …; a rate looks like 1e-6/h",
    ("mttf", RATE): "for a failure rate write rate = …; a time looks like 1000 h",
    ("probability", RATE): "for a failure rate write exponential(rate = …)",
    ("probability", TIME): "for a mean time to failure write exponential(mttf = …)",
}
_LOOKS = {PLAIN: "leave the unit out", TIME: "a time looks like 100 h", RATE: "write it as 1e-6/h"}


class Binder:
    def __init__(self, calculator: Calculator) -> None:
        self.calculator = calculator

    def law(self, expression: Expression, place: Place | None) -> Law:
        if isinstance(expression, Call) and expression.function not in FUNCTIONS:
            return self._named_law(expression, place_of(expression, place))
        return constant(self.value(expression, PROBABILITY, "probability", place))

    def value(self, expression: Expression, kind: Kind, name: str, place: Place | None) -> Value:
        """An argument's value in the model's unit."""
        place = place_of(expression, place)
        found = self.calculator.quantity(expression)
        if found.power not in (kind.power, PLAIN):
            raise ModelError(
                f"this is {dimension(found.power)}, where the {name} belongs",
                place,
                _MENDS.get((name, found.power), _LOOKS[kind.power]),
            )
        value = self.calculator.in_unit(found, kind.power, place)
        if not kind.admits(value):
            percent = kind is PROBABILITY and 1 < value <= 100
            raise ModelError(
                f"the {name} must be {kind.range_words}, and this is {found.value:.15g}",
                place,
                f"if it is a percentage, write {value:.15g}%" if percent else None,
            )
        return value

    def _named_law(self, call: Call, place: Place | None) -> Law:
        if call.function not in LAWS:
            fix = choose_from(call.function, LAWS)
            raise ModelError(f"there is no law named {call.function}", place, fix)
        form, given = signatures.match(call, LAWS[call.function])
        arguments = [
            self.value(given[name], kind, name, place) if name in given else None
            for name, kind in form.kinds.items()
        ]
        law: Law = form.build(*arguments)
        return law
