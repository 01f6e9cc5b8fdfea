"""The sections that hold plain numbers."""

import numpy as np

from faulttree.analysis import life
from faulttree.analysis.gates import gate_probabilities
from faulttree.analysis.probability import Figures, telling_times
from faulttree.analysis.request import Request, Result, defined
from faulttree.analysis.subject import Subject

FIGURES = ("probability", "reliability", "density", "hazard", "frequency")
LIFE_FIGURES = ("mttf", "median_life", "b10_life")


def probability(subject: Subject, request: Request, result: Result) -> None:
    subject.require_data()
    times = request.times
    has_point = request.time is not None or not subject.is_timed
    if not has_point:
        times = telling_times(subject)
        with result.or_note():
            subject.needed_time(None)
    curve = [] if times is None else times.tolist()
    figures = Figures(subject, np.array([*curve, request.time or 0.0][: len(curve) + has_point]))
    if times is not None:
        result["curve"] = {"time": curve} | {name: [None] * len(curve) for name in FIGURES}
    for name in FIGURES if subject.is_timed else FIGURES[:2]:
        with result.or_note():
            values = [defined(value) for value in getattr(figures, name).tolist()]
            result[name] = values[-1] if has_point else None
            if times is not None:
                result["curve"][name] = values[: len(curve)]
            if None in values:
                result.note(f"the {name} is left out where it comes to 0/0 or 0·∞")
    result.update(_is_timed=subject.is_timed, _can_clear=subject.can_clear)
    result["_complement"] = float(figures.now.false[-1])
    if result["reliability"] is not None:
        result["_unreliability"] = float(figures.unreliability[-1])


def mttf(subject: Subject, request: Request, result: Result) -> None:
    subject.require_data()
    with result.or_note():
        tree = subject.first_failure
        result["median_life"] = life.time_to(tree, 0.5)
        result["b10_life"] = life.time_to(tree, 0.1)
        result["mttf"] = life.mean_life(tree)
        if result["mttf"] == np.inf:
            result.note("the top event may never occur, so its MTTF is infinite")


def gates(subject: Subject, request: Request, result: Result) -> None:
    subject.require_data()
    with result.or_note():
        result["gates"] = gate_probabilities(subject, subject.needed_time(request.time))
