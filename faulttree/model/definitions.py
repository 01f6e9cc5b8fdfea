"""The named things of a model. Gates, events and parameters share one set of names."""

from dataclasses import dataclass, field
from typing import ClassVar

from faulttree.errors import Place
from faulttree.model.expressions import Expression, place_field
from faulttree.model.formulas import Input


@dataclass(frozen=True, slots=True)
class Gate:
    """An intermediate event, true when its formula is."""

    noun: ClassVar[str] = "gate"
    name: str
    formula: Input
    label: str = ""
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Event:
    """A basic event. Its law is a probability, a `Call` of a law, or None for no data."""

    noun: ClassVar[str] = "event"
    name: str
    law: Expression | None = None
    label: str = ""
    undeveloped: bool = field(default=False, kw_only=True)
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class House:
    """A switch."""

    noun: ClassVar[str] = "house event"
    name: str
    state: bool
    label: str = ""
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Parameter:
    """A named number."""

    noun: ClassVar[str] = "parameter"
    name: str
    value: Expression
    label: str = ""
    place: Place | None = place_field()


Definition = Gate | Event | House | Parameter
