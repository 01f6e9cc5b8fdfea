"""A whole model, as the readers make it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields

from faulttree import hooks
from faulttree.errors import Diagnostic, ModelError, Source
from faulttree.model.components import Component, Expansion, Use
from faulttree.model.configurations import Alignment, Substitution
from faulttree.model.definitions import Definition, Event, Initiator
from faulttree.model.event_trees import EventTree, ForkTree
from faulttree.model.expressions import Expression, freeze
from faulttree.model.statements import CommonCause, Dependency, Requirement

_OWN_FIELDS: dict[type, str] = {
    Initiator: "initiators",
    EventTree: "event_trees",
    Component: "components",
    Use: "uses",
}


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Definitions and statements. With no `tops`, each gate that no other uses is a top event.

    `top T = A or B` and `event A, B = 0.1` make
    `Model([Gate("T", Formula("or", ["A", "B"])), Event("A", 0.1), Event("B", 0.1)], ["T"])`.
    """

    definitions: Sequence[Definition]
    tops: Sequence[str] = ()
    _: KW_ONLY
    title: str = ""
    unit: str = "hour"
    mission: Expression | None = None
    requirements: Sequence[Requirement] = ()
    dependencies: Sequence[Dependency | CommonCause] = ()
    initiators: Sequence[Initiator] = ()
    event_trees: Sequence[EventTree | ForkTree] = ()
    alignments: Sequence[Alignment] = ()
    substitutions: Sequence[Substitution] = ()
    components: Sequence[Component] = ()
    uses: Sequence[Use] = ()
    # Each input file, with the unit that it states for numbers written without one.
    _sources: Mapping[Source, str | None] = field(default_factory=dict)
    _reading_warnings: Sequence[Diagnostic] = ()
    _changes: Sequence[str] = ()  # made by `what_if`
    _table_rows: Sequence[Event] = ()  # to be joined with the events once the uses are expanded
    _expansion: Expansion | None = None  # in place of `components` and `uses`, once they are

    def __post_init__(self) -> None:
        freeze(self, "definitions", "tops", "requirements", "dependencies")
        freeze(self, "initiators", "event_trees", "alignments", "substitutions")
        freeze(self, "components", "uses")
        if not all(isinstance(known, Component) for known in self.components):
            raise ModelError("components must be a list of Component")
        if not all(isinstance(use, Use) for use in self.uses):
            raise ModelError("uses must be a list of Use")
        if not all(isinstance(known, Initiator) for known in self.initiators):
            raise ModelError("initiators must be a list of Initiator")
        if not all(isinstance(tree, EventTree | ForkTree) for tree in self.event_trees):
            raise ModelError("event_trees must be a list of EventTree")
        for known in self.definitions:
            if where := _OWN_FIELDS.get(type(known)):
                raise ModelError(f"{known.name} belongs in {where}=, not among the definitions")

    def __getstate__(self) -> dict[str, object]:
        """A pickle holds what was written, and not the checked system that is cached with it."""
        return {known.name: getattr(self, known.name) for known in fields(self)}

    def __repr__(self) -> str:
        return f"<Model {self.title!r} of {len(self.definitions)} definitions>"

    def _repr_svg_(self) -> str | None:
        try:
            return hooks.svg_of_model(self)
        except ModelError:
            return None

    @property
    def top_events(self) -> tuple[str, ...]:
        """The names of the top events, marked or not."""
        return tuple(hooks.check(self).tops)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is allowed but suspect. Asking checks the model, and raises if it is wrong."""
        return tuple(hooks.check(self).warnings)
