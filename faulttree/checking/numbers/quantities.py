"""Arithmetic with units: expressions to numbers in the model's unit.

A dimension is a power of time. A "bare" number has no unit written, and takes that of its file.
"""

import math
import operator
import re
from collections.abc import Callable, Hashable, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from faulttree.errors import ModelError, Place, Source
from faulttree.model import units
from faulttree.model.expressions import Call, Expression, Number, place_of, subexpressions
from faulttree.numerics.arrays import Value
from faulttree.text import choose_from, did_you_mean

PLAIN, TIME, RATE = 0, 1, -1  # powers of time

_UNIT_FIX = (
    "check the units; each binds to the number just before it, so write 2e3 years, not 2*10^3 years"
)


class Quantity(NamedTuple):
    value: Value
    power: float = PLAIN
    # The units of the files whose bare parameters went into it.
    bare_units: frozenset[str | None] = frozenset()
    # Whether it is a rate times a time, such as λt, which must not pass for a rate or a time.
    is_exposure: bool = False


class FollowOnError(Exception):
    """An expression uses a parameter whose own error has been reported."""


class NeedsTimeError(ModelError):
    """An expression uses time() where there is none."""


def dimension(power: float) -> str:
    words: dict[float, str] = {PLAIN: "a plain number", TIME: "a time", RATE: "a rate"}
    return words.get(power, f"a time to the power {power:g}")


# Functions whose arguments share one dimension. The result has it too, unless it is a comparison.
_FOLDS: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.fmod,
}
_COMPARISONS = {"eq": operator.eq, "ne": operator.ne, "lt": operator.lt, "gt": operator.gt}
_COMPARISONS |= {"leq": operator.le, "geq": operator.ge}
SAME_DIMENSION = (*_FOLDS, *_COMPARISONS, "mean", "ite")
# Functions of plain numbers. False is 0 and true is 1.
_PLAIN: dict[str, Callable[..., Value]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "ceil", "floor")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    "not": lambda value: 1.0 * (value == 0),
    "and": lambda *values: 1.0 * reduce(np.logical_and, values, True),
    "or": lambda *values: 1.0 * reduce(np.logical_or, values, False),
    "pi": lambda: math.pi,
}
_ARITY = dict.fromkeys([*_PLAIN.keys() - {"and", "or"}, "neg", "abs", "sqrt", "~"], 1)
_ARITY |= dict.fromkeys([*_COMPARISONS, "^", "mod", "at"], 2) | {"ite": 3, "pi": 0, "time": 0}
FUNCTIONS = tuple(dict.fromkeys([*SAME_DIMENSION, *_PLAIN, "*", "/", *sorted(_ARITY)]))


def fewest_arguments(function: str) -> int:
    return _ARITY.get(function, 1 if function in ("and", "or") else 2)


