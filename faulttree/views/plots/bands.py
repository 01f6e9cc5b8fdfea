"""Simulated curves: the 95% interval as a band, with the exact curve over it if there is one."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from faulttree.analysis.questions.probability import Figures
from faulttree.analysis.section import Result
from faulttree.analysis.subjects import as_top_events
from faulttree.document.numbers import unit_word
from faulttree.errors import LimitError, NotDefinedError
from faulttree.views.plots.curves import frame
from faulttree.views.plots.style import COLOURS, Panel, plain


def band_panels(results: Sequence[Result]) -> list[Panel]:
    simulated = [result for result in results if result.get("_simulated_curve")]
    panels: list[Panel] = [partial(_bands, simulated, "probability", "Probability")]
    if any(map(_clears, simulated)):
        panels.append(partial(_bands, simulated, "unreliability", "Any failure so far"))
    return panels if simulated else []


def _clears(result: Result) -> bool:
    _, now, ever = result["_simulated_curve"]
    return ever is not None and not np.array_equal(now.estimate, ever.estimate)


def _bands(results: Sequence[Result], name: str, title: str, axes: Axes) -> None:
    drawn = []
    for number, result in enumerate(results):
        curve, colour = result["_simulated_curve"], COLOURS[number % len(COLOURS)]
        if (band := getattr(curve, name)) is None:
            continue
        t, top = curve.times, plain(result["top"])
        label = f"{top}: simulated, 95% interval"
        axes.fill_between(t, band.low, band.high, color=colour, alpha=0.3, lw=0, label=label)
        # Where no failure was seen there is no estimate, but only the band's upper limit.
        seen = np.where((band.estimate > 0) | (band.high == 0), band.estimate, np.nan)
        axes.plot(t, seen, ":", color=colour, lw=1)
        drawn.append(band.high)
        if result["exact"]:
            with suppress(NotDefinedError, LimitError):
                exact = getattr(Figures(as_top_events([result["_top"]])[0], t, False), name)
                axes.plot(t, exact, color=colour, lw=1.2, label=f"{top}: exact")
    axes.set(title=f"{title}, simulated", xlabel=f"Time ({unit_word(results[0].unit)})")
    frame(axes, results[0]["_simulated_curve"].times, drawn, "probability")
    axes.legend(framealpha=0.9, edgecolor="none")
