"""Event trees: what can follow from an initiating event.

The `.ft` language writes a tree as rows. Open-PSA writes it as forks with instructions along their
paths, which can say more; the checker turns rows into forks too.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from faulttree.errors import Place
from faulttree.model.expressions import Expression, freeze, place_field
from faulttree.model.formulas import Input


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
        freeze(self, "path")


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
        freeze(self, "rows", "initiators")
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
