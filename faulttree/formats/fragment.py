"""One file's share of a model. Loading joins the fragments of all files into a `Model`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from faulttree.errors import Source
from faulttree.model.components import Component, Use
from faulttree.model.configurations import Alignment, Substitution
from faulttree.model.definitions import Definition, Event, Initiator
from faulttree.model.event_trees import EventTree, ForkTree
from faulttree.model.expressions import Expression, Name
from faulttree.model.statements import CommonCause, Dependency, Requirement


@dataclass
class Paths:
    """For Open-PSA's nested names: each name in the model, with the path of its container.

    A private name is its whole path, `Tree.Part.Name`, and has None for a container.
    """

    events: dict[str, str | None] = field(default_factory=dict)  # and gates
    parameters: dict[str, str | None] = field(default_factory=dict)
    have_dots: bool = False  # if no name has one, a reference with none means what it says

    def add(self, other: "Paths") -> None:
        self.events |= other.events
        self.parameters |= other.parameters
        self.have_dots |= other.have_dots

    def find(self, path: str, is_parameter: bool) -> str | None:
        """The name in the model that this path stands for."""
        table = self.parameters if is_parameter else self.events
        if path in table:
            return path
        dot = len(path)
        while (dot := path.rfind(".", 0, dot)) > 0:
            if table.get(path[dot + 1 :]) == path[:dot]:
                return path[dot + 1 :]
        return None


@dataclass
class Fragment:
    source: Source
    definitions: list[Definition] = field(default_factory=list)
    tops: list[str] = field(default_factory=list)
    requirements: list[Requirement] = field(default_factory=list)
    dependencies: list[Dependency | CommonCause] = field(default_factory=list)
    initiators: list[Initiator] = field(default_factory=list)
    event_trees: list[EventTree | ForkTree] = field(default_factory=list)
    alignments: list[Alignment] = field(default_factory=list)
    substitutions: list[Substitution] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    includes: list[Name] = field(default_factory=list)
    is_table: bool = False
    rows: list[Event] = field(default_factory=list)  # each defines or completes an event
    title: str | None = None
    unit: str | None = None
    mission: Expression | None = None
    paths: Paths = field(default_factory=Paths)
    complete: Callable[[Paths], None] | None = None  # called once all files' paths are known
    # Reads what spans files, for all of them, once they are complete. Only the first is called.
    join: Callable[[Sequence["Fragment"]], None] | None = None
