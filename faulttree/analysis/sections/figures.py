"""The sections that hold plain numbers."""

from contextlib import suppress

import numpy as np

from faulttree.analysis import availability, life
from faulttree.analysis.bounds import Bounds
from faulttree.analysis.gates import gate_probabilities
from faulttree.analysis.probability import Figures, telling_times
from faulttree.analysis.request import Request, Result, defined
from faulttree.analysis.top_event import TopEvent
from faulttree.analysis.uncertainty import uncertainty as sample
from faulttree.errors import LimitError, NotDefinedError
from faulttree.numerics.arrays import Array

FIGURES = ("probability", "reliability", "density", "hazard", "frequency")
LIFE_FIGURES = ("mttf", "median_life", "b10_life")


class _Moments:
    """The times of the curve and then the time of analysis, which are evaluated together."""

    def __init__(self, top: TopEvent, request: Request, result: Result) -> None:
        times, self._result = request.times, result
        self.has_point = request.time is not None or not top.is_timed
        if not self.has_point:
            times = telling_times(top)
            with result.or_note():
                top.needed_time(None)
        curve = [] if times is None else times.tolist()
        self.t = np.array([*curve, request.time or 0.0][: len(curve) + self.has_point])
        if curve:
            result["curve"] = {"time": curve} | {name: [None] * len(curve) for name in FIGURES}

    def record(self, name: str, found: Array, at_point: dict[str, object] | None = None) -> None:
        result, values = self._result, [defined(value) for value in found.tolist()]
        (result if at_point is None else at_point)[name] = values[-1] if self.has_point else None
        if "curve" in result:
            result["curve"][name] = values[: len(result["curve"]["time"])]
        if None in values:
            result.note(f"the {name} is left out where it comes to 0/0 or 0·∞")

    def record_bounds(self, bounds: Bounds, why: str) -> None:
        self._result.update(exact=False, bounds={})
        self._result.note(f"{why}, so these are bounds, and the probability is the upper one")
        self.record("probability", bounds.upper)
        for name, found in bounds._asdict().items():
            self.record(name, found, self._result["bounds"])


def probability(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    moments = _Moments(top, request, result)
    result["_is_timed"] = top.is_timed
    top.solve_or_bound(float(moments.t[-1]), request.tops_left)
    if why := top.why_bounded:
        moments.record_bounds(top.bounds(moments.t), why)
        return
    if top.system.is_uncertain and not request.insists_on("uncertainty"):
        result.note(
            "each uncertain number is taken at its mean; --show uncertainty gives the spread"
        )
    figures = Figures(top, moments.t)
    moments.record("probability", figures.probability)
    result["_complement"] = float(figures.now.false[-1])
    for name in FIGURES[1:] if top.is_timed else FIGURES[1:2]:
        with result.or_note(LimitError):
            result.update(_can_clear=top.can_clear, _is_repaired=top.is_repaired)
            moments.record(name, getattr(figures, name))
    if result["reliability"] is not None:
        result["_unreliability"] = float(figures.unreliability[-1])
    elif request.time is not None:
        with suppress(NotDefinedError, LimitError):
            _vesely(result)["reliability"] = availability.vesely_reliability(top, request.time)


def _vesely(result: Result) -> dict[str, float | None]:
    found: dict[str, float | None] = result.setdefault(
        "vesely", {"reliability": None, "mttf": None}
    )
    return found


def mttf(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    with result.or_note():
        structure = top.first_failure
        result["median_life"] = life.time_to(structure, 0.5)
        result["b10_life"] = life.time_to(structure, 0.1)
        result["mttf"] = life.mean_life(structure)
        if result["mttf"] == np.inf:
            result.note("the top event may never occur, so its MTTF is infinite")
    if result["mttf"] is None and top.can_clear:
        with suppress(NotDefinedError):
            _vesely(result)["mttf"] = availability.vesely_mttf(top)


def gates(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    with result.or_note():
        result["gates"] = gate_probabilities(top, top.needed_time(request.time))


def uncertainty(top: TopEvent, request: Request, result: Result) -> None:
    found = sample(top, top.needed_time(request.time), request.samples, request.seed)
    result["uncertainty"] = found._asdict()
    result["_samples"] = result["uncertainty"].pop("values")
    if found.out_of_range:
        result.note(
            f"in {found.out_of_range:,} of {found.samples:,} trials a sample fell outside its "
            "valid range, and was moved to the nearest end of it"
        )
