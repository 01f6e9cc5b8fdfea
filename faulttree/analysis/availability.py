"""The long run of a repaired system, its mean over a mission, and Vesely's approximation."""

import math
from typing import NamedTuple

import numpy as np

from faulttree.analysis.crossings import Frequency
from faulttree.analysis.subject import Subject
from faulttree.analysis.tree import Tree
from faulttree.errors import NotDefinedError
from faulttree.laws import quadrature
from faulttree.laws.base import Array, Kinks
from faulttree.laws.quadrature import Curve

HOURS_A_YEAR = 8760


class Availability(NamedTuple):
    """In the long run. A mean time that comes to 0/0 is None."""

    availability: float
    unavailability: float
    nines: float
    downtime_hours_per_year: float
    frequency: float | None
    mean_up_time: float | None
    mean_down_time: float | None


def long_run(subject: Subject) -> Availability:
    tree = subject.tree.folded.settled()
    down = _long_run_mean(tree, lambda t: tree.chances(t).true)
    up = _long_run_mean(tree, lambda t: tree.chances(t).false)
    nines = (
        math.inf
        if down == 0
        else -math.log10(down)
        if down < 0.5
        else -math.log1p(-up) / math.log(10)
    )
    try:
        frequency = _long_run_mean(tree, Frequency(tree))
    except NotDefinedError:
        return Availability(up, down, nines, down * HOURS_A_YEAR, None, None, None)
    times = [
        share / frequency if frequency else math.inf if share else None for share in (up, down)
    ]
    return Availability(up, down, nines + 0.0, down * HOURS_A_YEAR, frequency, *times)


def _long_run_mean(tree: Tree, curve: Curve) -> float:
    """With proof tests, the mean over their common cycle."""
    kinks = Kinks.union([law.kinks() for law in tree.table.laws if law.is_periodic])
    if not kinks.periodic:
        return float(curve(np.zeros(1))[0])
    cycle = quadrature.cycle_of(kinks)
    if cycle is None:
        raise NotDefinedError(
            "the intervals of the proof tests have no common cycle of a usable length"
        )
    start = max(first + period for first, period in kinks.periodic)
    return quadrature.integrate(curve, np.array([start, start + cycle]), kinks) / cycle


def _over_mission(subject: Subject, curve: Curve, time: float) -> float:
    # Panels shrink toward 0, where repair may settle within a small part of the mission.
    edges = np.append(0.0, time * 16.0 ** np.arange(-7, 1))
    return quadrature.integrate(curve, edges, subject.tree.kinks())


def mean_unavailability(subject: Subject, time: float) -> float:
    """PFDavg: the mean probability over [0, time]."""
    tree = subject.tree
    if time == 0 or not subject.is_timed:
        return float(tree.chances(np.zeros(1)).true[0])
    return _over_mission(subject, lambda t: tree.chances(t).true, time) / time


def vesely_reliability(subject: Subject, time: float) -> float:
    """R ≈ A(0)·exp(−∫ w/A), as if the system were as good as new whenever it works."""

    def rate(t: Array) -> Array:
        return np.asarray(subject.frequency(t) / np.maximum(subject.tree.chances(t).false, 1e-300))

    at_start = float(subject.tree.chances(np.zeros(1)).false[0])
    return at_start * math.exp(-_over_mission(subject, rate, time))


def vesely_mttf(subject: Subject) -> float | None:
    """The mean up time. It says nothing of the first failure if some part is never repaired."""
    tree = subject.tree.folded
    return (
        long_run(subject).mean_up_time if all(tree.laws[key].clears for key in tree.timed) else None
    )
