"""Whether each `require` is met. One that cannot be decided is not."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faulttree.analysis import life
from faulttree.analysis.availability import mean_unavailability
from faulttree.analysis.cut_sets import smallest_order
from faulttree.analysis.probability import Figures
from faulttree.analysis.subject import Subject
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model.notation import requirement_text
from faulttree.model.statements import Requirement

# A value this close to its bound counts as equal to it, since the last digits are rounding.
_TIE = 1e-10


class Verdict(NamedTuple):
    text: str
    value: float | None
    met: bool
    reason: str = ""  # why it could not be decided


def _figure(name: str) -> Callable[[Subject, float | None], float]:
    def value(subject: Subject, time: float | None) -> float:
        figures = Figures(subject, np.array([subject.needed_time(time)]), name == "frequency")
        return float(getattr(figures, name)[0])

    return value


_MEASURES: dict[str, Callable[[Subject, float | None], float]] = {
    "probability": _figure("probability"),
    "unreliability": _figure("unreliability"),
    "frequency": _figure("frequency"),
    "pfd": lambda subject, time: mean_unavailability(subject, subject.needed_time(time)),
    "mttf": lambda subject, time: life.mean_life(subject.first_failure),
    "order": lambda subject, time: smallest_order(subject),
}


def judge(subject: Subject, requirement: Requirement, time: float | None) -> Verdict:
    try:
        if requirement.measure == "probability":
            subject.solve_or_bound(subject.needed_time(time))
        is_same = requirement.measure == "unreliability" and subject.has_open_order
        if subject.why_bounded and (requirement.measure == "probability" or is_same):
            ends = subject.bounds(np.array([subject.needed_time(time)]))
            return judge_bounds(subject, requirement, float(ends.lower[0]), float(ends.upper[0]))
        value = _MEASURES[requirement.measure](subject, time)
    except (NotDefinedError, LimitError) as error:
        return Verdict(
            requirement_text(requirement), None, False, getattr(error, "message", str(error))
        )
    return Verdict(requirement_text(requirement), value, _holds(value, requirement, subject))


def judge_bounds(subject: Subject, requirement: Requirement, lower: float, upper: float) -> Verdict:
    """Met only if both bounds meet it. The value is the one that is nearer to missing."""
    low, high = (_holds(end, requirement, subject) for end in (lower, upper))
    reason = "" if low == high else "it lies between the bounds"
    return Verdict(
        requirement_text(requirement),
        upper if "<" in requirement.relation else lower,
        low and high,
        reason,
    )


def _holds(value: float, requirement: Requirement, subject: Subject) -> bool:
    bound = subject.system.bound_of(requirement)
    if math.isclose(value, bound, rel_tol=_TIE):
        return "=" in requirement.relation
    return value < bound if "<" in requirement.relation else value > bound
