"""The named things of a model. Gates, events and parameters share one set of names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from faulttree.errors import Place
from faulttree.model.expressions import Expression, freeze, place_field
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
    standby: Expression | None = field(default=None, kw_only=True)  # its law as a waiting spare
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
    """A named number. With no value, it must be set before numbers can be asked for."""

    noun: ClassVar[str] = "parameter"
    name: str
    value: Expression | None
    label: str = ""
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Transition:
    """At a rate; or, in a model with a step, with a probability each step."""

    start: str
    end: str
    rate: Expression


@dataclass(frozen=True, slots=True)
class Markov:
    """An event that is true in its `failed` states. With a `step`, time is discrete."""

    noun: ClassVar[str] = "Markov model"
    name: str
    start: str
    transitions: Sequence[Transition]
    failed: Sequence[str] = ()
    label: str = ""
    step: Expression | None = field(default=None, kw_only=True)
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "transitions", "failed")


Definition = Gate | Event | House | Parameter | Markov
