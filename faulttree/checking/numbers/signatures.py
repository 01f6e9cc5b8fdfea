"""How arguments are matched to the forms of a law, and what values each may take."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from faulttree.checking.numbers.quantities import PLAIN, RATE, TIME
from faulttree.errors import ModelError
from faulttree.model.expressions import Call, Expression
from faulttree.numerics.arrays import Value
from faulttree.text import did_you_mean, listed

_TINY = 1e-300
_HUGE = 1.7976931348623157e308
FASTEST = 1e250  # the highest rate; sums and inverses of such rates still fit a float


class Kind(NamedTuple):
    """What an argument is: its dimension and its range."""

    power: float
    low: float
    high: float
    range_words: str
    whole: bool = False
    # A number without a unit whose meaning still depends on the file's unit. The form's
    # `build` is then also given that unit, measured in the model's.
    scales_with_unit: bool = False
    takes_any_unit: bool = False  # a distribution's argument, such as its mean

    def admits(self, value: Value) -> Any:
        inside = (value >= self.low) & (value <= self.high)
        return inside & (value % 1 == 0) if self.whole else inside


PROBABILITY = Kind(PLAIN, 0.0, 1.0, "between 0 and 1")
POSITIVE = Kind(PLAIN, _TINY, _HUGE, "above 0")
COUNT = Kind(PLAIN, 0.0, 1e15, "a whole number, 0 or more", whole=True)
SIL = Kind(PLAIN, 0.0, 4.0, "a SIL: 0, 1, 2, 3 or 4", whole=True)
A_RATE = Kind(RATE, 0.0, FASTEST, "0 or more")
A_TIME = Kind(TIME, 0.0, _HUGE, "0 or more")
DURATION = Kind(TIME, 1 / FASTEST, _HUGE, "above 0")
POSITIVE_COUNT = Kind(PLAIN, 1.0, 1e15, "a whole number, 1 or more", whole=True)
ERROR_FACTOR = Kind(PLAIN, 1 + 1e-15, _HUGE, "above 1")
LOG_TIME = Kind(PLAIN, -700.0, 700.0, "between -700 and 700", scales_with_unit=True)
WEIBULL_LAMBDA = Kind(PLAIN, 0.0, _HUGE, "0 or more", scales_with_unit=True)
STATED_DURATION = Kind(TIME, 1 / FASTEST, _HUGE, "above 0")  # must be written with a unit
REAL = Kind(PLAIN, -_HUGE, _HUGE, "finite")
LEVEL = Kind(PLAIN, 0.5 + 1e-9, 1 - 1e-15, "above 0.5 and below 1")
SWITCH = Kind(PLAIN, 0.0, 1.0, "0 or 1", whole=True)
ANY_VALUE, ANY_SIZE = (kind._replace(takes_any_unit=True) for kind in (REAL, POSITIVE))
LIFE = Kind(PLAIN, 0.0, 0.0, "a life law")
REPAIR = Kind(PLAIN, 0.0, 0.0, "a life law, or a fixed time")
TIMED_LAW = Kind(PLAIN, 0.0, 0.0, "a law that changes with time")


class Form(NamedTuple):
    """One way to write a law, such as exponential(mttf = …). `build` takes `kinds` in order."""

    build: Callable[..., Any]
    kinds: dict[str, Kind]
    positional: int  # how many arguments may be given without their names
    optional: tuple[str, ...] = ()
    aliases: tuple[tuple[str, str], ...] = ()

    def signature(self, law: str) -> str:
        shown = [
            f"{name}{'' if index < self.positional else ' = …'}"
            for index, name in enumerate(self.kinds)
        ]
        parts = [
            f"[{text}]" if name in self.optional else text for name, text in zip(self.kinds, shown)
        ]
        return f"{law}({', '.join(parts)})"


def usage(law: str, forms: Sequence[Form]) -> str:
    return "write " + listed([form.signature(law) for form in forms], "or")


def match(call: Call, forms: Sequence[Form]) -> tuple[Form, dict[str, Expression]]:
    """The first form that the call fits, and its arguments by their proper names."""
    faults = []
    for form in forms:
        found = _bind(call, form)
        if isinstance(found, dict):
            return form, found
        faults.append(found)
    names = {name for form in forms for name in (*form.kinds, *dict(form.aliases))}
    for written in (name for name in call.named if name not in names):
        hint = did_you_mean(written, sorted(names - call.named.keys()))
        fix = hint or usage(call.function, forms)
        raise ModelError(f"{call.function} takes no argument named {written}", call.place, fix)
    # The form that knows the most of the given names is the one that was meant.
    known = [sum(_proper(name, form) in form.kinds for name in call.named) for form in forms]

    fault = _clash(call, forms) or faults[known.index(max(known))]
    raise ModelError(f"{call.function} {fault}", call.place, usage(call.function, forms))


def _clash(call: Call, forms: Sequence[Form]) -> str | None:
    """Two named arguments that no one form has, such as du and dc."""
    for one, other in combinations(call.named, 2):
        if not any({_proper(one, f), _proper(other, f)} <= f.kinds.keys() for f in forms):
            return f"cannot take {one} together with {other}"
    return None


def _proper(name: str, form: Form) -> str:
    return dict(form.aliases).get(name, name)


def _bind(call: Call, form: Form) -> dict[str, Expression] | str:
    """The arguments by name, or what is wrong with them."""
    if len(call.arguments) > form.positional:
        if len(call.arguments) > len(form.kinds):
            return "has too many arguments"
        which = "its arguments" if form.positional == 0 else "its last argument"
        return f"takes {which} by name only, since a bare number could be read in two ways"
    bound = dict(zip(form.kinds, call.arguments))
    for written, value in call.named.items():
        name = _proper(written, form)
        if name not in form.kinds:
            return f"takes no argument named {written} here"
        if name in bound:
            return f"is given {name} twice"
        bound[name] = value
    missing = [name for name in form.kinds if name not in bound and name not in form.optional]
    return f"lacks {listed(missing)}" if missing else bound
