"""What a model says of its gates and events, beyond defining them."""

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
    """These repairable events share `count` crews, who work on the leftmost failed ones."""

    count: int
    names: Sequence[str]
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "names")


@dataclass(frozen=True, slots=True)
class Trigger:
    """`fdep`: when the trigger fails, the dependents fail just after it, on one draw for all."""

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
    """`seq`: they can fail only in this order. `mutex`: at most one can fail."""

    kind: str
    names: Sequence[str]
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "names")


@dataclass(frozen=True, slots=True)
class CommonCause:
    """`ccf Pumps = beta(0.1) of (A, B)`. The model is beta, mgl, alpha or phi."""

    name: str
    model: str
    factors: Sequence[Expression]
    names: Sequence[str]
    label: str = ""
    staggered: bool = field(default=False, kw_only=True)
    splits_probability: bool = field(default=False, kw_only=True)
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "factors", "names")


Dependency = Crews | Trigger | Restriction
