"""A sweep as lines, or as maps for a grid; and the scan behind a solution."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from faulttree.analysis.studies.axes import Axis
from faulttree.analysis.studies.measures import Measure, measures, verdicts
from faulttree.analysis.studies.solve import Solution
from faulttree.analysis.studies.sweep import Sweep
from faulttree.numerics.arrays import Array
from faulttree.views.plots.style import COLOURS, DASHES, Panel, plain

_MOST_PANELS, _MOST_LINES, _MOST_TICKS = 6, 7, 7
_LOG_SPAN = 50  # values this many times apart get a logarithmic scale


def panels(study: Sweep | Solution) -> list[Panel]:
    if isinstance(study, Solution):
        parts = [[dict(trial.verdicts)] for trial in study.scan]
        sweep = Sweep(study.job, [(trial.value,) for trial in study.scan], parts)
        marks = [crossing.trial.value for crossing in study.crossings]
    else:
        sweep, marks = study, []
    axes, shown = sweep.job.axes, [measure for measure in measures(sweep) if measure.quantity]
    is_met = np.array([all(verdicts(parts).values()) for parts in sweep.parts])
    if len(axes) == 2 and all(len(set(axis.values)) > 1 for axis in axes):
        return [partial(_map, axes, measure, is_met) for measure in shown[:_MOST_PANELS]]
    number = max(range(len(axes)), key=lambda n: len(set(axes[n].values)))
    axis = axes[number]._replace(values=tuple(point[number] for point in sweep.points))
    groups = defaultdict(list)
    for measure in shown:
        groups[measure.quantity].append(measure)
    return [partial(_lines, axis, own, marks) for own in list(groups.values())[:_MOST_PANELS]]


def _numbers(measure: Measure) -> Array:
    found = np.array(measure.values, dtype=float)
    is_unseen = (found == 0) & bool(measure.intervals)  # no failure was seen, which is not 0
    return np.where(np.isfinite(found) & ~is_unseen, found, np.nan)


def _is_wide(values: Array) -> bool:
    known = values[~np.isnan(values)]
    return bool(len(known) and 0 < _LOG_SPAN * known.min() <= known.max())


def _positions(axis: Axis) -> tuple[Array, str]:
    """In the unit that was written, with the scale that spreads them more evenly."""
    x = np.array(axis.values) / axis.unit.size
    is_log = _is_wide(x) and np.median(x) < (x.min() + x.max()) / 4
    return x, "log" if is_log else "linear"


def _title(text: str, shown: Sequence[Measure]) -> str:
    return plain(text, 48) + " (upper bound)" * any(any(m.is_bound) for m in shown)


def _lines(axis: Axis, group: Sequence[Measure], marks: Sequence[float], ax: Axes) -> None:
    x, scale = _positions(axis)
    order = np.argsort(x)
    largest = sorted(group, key=lambda m: -np.nan_to_num(_numbers(m)).max())[:_MOST_LINES]
    shown = [measure for measure in group if any(measure is other for other in largest)]
    for n, measure in enumerate(shown):
        style = {"color": COLOURS[n], "linestyle": DASHES[n % len(DASHES)]}
        marker, label = "o" if len(x) <= 30 else "", plain(measure.name, 40)
        ax.plot(x[order], _numbers(measure)[order], marker=marker, ms=3, label=label, **style)  # type: ignore[arg-type]
        if measure.intervals:
            low, high = np.array(measure.intervals, dtype=float)[order].T
            ax.fill_between(x[order], low, high, color=COLOURS[n], alpha=0.25, lw=0)
        for limit in dict.fromkeys(measure.limits):
            ax.axhline(limit, color=COLOURS[n], lw=1, ls=":", label="Its required limit")
    limits = [limit for measure in shown for limit in measure.limits]
    for n, mark in enumerate(marks):
        ax.axvline(mark / axis.unit.size, color=COLOURS[1], lw=1, label=None if n else "Crossing")
    ax.set_xscale(scale)
    if _is_wide(np.concatenate([*map(_numbers, shown), limits])):
        ax.set_yscale("log")
    more = f", the {len(shown)} largest" * (len(shown) < len(group))
    ax.set(title=_title(group[0].quantity + more, shown), xlabel=plain(axis.heading, 60))
    ax.grid(alpha=0.25)
    if len(shown) > 1 or limits or marks or shown[0].name != shown[0].quantity:
        ax.legend(fontsize=8, framealpha=0.7)


def _edges(x: Array, scale: str) -> Array:
    """Of the cells around rising positions."""
    even = np.log(x) if scale == "log" else x
    middles = (even[1:] + even[:-1]) / 2
    edges = np.concatenate([[2 * even[0] - middles[0]], middles, [2 * even[-1] - middles[-1]]])
    return np.asarray(np.exp(edges) if scale == "log" else edges)


def _map(axes: Sequence[Axis], measure: Measure, is_met: np.ndarray, ax: Axes) -> None:
    """Each cell has the colour of its own point, so nothing is interpolated."""
    (x, x_scale), (y, y_scale) = map(_positions, axes)
    shape = len(x), len(y)
    (x, columns), (y, rows) = (np.unique(own, return_index=True) for own in (x, y))
    z, met = (a.reshape(shape)[np.ix_(columns, rows)].T for a in (_numbers(measure), is_met))
    edges, norm = (_edges(x, x_scale), _edges(y, y_scale)), LogNorm() if _is_wide(z) else None
    mesh = ax.pcolormesh(*edges, z, norm=norm, cmap="viridis", rasterized=z.size > 900)
    ax.figure.colorbar(mesh, ax=ax)
    missed = np.nonzero(met == 0)
    if len(missed[0]):
        size = min(9.0, 90 / max(shape))
        ax.plot(x[missed[1]], y[missed[0]], "X", ms=size, color="white", mec="black", mew=size / 12)
    ax.set(xscale=x_scale, yscale=y_scale, title=_title(measure.name, [measure]))
    for side, values, scale in ((ax.xaxis, x, x_scale), (ax.yaxis, y, y_scale)):
        if scale == "linear" and len(values) <= _MOST_TICKS:
            side.set_ticks(values)
    key = "      × requirements not met" * bool(len(missed[0]))
    ax.set(xlabel=plain(axes[0].heading, 40) + key, ylabel=plain(axes[1].heading, 40))
