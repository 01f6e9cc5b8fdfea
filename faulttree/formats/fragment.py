"""What a reader makes of one file."""

from collections.abc import Callable
from dataclasses import dataclass, field

from faulttree.errors import Source
from faulttree.model.definitions import Definition, Event
from faulttree.model.expressions import Expression, Name
from faulttree.model.statements import CommonCause, Dependency, Requirement

# The model's name for each path that a file knows, by whether it is a parameter's.
Paths = dict[tuple[bool, str], str]


@dataclass
class Fragment:
    source: Source
    definitions: list[Definition] = field(default_factory=list)
    tops: list[str] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    dependencies: list[Dependency | CommonCause] = field(default_factory=list)
    includes: list[Name] = field(default_factory=list)
    is_table: bool = False
    rows: list[Event] = field(default_factory=list)  # each defines or completes an event
    title: str | None = None
    unit: str | None = None
    mission: Expression | None = None
    paths: Paths = field(default_factory=dict)
    complete: Callable[[Paths], None] | None = None  # once the paths of all files are known
