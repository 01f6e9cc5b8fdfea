"""The sections of a summary. A new question is a function here and a line in `SECTIONS`."""

from collections.abc import Callable
from typing import NamedTuple

from faulttree.analysis.request import Request, Result
from faulttree.analysis.sections import causes, figures, repair
from faulttree.analysis.subject import Subject


class Section(NamedTuple):
    """`fill` raises `NotDefinedError` if the section cannot apply at all."""

    keys: tuple[str, ...]
    fill: Callable[[Subject, Request, Result], None]
    is_default: Callable[[Subject], bool] = lambda subject: False


def _is_exact(subject: Subject) -> bool:
    return not (subject.lacking_data or subject.why_bounded)


def _has_life(subject: Subject) -> bool:
    return _is_exact(subject) and subject.is_timed


def _has_repair(subject: Subject) -> bool:
    return _is_exact(subject) and subject.is_repaired


def _always(subject: Subject) -> bool:
    return True


SECTIONS = {
    "probability": Section(figures.FIGURES, figures.probability, _always),
    "mttf": Section(figures.LIFE_FIGURES, figures.mttf, _has_life),
    "availability": Section(("availability",), repair.availability, _has_repair),
    "states": Section(
        ("states",), repair.states, lambda subject: subject.top in subject.system.markov
    ),
    "gates": Section(("gates",), figures.gates),
    "cut-sets": Section(("cut_sets",), causes.cut_sets, _always),
    "path-sets": Section(("path_sets",), causes.path_sets),
    "importance": Section(("importance",), causes.importance, _is_exact),
    "formula": Section(("formula",), causes.formula),
    "uncertainty": Section(("uncertainty",), figures.uncertainty),
}
