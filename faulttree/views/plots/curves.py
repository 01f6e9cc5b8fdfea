"""Probability, reliability, hazard and frequency over time."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from faulttree.analysis.questions.probability import Figures, default_times
from faulttree.analysis.section import Request, Result
from faulttree.analysis.subjects import Subject, as_top_events
from faulttree.analysis.top_event import TopEvent
from faulttree.document.numbers import figure, per_year, unit_word
from faulttree.errors import LimitError, NotDefinedError
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks
from faulttree.views.plots import saw_tooth
from faulttree.views.plots.style import COLOURS, DASHES, Panel, plain


class _Curves(NamedTuple):
    top: Subject
    result: Result
    t: Array
    values: dict[str, Array]
    style: dict[str, Any]


def curve_panels(request: Request, results: Sequence[Result]) -> tuple[list[Panel], list[Panel]]:
    """The panels that need the width of the sheet, and the others."""
    timed = [r for r in results if r["_top"].is_timed and not r["_top"].lacking_data]
    # Beside a simulation, exact curves are drawn only where they were asked for and found.
    timed = [r for r in timed if not request.simulates or r.get("probability") is not None]
    if not timed:
        return [], []
    tops = [top for r in timed for top in as_top_events([r["_top"]]) if top.is_timed]
    start, end = 0.0, request.time or max(default_times(top)[-1] for top in tops)
    if request.times is not None and np.ptp(request.times) > 0:
        start, end = request.times.min(), request.times.max()
    teeth = saw_tooth.Teeth(_kinks(tops), start, end)
    t = teeth.outline()
    curves = [_curves(result["_top"], result, t, n) for n, result in enumerate(timed)]
    saws = []
    for curve in curves:
        if isinstance(top := curve.top, TopEvent) and top.is_exact and top.is_tested:
            saws.append(saw_tooth.saw(top, curve.result, start, end, curve.style["color"]))
            curve.values.pop("probability", None)
        if curve.result.get("_simulated_curve") and curve.result["exact"]:
            curve.values.pop("probability", None)  # it is drawn over the simulation's band
    wide: list[Panel] = [partial(saw_tooth.panel, saws)] if saws else []
    return wide, _panels(curves, teeth.are_dense)


def _kinks(tops: list[TopEvent]) -> Kinks:
    found = []
    for top in tops:
        with suppress(NotDefinedError, LimitError):
            found.append(top.structure.kinks())
    return Kinks.union(found)


def _curves(top: Subject, result: Result, t: Array, number: int) -> _Curves:
    style = {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}
    if not isinstance(top, TopEvent):
        if top.has_frequency:
            name, ends = "frequency", per_year(result.unit)[0] * np.array(top.frequency_bounds(t))
        elif len(top.tops) == 1:
            name, ends = "given", np.array(top.tops[0].bounds(t))
        else:
            return _Curves(top, result, t, {}, style)
        lower = {"lower": ends[0]} if top.why_bounded else {}
        return _Curves(top, result, t, {name: ends[1], **lower}, style)
    if top.why_bounded:
        lower, upper = top.bounds(t)
        return _Curves(top, result, t, {"probability": upper, "lower": lower}, style)
    figures, values = Figures(top, t), {}
    for name in ("probability", "reliability", "hazard"):
        with suppress(NotDefinedError, LimitError):
            values[name] = getattr(figures, name)
    return _Curves(top, result, t, values, style)


def _panels(curves: list[_Curves], is_dense: bool) -> list[Panel]:
    is_repaired = any(
        c.result["exact"] and isinstance(c.top, TopEvent) and c.top.is_repaired
        for c in curves
        if "probability" in c.values
    )
    unit = curves[0].top.system.unit
    words = {
        "probability": (
            "Unavailability" if is_repaired else "Probability of the top event",
            "Q(t)" if is_repaired else "F(t)",
        ),
        "reliability": ("Reliability", "R(t)"),
        "hazard": ("Hazard rate", f"h(t), per {unit}"),
        "frequency": ("Frequency", f"Per {per_year(unit)[1]}"),
        "given": ("Probability, given the initiator", "P(t)"),
    }
    return [
        partial(_lines, [c for c in curves if name in c.values], name, *words[name], is_dense)
        for name in words
        if any(name in c.values for c in curves)
    ]


def _lines(
    curves: list[_Curves], name: str, title: str, symbol: str, is_dense: bool, axes: Axes
) -> None:
    legend: list[tuple[Any, str]] = []
    for curve in curves:
        top = plain(curve.top.name)
        if is_dense and name != "reliability":
            band = saw_tooth.envelope(axes, curve.t, curve.values[name], curve.style["color"])
            legend.append((band, f"{top}: range at sampled tests"))
        else:
            width = 1.6 if name == "reliability" else saw_tooth.line_width(len(curve.t) // 4)
            legend.append((axes.plot(curve.t, curve.values[name], **curve.style, lw=width)[0], top))
        if "lower" in curve.values:
            band = axes.fill_between(
                curve.t,
                curve.values["lower"],
                curve.values[name],
                alpha=0.3,
                color=curve.style["color"],
            )
            legend[-1] = band, f"{top}: bounds, not exact"
        mean = (curve.result.get("availability") or {}).get("mean_unavailability")
        if name == "probability" and mean is not None:
            span = (0, curve.result["time"])  # what it is the mean of
            (level,) = axes.plot(span, (mean, mean), ":", color=curve.style["color"], linewidth=1)
            legend.append((level, f"mean, {figure(mean, 3)}"))
    frame(axes, curves[0].t, [curve.values[name] for curve in curves], name)
    axes.set(title=title, xlabel=f"Time ({unit_word(curves[0].top.system.unit)})", ylabel=symbol)
    axes.legend(*zip(*legend), framealpha=0.9, edgecolor="none")


def frame(axes: Axes, t: Array, curves: list[Array], name: str) -> None:
    _scale(axes, curves, name)
    axes.set_xlim(t[0], t[-1])
    axes.locator_params(axis="x", nbins=6)
    axes.grid(color="#dde1e7", linewidth=0.6)


def _scale(axes: Axes, curves: list[Array], name: str) -> None:
    """A log axis for small probabilities, and wherever the values span decades."""
    positive = [values[np.isfinite(values) & (values > 0)] for values in curves]
    if not all(len(values) for values in positive):
        return
    high, low = max(v.max() for v in positive), min(v.min() for v in positive)
    peak = min(v.max() for v in positive)
    usual = min(np.median(v) for v in positive)
    is_small = {
        "probability": peak < 0.01,
        "reliability": usual < 0.01,
        "hazard": usual < high / 50,
    }
    if is_small.get(name, peak < 0.01) and low < high / 10:
        axes.set_yscale("log", nonpositive="mask")
        axes.set_ylim(max(low, min(peak * 1e-5, usual / 100)), high * 2)
    elif name != "reliability" or low < 0.5:
        axes.set_ylim(0, high * 1.08)
    else:
        axes.ticklabel_format(axis="y", useOffset=bool(low > 1 - 1e-7))
