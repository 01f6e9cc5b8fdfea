"""Exact fault-tree analysis from plain text. docs/reference/python.md describes each name."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from faulttree import hooks
from faulttree.version import VERSION as __version__

if TYPE_CHECKING:
    from faulttree.analysis.analysis import Analysis, analyze
    from faulttree.analysis.what_if import what_if
    from faulttree.editor.examples import Example, examples
    from faulttree.editor.live.server import serve
    from faulttree.errors import LimitError, ModelError, NotDefinedError
    from faulttree.formats.loading import load, parse
    from faulttree.formats.writing import save
    from faulttree.model.components import Component, Use
    from faulttree.model.definitions import (
        Event,
        Gate,
        House,
        Initiator,
        Markov,
        Parameter,
        Transition,
    )
    from faulttree.model.event_trees import EventTree, Row
    from faulttree.model.expressions import Call, Number
    from faulttree.model.formulas import Formula, InState, Link, Network
    from faulttree.model.model import Model
    from faulttree.model.statements import CommonCause, Crews, Requirement, Restriction, Trigger
    from faulttree.views.difference import Difference, diff
    from faulttree.views.drawing.draw import draw
    from faulttree.views.drawing.output.drawing import Drawing
    from faulttree.views.each.summaries import Summaries, summarize_each
    from faulttree.views.summary import Sequences, Summary, sequences, summarize
    from faulttree.views.text.explanation import Explanation, explain

__all__ = [
    "Analysis",
    "Call",
    "CommonCause",
    "Component",
    "Crews",
    "Difference",
    "Drawing",
    "Event",
    "EventTree",
    "Example",
    "Explanation",
    "Formula",
    "Gate",
    "House",
    "InState",
    "Initiator",
    "LimitError",
    "Link",
    "Markov",
    "Model",
    "ModelError",
    "Network",
    "NotDefinedError",
    "Number",
    "Parameter",
    "Requirement",
    "Restriction",
    "Row",
    "Sequences",
    "Summaries",
    "Summary",
    "Transition",
    "Trigger",
    "Use",
    "__version__",
    "analyze",
    "diff",
    "draw",
    "examples",
    "explain",
    "load",
    "parse",
    "save",
    "sequences",
    "serve",
    "summarize",
    "summarize_each",
    "what_if",
]

# Searched in turn when a name is first used, so that `faulttree --help` loads none of them.
_HOMES = (
    "errors",
    "editor.examples",
    "model.expressions",
    "model.formulas",
    "model.definitions",
    "model.statements",
    "model.event_trees",
    "model.components",
    "model.model",
    "formats.loading",
    "formats.writing",
    "analysis.analysis",
    "views.summary",
    "views.text.explanation",
    "views.drawing.draw",
    "views.difference",
    "views.each.summaries",
    "editor.live.server",
)


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")


hooks.check = lambda model: _module("checking.system").checked(model)
hooks.svg_of_model = lambda model: _module("views.drawing.draw").overview(model)
hooks.html_of_top = lambda top: _module("views.summary").default_summary(top)._repr_html_()


def load_ipython_extension(shell: Any) -> None:
    """Adds `%%faulttree` to IPython. `%load_ext faulttree` calls this."""
    _module("editor.notebook").register(shell)


# In a notebook, a plain import is enough. IPython is asked only if it is already loaded.
if _shell := getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)():
    load_ipython_extension(_shell)


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        found = getattr(_module(home), name, None)
        if found is not None:
            globals()[name] = found
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