class Calculator:
    """Evaluates expressions, given the model's unit and each file's."""

    def __init__(self, unit: str, file_units: Mapping[Source, str | None]) -> None:
        self.unit = unit
        self._file_units = file_units
        # None marks a parameter that could not be evaluated.
        self.parameters: dict[str, Quantity | None] = {}
        self.special: dict[str, Callable[[Call], Quantity]] = {}  # for `~`, `at` and the laws
        self.owner: Hashable = None  # the definition that is being evaluated
        self._timed: dict[str, tuple[Expression, Place | None]] = {}  # parameters that use time()
        self._now: Value = None
        self._nearest: dict[str, str | None] = {}  # for an unknown name, which many uses may repeat

    @property
    def has_time(self) -> bool:
        return self._now is not None

    def define(self, name: str, expression: Expression, place: Place | None) -> None:
        self.parameters[name], self.owner = None, name
        try:
            found = self.quantity(expression)
        except NeedsTimeError:
            self._timed[name] = expression, place
            self.probe(name)
            return
        if found.power == PLAIN:
            found = found._replace(bare_units=found.bare_units | {self.file_unit(place)})
        self.parameters[name] = found

    def at_time(self, t: Value, owner: Hashable, expression: Expression) -> Quantity:
        """Evaluates an expression with time() set to `t`, also in the parameters that use it."""
        self._now = np.atleast_1d(t)
        try:
            for name, definition in self._timed.items():
                self.define(name, *definition)
            self.owner = owner
            return self.quantity(expression)
        finally:
            self._now = None

    def probe(self, expression: Expression) -> Quantity:
        """Evaluates at an arbitrary time, to learn the dimension of what may use time()."""
        return self.at_time(1.0, self.owner, expression)

    def quantity(self, expression: Expression) -> Quantity:
        if isinstance(expression, str):
            return self._parameter(expression)
        if isinstance(expression, Call):
            with np.errstate(all="ignore"):
                found = self._call(expression)
        elif isinstance(expression, Number):
            found = self._number(expression)
        elif isinstance(expression, int | float):
            found = Quantity(float(expression))
        else:
            raise ModelError(f"{expression!r} is not a number, a parameter's name or a Call")
        if isinstance(found.value, float) and not math.isfinite(found.value):
            raise ModelError(
                "this has no finite value",
                place_of(expression),
                "look for a division by zero, the root or logarithm of a negative number, "
                "or a number above 1e308",
            )
        return found

    def in_unit(self, found: Quantity, power: float, place: Place | None) -> Value:
        """A quantity's value as a time or a rate; a bare one is in its file's unit."""
        if found.power == power:
            return found.value
        if found.power != PLAIN or found.is_exposure:
            what = "a rate times a time" if found.power == PLAIN else dimension(found.power)
            fix = units.reworded(_UNIT_FIX, self.unit)
            raise ModelError(f"this is {what}, where {dimension(power)} belongs", place, fix)
        if not (found.value if isinstance(found.value, float) else np.any(found.value)):
            return found.value
        unit = self.bare_unit(found, place)
        if power == TIME:
            return units.convert(found.value, unit, self.unit)
        return found.value * units.convert(1.0, self.unit, unit) ** -power

    def bare_unit(self, found: Quantity, place: Place | None) -> str:
        """The unit of a bare number used at this place, unless it is in doubt."""
        unit = self.file_unit(place)
        if unit is None:
            ours = units.plural(self.unit)
            other = "" if self.unit in units.COUNTS else " or `unit hours`"
            raise ModelError(
                f"the unit of this number is in doubt: the model is in {ours}, "
                "and this file states no unit",
                place,
                f"add `unit {ours}`{other} to this file; in a table, give the header a unit",
            )
        units.check_convertible(unit, self.unit, place)
        if found.bare_units - {unit}:
            raise ModelError(
                f"the unit of this value is in doubt: this file is in {units.plural(unit)}, "
                "and it uses a bare parameter from a file that is not",
                place,
                units.reworded("give the parameter a unit, as in `1e-4/h` or `100 h`", unit),
            )
        return unit

    def file_unit(self, place: Place | None) -> str | None:
        stated = self._file_units.get(place.source, self.unit) if place else self.unit
        return stated or ("hour" if self.unit == "hour" else None)

    def _parameter(self, name: str) -> Quantity:
        count = units.count_named(name)
        if count and count in (self.unit, self.file_unit(place_of(name))):
            return self._number(Number(1.0, count, place=place_of(name)))
        if name not in self.parameters:
            if name not in self._nearest:
                self._nearest[name] = did_you_mean(name, self.parameters)
            fix = self._nearest[name] or did_you_mean(name, self._units())
            fix = fix or f"if it is meant as one, define it: param {name} = …"
            if name.lower() in ("true", "false"):
                fix = "for a switch write: house H = true"
            elif count:
                fix = f"it is a unit only in a model that states `unit {units.plural(count)}`"
            elif name.upper() == units.FPMH:
                fix = "as a unit it follows a number, as in 2 FPMH"
            raise ModelError(f"there is no parameter named {name}", place_of(name), fix)
        if name in self._timed and self._now is None:
            raise _needs_time(name)
        found = self.parameters[name]
        if found is None:
            raise FollowOnError
        return found

    def _number(self, number: Number) -> Quantity:
        # A sweep gives all of its values at once.
        value: Value = number.value if isinstance(number.value, np.ndarray) else float(number.value)
        if number.unit is None:
            return Quantity(value)
        if number.unit == "%":
            return Quantity(float(f"{value / 100:.15g}"))
        unit = units.unit_after_number(number.unit)
        if unit is None:
            raise ModelError(
                f"{number.unit} is not a unit", number.place, self._unit_fix(number.unit)
            )
        if hours := units.RATE_HOURS.get(unit):
            units.check_convertible("hour", self.unit, number.place)
            return Quantity(units.convert(value / hours, self.unit, "hour"), RATE)
        units.check_convertible(unit, self.unit, number.place)
        return Quantity(units.convert(value, unit, self.unit), TIME)

    def _unit_fix(self, word: str) -> str:
        if word in self.parameters:
            return f"to multiply by the parameter, write * before {word}"
        if word.lower() == "per":
            return units.reworded("write a rate as 1e-6/h", self.unit)
        if re.fullmatch(r"[eE]|[xX](?:10)?", word):
            return "write a power of ten as 2e-3, with no space inside, or as 2×10^-3"
        return choose_from(word, self._units())

    def _units(self) -> list[str]:
        if self.unit in units.COUNTS:
            return [units.plural(self.unit)]
        return [*map(units.plural, units.SECONDS), *units.RATE_HOURS]

    def _call(self, call: Call) -> Quantity:
        name = call.function
        if name in FUNCTIONS or name not in self.special:
            _check_call(call)
        if name in self.special:
            return self.special[name](call)
        if name == "time":
            if self._now is None:
                raise _needs_time(call)
            return Quantity(self._now, TIME)
        if name == "ite" and np.ndim(test := self.quantity(call.arguments[0]).value) == 0:
            self._check_spelling(call.arguments[2 if test else 1])
            return self.quantity(call.arguments[1 if test else 2])
        if (exponent := _within_one_minus_exp(call)) is not None:
            return Quantity(-np.expm1(self.in_unit(self.quantity(exponent), PLAIN, call.place)))
        return self._operation(call, [self.quantity(argument) for argument in call.arguments])

    def _check_spelling(self, expression: Expression) -> None:
        """Checks only the names in the branch of an `ite` that is not taken."""
        for part in subexpressions(expression):
            if isinstance(part, str) and part not in self.parameters:
                self._parameter(part)
            elif isinstance(part, Call) and part.function in FUNCTIONS:
                _check_call(part)

    def _of_same_dimension(self, call: Call, parts: list[Quantity]) -> tuple[Value, float]:
        name, test = call.function, parts.pop(0) if call.function == "ite" else None
        power = next((part.power for part in parts if part.power != PLAIN), PLAIN)
        values = [self.in_unit(part, power, call.place) for part in parts]
        if test is not None:
            return np.where(test.value != 0, *values), power
        if name in _COMPARISONS:
            return 1.0 * _COMPARISONS[name](*values), PLAIN
        return sum(values) / len(values) if name == "mean" else reduce(_FOLDS[name], values), power

    def _operation(self, call: Call, parts: list[Quantity]) -> Quantity:
        name = call.function
        bare_units = frozenset[str | None]().union(*(part.bare_units for part in parts))
        is_exposure = any(part.is_exposure for part in parts)
        if name in SAME_DIMENSION:
            value, power = self._of_same_dimension(call, parts)
        elif name == "*":
            value = reduce(operator.mul, [part.value for part in parts])
            power = sum(part.power for part in parts)
            is_exposure |= power == PLAIN and any(part.power for part in parts)
        elif name == "/":
            value = reduce(np.divide, [part.value for part in parts])
            power = parts[0].power - sum(part.power for part in parts[1:])
        elif name in ("neg", "abs"):
            value = -parts[0].value if name == "neg" else abs(parts[0].value)
            power = parts[0].power
        elif name in ("^", "sqrt"):
            exponent = 0.5 if name == "sqrt" else self.in_unit(parts[1], PLAIN, call.place)
            value = np.power(parts[0].value, exponent)
            power = parts[0].power and parts[0].power * float(np.mean(exponent))
        else:
            value = _PLAIN[name](*[self.in_unit(part, PLAIN, call.place) for part in parts])
            power, is_exposure = PLAIN, False
        value = float(value) if np.ndim(value) == 0 else value
        return Quantity(value, power, bare_units, is_exposure)


def _needs_time(where: object) -> NeedsTimeError:
    fix = "for a hazard that changes with time use piecewise, weibull or bathtub"
    return NeedsTimeError("time() stands only in an event's probability", place_of(where), fix)


def _within_one_minus_exp(call: Call) -> Expression | None:
    """The x of 1 − exp(x), which would lose its digits if taken as it is written."""
    match call.function, call.arguments:
        case "-", [one, Call("exp", [exponent], named)] if one in (1.0, Number(1.0)) and not named:
            return exponent
    return None


def _check_call(call: Call) -> None:
    name, count = call.function, len(call.arguments)
    if name not in FUNCTIONS:
        words = [function for function in FUNCTIONS if function.isalnum() and function != "neg"]
        message = f"{name} is not a function of numbers"
        raise ModelError(message, call.place, did_you_mean(name, words))
    if call.named or count < fewest_arguments(name) or count > _ARITY.get(name, count):
        counts = ("no argument", "one argument", "two arguments", "three arguments")
        wanted = counts[_ARITY[name]] if name in _ARITY else "two or more arguments"
        raise ModelError(f"{name} takes {wanted}, by position", call.place)
