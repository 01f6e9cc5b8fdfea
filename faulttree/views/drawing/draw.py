"""Chooses and makes a view of a model."""

from faulttree import budget
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import checked
from faulttree.errors import ModelError
from faulttree.model.model import Model
from faulttree.text import choose_from
from faulttree.views import options
from faulttree.views.drawing.diagrams.bdd import bdd
from faulttree.views.drawing.diagrams.blocks import blocks
from faulttree.views.drawing.diagrams.markov import markov
from faulttree.views.drawing.output.drawing import Drawing
from faulttree.views.drawing.tree.view import tree

VIEWS = {"tree": tree, "bdd": bdd, "blocks": blocks, "markov": markov}


def draw(
    model: Model,
    top: options.Names = None,
    *,
    time: options.Time = None,
    depth: int | None = None,
    view: str = "tree",
) -> Drawing:
    """Draws each top event, or those named. The arguments are the options of `draw`."""
    system = checked(model)
    if depth is not None and depth < 1:
        raise ModelError("the depth must be 1 or more")
    if view not in VIEWS:
        raise ModelError(f"there is no view named {view}", None, choose_from(view, VIEWS))
    if depth is not None and view in ("bdd", "markov"):
        raise ModelError(f"the {view} view has no depth", None, "choose a part with --top")
    with budget.within(budget.Limits()):
        return VIEWS[view](
            options.tops(system, top, Compiler()), options.time_of(system, time), depth
        )


def overview(model: Model) -> str:
    """The SVG by which a model shows itself in a notebook: of a large one, only the top levels."""
    return draw(model, depth=None if len(model.definitions) < 300 else 3)._repr_svg_()
