"""Event trees: what can follow from an initiating event.

The `.ft` language writes a tree as rows. Open-PSA writes it as forks with instructions along their
paths, which can say more; the checker turns rows into forks too.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple, TypeGuard

from faulttree.errors import ModelError, Place
from faulttree.model.expressions import Call, Expression, place_field
from faulttree.model.formulas import Input


def _items(given: object, kind: Any) -> tuple[Any, ...] | None:
    """The items, if they are all of this kind."""
    items = tuple(given) if isinstance(given, Iterable) else None
    return items if items is not None and all(isinstance(item, kind) for item in items) else None


def _check_text(*given: object) -> None:
    for text in given:
        if not isinstance(text, str):
            raise ModelError(f"a name or a label is text, not {type(text).__name__}")


@dataclass(frozen=True, slots=True)
class Row:
    """`S2 : not Alarm, Valve -> Fire` is `Row("S2", [("Alarm", False), ("Valve", True)], "Fire")`.

    `path` pairs each heading with whether it has occurred. `end` is an end state or another tree.
    """

    name: str
    path: Sequence[tuple[str, bool]]
    end: str | None = None
    label: str = ""
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        _check_text(self.name, self.label, "" if self.end is None else self.end)
        path = _items(self.path, tuple | list)
        if path is None or not all(
            len(step) == 2 and isinstance(step[0], str) and step[1] in (True, False)
            for step in path
        ):
            message = f"the path of {self.name} must pair each heading with True or False"
            raise ModelError(message, None, 'write it as [("NoAlarm", False), ("Ignition", True)]')
        object.__setattr__(self, "path", tuple((name, bool(state)) for name, state in path))


@dataclass(frozen=True, slots=True)
class EventTree:
    """`eventtree Response from Leak with Manual = true { rows }`. `houses` is what `with` sets."""

    name: str
    rows: Sequence[Row]
    initiators: Sequence[str] = ()
    label: str = ""
    houses: Mapping[str, bool] = field(default_factory=dict, hash=False, kw_only=True)
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        rows = _items(self.rows, Row)
        if rows is None:
            raise ModelError(f"the rows of {self.name} must be a list of Row")
        names = self.initiators
        initiators = _items([names] if isinstance(names, str) else names, str)
        if initiators is None:
            raise ModelError(f"the initiators of {self.name} must be given by their names")
        if not isinstance(self.houses, Mapping) or not all(
            isinstance(name, str) and state in (True, False) for name, state in self.houses.items()
        ):
            raise ModelError(f"the houses of {self.name} must map names to True or False")
        _check_text(self.name, self.label)
        object.__setattr__(self, "rows", rows)
        object.__setattr__(self, "initiators", initiators)
        object.__setattr__(self, "houses", MappingProxyType(dict(self.houses)))


class Collect(NamedTuple):
    """The path is taken only where this formula holds."""

    formula: Input
    place: Place | None = None


class Multiply(NamedTuple):
    """The path is taken with this probability."""

    probability: Expression
    place: Place | None = None


class SetHouse(NamedTuple):
    """For all that is collected from here on."""

    name: str
    state: bool
    place: Place | None = None


@dataclass(frozen=True, eq=False)
class Block:
    """Instructions in order. A rule is one block that stands in several places."""

    instructions: Sequence["Instruction"] = ()
    name: str = ""


class If(NamedTuple):
    """Its test, like a `Multiply`, may hold calls of `TEST_INITIATOR` and `TEST_HEADING`."""

    test: Expression
    then: Block
    otherwise: Block = Block()
    place: Place | None = None


class Transfer(NamedTuple):
    """The sequence does not end here, but goes on in another tree."""

    tree: str
    place: Place | None = None


class Unsupported(NamedTuple):
    """An instruction that cannot be honoured. Sequences are refused; fault trees are not."""

    why: str
    place: Place | None = None


Instruction = Collect | Multiply | SetHouse | Block | If | Transfer | Unsupported

# Call(TEST_INITIATOR, [name]) and Call(TEST_HEADING, [heading, state]) are 1 or 0 on each path.
TEST_INITIATOR, TEST_HEADING = "test-initiating-event", "test-functional-event"


def is_test(expression: Expression) -> TypeGuard[Call]:
    return isinstance(expression, Call) and expression.function in (TEST_INITIATOR, TEST_HEADING)


class Ending(NamedTuple):
    sequence: str
    end_state: str | None = None
    label: str = ""


@dataclass(frozen=True, eq=False)
class Branch:
    """Instructions; and then a fork on `heading`, a jump to a shared branch, or an ending."""

    instructions: Block = Block()
    heading: str | None = None
    paths: Sequence[tuple[str, "Branch"]] = ()  # each with the heading's state on it
    jump: "Branch | None" = None
    ending: Ending | None = None
    name: str = ""
    place: Place | None = None

    @property
    def following(self) -> list["Branch"]:
        return [self.jump] if self.jump else [branch for _, branch in self.paths]


@dataclass(frozen=True, eq=False)
class ForkTree:
    """An event tree as forks. `headings` holds each one's label, from left to right."""

    name: str
    start: Branch
    headings: Mapping[str, str]
    initiators: Sequence[str] = ()
    label: str = ""
    place: Place | None = None
