"""The logic of a gate. True means failed, so `A or B` fails when either input does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from faulttree.errors import Place
from faulttree.model.expressions import freeze, place_field, record_depth

ORDERED = ("spare", "pand", "por")  # dynamic gates: standby, priority AND, priority OR
COUNTING = ("atleast", "needs", "exactly")  # k fail; k must work; exactly k fail
ANY_ARITY = ("and", "or", "series", "parallel", "nand", "nor", "xor", *ORDERED)
FIXED_ARITY = {"not": 1, "inhibit": 2}
KINDS = (*ANY_ARITY, *FIXED_ARITY, *COUNTING)


@dataclass(frozen=True, slots=True)
class Formula:
    """A connective over names and other formulas: `Formula("atleast", ["A", "B", "C"], k=2)`."""

    kind: str
    inputs: Sequence["Input"]
    k: int | None = None
    place: Place | None = place_field()
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "inputs")
        record_depth(self, self.inputs)

    @property
    def failures_needed(self) -> int:
        """k for `k of`; for `needs k of`, the failures that leave fewer than k working."""
        assert self.k is not None
        return len(self.inputs) - self.k + 1 if self.kind == "needs" else self.k


@dataclass(frozen=True, slots=True)
class Link:
    """`a -- b : X` in a network: broken while X is true. With no formula it never fails."""

    start: str
    end: str
    formula: "Input | None" = None
    one_way: bool = False


@dataclass(frozen=True, slots=True)
class Network:
    """`network N from In to Out { … }`: true when no working path joins source and target.

    `nodes` pairs each node that can fail with its formula.
    """

    source: str
    target: str
    links: Sequence[Link]
    nodes: Sequence[tuple[str, "Input"]] = ()
    place: Place | None = place_field()
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "links", "nodes")
        record_depth(self, self.inputs)

    @property
    def inputs(self) -> list["Input"]:
        formulas = [link.formula for link in self.links if link.formula is not None]
        return [*formulas, *(formula for _, formula in self.nodes)]


@dataclass(frozen=True, slots=True)
class InState:
    """`Valve is Open`: true while a Markov model is in this state."""

    model: str
    state: str
    place: Place | None = place_field()

    @property
    def inputs(self) -> list["Input"]:
        return [self.model]


Input = str | Formula | Network | InState


def subformulas(formula: Input) -> Iterator[Input]:
    """The formula and all within it, from left to right."""
    pending = [formula]
    while pending:
        part = pending.pop()
        yield part
        if not isinstance(part, str):
            pending.extend(reversed(getattr(part, "inputs", ())))


def names_in(formula: Input) -> list[str]:
    if isinstance(formula, str):
        return [formula]
    names: list[str] = []
    for part in getattr(formula, "inputs", ()):
        if isinstance(part, str):
            names.append(part)
        else:
            names += names_in(part)
    return names
