"""Figures of a life: its mean, and the time by which a probability is reached.

Each takes a structure function that, once true, stays true: that of the first failure.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from faulttree.analysis.questions.availability import vesely_mttf
from faulttree.analysis.section import Request, Result, Section, one_row
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.structure_function import StructureFunction
from faulttree.document.blocks import Fact
from faulttree.document.numbers import duration, lifetime
from faulttree.errors import NotDefinedError
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array

_STEP = 8.0
_NEGLIGIBLE = 1e-13
_LATEST = 1e300
_NAMES = {"mttf": "MTTF", "median_life": "Median life", "b10_life": "B10 life"}


def mean_life(structure: StructureFunction) -> float:
    """∫ R(t) dt, which is infinite if the top may never occur."""
    keys = structure.folded.circuit.keys
    if (
        structure.folded.circuit.roots == [2]
        and (known := structure.laws[keys[0]].mean_life()) is not None
    ):
        return known
    at_start, for_ever = structure.chances(np.array([0.0, np.inf])).false
    if for_ever > 0 or at_start == 0:
        return math.inf if for_ever > 0 else 0.0
    times, survival = _survey(structure, at_start)
    # R falls, so the area is at least t·R(t), and at most (8 − 1)·t·R(t) lies in the next step.
    least = float((times * survival).max())
    if survival[-1] * times[-1] > _NEGLIGIBLE * least:
        raise NotDefinedError("the life has so long a tail that times past 1e300 add to its mean")
    is_flat = (at_start - survival) * times <= _NEGLIGIBLE * least
    first = max(0, int(np.argmin(is_flat)) - 1)
    last = np.flatnonzero(times * survival > _NEGLIGIBLE * least)[-1] + 1
    if structure.kinks().periodic:
        from faulttree.dynamic import tested_life

        if (area := tested_life.area(structure, times[first : last + 1])) is not None:
            return area
    rest = quadrature.integrate(
        lambda t: structure.chances(t).false, times[first : last + 1], structure.kinks()
    )
    return float(at_start * times[first] + rest)


def _survey(structure: StructureFunction, at_start: float) -> tuple[Array, Array]:
    """R at the times 8ᵏ, from before it starts to fall until it is 0."""
    times = _STEP ** np.arange(-6.0, 10.0)
    survival = structure.chances(times).false
    while survival[-1] > 0 and times[-1] < _LATEST / _STEP**8:
        later = times[-1] * _STEP ** np.arange(1.0, 9.0)
        times, survival = (
            np.append(times, later),
            np.append(survival, structure.chances(later).false),
        )
    while (at_start - survival[0]) * times[0] > _NEGLIGIBLE * (times * survival).max():
        if times[0] < 1 / _LATEST:
            break
        sooner = times[0] * _STEP ** np.arange(-8.0, 0.0)
        times, survival = (
            np.append(sooner, times),
            np.append(structure.chances(sooner).false, survival),
        )
    return times, survival


def time_to(structure: StructureFunction, probability: float) -> float:
    """The first time by which the top has occurred with this probability."""

    def excess(t: Array) -> Array:
        """Rises through 0, and is nearly linear in ln t for most laws."""
        found = structure.chances(t)
        with np.errstate(divide="ignore"):
            hazard = np.where(found.true < 0.5, -np.log1p(-found.true), -np.log(found.false))
            return np.asarray(np.log(hazard) - np.log(-np.log1p(-probability)))

    at_start, for_ever = excess(np.array([0.0, np.inf]))
    if at_start >= 0 or for_ever < 0:
        return 0.0 if at_start >= 0 else math.inf
    times = 10.0 ** np.array([-300, -30, -9, -3, 0, 2, 4, 6, 9, 15, 30, 300])
    found = excess(times)
    if found[0] >= 0 or found[-1] < 0 or (for_ever == 0 and not structure.kinks().times):
        return 0.0 if found[0] >= 0 else math.inf
    while True:
        after = int(np.argmax(found >= 0))
        times, found = times[after - 1 : after + 1], found[after - 1 : after + 1]
        span = math.log(times[1]) - math.log(times[0])
        if span < 1e-12:
            return float(f"{times[1]:.12g}")
        # Points close around the secant's root converge fast; the thirds make it certain.
        secant = found[0] / (found[0] - found[1]) if np.isfinite(found).all() else 0.5
        shares = np.append(secant + np.array([-3e-2, -1e-4, 1e-4, 3e-2]), [1 / 3, 2 / 3])
        inner = times[0] * np.exp(span * np.sort(np.clip(shares, 1e-3, 1 - 1e-3)))
        times, found = np.insert(times, 1, inner), np.insert(found, 1, excess(inner))


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    with result.or_note():
        structure = top.first_failure
        result["median_life"] = time_to(structure, 0.5)
        result["b10_life"] = time_to(structure, 0.1)
        result["mttf"] = mean_life(structure)
        if result["mttf"] == np.inf:
            result.note("the top event may never occur, so its MTTF is infinite")
    if top.can_clear and (result["mttf"] is None or top.has_tested_chain):
        with suppress(NotDefinedError):
            guess = vesely_mttf(top.structure)
            result.setdefault("vesely", {"reliability": None})["mttf"] = guess


def _headline(result: Result) -> Iterator[Fact]:
    names = _NAMES | ({"mttf": "MTTF, to the first failure"} if result.get("_can_clear") else {})
    for key, name in names.items():
        if (value := result.get(key)) is not None:
            yield lifetime(name, value, result.unit)
    guess = result.get("vesely", {}).get("mttf")
    if guess is not None and result.get("mttf") is None:
        yield "MTTF (Vesely)", duration(guess, result.unit), "an approximation"


SECTION = Section(
    "mttf",
    tuple(_NAMES),
    _fill,
    partial(one_row, _NAMES),
    lambda top: top.is_exact and top.is_timed,
    _headline,
)
