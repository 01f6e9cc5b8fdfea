"""Statements about gates and events: requirements to meet, and dependencies between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from faulttree.errors import Place
from faulttree.model.expressions import Expression, freeze, place_field

RELATIONS = ("<", "<=", ">", ">=")


@dataclass(frozen=True, slots=True)
class Requirement:
    """`require mttf(T) > 1000` is `Requirement("T", ">", 1000.0, "mttf")`."""

    name: str
    relation: str
    bound: Expression
    measure: str = "probability"
    place: Place | None = place_field()


@dataclass(frozen=True, slots=True)
class Crews:
    """`crews 1 for (A, B)`: the events share repair crews, who take the leftmost failed first."""

    count: int
    names: Sequence[str]
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "names")


@dataclass(frozen=True, slots=True)
class Trigger:
    """`fdep Power -> (A, B)`: when the trigger fails, the dependents fail just after it.

    With a `probability`, they all fail with that probability, and otherwise none does.
    """

    trigger: str
    dependents: Sequence[str]
    probability: Expression | None = None
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "dependents")

    @property
    def names(self) -> tuple[str, ...]:
        return (self.trigger, *self.dependents)


@dataclass(frozen=True, slots=True)
class Restriction:
    """`seq (A, B)`: they can fail only in this order. `mutex (A, B)`: at most one can fail.

    `exclusive (A, B)`: alternatives, which never hold together and keep their probabilities.
    """

    kind: str
    names: Sequence[str]
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "names")


@dataclass(frozen=True, slots=True)
class CommonCause:
    """`ccf Pumps = beta(0.1) of (A, B)`: a common-cause group, by beta, mgl, alpha or phi."""

    name: str
    model: str
    factors: Sequence[Expression]
    names: Sequence[str]
    label: str = ""
    staggered: bool = field(default=False, kw_only=True)
    splits_probability: bool = field(default=False, kw_only=True)
    detected: Expression | None = field(default=None, kw_only=True)  # β of channels' DD mode
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "factors", "names")


Dependency = Crews | Trigger | Restriction
