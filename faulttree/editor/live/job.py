"""What a worker does after a save: `read`, `analyze`, `plot` and `rest`, one call each.

The worker keeps the model between the calls. Only plain data goes back to the server.
"""

import gc
import importlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from faulttree import budget
from faulttree.analysis.what_if import what_if
from faulttree.editor.live.watching import Stamp, stamp
from faulttree.errors import Diagnostic, LimitError, ModelError
from faulttree.formats import loading
from faulttree.model.model import Model
from faulttree.views.page.html import Page
from faulttree.views.summary import summarize

_MOST_WARNINGS = 20
_OFTEN_NEEDED = ("faulttree.views.page.event_trees", "scipy.integrate", "scipy.sparse.linalg")
# Analysing it loads what most models need: the parser, a BDD library, scipy and the fonts.
_WARM_UP = """
mission 100
top T = A and spare(B, C)
event A = weibull(shape=2, scale=500)
event B, C = exponential(0.001)
"""


class Job(NamedTuple):
    """`options` are the arguments of `summarize`."""

    paths: tuple[str, ...]
    changes: Mapping[str, Any]
    options: Mapping[str, Any]

    def limits(self) -> budget.Limits:
        seconds = self.options.get("time_limit", budget.DEFAULT_SECONDS)
        return budget.Limits(seconds, self.options.get("memory_limit"))


@dataclass
class Outcome:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    html: str = ""


class _Kept:
    model: Model
    page: Page


_kept = _Kept()


def read(job: Job) -> tuple[Outcome, dict[str, Stamp]]:
    """Also gives each file that the model asks for, even if the file or the model is wrong."""
    stamps: dict[str, Stamp] = {}

    def fetch(path: str) -> loading.Contents:
        # Stamped first, so that a save during the reading is not missed.
        stamps.setdefault(str(path), stamp(path))
        return loading.from_disk(path)

    try:
        with budget.within(job.limits()):
            model = loading.load_with(fetch, job.paths)
            _kept.model = what_if(model, job.changes) if job.changes else model
        return Outcome(warnings=_warnings(model.warnings)), stamps
    except Exception as error:
        return failure(error), stamps


def analyze(job: Job) -> Outcome:
    """The page but for its plots, which take several times as long as the rest."""
    try:
        summary = summarize(_kept.model, **job.options)
        with budget.within(budget.Limits()):
            _kept.page = summary._page()
        return Outcome(html=_kept.page.without_plots())
    except Exception as error:
        return failure(error)


def plot() -> Outcome:
    try:
        with budget.within(budget.Limits()):
            return Outcome(html=_kept.page.whole())
    except Exception as error:
        return failure(error)


def rest() -> None:
    """Forgets the model."""
    vars(_kept).clear()
    gc.collect()


@cache
def warm_up() -> None:
    summarize(loading.parse(_WARM_UP)).render("html")
    for module in (*loading.READERS.values(), *_OFTEN_NEEDED):
        importlib.import_module(module)
    gc.collect()
    gc.freeze()  # so that later collections skip all that was imported


def failure(error: Exception) -> Outcome:
    if isinstance(error, ModelError):
        return Outcome(list(map(str, error.errors)), _warnings(error.warnings))
    if isinstance(error, LimitError | MemoryError):
        return Outcome([f"error: {str(error) or 'the machine has no more memory'}"])
    return Outcome([f"error: faulttree itself has failed: {type(error).__name__}: {error}"])


def _warnings(found: Iterable[Diagnostic]) -> list[str]:
    every = list(found)
    shown = list(map(str, every[:_MOST_WARNINGS]))
    if (more := len(every) - _MOST_WARNINGS) > 0:
        shown.append(f"and {more:,} more warnings; `faulttree check` lists them all")
    return shown
