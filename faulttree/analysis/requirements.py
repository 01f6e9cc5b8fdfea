"""Whether each `require` is met. One that cannot be decided is not."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faulttree.analysis import life
from faulttree.analysis.availability import mean_unavailability
from faulttree.analysis.cut_sets import smallest_order
from faulttree.analysis.probability import Figures
from faulttree.analysis.top_event import TopEvent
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


def _figure(name: str) -> Callable[[TopEvent, float | None], float]:
    def value(top: TopEvent, time: float | None) -> float:
        figures = Figures(top, np.array([top.needed_time(time)]), name == "frequency")
        return float(getattr(figures, name)[0])

    return value


_MEASURES: dict[str, Callable[[TopEvent, float | None], float]] = {
    "probability": _figure("probability"),
    "unreliability": _figure("unreliability"),
    "frequency": _figure("frequency"),
    "pfd": lambda top, time: mean_unavailability(top, top.needed_time(time)),
    "mttf": lambda top, time: life.mean_life(top.first_failure),
    "order": lambda top, time: smallest_order(top),
}


def judge(top: TopEvent, requirement: Requirement, time: float | None) -> Verdict:
    try:
        if requirement.measure == "probability":
            top.solve_or_bound(top.needed_time(time))
        is_same = requirement.measure == "unreliability" and top.has_open_order
        if top.why_bounded and (requirement.measure == "probability" or is_same):
            ends = top.bounds(np.array([top.needed_time(time)]))
            return judge_bounds(top, requirement, float(ends.lower[0]), float(ends.upper[0]))
        value = _MEASURES[requirement.measure](top, time)
    except (NotDefinedError, LimitError) as error:
        return Verdict(
            requirement_text(requirement), None, False, getattr(error, "message", str(error))
        )
    return Verdict(requirement_text(requirement), value, _holds(value, requirement, top))


def judge_bounds(top: TopEvent, requirement: Requirement, lower: float, upper: float) -> Verdict:
    """Met only if both bounds meet it. The value is the one that is nearer to missing."""
    low, high = (_holds(end, requirement, top) for end in (lower, upper))
    reason = "" if low == high else "it lies between the bounds"
    return Verdict(
        requirement_text(requirement),
        upper if "<" in requirement.relation else lower,
        low and high,
        reason,
    )


def _holds(value: float, requirement: Requirement, top: TopEvent) -> bool:
    bound = top.system.bound_of(requirement)
    if math.isclose(value, bound, rel_tol=_TIE):
        return "=" in requirement.relation
    return value < bound if "<" in requirement.relation else value > bound
