"""Chooses and makes a view of a model."""

from faulttree import budget
from faulttree.bdd.compiler import Compiler
from faulttree.errors import ModelError
from faulttree.model.model import Model, checked
from faulttree.views import options
from faulttree.views.drawing.drawing import Drawing
from faulttree.views.drawing.tree_view import tree


def draw(
    model: Model,
    top: options.Names = None,
    *,
    time: options.Time = None,
    depth: int | None = None,
) -> Drawing:
    """Draws each top event, or those named. The arguments are the options of `draw`."""
    system = checked(model)
    if depth is not None and depth < 1:
        raise ModelError("the depth must be 1 or more")
    with budget.within(budget.Limits()):
        return tree(options.subjects(system, top, Compiler()), options.time_of(system, time), depth)
