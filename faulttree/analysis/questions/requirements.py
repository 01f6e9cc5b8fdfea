"""Whether each `require` is met. One that cannot be decided is not."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faulttree.analysis.questions import life
from faulttree.analysis.questions.availability import mean_unavailability
from faulttree.analysis.questions.cut_sets import smallest_order
from faulttree.analysis.questions.probability import Figures
from faulttree.analysis.section import Result
from faulttree.analysis.top_event import TopEvent
from faulttree.document.numbers import chance, duration, rate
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
    "pfd": lambda top, time: mean_unavailability(top.structure, top.needed_time(time)),
    "mttf": lambda top, time: life.mean_life(top.first_failure),
    "order": lambda top, time: smallest_order(top.possible_skeleton.circuit),
}


def judge(top: TopEvent, requirement: Requirement, time: float | None) -> Verdict:
    """Where there are only bounds, both must meet it, and the value is the one nearer failing."""
    text = requirement_text(requirement)
    try:
        lower, upper = _range(top, requirement.measure, time)
    except (NotDefinedError, LimitError) as error:
        return Verdict(text, None, False, getattr(error, "message", str(error)))
    bound, relation = top.system.bound_of(requirement), requirement.relation
    low, high = (_holds(end, relation, bound) for end in (lower, upper))
    reason = "" if low == high else "it lies between the bounds"
    return Verdict(text, upper if "<" in relation else lower, low and high, reason)


def _range(top: TopEvent, measure: str, time: float | None) -> tuple[float, float]:
    if measure == "probability":
        top.solve_or_bound(top.needed_time(time))
    is_probability = measure == "probability" or (measure == "unreliability" and top.has_open_order)
    if top.why_bounded and is_probability:
        ends = top.bounds(np.array([top.needed_time(time)]))
        return float(ends.lower[0]), float(ends.upper[0])
    value = _MEASURES[measure](top, time)
    return value, value


def _holds(value: float, relation: str, bound: float) -> bool:
    if math.isclose(value, bound, rel_tol=_TIE):
        return "=" in relation
    return value < bound if "<" in relation else value > bound


def record(result: Result, requirement: Requirement, verdict: Verdict) -> None:
    """`_verdicts` holds the same for people, with each value in words."""
    text, value, met, reason = verdict
    result["requirements"].append({"text": text, "value": value, "met": met})
    with_unit = {"mttf": duration, "frequency": rate}.get(requirement.measure)
    words = with_unit(value, result.unit) if with_unit else chance(value)
    row = {"met": met, "text": text, "value": "cannot be decided" if value is None else words}
    result.setdefault("_verdicts", []).append(row)
    if reason:
        result.note(f"{text} cannot be decided, so it is not met: {reason}")
