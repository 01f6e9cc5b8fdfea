"""Whether each `require` is met. One that cannot be decided is not."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faulttree.analysis.minimal_sets import smallest_order
from faulttree.analysis.questions import life, safety
from faulttree.analysis.questions.probability import Figures
from faulttree.analysis.section import Result
from faulttree.analysis.top_event import TopEvent
from faulttree.checking.system import System
from faulttree.document.numbers import chance, duration, per_year, rate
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

    def for_json(self) -> dict[str, object]:
        return {"text": self.text, "value": self.value, "met": self.met}


def _figure(name: str) -> Callable[[TopEvent, float | None], float]:
    def value(top: TopEvent, time: float | None) -> float:
        figures = Figures(top, np.array([top.needed_time(time)]), name == "frequency")
        return float(getattr(figures, name)[0])

    return value


_MEASURES: dict[str, Callable[[TopEvent, float | None], float]] = {
    "probability": _figure("probability"),
    "unreliability": _figure("unreliability"),
    "frequency": _figure("frequency"),
    "pfd": lambda top, time: top.over(top.needed_time(time)).mean,
    "pfh": lambda top, time: safety.pfh_of(top, top.needed_time(time)),
    "sil": lambda top, time: safety.sil_of_pfd(_MEASURES["pfd"](top, time)),
    "sil_high": lambda top, time: safety.sil_of_pfh(_MEASURES["pfh"](top, time)),
    "mttf": lambda top, time: life.mean_life(top.first_failure),
    "order": lambda top, time: smallest_order(top.possible_skeleton.circuit),
}


def judge(top: TopEvent, requirement: Requirement, time: float | None) -> Verdict:
    try:
        return verdict(top.system, requirement, *_range(top, requirement.measure, time))
    except (NotDefinedError, LimitError) as error:
        return undecided(requirement, getattr(error, "message", str(error)))


def undecided(requirement: Requirement, reason: str) -> Verdict:
    return Verdict(requirement_text(requirement), None, False, reason)


def verdict(system: System, requirement: Requirement, lower: float, upper: float) -> Verdict:
    """Both bounds must meet it. The value is the one that is nearer to missing."""
    bound, relation = system.bound_of(requirement), requirement.relation
    low, high = (_holds(end, relation, bound) for end in (lower, upper))
    value, reason = (
        upper if "<" in relation else lower,
        "it lies between the bounds" * (low != high),
    )
    return Verdict(requirement_text(requirement), value, low and high, reason)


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
    result["requirements"].append(verdict.for_json())
    with_unit = {"mttf": duration, "frequency": rate}.get(requirement.measure)
    words = with_unit(value, result.unit) if with_unit else chance(value)
    if requirement.measure == "pfh":
        words = rate(value, "hour")
    if value is not None and with_unit is rate and result.system.is_outcome(requirement.name):
        scale, unit = per_year(result.unit)
        words = rate(value * scale, unit)
    row = {"met": met, "text": text, "value": "cannot be decided" if value is None else words}
    result.setdefault("_verdicts", []).append(row)
    if reason:
        result.note(f"{text} cannot be decided, so it is not met: {reason}")
