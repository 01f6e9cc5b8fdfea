"""The figures that are taken at a time: probability, reliability, density and hazard."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from operator import methodcaller

import numpy as np
from numpy.typing import ArrayLike

from faulttree.analysis.bounds import Bounds
from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Fact, Heading, Table
from faulttree.document.numbers import between, chance, duration, figure, rate, unit_word
from faulttree.errors import LimitError, ModelError, NotDefinedError
from faulttree.laws.base import Chances
from faulttree.numerics.arrays import Array

FIGURES = ("probability", "reliability", "density", "hazard", "frequency")


class Figures:
    """Each is an array over the times, computed when first asked for. NaN means not defined."""

    def __init__(self, top: TopEvent, t: Array, with_rates: bool = True) -> None:
        self._top, self._t, self._with_rates = top, t, with_rates

    @cached_property
    def now(self) -> Chances:
        return self._top.structure.curve(self._t, self._with_rates)

    @cached_property
    def _ever(self) -> Chances:
        ever = self._top.first_failure
        return self.now if ever is self._top.structure else ever.curve(self._t, self._with_rates)

    @property
    def probability(self) -> Array:
        return self.now.true

    @property
    def unreliability(self) -> Array:
        return self._ever.true

    @property
    def reliability(self) -> Array:
        return self._ever.false

    @property
    def density(self) -> Array:
        self._check_continuous()
        return np.maximum(self._ever.slope, 0.0)

    def _check_continuous(self) -> None:
        if self._top.has_steps:
            raise NotDefinedError(
                "a model in discrete time has no density, hazard or frequency at an instant"
            )

    @property
    def hazard(self) -> Array:
        reliability = self.reliability
        return hazard_of(self.density, reliability)

    @property
    def frequency(self) -> Array:
        self._check_continuous()
        return self._top.frequency(self._t) if self._top.can_clear else self.density


def hazard_of(density: Array, reliability: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(reliability > 1e-300, density / reliability, np.nan)


def default_times(top: TopEvent, count: int = 11) -> Array:
    """Round times from 0 to where the probability has gone most of its way."""
    structure = top.translation.structure if top.has_open_order else top.structure
    tests = [law.kinks().periodic for law in structure.folded.table.laws if law.is_periodic]
    if tests:
        return evenly(0.0, 2.5 * max(period for kinks in tests for _, period in kinks), count)
    probes = 10.0 ** np.arange(-9, 18.1, 0.5)
    found = structure.chances(np.concatenate([[0.0], probes, [np.inf]])).true
    start, *curve, limit = found
    away = np.abs(np.array(curve) - limit)
    near = 0.05 * max(abs(start - limit), away.max())
    if not (away > near).any():
        return np.linspace(0, 1, count)
    last = probes[np.flatnonzero(away > near)[-1]]
    decade = 10.0 ** math.floor(math.log10(last))
    ends = decade * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15])
    is_near = np.abs(structure.chances(ends).true - limit) <= near
    is_near[-1] = True
    return evenly(0.0, float(ends[(ends >= last) & is_near][0]), count)


def checked_times(times: ArrayLike) -> Array:
    try:
        found = np.asarray(times, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"a time is a number in the model's unit, not {times!r}") from None
    if not (np.isfinite(found) & (found >= 0)).all():
        raise ModelError("a time must be finite, and 0 or more")
    return found


def evenly(start: float, stop: float, count: int) -> Array:
    """Like `linspace`, but 0.3 is 0.3."""
    return np.array([float(f"{time:.15g}") for time in np.linspace(start, stop, count)])


class Recorder:
    """Evaluates at `t`, the curve's times and then the time of analysis, and records both."""

    def __init__(self, top: TopEvent, request: Request, result: Result) -> None:
        times, self._result = request.times, result
        self.has_point = request.time is not None or not top.is_timed
        if not self.has_point:
            times = default_times(top)
            with result.or_note():
                top.needed_time(None)
        curve = [] if times is None else times.tolist()
        self.t = np.array([*curve, request.time or 0.0][: len(curve) + self.has_point])
        if curve:
            result["curve"] = {"time": curve} | {name: [None] * len(curve) for name in FIGURES}

    def record(self, name: str, found: Array, at_point: dict[str, object] | None = None) -> None:
        result, values = self._result, [None if math.isnan(x) else x for x in found.tolist()]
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


