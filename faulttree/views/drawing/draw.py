"""Chooses and makes a view of a model."""

from faulttree import budget
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System, checked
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
_EVENTS = "events"  # the one view that is not of top events


def draw(
    model: Model,
    top: options.Names = None,
    *,
    time: options.Time = None,
    depth: int | None = None,
    view: str = "tree",
) -> Drawing:
    """Draws each top event, or those named. The arguments are the options of `draw`."""
    system, names = checked(model), options.names_of(top)
    view = _kind_of_tree(system, names) if view == "tree" else view
    if depth is not None and depth < 1:
        raise ModelError("the depth must be 1 or more")
    if view not in (known := [*VIEWS, _EVENTS]):
        raise ModelError(f"there is no view named {view}", None, choose_from(view, known))
    if depth is not None and view in ("bdd", "markov", _EVENTS):
        raise ModelError(f"the {view} view has no depth", None, "choose a part with --top")
    with budget.within(budget.Limits()):
        if view == _EVENTS:
            from faulttree.views.drawing.events.view import events

            return events(system, names, options.time_of(system, time))
        return VIEWS[view](
            options.tops(system, top, Compiler()), options.time_of(system, time), depth
        )


def _kind_of_tree(system: System, names: list[str]) -> str:
    """The event tree, where one is named or there is no fault tree to draw."""
    trees = system.event_trees
    if trees is None or any(system.defined_name(name) in system.definitions for name in names):
        return "tree"
    is_named = any(name in trees.trees or name in trees.initiators for name in names)
    return _EVENTS if is_named or not (names or system.tops) else "tree"


def overview(model: Model, top: options.Names = None, time: options.Time = None) -> str:
    """The SVG by which a model shows itself in a notebook: of a large one, only the top levels."""
    is_whole = len(checked(model).definitions) < 300 or not checked(model).tops
    return draw(model, top, time=time, depth=None if is_whole else 3)._repr_svg_()
