"""Patterns that are written once and used many times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from faulttree.errors import ModelError, Place
from faulttree.model.definitions import Definition
from faulttree.model.expressions import Expression, Name, freeze, place_field
from faulttree.model.formulas import Input
from faulttree.model.statements import CommonCause, Dependency

Argument = Expression | Input
Statement = Definition | Dependency | CommonCause


class NameOrNumber(Name):
    """An argument such as `a-b` or `d`: a name in a formula, but arithmetic or a unit otherwise."""

    __slots__ = ("number",)
    number: Expression


@dataclass(frozen=True, slots=True)
class Use:
    """`use A = Train(Bus, p = 0.1)` is `Use("A", "Train", ["Bus"], {"p": 0.1})`."""

    name: str
    component: str
    arguments: Sequence[Argument] = ()
    named: Mapping[str, Argument] = field(default_factory=dict, hash=False)
    label: str = ""
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "arguments")
        object.__setattr__(self, "named", MappingProxyType(dict(self.named)))


@dataclass(frozen=True, slots=True)
class Component:
    """`component C(p = 0.1) { event X = p; top X }` is
    `Component("C", ["p"], [Event("X", "p")], "X", defaults={"p": 0.1})`.
    """

    name: str
    arguments: Sequence[str] = ()
    definitions: Sequence[Definition] = ()
    top: str | None = None
    label: str = ""
    defaults: Mapping[str, Argument] = field(default_factory=dict, hash=False, kw_only=True)
    dependencies: Sequence[Dependency | CommonCause] = field(default=(), kw_only=True)
    uses: Sequence[Use] = field(default=(), kw_only=True)
    place: Place | None = place_field()

    def __post_init__(self) -> None:
        freeze(self, "arguments", "definitions", "dependencies", "uses")
        object.__setattr__(self, "defaults", MappingProxyType(dict(self.defaults)))
        if not all(isinstance(known, Definition) for known in self.definitions):
            raise ModelError("a component's definitions are gates, events and parameters")
        if not all(isinstance(use, Use) for use in self.uses):
            raise ModelError("uses must be a list of Use")
        if not isinstance(self.top, str | None):
            raise ModelError("a component's top is one name")


@dataclass(frozen=True)
class Expansion:
    """What a model's components and uses were, once they have been replaced by copies."""

    components: Sequence[Component] = ()
    uses: Sequence[Use] = ()
    copies: Sequence[Statement] = ()
    # The use that made each definition, and the one around each nested use, by their full names.
    owners: Mapping[str, str] = field(default_factory=dict)
    outer_uses: Mapping[str, str] = field(default_factory=dict)
    # A use's top has two names, `A` and `A.Fails`. This leads to the one that is defined in full.
    aliases: Mapping[str, str] = field(default_factory=dict)