def note_means(system: System, request: Request, result: Result) -> None:
    if system.is_uncertain and not request.insists_on("uncertainty"):
        result.note(
            "each uncertain number is taken at its mean; --show uncertainty gives the spread"
        )


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    recorder = Recorder(top, request, result)
    result["_is_timed"] = top.is_timed
    top.solve_or_bound(float(recorder.t[-1]), request.tops_left)
    if why := top.why_bounded:
        recorder.record_bounds(top.bounds(recorder.t), why)
        return
    note_means(top.system, request, result)
    figures = Figures(top, recorder.t)
    recorder.record("probability", figures.probability)
    result["_complement"] = float(figures.now.false[-1])
    for name in FIGURES[1:] if top.is_timed else FIGURES[1:2]:
        with result.or_note(LimitError):
            result.update(_can_clear=top.can_clear, _is_repaired=top.is_repaired)
            recorder.record(name, getattr(figures, name))
    if result["reliability"] is not None:
        result["_unreliability"] = float(figures.unreliability[-1])
    if request.time is not None and (result["reliability"] is None or top.has_tested_chain):
        with suppress(NotDefinedError, LimitError):
            guess = top.over(request.time).vesely_reliability()
            result["vesely"] = {"reliability": guess, "mttf": None}


def _headline(result: Result) -> Iterator[Fact]:
    if result.get("probability") is None:
        return
    name = "Unavailability" if result.get("_is_repaired") else "Probability"
    if result["_is_timed"]:
        word = "at" if result.get("_can_clear", True) else "by"
        name += f" {word} {duration(result['time'], result.unit)}"
    if not result["exact"]:
        yield name, between(**result["bounds"]), "bounds, not exact"
        return
    yield name, chance(result["probability"], result["_complement"]), "exact"
    rates = {"density": "Failure density", "hazard": "Hazard rate"}
    if result.get("_can_clear"):
        rates = {"frequency": "Failure frequency"}
    if result["reliability"] is not None:
        remark = "no failure at all until then" if result.get("_can_clear") else ""
        yield "Reliability", chance(result["reliability"], result["_unreliability"]), remark
    elif (guess := result.get("vesely", {}).get("reliability")) is not None:
        yield "Reliability (Vesely)", chance(guess), "an approximation"
    for key, name in rates.items():
        if result[key] is not None:
            yield name, rate(result[key], result.unit), ""


def _table(result: Result) -> Table:
    """The curve, or else one row for the time of analysis."""
    curve = result.get("curve", {})
    rows = [dict(zip(curve, values)) for values in zip(*curve.values())]
    headers = {key: key.capitalize() for key in FIGURES[:4]}
    if not result["exact"]:
        headers = {"lower": "Lower bound", "upper": "Upper bound"}
    elif result.get("_is_repaired"):
        headers = {"probability": "Unavailability", "reliability": "Reliability"}
        headers["frequency"] = "Frequency"
    columns = [Column("time", f"Time ({unit_word(result.unit)})", figure)]
    for key in (*FIGURES, "lower", "upper"):
        header = headers.get(key, "") * any(value is not None for value in curve.get(key, ()))
        name = key if key in FIGURES else f"{key}_bound"
        number = figure if key in FIGURES[2:] else chance
        columns.append(Column(name, header, number, methodcaller("get", key)))
    return Table(columns, rows or [result | result.get("bounds", {})])


def _details(result: Result) -> list[Block]:
    return [Heading(3, "Over time"), _table(result)] if "curve" in result else []


SECTION = Section(
    "probability", FIGURES, _fill, _table, lambda top: True, _headline, details=_details
)
