"""The sections of a summary. A new question is a function here and a line in `SECTIONS`."""

from collections.abc import Callable
from typing import NamedTuple

from faulttree.analysis.request import Request, Result
from faulttree.analysis.sections import causes, figures, repair
from faulttree.analysis.top_event import TopEvent


class Section(NamedTuple):
    """`fill` raises `NotDefinedError` if the section cannot apply at all."""

    keys: tuple[str, ...]
    fill: Callable[[TopEvent, Request, Result], None]
    is_default: Callable[[TopEvent], bool] = lambda top: False


def _is_exact(top: TopEvent) -> bool:
    return not (top.lacking_data or top.why_bounded)


def _has_life(top: TopEvent) -> bool:
    return _is_exact(top) and top.is_timed


def _has_repair(top: TopEvent) -> bool:
    return _is_exact(top) and top.is_repaired


def _always(top: TopEvent) -> bool:
    return True


SECTIONS = {
    "probability": Section(figures.FIGURES, figures.probability, _always),
    "mttf": Section(figures.LIFE_FIGURES, figures.mttf, _has_life),
    "availability": Section(("availability",), repair.availability, _has_repair),
    "states": Section(("states",), repair.states, lambda top: top.name in top.system.markov),
    "gates": Section(("gates",), figures.gates),
    "cut-sets": Section(("cut_sets",), causes.cut_sets, _always),
    "path-sets": Section(("path_sets",), causes.path_sets),
    "importance": Section(("importance",), causes.importance, _is_exact),
    "formula": Section(("formula",), causes.formula),
    "uncertainty": Section(("uncertainty",), figures.uncertainty),
}
