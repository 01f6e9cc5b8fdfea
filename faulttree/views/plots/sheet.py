"""Curves, importance bars and histograms, with matplotlib."""

import io
import logging
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from faulttree.analysis.questions.probability import Figures, default_times
from faulttree.analysis.report import Report
from faulttree.analysis.section import Request, Result
from faulttree.analysis.subjects import Subject, as_top_events
from faulttree.analysis.top_event import TopEvent
from faulttree.document.numbers import duration, figure, per_year, unit_word
from faulttree.errors import LimitError, NotDefinedError
from faulttree.numerics.arrays import Array
from faulttree.text import printable, shortened

# Told apart by people who are colour-blind (Okabe and Ito), and by their dashes in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_POINTS, _MOST_TEETH, _MOST_BARS, _MOST_TOPS = 201, 200, 12, 12
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Nirmala UI",
    "Noto Sans Devanagari",
    "Arial Unicode MS",
)

Panel = Callable[[Axes], None]


class _Curves(NamedTuple):
    top: Subject
    result: Result
    t: Array
    values: dict[str, Array]
    style: dict[str, Any]


def plot(report: Report, kind: str) -> bytes:
    _, request, tops, results, *_ = report
    panels = _outcome_panels(report.sequences) + _panels(request, results[:_MOST_TOPS])
    if not panels:
        raise NotDefinedError("there is nothing to plot: no curve over time, and no importance")
    installed = {font.name for font in font_manager.fontManager.ttflist}
    style = {
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": 9,
        "axes.titlelocation": "left",
        "axes.titleweight": "bold",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": tops[0].name if tops else "sequences",
    }
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore", UserWarning)  # of a glyph that no font has
        title = report.system.model.title
        more = f" (the first {_MOST_TOPS} top events)" * (len(results) > _MOST_TOPS)
        return _rendered(panels, _text(title, 90) + more, kind)


def _rendered(panels: list[Panel], title: str, kind: str) -> bytes:
    columns, rows = min(2, len(panels)), (len(panels) + 1) // 2
    page = Figure(figsize=(5.2 * columns, 3.3 * rows + 0.3))
    page.set_layout_engine("constrained", w_pad=0.12, h_pad=0.1)
    page.suptitle(title, x=0.012, ha="left", fontsize=12, fontweight="bold")
    for number, panel in enumerate(panels, 1):
        panel(page.add_subplot(rows, columns, number))
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    page.savefig(data := io.BytesIO(), format=kind, dpi=144, metadata=undated)
    return data.getvalue()


def _text(text: str, most: int = 32) -> str:
    """With `$` escaped, matplotlib finds no mathematics in it."""
    return shortened(printable(text), most).replace("$", r"\$")


def _panels(request: Request, results: Sequence[Result]) -> list[Panel]:
    timed = [r for r in results if r["_top"].is_timed and not r["_top"].lacking_data]
    panels: list[Panel] = []
    if timed:
        each = (top for result in timed for top in as_top_events([result["_top"]]))
        t = _times([top for top in each if top.is_timed], request)
        curves = [_curves(result["_top"], result, t, n) for n, result in enumerate(timed)]
        panels += _curve_panels(curves)
    for result in results[:4]:
        if result.get("importance"):
            panels.append(partial(_bars, result, result.unit))
        if result.get("uncertainty"):
            panels.append(partial(_histogram, result))
    return panels


def _times(tops: list[TopEvent], request: Request) -> Array:
    """Enough for a smooth line, with both sides of each tooth of a saw."""
    start, end = 0.0, request.time or max(default_times(top)[-1] for top in tops)
    if request.times is not None and np.ptp(request.times) > 0:
        start, end = request.times.min(), request.times.max()
    points = [np.linspace(start, end, _POINTS)]
    for top in tops:
        with suppress(NotDefinedError, LimitError):
            for first, period in top.structure.kinks().periodic[:10]:
                if (end - first) / period < _MOST_TEETH:
                    teeth = np.arange(first, end, period)
                    points += teeth - 1e-6 * period, teeth + 1e-6 * period
    t = np.unique(np.concatenate(points))
    return np.asarray(t[(t >= start) & (t <= end)])


def _curves(top: Subject, result: Result, t: Array, number: int) -> _Curves:
    style = {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}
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


def _curve_panels(curves: list[_Curves]) -> list[Panel]:
    is_repaired = any(
        c.result["exact"] and isinstance(c.top, TopEvent) and c.top.is_repaired for c in curves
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
        partial(_lines, [c for c in curves if name in c.values], name, *words[name])
        for name in words
        if any(name in c.values for c in curves)
    ]


