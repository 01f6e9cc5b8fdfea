"""The laws of Galileo's basic events."""

import re
from collections.abc import Collection
from itertools import pairwise

from faulttree.errors import ModelError
from faulttree.formats.ft.reader import read_expression
from faulttree.model.definitions import Event, Markov, Transition
from faulttree.model.expressions import Call, Expression, Name, Number, place_of, placed
from faulttree.text import listed, shortened

# The attributes of each law, as the arguments that they are. A Weibull's `rate` is its scale.
LAWS = {
    "exponential": {"lambda": "rate"},
    "erlang": {"phases": "stages", "lambda": "rate"},
    "weibull": {"shape": "shape", "rate": "scale"},
    "lognormal": {"mean": "mu", "stddev": "sigma"},
}
MODIFIERS = ("dorm", "repair", "repl", "cov", "res", "interval")
MOST_PHASES = 100
_KEYS = ["prob", *dict.fromkeys(key for keys in LAWS.values() for key in keys), *MODIFIERS]
# The value at which an attribute does nothing.
_NO_EFFECT = {"res": 0.0, "cov": 1.0, "repair": 0.0, "interval": 0.0}
_REFUSED = {
    "cov": "cov (fault coverage) is not supported: Galileo lets an uncovered fault fail the "
    "system, while Storm and DFTCalc ignore it",
    "res": "res (restoration) is not supported: in Galileo and DFTCalc that share of faults is "
    "undone at once, while Storm ignores it",
    "interval": "interval (the phase from which an inspection finds wear) is not supported, "
    "except as one of the phases of an event with no repair",
}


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
) -> tuple[Event | Markov, Expression | None]:
    """The event, and its dormancy factor if it has one."""
    values = _values(settings, parameters)
    values.pop("repl", None)  # the reader makes the copies
    if _only_marks_a_phase(values):
        del values["interval"]
    for written, _ in settings:
        if (key := written.lower()) in _REFUSED and key in values:
            raise ModelError(_REFUSED[key], written.place)
    dormancy, repair = values.pop("dorm", None), values.pop("repair", None)
    if isinstance(dormancy, Number) and not 0 <= dormancy.value <= 1:
        raise ModelError("dorm must be between 0 and 1", dormancy.place)
    law = _law(name, values)
    if repair is not None:
        return _repaired(name, values, repair), dormancy
    return Event(str(name), law, place=name.place), dormancy


def _values(
    settings: list[tuple[Name, Name]], parameters: Collection[str]
) -> dict[str, Expression]:
    values: dict[str, Expression] = {}
    for written, text in settings:
        key = written.lower()
        if key in values:
            raise ModelError(f"{key} is given twice", written.place, "is a ; missing before it?")
        if key not in _KEYS:
            fix = f"the attributes are {listed(_KEYS, most=len(_KEYS))}"
            raise ModelError(f"an event has no attribute {shortened(written)}", written.place, fix)
        values[key] = value_of(text, parameters)
    idle = [key for key, value in _NO_EFFECT.items() if values.get(key) == Number(value)]
    return {key: value for key, value in values.items() if key not in idle}


def _only_marks_a_phase(values: dict[str, Expression]) -> bool:
    """DFTCalc's `interval` acts through an inspection, and a file that has one is refused."""
    match values.get("interval"), values.get("phases"):
        case Number(value=interval), Number(value=phases):
            return "repair" not in values and interval % 1 == 0 and 0 < interval <= phases
    return False


def _repaired(name: Name, values: dict[str, Expression], repair: Expression) -> Event | Markov:
    """`repair` is the rate at which a failed event becomes as new."""
    place, phases = name.place, values.get("phases", Number(1.0))
    if "lambda" not in values:
        message = f"repair is supported with lambda, and {name} has {listed(list(values))}"
        raise ModelError(message, place)
    if phases == Number(1.0):
        rates = {"rate": values["lambda"], "repair_rate": repair}
        return Event(str(name), Call("repairable", (), rates, place=place), place=place)
    states = [f"phase{n + 1}" for n in range(phase_count(phases, "a repaired event"))] + ["failed"]
    steps = [Transition(a, b, values["lambda"]) for a, b in pairwise(states)]
    steps.append(Transition("failed", states[0], repair))
    return Markov(str(name), states[0], steps, ["failed"], place=place)


def phase_count(phases: Expression, whose: str) -> int:
    if not (isinstance(phases, Number) and phases.value in range(1, MOST_PHASES + 1)):
        message = f"the phases of {whose} are a number from 1 to {MOST_PHASES}"
        raise ModelError(message, place_of(phases))
    return int(phases.value)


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
    if not isinstance(law, Call) or dormancy == Number(0.0):
        return None
    if law.function == "repairable" and (rate := dict(law.named).get("rate")):
        law = Call("exponential", (), {"rate": rate}, place=law.place)
    if law.function not in LAWS:
        return None
    if {*dict(law.named)} != {*LAWS[law.function].values()}:
        raise ModelError("the prob of a spare must be a number, not a law", law.place)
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
