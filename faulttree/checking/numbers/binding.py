"""Turns a law as it was written into a `Law`, checking each argument's unit and range."""

import re
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from faulttree.checking.numbers import signatures
from faulttree.checking.numbers.catalog import LAWS, PIECEWISE_USAGE
from faulttree.checking.numbers.distributions import DISTRIBUTIONS, Distribution, histogram_forms
from faulttree.checking.numbers.quantities import (
    FUNCTIONS,
    PLAIN,
    RATE,
    TIME,
    Calculator,
    NeedsTimeError,
    Quantity,
    dimension,
)
from faulttree.checking.numbers.signatures import (
    A_TIME,
    DURATION,
    LIFE,
    PROBABILITY,
    REPAIR,
    STATED_DURATION,
    SWITCH,
    TIMED_LAW,
    Form,
    Kind,
)
from faulttree.errors import ModelError, NotDefinedError, Place
from faulttree.laws.base import Law, LifeLaw
from faulttree.laws.composite import Piecewise
from faulttree.laws.constant import constant
from faulttree.laws.openpsa import OfTime
from faulttree.model import units
from faulttree.model.expressions import Call, Expression, place_of
from faulttree.numerics.arrays import Array, Value
from faulttree.text import choose_from

# The fix for a value of the wrong dimension, by the argument's name and the power found.
_FIXES: dict[tuple[str, float], str] = {
    ("rate", TIME): "a rate looks like 1e-6/h, and a mean time to failure is an mttf",
    ("mttf", RATE): "a time looks like 1000 h, and a failure rate is a rate",
    ("probability", RATE): "for a failure rate write exponential(rate = …)",
    ("probability", TIME): "for a mean time to failure write exponential(mttf = …)",
}
# A fix that names a spelling or shows a call gains nothing from the usage of the law around it.
_IS_WHOLE_FIX = re.compile(r"\?$|write .*\(|define it|^use |power of ten")
_GENERAL_FIXES: dict[float, str] = {
    PLAIN: "leave the unit out",
    TIME: "a time looks like 100 h",
    RATE: "a rate looks like 1e-6/h",
}


class Sampler(Protocol):
    @property
    def is_batch(self) -> bool:
        """Whether a sample is an array of trials, and not one number."""

    def draw(self, key: Hashable, distribution: Distribution) -> Value:
        """Random samples. `key` names an uncertain number, so all its uses get the same ones."""

    def moved(self, which: Value) -> None:
        """Records the trials whose sample was out of range, and was moved to the nearest end."""


def _not_a_number(call: Call) -> Quantity:
    name, fixes = call.function, []
    if name in DISTRIBUTIONS:
        fixes.append(f"for an uncertain number write ~ {name}(…)")
    if name in LAWS or name == "piecewise":
        fixes.append(f"for its probability at a time write exposed({name}(…), time)")
    raise ModelError(f"{name}(…) is not a number", call.place, "; ".join(fixes))


def _check_no_law_for_a_time(
    call: Call, forms: Sequence[Form], form: Form, given: dict[str, Expression]
) -> None:
    """Catches `repairable(weibull(…), …)`, where the first argument is a rate."""
    for name, value in given.items():
        inner = value.function if isinstance(value, Call) else ""
        if form.kinds[name].power != PLAIN and inner in LAWS and inner not in DISTRIBUTIONS:
            with_laws = [f for f in forms if any(kind is LIFE for kind in f.kinds.values())]
            message = f"{inner}(…) is a law, and the {name} of {call.function} is a number"
            fix = signatures.usage(call.function, with_laws or forms)
            raise ModelError(message, place_of(value), fix)


