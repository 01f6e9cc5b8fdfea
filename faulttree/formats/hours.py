"""Rewrites expressions as plain numbers of hours, for formats that have no units.

Each law gets one form: `exponential(mttf = 100 h)` becomes `exponential(rate = 0.01)`.
"""

from dataclasses import replace

from faulttree.checking.numbers import signatures
from faulttree.checking.numbers.catalog import LAWS
from faulttree.checking.numbers.distributions import DISTRIBUTIONS
from faulttree.checking.numbers.quantities import PLAIN
from faulttree.checking.system import System
from faulttree.errors import Place
from faulttree.formats.stated_units import StatedUnits
from faulttree.laws.special import Z_95
from faulttree.model import units
from faulttree.model.expressions import Call, Expression, Number

_ONE = Number(1.0)


class InHours:
    def __init__(self, system: System) -> None:
        self._stated = StatedUnits(system, "hour")

    def __call__(
        self, expression: Expression, place: Place | None, power: float = PLAIN
    ) -> Expression:
        return _bare(self._stated.value(expression, power, place))


def _bare(expression: Expression) -> Expression:
    if isinstance(expression, str):
        return expression
    if not isinstance(expression, Call):
        return _number(expression if isinstance(expression, Number) else Number(float(expression)))
    if expression.function == "~" and isinstance(inner := expression.arguments[0], Call):
        return Call("~", [_canonical(inner, DISTRIBUTIONS.get(inner.function))])
    found = _canonical(expression, LAWS.get(expression.function))
    if found.function in ("*", "/") and len(found.arguments) == 2:
        return _folded(found.function, *found.arguments)
    return found


def _number(number: Number) -> Number:
    if number.unit is None:
        return number
    unit = units.unit_after_number(number.unit)
    if unit is None or unit in units.RATE_HOURS:
        return Number(float(f"{number.value / (units.RATE_HOURS[unit] if unit else 100):.15g}"))
    return Number(units.convert(number.value, unit, "hour"))


def _folded(function: str, left: Expression, right: Expression) -> Expression:
    if isinstance(left, Number) and isinstance(right, Number) and right.value:
        return Number(left.value * right.value if function == "*" else left.value / right.value)
    return left if right == _ONE else Call(function, [left, right])


def _canonical(call: Call, forms: list[signatures.Form] | None) -> Call:
    """Names every argument, turns mean times into rates, and gives a lognormal by mean or mu."""
    if forms is None:
        return replace(call, arguments=[_bare(argument) for argument in call.arguments])
    named = {name: _bare(value) for name, value in signatures.match(call, forms)[1].items()}
    if (switch := named.get("available")) in ("true", "false"):
        named["available"] = Number(float(switch == "true"))
    if call.function == "exposed":
        return Call("at", [named["law"], named["time"]], place=call.place)
    if call.function == "tested":
        return _proof_tested(named, call.place)
    for mean, rate in (("mttf", "rate"), ("mttr", "repair_rate")):
        if mean in named:
            named[rate] = _folded("/", _ONE, named.pop(mean))
    if "lambda" in named:
        named["scale"] = Call(
            "^", [named.pop("lambda"), _folded("/", Number(-1.0), named["shape"])]
        )
    if call.function == "lognormal" and "mu" not in named and ("sd" in named or "median" in named):
        named = _by_mu(named)
    return Call(call.function, (), named, place=call.place)


def _proof_tested(named: dict[str, Expression], place: Place | None) -> Call:
    """A repair time makes it a `periodic_test`, whose `coverage` means something else."""
    named.setdefault("first", named["interval"])
    if "coverage" in named:
        return Call("tested", (), named, place=place)
    named.pop("overhaul", None)  # it has nothing left to find
    mttr = named.pop("mttr", Number(0.0))
    if mttr == Number(0.0):
        return Call("tested", (), named, place=place)
    return Call("periodic_test", (), named | {"repair_rate": _folded("/", _ONE, mttr)}, place=place)


def _by_mu(named: dict[str, Expression]) -> dict[str, Expression]:
    if "median" in named:
        level = named.get("level", Number(0.95))
        if level != Number(0.95):
            return named
        sigma = Call("/", [Call("log", [named["ef"]]), Number(Z_95)])
        return {"mu": Call("log", [named["median"]]), "sigma": sigma}
    spread = Call("^", [Call("/", [named["sd"], named["mean"]]), Number(2.0)])
    variance = Call("log", [Call("+", [_ONE, spread])])
    mu = Call("-", [Call("log", [named["mean"]]), Call("/", [variance, Number(2.0)])])
    return {"mu": mu, "sigma": Call("sqrt", [variance])}
