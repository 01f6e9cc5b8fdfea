"""The long run of a repaired system, its mean over a mission, and Vesely's approximation."""

import math
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from faulttree.analysis.mission import sudden_failures
from faulttree.analysis.section import Request, Result, Section, one_row
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.frequency import Frequency, stepped_parts
from faulttree.bdd.structure_function import StructureFunction
from faulttree.document.blocks import Block, Fact, Facts, Heading
from faulttree.document.numbers import chance, duration, figure, lifetime, rate
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.laws.multistate import Conditional
from faulttree.model.units import COUNTS
from faulttree.numerics import quadrature
from faulttree.numerics.kinks import Kinks
from faulttree.numerics.panels import Curve

HOURS_A_YEAR = 8760


class Availability(NamedTuple):
    """In the long run. A mean time that comes to 0/0 is None."""

    availability: float
    unavailability: float
    nines: float
    downtime_hours_per_year: float | None  # None where life is counted, as in cycles
    frequency: float | None
    mean_up_time: float | None
    mean_down_time: float | None


_KEYS = (*Availability._fields, "mean_unavailability")


# Both the availability and Vesely's MTTF need the long run.
_LONG_RUNS = WeakKeyDictionary[StructureFunction, Availability]()


def long_run(structure: StructureFunction, unit: str = "hour") -> Availability:
    if structure not in _LONG_RUNS:
        _LONG_RUNS[structure] = _long_run(structure)
    found = _LONG_RUNS[structure]
    return found._replace(downtime_hours_per_year=None) if unit in COUNTS else found


def _long_run(structure: StructureFunction) -> Availability:
    settled = _settled(structure)
    try:
        down, up, frequency = _with_frequency(settled)
    except NotDefinedError:
        down, up = _long_run_means(settled, lambda t: np.array(settled.chances(t)[:2]))
        return Availability(up, down, _nines(up, down), down * HOURS_A_YEAR, None, None, None)
    shares = up, down, _nines(up, down), down * HOURS_A_YEAR
    return Availability(*shares, frequency, _spell(up, frequency), _spell(down, frequency))


def long_run_frequency(structure: StructureFunction) -> float:
    return _with_frequency(_settled(structure))[2]


def _with_frequency(settled: StructureFunction) -> tuple[float, float, float]:
    """The unavailability, the availability and the frequency, from one pass."""
    chances, kinks = Frequency(settled).chances, _periodic_kinks(settled)
    down, up, mean = _long_run_means(settled, lambda t: np.array(chances(t)))
    down, up = min(down, 1.0), min(up, 1.0)  # rounding may carry them a hair past
    if not (cycle := quadrature.cycle_of(kinks)):
        return down, up, mean
    start = max(first + period for first, period in kinks.periodic)
    at = quadrature.instants(
        Kinks((), tuple(((a - start) % b, b) for a, b in kinks.periodic)), cycle
    )
    before, after = sudden_failures(settled, start + at)
    return down, up, mean + float((after - before).sum()) / cycle


def _periodic_kinks(structure: StructureFunction) -> Kinks:
    return Kinks.union([law.kinks() for law in structure.table.laws if law.is_periodic])


def _settled(structure: StructureFunction) -> StructureFunction:
    """The long run. A chain that cycles enters by its mean, so nothing else may be periodic."""
    structure = structure.folded.settled()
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


def _long_run_means(structure: StructureFunction, curves: Curve) -> list[float]:
    """Of each row. With proof tests, the mean is over their common cycle."""
    kinks = _periodic_kinks(structure)
    if not kinks.periodic:
        return [float(row[0]) for row in curves(np.zeros(1))]
    cycle = quadrature.cycle_of(kinks)
    if cycle is None:
        raise NotDefinedError(
            "the intervals of the proof tests have no common cycle of a usable length"
        )
    start = max(first + period for first, period in kinks.periodic)
    areas = quadrature.panels(curves, np.array([start, start + cycle]), kinks).integrals()
    return [float(area) / cycle for area in areas]


def vesely_mttf(structure: StructureFunction) -> float | None:
    """The mean up time. It says nothing of the first failure if some part is never repaired."""
    is_renewed = all(_is_renewed(structure.laws[key]) for key in structure.folded.timed)
    return long_run(structure).mean_up_time if is_renewed else None


def _is_renewed(law: Law) -> bool:
    """Whether it leaves each of its states again."""
    if isinstance(law, Conditional):
        return len({source for source, _ in law.whole.pairs or ()}) == law.whole.count
    return law.clears


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    if not top.is_repaired and (request.time is None or not top.is_timed):
        raise NotDefinedError(
            f"nothing under {top.name} is repaired or tested, so it has no availability"
        )
    found = result["availability"] = dict.fromkeys(_KEYS)
    with result.or_note():
        found.update(long_run(top.structure, top.system.unit)._asdict())
        if found["frequency"] is None:
            long_run_frequency(top.structure)  # raises the reason, which becomes the note
        elif found["availability"] == 0:
            result.note("in the long run, what is never repaired keeps the system down")
    with result.or_note():
        time = top.needed_time(request.time)
        found["mean_unavailability"] = top.over(time).mean


def _facts(result: Result) -> Iterator[Fact]:
    found, unit = result["availability"], result.unit
    if (mean := found["mean_unavailability"]) is not None and not result.get("safety"):
        yield f"Mean unavailability over {duration(result['time'], unit)}", chance(mean), "PFDavg"
    up, down = found["availability"], found["unavailability"]
    if up is not None:
        yield "Long-run availability", chance(up, down), f"{figure(found['nines'], 3)} nines"
        yield "Long-run unavailability", chance(down, up), ""
        if (downtime := found["downtime_hours_per_year"]) is not None:
            yield "Downtime a year", duration(downtime, "hour"), ""
        yield "Long-run failure frequency", rate(found["frequency"], unit), ""
        yield lifetime("Mean up time", found["mean_up_time"], unit)
        yield lifetime("Mean down time", found["mean_down_time"], unit)


def _figures(result: Result) -> Iterator[Block]:
    if facts := list(_facts(result)):
        if result.get("safety"):  # or these would seem to belong to that section
            yield Heading(3, "Availability")
        yield Facts(facts)


SECTION = Section(
    "availability",
    ("availability",),
    _fill,
    lambda result: one_row(_KEYS, result["availability"]),
    lambda top: top.is_exact and top.is_repaired,
    figures=_figures,
)