def _lines(curves: list[_Curves], name: str, title: str, symbol: str, axes: Axes) -> None:
    legend: list[tuple[Any, str]] = []
    for curve in curves:
        top = _text(curve.top.name)
        (drawn,) = axes.plot(curve.t, curve.values[name], **curve.style, linewidth=1.6)
        legend.append((drawn, top))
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
    _scale(axes, [curve.values[name] for curve in curves], name)
    axes.set(title=title, xlabel=f"Time ({unit_word(curves[0].top.system.unit)})", ylabel=symbol)
    axes.set_xlim(curves[0].t[0], curves[0].t[-1])
    axes.grid(color="#dde1e7", linewidth=0.6)
    axes.legend(*zip(*legend), frameon=False)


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


def _bars(result: Result, unit: str, axes: Axes) -> None:
    rows = list(result["importance"].items())[:_MOST_BARS]
    lengths = [row["criticality"] or 0.0 for _, row in rows]
    bars = axes.barh(
        range(len(rows)), np.nan_to_num(lengths, posinf=0, neginf=0), height=0.65, color=_COLOURS[0]
    )
    axes.bar_label(bars, [figure(length, 3) for length in lengths], padding=3, fontsize=8)
    axes.set_yticks(range(len(rows)), [_text(name, 24) for name, _ in rows])
    axes.set_ylim(max(len(rows), 4) - 0.4, -0.6)
    axes.margins(x=0.15)
    when = f", at {duration(result['time'], unit)}" if result["time"] else ""
    axes.set_title(f"Importance for {_text(result['top'], 24)}")
    axes.set_xlabel(f"Criticality, (P − P₀)/P{when}")


def _outcome_panels(result: Result | None) -> list[Panel]:
    """Frequencies, added up over the initiators. If one has none, probabilities."""
    if result is None or not result["_is_shown"]:
        return []
    from faulttree.analysis.event_trees.tables import table

    rows, (scale, word) = [r for r in table(result).rows if r["probability"]], per_year(result.unit)
    has_rates = all(row["frequency"] is not None for row in rows)
    is_apart = not has_rates and len({row["initiator"] for row in rows}) > 1
    measure = f"Frequency per {word}" if has_rates else "Probability, given the initiator"
    panels: list[Panel] = []
    for key, title in (("end_state", "End states"), ("sequence", "Sequences")):
        sizes, bounded = defaultdict[str, float](float), set()
        for row in (row for row in rows if row[key]):
            name = row[key] + f" after {row['initiator']}" * is_apart
            sizes[name] += scale * row["frequency"] if has_rates else row["probability"]
            bounded |= set() if row["exact"] else {name}
        bars = [(size, name, name in bounded) for name, size in sizes.items() if size > 0]
        if bars:
            panels.append(partial(_outcome_bars, sorted(bars, reverse=True), title, measure))
    return panels


def _outcome_bars(
    rows: list[tuple[float, str, bool]], title: str, measure: str, axes: Axes
) -> None:
    """Each row is a size, a name, and whether the size is only an upper bound."""
    sizes, names, bounded = zip(*rows[:_MOST_BARS])
    bars = axes.barh(range(len(sizes)), sizes, height=0.65, color=_COLOURS[0])
    texts = ["≤ " * is_bound + figure(size, 3) for size, is_bound in zip(sizes, bounded)]
    axes.bar_label(bars, texts, padding=3, fontsize=8)
    axes.set_yticks(range(len(names)), list(map(_text, names)))
    axes.set_ylim(max(len(names), 4) - 0.4, -0.6)
    axes.margins(x=0.18)
    if sizes[0] > 100 * sizes[-1]:
        axes.set_xscale("log")
    more = f": the first {_MOST_BARS} of {len(rows):,}" * (len(rows) > _MOST_BARS)
    axes.set(title=title + more, xlabel=measure)


def _histogram(result: Result, axes: Axes) -> None:
    scale, per = result.get("_sampled_per", (1, ""))
    samples, found = scale * result["_samples"], result["uncertainty"]
    low, high = np.quantile(samples, [0.001, 0.999]).tolist()
    if low > 0 and high > 10 * low:
        axes.set_xscale("log")
        edges = np.geomspace(low, high, 50)
    else:
        margin = 0.0 if high > low * (1 + 1e-9) else 0.05 * high or 0.05
        edges = np.linspace(max(0.0, low - margin), high + margin, 50)
    axes.stairs(np.histogram(samples, edges)[0], edges, fill=True, color=_COLOURS[5])
    for key, name, dashes in (
        ("p05", "5%", ":"),
        ("median", "median", "--"),
        ("mean", "mean", "-"),
        ("p95", "95%", ":"),
    ):
        axes.axvline(
            scale * found[key],
            color="black",
            linewidth=0.9,
            linestyle=dashes,
            label=f"{name}, {figure(scale * found[key], 3)}",
        )
    axes.legend(fontsize=8, framealpha=1, edgecolor="none")
    axes.set_title(f"Uncertainty of {_text(result['top'], 24)}")
    what = f"Frequency per {per}" if per else "Probability of the top event"
    axes.set(xlabel=what, ylabel=f"Trials, of {found['samples']:,}")
