"""A whole model, as the readers make it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from faulttree.errors import Diagnostic, ModelError, Source
from faulttree.model.definitions import Definition
from faulttree.model.expressions import Expression, freeze
from faulttree.model.statements import CommonCause, Dependency, Requirement

if TYPE_CHECKING:
    from faulttree.model.system import System


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Definitions, and what is said of them all. With no `tops`, each unused gate is one."""

    definitions: Sequence[Definition]
    tops: Sequence[str] = ()
    _: KW_ONLY
    title: str = ""
    unit: str = "hour"
    mission: Expression | None = None
    requirements: Sequence[Requirement] = ()
    dependencies: Sequence[Dependency | CommonCause] = ()
    # Each input, with the unit that it states for its bare numbers.
    _sources: Mapping[Source, str | None] = field(default_factory=dict)
    _reading_warnings: Sequence[Diagnostic] = ()
    _changes: Sequence[str] = ()  # made by `what_if`

    def __post_init__(self) -> None:
        freeze(self, "definitions", "tops", "requirements", "dependencies")

    def __repr__(self) -> str:
        return f"<Model {self.title!r} of {len(self.definitions)} definitions>"

    def _repr_svg_(self) -> str | None:
        from faulttree.views.drawing.draw import draw

        try:
            return draw(self, depth=None if len(self.definitions) < 300 else 3)._repr_svg_()
        except ModelError:
            return None

    @cached_property
    def _system(self) -> "System":
        from faulttree.model.system import System

        return System(self)

    @property
    def top_events(self) -> tuple[str, ...]:
        """The names of the top events, marked or not."""
        return self._system.tops

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is allowed but suspect. Asking checks the model, and raises if it is wrong."""
        return self._system.warnings


def checked(model: Model) -> "System":
    """The model with its names resolved and its laws worked out. Raises `ModelError`."""
    if not isinstance(model, Model):
        raise ModelError(
            f"a Model is needed, not {type(model).__name__}", None, "make one with load or parse"
        )
    return model._system
