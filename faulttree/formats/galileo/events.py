"""The laws of Galileo's basic events."""

import re
from collections.abc import Collection

from faulttree.errors import ModelError
from faulttree.formats.ft.reader import read_expression
from faulttree.model.definitions import Event
from faulttree.model.expressions import Call, Expression, Name, Number, placed
from faulttree.text import choose_from, listed, shortened

# The attributes of each law, as the arguments that they are. A Weibull's `rate` is its scale.
LAWS = {
    "exponential": {"lambda": "rate"},
    "erlang": {"phases": "stages", "lambda": "rate"},
    "weibull": {"shape": "shape", "rate": "scale"},
    "lognormal": {"mean": "mu", "stddev": "sigma"},
}
# Attributes that are allowed only with the value at which they do nothing.
_NO_EFFECT = {"res": 0.0, "cov": 1.0, "repl": 1.0, "repair": 0.0, "interval": 0.0}
_KEYS = ["prob", "dorm", *dict.fromkeys(key for keys in LAWS.values() for key in keys)]


def value_of(text: Name, parameters: Collection[str]) -> Expression:
    assert text.place
    # In backticks, a parameter called y is not taken for a year.
    quoted = re.sub(
        r"(?<![\w.])[^\W\d]\w*", lambda m: f"`{m[0]}`" if m[0] in parameters else m[0], text
    )
    try:
        return placed(read_expression(quoted, text.place.file), text.place)
    except ModelError as error:
        raise ModelError(f"in {shortened(text)}, {error.message}", text.place, error.fix) from None


def event(
    name: Name, settings: list[tuple[Name, Name]], parameters: Collection[str]
) -> tuple[Event, Expression | None]:
    """The event, and its dormancy factor if it has one."""
    values: dict[str, Expression] = {}
    for written, text in settings:
        key = written.lower()
        if key in values:
            raise ModelError(f"{key} is given twice", written.place, "is a ; missing before it?")
        if key not in (*_KEYS, *_NO_EFFECT):
            message = f"an event has no attribute {shortened(written)}"
            raise ModelError(message, written.place, choose_from(key, _KEYS))
        values[key] = value_of(text, parameters)
        if key in _NO_EFFECT and values.pop(key) != Number(_NO_EFFECT[key]):
            message = f"{key} would change the results, and is not supported"
            raise ModelError(message, written.place, "write the model in .ft")
    dormancy = values.pop("dorm", None)
    if isinstance(dormancy, Number) and not 0 <= dormancy.value <= 1:
        raise ModelError("dorm must be between 0 and 1", dormancy.place)
    return Event(str(name), _law(name, values), place=name.place), dormancy


def _law(name: Name, values: dict[str, Expression]) -> Expression:
    if list(values) == ["prob"]:
        return values["prob"]
    for law, keys in LAWS.items():
        if keys.keys() == values.keys():
            return Call(law, (), {keys[key]: values[key] for key in keys}, place=name.place)
    fix = "give prob; lambda; lambda and phases; shape and rate; or mean and stddev"
    raise ModelError(f"no law is made of {listed(list(values)) or 'dorm alone'}", name.place, fix)


def standby_law(law: Expression | None, dormancy: Expression) -> Expression | None:
    """A spare's standby law: the working law, with time slowed by the dormancy factor."""
    if not isinstance(law, Call) or law.function not in LAWS or dormancy == Number(0.0):
        return None
    if dormancy == Number(1.0):
        return law
    named, place = dict(law.named), law.place
    if "rate" in named:
        named["rate"] = Call("*", [dormancy, named["rate"]], place=place)
    elif "scale" in named:
        named["scale"] = Call("/", [named["scale"], dormancy], place=place)
    else:
        named["mu"] = Call("-", [named["mu"], Call("log", [dormancy], place=place)], place=place)
    return Call(law.function, (), named, place=place)
