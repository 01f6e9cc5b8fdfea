"""Turns a law as it was written into a `Law`, checking each argument's unit and range."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from faulttree.errors import ModelError, Place
from faulttree.laws.base import Law, LifeLaw, Value
from faulttree.laws.composite import Piecewise
from faulttree.laws.constant import constant
from faulttree.model import signatures, units
from faulttree.model.catalog import LAWS, PIECEWISE_USAGE
from faulttree.model.expressions import Call, Expression, place_of
from faulttree.model.quantities import FUNCTIONS, PLAIN, RATE, TIME, Calculator, dimension
from faulttree.model.signatures import DURATION, LIFE, PROBABILITY, STATED_DURATION, Form, Kind
from faulttree.text import choose_from

# How to mend a value of the wrong dimension, by the argument's name and the power found.
_MENDS: dict[tuple[str, float], str] = {
    ("rate", TIME): "a rate looks like 1e-6/h, and a mean time to failure is an mttf",
    ("mttf", RATE): "a time looks like 1000 h, and a failure rate is a rate",
    ("probability", RATE): "for a failure rate write exponential(rate = …)",
    ("probability", TIME): "for a mean time to failure write exponential(mttf = …)",
}
_LOOKS = {
    PLAIN: "leave the unit out",
    TIME: "a time looks like 100 h",
    RATE: "a rate looks like 1e-6/h",
}


class Binder:
    def __init__(self, calculator: Calculator) -> None:
        self.calculator = calculator

    def law(self, expression: Expression, place: Place | None) -> Law:
        if not isinstance(expression, Call) or expression.function in FUNCTIONS:
            return constant(self.value(expression, PROBABILITY, "probability", place))
        name, place = expression.function, place_of(expression, place)
        if name == "piecewise":
            return self._piecewise(expression, place)
        if name == "until":
            raise ModelError("until stands only within piecewise", place, PIECEWISE_USAGE)
        if name not in LAWS:
            fix = choose_from(name, [*LAWS, "piecewise"])
            raise ModelError(f"there is no law named {name}", place, fix)
        law: Law = self.build(expression, LAWS[name], place)
        return law

    def life(self, expression: Expression, place: Place | None) -> LifeLaw:
        law = self.law(expression, place)
        if not isinstance(law, LifeLaw):
            fix = "use one such as exponential(…) or weibull(…)"
            raise ModelError("a life law belongs here", place_of(expression, place), fix)
        return law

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
        if kind is STATED_DURATION and found.power == PLAIN:
            raise ModelError(
                f"with ef, the {name} of a lifetime needs a unit, such as 1000 h",
                place,
                "for an uncertain probability, write ~ in place of =",
            )
        value = self.calculator.in_unit(found, kind.power, place)
        if not kind.admits(value):
            fix = (
                f"if it is a percentage, write {value:.15g}%"
                if kind is PROBABILITY and 1 < value <= 100
                else None
            )
            if kind is PROBABILITY and getattr(expression, "function", "") == "exp":
                fix = "for a constant failure rate write exponential(rate = …)"
            raise ModelError(
                f"the {name} must be {kind.range_words}, and this is {found.value:.15g}",
                place,
                fix,
            )
        return value

    def build(self, call: Call, forms: Sequence[Form], place: Place | None) -> Any:
        """Every fault in an argument is shown with the signature."""
        form, given = signatures.match(call, forms)
        try:
            arguments = [
                self._argument(given[name], kind, name, place) if name in given else None
                for name, kind in form.kinds.items()
            ]
            for name in (name for name, kind in form.kinds.items() if kind.scales_with_unit):
                unit = self.calculator.bare_unit(self.calculator.quantity(given[name]), place)
                arguments.append(units.convert(1.0, unit, self.calculator.unit))
            with np.errstate(all="ignore"):
                return form.build(*arguments)
        except ModelError as error:
            if "write " in (error.fix or "") and "(" in (error.fix or ""):
                raise
            fix = "; ".join(filter(None, [error.fix, signatures.usage(call.function, forms)]))
            raise ModelError(error.message, error.place or place, fix) from None

    def _argument(self, given: Expression, kind: Kind, name: str, place: Place | None) -> Any:
        return self.life(given, place) if kind is LIFE else self.value(given, kind, name, place)

    def _piecewise(self, call: Call, place: Place | None) -> Piecewise:
        stretches = [a for a in call.arguments if isinstance(a, Call) and a.function == "until"]
        if call.named or not stretches or stretches != list(call.arguments[:-1]):
            message = "each law of piecewise but the last needs its until"
            raise ModelError(message, place, PIECEWISE_USAGE)
        laws = [*(stretch.arguments[0] for stretch in stretches), call.arguments[-1]]
        ends = [self.value(stretch.arguments[1], DURATION, "time", place) for stretch in stretches]
        if any(np.any(earlier >= later) for earlier, later in pairwise(ends)):
            raise ModelError("the times of piecewise must rise", place, PIECEWISE_USAGE)
        return Piecewise(tuple(self.life(law, place) for law in laws), tuple(ends))
