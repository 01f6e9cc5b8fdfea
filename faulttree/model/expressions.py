"""Numbers and laws as they were written, such as `2 * lam` or `exponential(1e-4/h)`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, Self

from faulttree import limits
from faulttree.errors import ModelError, Place

_NONE_NAMED: Mapping[str, Any] = MappingProxyType({})


class Name(str):
    """A name that remembers where it was written. A plain `str` serves wherever one stands."""

    __slots__ = ("place",)
    place: Place | None

    def __new__(cls, text: str, place: Place | None = None) -> Self:
        name = str.__new__(cls, text)
        name.place = place
        return name


def place_field() -> Any:
    """The field for where a thing was written. It plays no part in equality."""
    return field(default=None, compare=False, repr=False, kw_only=True)


def place_of(thing: object, otherwise: Place | None = None) -> Place | None:
    return getattr(thing, "place", None) or otherwise


def freeze(owner: object, *fields: str) -> None:
    """Makes these fields tuples. A lone name is a list of one, not of its letters."""
    for name in fields:
        value = getattr(owner, name)
        object.__setattr__(owner, name, (value,) if isinstance(value, str) else tuple(value))


def record_depth(owner: object, parts: Sequence[object]) -> None:
    """Bounds nesting as a formula or expression is made, so that walks over it may recurse."""
    depth = 1
    for part in parts:
        if not isinstance(part, str):
            depth = max(depth, 1 + getattr(part, "depth", 0))
    if depth > limits.NESTING:
        message = f"this is nested deeper than the limit of {limits.NESTING} levels"
        raise ModelError(message, place_of(owner), "give the inner part a name of its own")
    object.__setattr__(owner, "depth", depth)


@dataclass(frozen=True, slots=True)
class Number:
    """`100 h` is `Number(100.0, "h")`. The unit is a time, a count, `FIT`, `FPMH` or `%`."""

    value: float
    unit: str | None = None
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Call:
    """A law, function or operator with its arguments: `Call("weibull", [2.0], {"scale": 100.0})`.

    `a * b` is `Call("*", ["a", "b"])`, and the uncertain `~beta(1, 9)` is a call of `~` on a call.
    """

    function: str
    arguments: Sequence["Expression"] = ()
    named: Mapping[str, "Expression"] = field(default_factory=dict, hash=False)
    place: Place | None = place_field()
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "arguments")
        named = MappingProxyType(dict(self.named)) if self.named else _NONE_NAMED
        object.__setattr__(self, "named", named)
        record_depth(self, self.operands)

    @property
    def operands(self) -> tuple["Expression", ...]:
        return (*self.arguments, *self.named.values())


# A string is the name of a parameter.
Expression = float | str | Number | Call


def underflows(digits: str) -> bool:
    """Whether a numeral such as 1e-999 is too small for a float, and would be read as 0."""
    return float(digits) == 0 and bool(digits.lower().partition("e")[0].strip("+-0."))


def subexpressions(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        part = pending.pop()
        yield part
        if isinstance(part, Call):
            pending.extend(reversed(part.operands))


def parameters_in(expression: Expression) -> list[str]:
    return [part for part in subexpressions(expression) if isinstance(part, str)]


def placed(expression: Expression, place: Place) -> Expression:
    """A copy whose every part points at this place, such as the table row it came from."""
    if isinstance(expression, str):
        return Name(expression, place)
    if isinstance(expression, Call):
        named = {name: placed(value, place) for name, value in expression.named.items()}
        return Call(
            expression.function,
            [placed(a, place) for a in expression.arguments],
            named,
            place=place,
        )
    return replace(expression, place=place) if isinstance(expression, Number) else expression
