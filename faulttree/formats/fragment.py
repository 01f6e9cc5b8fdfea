"""What a reader makes of one file."""

from dataclasses import dataclass, field

from faulttree.errors import Source
from faulttree.model.definitions import Definition
from faulttree.model.expressions import Expression, Name
from faulttree.model.statements import Dependency, Requirement


@dataclass
class Fragment:
    source: Source
    definitions: list[Definition] = field(default_factory=list)
    tops: list[str] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    dependencies: list[Dependency] = field(default_factory=list)
    includes: list[Name] = field(default_factory=list)
    title: str | None = None
    unit: str | None = None
    mission: Expression | None = None