class Binder:
    """Evaluates laws and their arguments. With no sampler, an uncertain number is its mean."""

    def __init__(self, calculator: Calculator, sampler: Sampler | None = None) -> None:
        self.calculator, self.sampler, self.is_uncertain = calculator, sampler, False
        calculator.special = dict.fromkeys([*LAWS, *DISTRIBUTIONS, "piecewise"], _not_a_number)
        calculator.special |= {"~": self._uncertain, "at": self._at, "exposed": self._exposed}

    def law(self, expression: Expression, place: Place | None) -> Law:
        if not isinstance(expression, Call) or expression.function in FUNCTIONS:
            try:
                return constant(self.value(expression, PROBABILITY, "probability", place))
            except NeedsTimeError:
                return self._of_time(expression, place_of(expression, place))
        try:
            return self._named_law(expression, place_of(expression, place))
        except NeedsTimeError as error:  # a rate that varies would be taken for a hazard
            raise ModelError(error.message, error.place, error.fix) from None

    def _named_law(self, call: Call, place: Place | None) -> Law:
        name = call.function
        if name == "piecewise":
            return self._piecewise(call, place)
        if name == "until":
            raise ModelError("until stands only within piecewise", place, PIECEWISE_USAGE)
        if name == "fixed":
            fix = "write repairable(life = …, repair = fixed(…))"
            raise ModelError("fixed stands only as the repair of repairable", place, fix)
        if name not in LAWS:
            fix = choose_from(name, [*LAWS, "piecewise"])
            raise ModelError(f"there is no law named {name}", place, fix)
        law: Law = self.build(call, LAWS[name], place)
        return law

    def _of_time(self, expression: Expression, place: Place | None) -> Law:
        """The law of a probability that is written as a formula of time()."""
        owner = self.calculator.owner
        self.calculator.in_unit(self.calculator.probe(expression), PLAIN, place)

        def probability(t: Array) -> Value:
            found = self.calculator.at_time(t, owner, expression).value
            if self.sampler:
                return self._clipped(found, PROBABILITY)
            times, is_right = np.broadcast_arrays(t, PROBABILITY.admits(found))
            if not is_right.all():
                first = times[~is_right].min()
                when = "in the long run" if first >= OfTime.LONG_RUN else f"at time {first:g}"
                raise NotDefinedError(f"{when} this law is no probability between 0 and 1", place)
            return found

        return OfTime(probability)

    def _at(self, call: Call) -> Quantity:
        """at(law, time): the law's probability at that time."""
        law, time = call.arguments
        if not isinstance(law, Call) or law.function in FUNCTIONS:
            fix = self._worded("write it like at(exponential(1e-4/h), 24 h)")
            raise ModelError("at takes a law and a time", call.place, fix)
        # A shifted clock, such as time() - 100 h, waits at 0 until it starts.
        kind = A_TIME._replace(low=-np.inf) if self.calculator.has_time else A_TIME
        t = np.maximum(self.value(time, kind, "time", call.place), 0.0)
        found = self._named_law(law, place_of(law, call.place)).at(np.asarray(t)).true
        return Quantity(found if found.ndim else float(found))

    def _exposed(self, call: Call) -> Quantity:
        """`exposed` as a number: in a parameter, or within arithmetic."""
        found = self._named_law(call, call.place).at(np.asarray(0.0)).true
        return Quantity(found if found.ndim else float(found))

    def _worded(self, advice: str) -> str:
        return units.reworded(advice, self.calculator.unit)

    def _uncertain(self, call: Call) -> Quantity:
        inner = call.arguments[0]
        name = inner.function if isinstance(inner, Call) else ""
        if not isinstance(inner, Call) or name not in (*DISTRIBUTIONS, "histogram"):
            fix = choose_from(name, [*DISTRIBUTIONS, "histogram"])
            raise ModelError("a distribution belongs after ~", place_of(inner, call.place), fix)
        forms = DISTRIBUTIONS.get(name) or histogram_forms(len(inner.arguments))
        form, given = signatures.match(inner, forms)
        sized = [self.calculator.quantity(given[n]) for n in given if form.kinds[n].takes_any_unit]
        power = next((found.power for found in sized if found.power != PLAIN), PLAIN)
        kinds = {
            n: k._replace(power=power) if k.takes_any_unit else k for n, k in form.kinds.items()
        }
        distribution = self.build(inner, [form._replace(kinds=kinds)], place_of(inner))
        self.is_uncertain, key = True, (self.calculator.owner, id(call))
        value = self.sampler.draw(key, distribution) if self.sampler else distribution.mean
        bare_units = frozenset[str | None]().union(*(found.bare_units for found in sized))
        return Quantity(value if np.ndim(value) else float(value), power, bare_units)

    def _clipped(self, value: Value, kind: Kind) -> Value:
        """Samples outside their range go to its nearest end, and are counted."""
        assert self.sampler
        value = np.round(value) if kind.whole else value
        self.sampler.moved(~np.asarray(kind.admits(value)))
        inside = np.clip(np.nan_to_num(value), kind.low, kind.high)
        return inside if np.ndim(inside) else float(inside)

    def life(self, expression: Expression, place: Place | None) -> LifeLaw:
        law = self.law(expression, place)
        if not isinstance(law, LifeLaw):
            fix = "exponential and weibull are two"
            raise ModelError("a life law belongs here", place_of(expression, place), fix)
        return law

    def _timed_law(self, expression: Expression, place: Place | None) -> Law:
        """A bare number is refused here, since it was most likely meant as a rate."""
        law = self.law(expression, place)
        if not law.timed:
            message = "a law that changes with time belongs here"
            fix = "for a failure rate write exponential(rate = …)"
            raise ModelError(message, place_of(expression, place), fix)
        return law

    def value(self, expression: Expression, kind: Kind, name: str, place: Place | None) -> Value:
        """An argument's value in the model's unit."""
        place = place_of(expression, place)
        found = self.calculator.quantity(expression)
        if found.power not in (kind.power, PLAIN):
            raise ModelError(
                f"this is {dimension(found.power)}, where the {name} belongs",
                place,
                self._worded(_FIXES.get((name, found.power), _GENERAL_FIXES[kind.power])),
            )
        if kind is STATED_DURATION and found.power == PLAIN:
            message = self._worded(
                f"with ef, the {name} of a lifetime needs a unit, such as 1000 h"
            )
            raise ModelError(message, place, "for an uncertain probability, write ~ in place of =")
        value = self.calculator.in_unit(found, kind.power, place)
        is_right = kind.admits(value)
        if is_right is True or np.all(is_right):
            return value
        if self.sampler:
            return self._clipped(value, kind)
        shown, fix = float(np.ravel(found.value)[0]), None
        if kind.power != PLAIN and shown > 0:
            message = f"the {name} is too extreme to compute with: {shown:.15g}"
            raise ModelError(message, place, "check its exponent")
        if kind is PROBABILITY and getattr(expression, "function", "") == "exp":
            fix = "for a constant failure rate write exponential(rate = …)"
        elif kind is PROBABILITY and 1 < shown <= 100:
            fix = f"if it is a percentage, write {shown:.15g}%"
        message = f"the {name} must be {kind.range_words}, and this is {shown:.15g}"
        raise ModelError(message, place, fix)

    def build(self, call: Call, forms: Sequence[Form], place: Place | None) -> Any:
        """Builds a law or a distribution. An error in an argument also shows how to write it."""
        form, given = signatures.match(call, forms)
        _check_no_law_for_a_time(call, forms, form, given)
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
        except NeedsTimeError:
            raise
        except ModelError as error:
            if _IS_WHOLE_FIX.search(error.fix or ""):
                raise
            fix = "; ".join(filter(None, [error.fix, signatures.usage(call.function, forms)]))
            raise ModelError(error.message, error.place or place, fix) from None

    def _argument(self, given: Expression, kind: Kind, name: str, place: Place | None) -> Any:
        if kind is SWITCH and isinstance(given, str) and given in ("true", "false"):
            return float(given == "true")
        if kind is TIMED_LAW:
            return self._timed_law(given, place)
        if kind is REPAIR and isinstance(given, Call) and given.function == "fixed":
            return self.build(given, LAWS["fixed"], place_of(given, place))
        if kind is REPAIR and (not isinstance(given, Call) or given.function in FUNCTIONS):
            fix = self._worded("write repair = fixed(8 h) for just that time, or mttr = 8 h")
            raise ModelError(
                "the repair is a law, and this is a number", place_of(given, place), fix
            )
        if kind is LIFE or kind is REPAIR:
            return self.life(given, place)
        return self.value(given, kind, name, place)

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
