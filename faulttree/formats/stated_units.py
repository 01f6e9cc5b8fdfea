"""Adds units so that a value keeps its meaning in another file: 2 in years becomes `2 years`."""

from dataclasses import replace

from faulttree.checking.numbers import signatures
from faulttree.checking.numbers.catalog import LAWS
from faulttree.checking.numbers.distributions import DISTRIBUTIONS, histogram_forms
from faulttree.checking.numbers.quantities import PLAIN, SAME_DIMENSION, TIME, FollowOnError
from faulttree.checking.system import System
from faulttree.errors import ModelError, Place
from faulttree.model.expressions import Call, Expression, Number, place_of
from faulttree.model.units import plural


class StatedUnits:
    """Gives its unit to each bare time and rate that is not in the `target` unit already."""

    def __init__(self, system: System, target: str) -> None:
        self._calculator, self._target = system.binder.calculator, target
        self.units_added = 0

    def value(self, expression: Expression, power: float, place: Place | None) -> Expression:
        """`power` says what the expression stands for: a TIME, a RATE or a PLAIN number."""
        place, found = place_of(expression, place), self._inner(expression, place)
        unit = self._calculator.file_unit(place)
        if power == PLAIN or unit in (None, self._target) or self._power(expression) != PLAIN:
            return found
        self.units_added += 1
        if power == TIME and isinstance(found, Number) and found.unit is None:
            return Number(found.value, unit)
        return Call("*" if power == TIME else "/", [found, Number(1.0, unit)])

    def _power(self, expression: Expression) -> float:
        try:
            return self._calculator.probe(expression).power
        except FollowOnError:  # a parameter with no value yet
            return PLAIN

    def _inner(self, expression: Expression, place: Place | None) -> Expression:
        if not isinstance(expression, Call):
            return expression
        name, place, parts = expression.function, place_of(expression, place), expression.arguments
        if name in LAWS:
            return self._by_form(expression, LAWS[name], PLAIN, place)
        if name == "~" and isinstance(inner := parts[0], Call):
            forms = DISTRIBUTIONS.get(inner.function) or histogram_forms(len(inner.arguments))
            return Call(name, [self._by_form(inner, forms, self._power(expression), place)])
        powers: list[float] = [PLAIN] * len(parts)
        if name in ("at", "until"):
            powers[1] = TIME
        elif name in SAME_DIMENSION:
            shared = next(filter(None, map(self._power, parts[name == "ite" :])), PLAIN)
            powers[name == "ite" :] = [shared] * len(parts[name == "ite" :])
        return replace(
            expression, arguments=[self.value(*pair, place) for pair in zip(parts, powers)]
        )

    def _by_form(
        self, call: Call, forms: list[signatures.Form], power: float, place: Place | None
    ) -> Call:
        form, given = signatures.match(call, forms)
        for name in given:
            if (
                form.kinds[name].scales_with_unit
                and self._calculator.file_unit(place) != self._target
            ):
                target = plural(self._target)
                raise ModelError(
                    f"the {name} of this {call.function} cannot be carried over to {target}",
                    place,
                    "write the law in a form whose arguments take units",
                )
        kinds = {name: form.kinds[name] for name in given}
        found = {
            name: self.value(given[name], power if kind.takes_any_unit else kind.power, place)
            for name, kind in kinds.items()
        }
        values = list(found.values())
        count = len(call.arguments)
        return Call(
            call.function, values[:count], dict(zip(call.named, values[count:])), place=place
        )
