"""The long run of a repaired system, its mean over a mission, and Vesely's approximation."""

import math
from typing import NamedTuple

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.frequency import Frequency, stepped_parts
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.laws.multistate import Conditional
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks
from faulttree.numerics.quadrature import Curve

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


def long_run(top: TopEvent) -> Availability:
    structure = _settled(top)
    down = _long_run_mean(structure, lambda t: structure.chances(t).true)
    up = _long_run_mean(structure, lambda t: structure.chances(t).false)
    shares = up, down, _nines(up, down), down * HOURS_A_YEAR
    try:
        frequency = long_run_frequency(top)
    except NotDefinedError:
        return Availability(*shares, None, None, None)
    return Availability(*shares, frequency, _spell(up, frequency), _spell(down, frequency))


def long_run_frequency(top: TopEvent) -> float:
    structure = _settled(top)
    return _long_run_mean(structure, Frequency(structure))


def _settled(top: TopEvent) -> StructureFunction:
    """A chain enters by its mean, which is right only if nothing else keeps time with it."""
    structure = top.structure.folded.settled()
    cycling = sum(whole.period > 1 for whole in stepped_parts(structure).values())
    if cycling + any(structure.laws[key].is_periodic for key in structure.timed) > 1:
        raise NotDefinedError(
            "the long run is not computed where a model in discrete time goes round in a fixed "
            "cycle, beside proof tests or another such model"
        )
    return structure


def _nines(up: float, down: float) -> float:
    if down < 0.5:
        return -math.log10(down) if down else math.inf
    return -math.log1p(-up) / math.log(10) + 0.0


def _spell(share: float, frequency: float) -> float | None:
    """The mean length of one stay, up or down."""
    if frequency:
        return share / frequency
    return math.inf if share else None


def _long_run_mean(structure: StructureFunction, curve: Curve) -> float:
    """With proof tests, the mean over their common cycle."""
    kinks = Kinks.union([law.kinks() for law in structure.table.laws if law.is_periodic])
    if not kinks.periodic:
        return float(curve(np.zeros(1))[0])
    cycle = quadrature.cycle_of(kinks)
    if cycle is None:
        raise NotDefinedError(
            "the intervals of the proof tests have no common cycle of a usable length"
        )
    start = max(first + period for first, period in kinks.periodic)
    return quadrature.integrate(curve, np.array([start, start + cycle]), kinks) / cycle


def _over_mission(top: TopEvent, curve: Curve, time: float) -> float:
    # Panels shrink toward 0, where repair may settle within a small part of the mission.
    edges = np.append(0.0, time * 16.0 ** np.arange(-7, 1))
    return quadrature.integrate(curve, edges, top.structure.kinks())


def mean_unavailability(top: TopEvent, time: float) -> float:
    """PFDavg: the mean probability over [0, time]."""
    structure = top.structure
    if time == 0 or not top.is_timed:
        return float(structure.chances(np.zeros(1)).true[0])
    return _over_mission(top, lambda t: structure.chances(t).true, time) / time


def vesely_reliability(top: TopEvent, time: float) -> float:
    """R ≈ A(0)·exp(−∫ w/A), as if the system were as good as new whenever it works."""

    def rate(t: Array) -> Array:
        return np.asarray(top.frequency(t) / np.maximum(top.structure.chances(t).false, 1e-300))

    at_start = float(top.structure.chances(np.zeros(1)).false[0])
    return at_start * math.exp(-_over_mission(top, rate, time))


def vesely_mttf(top: TopEvent) -> float | None:
    """The mean up time. It says nothing of the first failure if some part is never repaired."""
    structure = top.structure.folded
    is_renewed = all(_is_renewed(structure.laws[key]) for key in structure.timed)
    return long_run(top).mean_up_time if is_renewed else None


def _is_renewed(law: Law) -> bool:
    """Whether it leaves each of its states again."""
    if isinstance(law, Conditional):
        return len({source for source, _ in law.whole.pairs or ()}) == law.whole.count
    return law.clears
