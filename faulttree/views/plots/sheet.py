"""Lays the panels out on one sheet, with matplotlib."""

import io
import logging
import warnings
from collections.abc import Sequence
from functools import partial

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure

from faulttree.analysis.report import Report
from faulttree.analysis.section import Result
from faulttree.errors import NotDefinedError
from faulttree.views.plots.bands import band_panels
from faulttree.views.plots.bars import histogram, importance_bars, outcome_panels
from faulttree.views.plots.curves import curve_panels
from faulttree.views.plots.style import Panel, plain

_MOST_TOPS = 12
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Nirmala UI",
    "Noto Sans Devanagari",
    "Arial Unicode MS",
)


def plot(report: Report, kind: str, study: list[Panel] | None = None) -> bytes:
    """The panels of a study take the place of the usual ones."""
    _, request, tops, results, *_ = report
    if study is None:
        wide, curves = curve_panels(request, results[:_MOST_TOPS])
        curves = band_panels(results[:_MOST_TOPS]) + curves
        panels = outcome_panels(report.sequences) + curves + _result_panels(results)
    elif not study:
        raise NotDefinedError("there is nothing to plot: the sections shown give no number")
    else:
        wide, panels = [], study
    if not (wide or panels):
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
        title = plain(report.system.model.title, 90)
        more = f" (the first {_MOST_TOPS} top events)" * (len(results) > _MOST_TOPS)
        lines = filter(None, [title + more, plain(report.system.what_if, 90)])
        return _rendered(wide, panels, "\n".join(lines), kind)


def _rendered(wide: list[Panel], panels: list[Panel], title: str, kind: str) -> bytes:
    columns, rows = 2 if wide else min(2, len(panels)), len(wide) + (len(panels) + 1) // 2
    page = Figure(figsize=(5.2 * columns, 3.3 * rows + 0.3))
    page.set_layout_engine("constrained", w_pad=0.12, h_pad=0.1)
    page.suptitle(title, x=0.012, ha="left", fontsize=12, fontweight="bold")
    grid = page.add_gridspec(rows, columns)
    for row, panel in enumerate(wide):
        panel(page.add_subplot(grid[row, :]))
    for cell, panel in enumerate(panels, len(wide) * columns):
        is_alone = bool(wide) and cell % 2 == 0 and panel is panels[-1]
        panel(page.add_subplot(grid[-1, :] if is_alone else grid[cell]))
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    page.savefig(data := io.BytesIO(), format=kind, dpi=144, metadata=undated)
    return data.getvalue()


def _result_panels(results: Sequence[Result]) -> list[Panel]:
    panels: list[Panel] = []
    for result in results[:4]:
        if result.get("importance"):
            panels.append(partial(importance_bars, result, result.unit))
        if result.get("uncertainty"):
            panels.append(partial(histogram, result))
    return panels
