"""Bars of importance and of outcomes, and the histogram of an uncertain result."""

from collections import defaultdict
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from faulttree.analysis.section import Result
from faulttree.document.numbers import duration, figure, per_year
from faulttree.views.plots.style import COLOURS, Panel, plain

_MOST_BARS = 12


def importance_bars(result: Result, unit: str, axes: Axes) -> None:
    means = result.get("mean_importance")
    rows = list((means or result["importance"]).items())[:_MOST_BARS]
    lengths = [row["criticality"] or 0.0 for _, row in rows]
    bars = axes.barh(
        range(len(rows)), np.nan_to_num(lengths, posinf=0, neginf=0), height=0.65, color=COLOURS[0]
    )
    axes.bar_label(bars, [figure(length, 3) for length in lengths], padding=3, fontsize=8)
    axes.set_yticks(range(len(rows)), [plain(name) for name, _ in rows])
    axes.set_ylim(max(len(rows), 4) - 0.4, -0.6)
    axes.margins(x=0.15)
    word = "of the means over" if means else "at"
    when = f", {word} {duration(result['time'], unit)}" if result["time"] else ""
    axes.set_title(f"Importance for {plain(result['top'], 24)}")
    axes.set_xlabel(f"Criticality, (P − P₀)/P{when}")


def outcome_panels(result: Result | None) -> list[Panel]:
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
    bars = axes.barh(range(len(sizes)), sizes, height=0.65, color=COLOURS[0])
    texts = ["≤ " * is_bound + figure(size, 3) for size, is_bound in zip(sizes, bounded)]
    axes.bar_label(bars, texts, padding=3, fontsize=8)
    axes.set_yticks(range(len(names)), list(map(plain, names)))
    axes.set_ylim(max(len(names), 4) - 0.4, -0.6)
    axes.margins(x=0.18)
    if sizes[0] > 100 * sizes[-1]:
        axes.set_xscale("log")
    more = f": the first {_MOST_BARS} of {len(rows):,}" * (len(rows) > _MOST_BARS)
    axes.set(title=title + more, xlabel=measure)


def histogram(result: Result, axes: Axes) -> None:
    scale, per = result.get("_sampled_per", (1, ""))
    samples, found = scale * result["_samples"], result["uncertainty"]
    low, high = np.quantile(samples, [0.001, 0.999]).tolist()
    if low > 0 and high > 10 * low:
        axes.set_xscale("log")
        edges = np.geomspace(low, high, 50)
    else:
        margin = 0.0 if high > low * (1 + 1e-9) else 0.05 * high or 0.05
        edges = np.linspace(max(0.0, low - margin), high + margin, 50)
    axes.stairs(np.histogram(samples, edges)[0], edges, fill=True, color=COLOURS[5])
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
    axes.set_title(f"Uncertainty of {plain(result['top'], 24)}")
    what = f"Frequency per {per}" if per else "Probability of the top event"
    axes.set(xlabel=what, ylabel=f"Trials, of {found['samples']:,}")
