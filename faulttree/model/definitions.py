"""The named things of a model. Gates, events and parameters share one set of names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from faulttree.errors import Place
from faulttree.model.expressions import Expression, freeze, place_field
from faulttree.model.formulas import Input


@dataclass(frozen=True, slots=True)
class Gate:
    """`gate NoFlow = Power or (PumpA and PumpB)`: true (failed) when its formula is."""

    noun: ClassVar[str] = "gate"
    name: str
    formula: Input
    label: str = ""
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Event:
    """`event Pump = exponential(1e-4/h)`: a basic event, such as a component's failure.

    Its law is a probability, a `Call` of a law, or None if there is no data yet.
    """

    noun: ClassVar[str] = "event"
    name: str
    law: Expression | None = None
    label: str = ""
    standby: Expression | None = field(default=None, kw_only=True)  # its law as a waiting spare
    undeveloped: bool = field(default=False, kw_only=True)
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class House:
    """`house Winter = true`: a condition that is set true or false, and has no probability."""

    noun: ClassVar[str] = "house event"
    name: str
    state: bool
    label: str = ""
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Parameter:
    """`param lam = 1e-4/h`: a named number. One with no value must be set before analysis."""

    noun: ClassVar[str] = "parameter"
    name: str
    value: Expression | None
    label: str = ""
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Transition:
    """`Up -> Down : 1e-3/h`. In discrete time, `rate` is the probability of a step."""

    start: str
    end: str
    rate: Expression


@dataclass(frozen=True, slots=True)
class Markov:
    """`markov M { start Up; Up -> Down : 1e-3/h; failed Down }`: true in its failed states.

    With a `step`, as in `markov M every 1 day { … }`, time is discrete.
    """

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


@dataclass(frozen=True, slots=True)
class Initiator:
    """`initiator Leak = 0.1/year`. With no frequency, its sequences have only probabilities."""

    name: str
    frequency: Expression | None = None
    label: str = ""
    place: Place | None = place_field()


Definition = Gate | Event | House | Parameter | Markov
