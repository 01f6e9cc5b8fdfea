"""The laws that a model may name. A new law is a class in `laws` and a line here."""

from faulttree.laws.base import Value
from faulttree.laws.lifetimes import Exponential, Weibull
from faulttree.model import quantities
from faulttree.model.signatures import A_RATE, A_TIME, DURATION, POSITIVE, Form

_LAMBDA = (("lambda", "rate"), ("λ", "rate"))
_MTBF = (("mtbf", "mttf"),)


def _from_mttf(mttf: Value) -> Exponential:
    return Exponential(1 / mttf)


def _weibull(shape: Value, scale: Value, location: Value | None) -> Weibull:
    return Weibull(shape, scale, 0.0 if location is None else location)


LAWS: dict[str, list[Form]] = {
    "exponential": [
        Form(Exponential, {"rate": A_RATE}, 1, aliases=_LAMBDA),
        Form(_from_mttf, {"mttf": DURATION}, 0, aliases=_MTBF),
    ],
    "weibull": [
        Form(
            _weibull, {"shape": POSITIVE, "scale": DURATION, "location": A_TIME}, 3, ("location",)
        ),
    ],
}


def fewest_arguments(function: str) -> int:
    """Of a law or a function of numbers."""
    if function in LAWS:
        return min(len(form.kinds) - len(form.optional) for form in LAWS[function])
    return quantities.fewest_arguments(function)
