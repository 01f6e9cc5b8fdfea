"""The unavailability between proof tests, with its mean and the SIL bands."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from faulttree.analysis.questions.safety import PFD_LIMITS, sil_of_pfd
from faulttree.analysis.section import Result
from faulttree.analysis.top_event import TopEvent
from faulttree.document.numbers import figure, unit_word
from faulttree.errors import LimitError, NotDefinedError
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks
from faulttree.views.plots.style import plain

_POINTS = 201
_MOST_DRAWN = 500  # more teeth than this merge on the page, so they are drawn as a band
_MOST_VISITED = 50_000  # tests at which that band is computed
_SLICES = 700  # of the time axis, in each of which the band has one low and one high
_BESIDE = 1e-6  # the share of an interval that is "just before" or "just after" a test
# Shares of an interval. They crowd after the test, where repair ends and a log axis bends the line.
_WITHIN = (0.001, 0.003, 0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8)
_BAND_COLOURS = ("#fbe9e0", "#fdf5dc", "#eaf4e2", "#e1eff6")  # SIL 1 to 4


class Teeth:
    """The tests that fall between `start` and `end`."""

    def __init__(self, kinks: Kinks, start: float, end: float) -> None:
        self._kinks, self._start, self._end = kinks, start, end
        self.tests, is_whole = self._tests(_MOST_VISITED)
        self.are_sampled, self.are_dense = not is_whole, len(self.tests) > _MOST_DRAWN

    def _tests(self, most: int) -> tuple[Array, bool]:
        """Their times, and whether that is all. A long series is thinned to its share of `most`."""
        found, is_whole = [np.array(self._kinks.times, dtype=float)], True
        share = max(2 * _SLICES, most // max(1, len(self._kinks.periodic)))
        for first, period in self._kinks.periodic:
            low = max(0.0, np.ceil((self._start - first) / period))
            high = np.floor((self._end - first) / period + _BESIDE)
            count = int(min(max(0.0, high - low + 1), share + 1))
            is_whole &= count <= share
            found.append(first + period * np.linspace(low, high, count).round())
        tests = np.unique(np.concatenate(found))
        tests = tests[(tests >= self._start) & (tests <= self._end * (1 + 1e-12))]
        # Tests of two series that differ only by rounding are one.
        return tests[np.diff(tests, prepend=-np.inf) > 1e-12 * self._end], is_whole

    def _around(self, tests: Array, within: Sequence[float]) -> Array:
        edges = np.unique(np.concatenate([[self._start], tests, [self._end]]))
        periods = [period for _, period in self._kinks.periodic]
        gaps = np.minimum(np.diff(edges), min(periods, default=np.inf))
        after = edges[:-1, None] + gaps[:, None] * np.array([_BESIDE, *within])
        even = np.linspace(self._start, self._end, _POINTS)
        points = [even, after.ravel(), edges[1:] - _BESIDE * gaps] if len(tests) else [even]
        return np.unique(np.concatenate(points))

    def outline(self) -> Array:
        """Times for a smooth line, with both sides of each tooth; of a sample, if dense."""
        return self._around(self._tests(_MOST_DRAWN)[0] if self.are_dense else self.tests, ())

    def in_detail(self) -> Array:
        return self._around(self.tests, (0.03,) if self.are_dense else _WITHIN)


class Saw(NamedTuple):
    top: TopEvent
    teeth: Teeth
    t: Array
    values: Array
    mean: float | None
    mission: float
    colour: str


def saw(top: TopEvent, result: Result, start: float, end: float, colour: str) -> Saw:
    teeth, mission = Teeth(top.structure.kinks(), start, end), result["time"] or end
    mean = None
    with suppress(NotDefinedError, LimitError):
        mean = top.over(mission).mean
    t = teeth.in_detail()
    return Saw(top, teeth, t, top.structure.chances(t).true, mean, mission, colour)


def line_width(teeth: int) -> float:
    return 1.6 if teeth <= 100 else 0.6


def envelope(axes: Axes, t: Array, values: Array, colour: str) -> Any:
    """A band from the lowest to the highest value in each slice of time."""
    starts = np.unique(np.searchsorted(t, np.linspace(t[0], t[-1], _SLICES, endpoint=False)))
    low, high = (
        np.append(ends := extreme.reduceat(values, starts), ends[-1])
        for extreme in (np.fmin, np.fmax)
    )
    edges = np.append(t[starts], t[-1])
    shade = to_rgba(colour, 0.5)
    return axes.fill_between(edges, low, high, step="post", fc=shade, ec=colour, lw=0.8, zorder=2)


def panel(saws: list[Saw], axes: Axes) -> None:
    legend: list[tuple[Any, str]] = []
    for each in saws:
        name, colour, count = plain(each.top.name), each.colour, len(each.teeth.tests)
        if each.teeth.are_dense:
            tests = "sampled tests" if each.teeth.are_sampled else f"{count:,} tests"
            legend.append(
                (envelope(axes, each.t, each.values, colour), f"{name}: range at {tests}")
            )
        else:
            legend.append((axes.plot(each.t, each.values, c=colour, lw=line_width(count))[0], name))
        if each.mean is not None:
            sil, shade = sil_of_pfd(each.mean), colour if len(saws) > 1 else "black"
            (level,) = axes.plot((0, each.mission), [each.mean] * 2, "--", c=shade, lw=1.1)
            band = f"SIL {sil}" if sil else "no SIL"
            legend.append((level, f"mean (PFDavg), {figure(each.mean, 3)}: {band}"))
    _scale(axes, saws)
    unit = unit_word(saws[0].top.system.unit)
    axes.set(title="Unavailability", xlabel=f"Time ({unit})", ylabel="PFD(t)")
    axes.set_xlim(saws[0].t[0], saws[0].t[-1])
    # One top's legend fits beside the title. Several go below, each name over its mean.
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 2}
    if len(saws) > 1:
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": min(4, len(saws))}
    axes.legend(*zip(*legend), frameon=False, borderaxespad=0, fontsize=8, **place)


def _scale(axes: Axes, saws: list[Saw]) -> None:
    """Whole decades, from the peak to below the mean. A test may take the curve down to 0."""
    peaks = [float(each.values.max()) for each in saws]
    levels = [each.mean or peak for each, peak in zip(saws, peaks) if peak > 1e-300]
    if not levels:
        return
    low = 10.0 ** math.floor(math.log10(min(levels) / 10))
    high = 10.0 ** min(0, math.ceil(math.log10(1.2 * max(*peaks, *levels))))
    axes.set_yscale("log", nonpositive="clip")
    axes.set_ylim(low, high)
    # The standard's table ends at 1e-5, but no band is higher than SIL 4.
    for sil, (upper, lower) in enumerate(pairwise([*PFD_LIMITS, 0.0]), 1):
        bottom, top = max(lower, low), min(upper, high)
        if top > 1.01 * bottom:
            axes.axhspan(bottom, top, color=_BAND_COLOURS[sil - 1], linewidth=0, zorder=0)
            middle = math.sqrt(bottom) * math.sqrt(top)
            axes.text(
                1.006, middle, f"SIL {sil}", transform=axes.get_yaxis_transform(), va="center"
            )
    axes.set_axisbelow(True)
    axes.grid(axis="y", color="#c5cad3", linewidth=0.6)
