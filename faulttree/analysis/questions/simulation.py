"""Estimates by simulation: run only when asked for, and kept apart from every exact figure."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from faulttree import budget
from faulttree.analysis import second_opinion
from faulttree.analysis.questions.probability import note_means
from faulttree.analysis.section import SIMULATION, Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table
from faulttree.document.numbers import duration, estimated, figure, interval, unit_word
from faulttree.errors import LimitError, ModelError
from faulttree.numerics.arrays import Array
from faulttree.simulation.estimates import Estimate, Simulation

DEFAULT_PRECISION = 0.02
FIGURES = ("probability", "unreliability", "mean_unavailability", "mttf")
_PLOTTED_TIMES = 61
_SHARE = 0.95  # of a top's time; the rest is for the runs under way when it is up
_BAR_CELLS = 20
_STOPS = {"time": "the time limit", "interrupt": "Ctrl-C"}


def precision_of(given: float | str | None) -> float:
    """A share, from `1%` or `0.01`."""
    if given is None:
        return DEFAULT_PRECISION
    text = str(given).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    share = number / 100 if text.endswith("%") else number
    if 0 < share < 1:
        return share
    if 1 <= number < 100:
        message = f"--precision {text} could mean {text}% or {100 * number:g}%"
        raise ModelError(message, None, f"write {text}% or {number / 100:g}")
    message = f"--precision {text} is not a share above 0 and below 100%"
    raise ModelError(message, None, "give the interval's width to each side, as 1% or 0.01")


def simulation(
    top: TopEvent,
    time: float | None,
    times: Array | None,
    precision: float,
    runs: int | None,
    seed: int | None,
) -> Simulation:
    from faulttree.simulation.simulate import simulate

    top.require_data()
    found = simulate(
        top.system,
        top.name,
        time if top.is_timed else time or 0.0,
        times=times,
        precision=precision,
        runs=runs,
        seed=1 if seed is None else seed,
        progress=_progress_bar(top.written_name, precision, runs),
    )
    return found if top.is_timed else probability_alone(found)


def _progress_bar(name: str, precision: float, runs: int | None) -> Callable[[int, float], None]:
    seconds = budget.seconds_left()

    def show(done: int, width: float) -> None:
        is_known = 0 < width < math.inf
        # An interval narrows as 1/√runs. The bar follows whichever end is nearer, that or the time.
        share = done / runs if runs else (precision / width) ** 2 if is_known else 0.0
        if 0 < seconds < math.inf:
            share = max(share, 1 - budget.seconds_left() / seconds)
        bar = "#" * int(min(share, 1) * _BAR_CELLS)
        reached = f", {_plus_minus(width)}" if is_known else ""
        budget.show(f"[{bar:-<{_BAR_CELLS}}] {done:,} runs{reached}  {name}")

    return show


def _plus_minus(share: float) -> str:
    return f"±{figure(100 * share, 2)}%"


def probability_alone(found: Simulation) -> Simulation:
    """For a sequence, an end state or a model without time, where nothing else has a meaning."""
    others = "MTTF", "unavailability", "unreliability"
    notes = tuple(note for note in found.notes if not any(word in note for word in others))
    found = replace(found, notes=notes)
    curve = found.curve and found.curve._replace(unreliability=None)
    return replace(found, unreliability=None, mean_unavailability=None, mttf=None, curve=curve)


def _times(top: TopEvent, request: Request) -> Array | None:
    """Those asked for, with enough between them for a plot."""
    asked = np.empty(0) if request.times is None else request.times
    start, end = (asked.min(), asked.max()) if len(set(asked)) > 1 else (0.0, request.time)
    if top.is_timed and end and len(asked) < _PLOTTED_TIMES:
        asked = np.append(asked, np.linspace(start, end, _PLOTTED_TIMES))
    return np.unique(asked) if len(asked) else None


def _run(top: TopEvent, request: Request) -> Simulation | str:
    """Or what stopped it before any run, provided that another top or point has figures."""
    series = request.series
    if series.is_interrupted:
        return "interrupt"
    try:
        with budget.share(_SHARE / request.tops_left):
            budget.check()
            precision, times = precision_of(request.precision), _times(top, request)
            found = simulation(top, request.time, times, precision, request.samples, request.seed)
    except (KeyboardInterrupt, budget.OutOfTimeError) as error:
        if not series.has_figures:
            raise
        series.is_interrupted = not isinstance(error, LimitError)
        return "interrupt" if series.is_interrupted else "time"
    series.has_figures, series.is_interrupted = True, found.stopped_by == "interrupt"
    return found


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    if result.get("probability") is None:
        result["exact"] = False
    if isinstance(found := _run(top, request), str):
        result.note(f"no simulation, since {_STOPS[found]} came before its first run")
        return
    if not isinstance(result["_top"], TopEvent):
        found = probability_alone(found)
    result["_simulated_curve"] = found.curve if top.is_timed else None
    result[SIMULATION] = keys = _keys(found, request.times)
    keys["precision"] = reached = _precision(found.probability or found.mttf)
    for note in found.notes:
        # In a report, a note is a clause that follows "Note:".
        result.note(note[0].lower() + note[1:-1] if note.endswith(".") else note)
    if found.stopped_by in _STOPS:
        at = f", at a precision of {_plus_minus(reached)}" if reached else ""
        result.note(f"{_STOPS[found.stopped_by]} stopped the simulation early{at}")
    note_means(top.system, request, result)
    second_opinion.note_disagreement(result)


def _keys(found: Simulation, times: Array | None) -> dict[str, Any]:
    keys: dict[str, Any] = {"runs": int(found.runs), "seed": found.seed}
    for name in FIGURES:
        one = getattr(found, name)
        keys[name] = one and dict(zip(Estimate._fields, map(float, one)))
    if found.curve and times is not None:
        asked = np.searchsorted(found.curve.times, times)
        keys["curve"] = {"time": times.tolist()}
        for name in FIGURES[:2]:
            band = getattr(found.curve, name)
            keys["curve"][name] = band and {k: v[asked].tolist() for k, v in band._asdict().items()}
    return keys | {"stopped_by": found.stopped_by}


def _precision(found: Estimate | None) -> float | None:
    """Half the interval's width, as a share of the estimate."""
    if found is None or not (found.estimate > 0 and math.isfinite(found.high)):
        return None
    return float((found.high - found.low) / (2 * found.estimate))


def _names(result: Result) -> dict[str, str]:
    """The figures that people are shown. Without repair, two of them would add nothing."""
    found, top, time = result[SIMULATION], result["_top"], duration(result["time"], result.unit)
    clears = found["unreliability"] != found["probability"]
    if not clears and isinstance(top, TopEvent) and not (found["probability"] or {}).get("low"):
        laws = top.system.laws  # no run failed, so the figures cannot tell
        clears = any(laws[name].clears for name in top.components if name in laws)
    names = {"probability": "Probability" + f" {'at' if clears else 'by'} {time}" * top.is_timed}
    if not isinstance(top, TopEvent):
        names["probability"] += f", given {next(iter(top.parts))}"
    elif top.is_timed:
        if clears:
            names["unreliability"] = f"Any failure by {time}"
        if clears or second_opinion.exact_range(result, "mean_unavailability"):
            names["mean_unavailability"] = "Mean unavailability"
        names["mttf"] = f"MTTF ({unit_word(result.unit)})"
    return {key: name for key, name in names.items() if found[key]}


def _figures(result: Result) -> Iterator[Block]:
    found, names = result[SIMULATION], _names(result)
    aside = f"not exact: simulated in {found['runs']:,} runs, seed {found['seed']}"
    yield Heading(3, "Simulation", aside)
    opinions = {key: second_opinion.opinion(result, key) for key in names}
    compared = [opinion for opinion in opinions.values() if opinion]
    columns = [
        Column("", "Figure", value=names.get),
        Column("", "Estimate", value=lambda key: estimated(**found[key])),
        Column("", "95% interval", value=lambda key: interval(**found[key])),
        Column("", "Exact" * bool(compared), value=lambda key: str(opinions[key] or "")),
    ]
    yield Table(columns, list(names))
    if compared:
        yield Paragraph(second_opinion.in_words(compared))


def _curve_rows(curve: Mapping[str, Any]) -> list[dict[str, Any]]:
    bands = {name: curve[name] for name in FIGURES[:2] if curve[name]}
    return [
        {"time": time} | {name: {end: band[end][n] for end in band} for name, band in bands.items()}
        for n, time in enumerate(curve["time"])
    ]


def _details(result: Result) -> Iterator[Block]:
    if "curve" not in result[SIMULATION]:
        return
    columns = [Column("time", f"Time ({unit_word(result.unit)})", figure)]
    for name, header in (("probability", "Probability"), ("unreliability", "Any failure so far")):
        if name in _names(result):
            columns += [_words(name, header, estimated), _words(name, "95% interval", interval)]
    yield Heading(3, "Over time, simulated")
    yield Table(columns, _curve_rows(result[SIMULATION]["curve"]))


def _words(name: str, header: str, write: Callable[..., str]) -> Column:
    return Column("", header, value=lambda row: write(**row[name]))


def _table(result: Result) -> Table:
    """The curve, or else one row for the time of analysis."""
    found = result[SIMULATION] or {}
    names = FIGURES[:2] if "curve" in found else FIGURES
    rows = _curve_rows(found["curve"]) if "curve" in found else [found | {"time": result["time"]}]
    ends = {f"{name}_{end}": (name, end) for name in names for end in Estimate._fields}
    run = {key: found.get(key) for key in ("runs", "seed", "stopped_by")}
    flat = [
        {key: (row.get(name) or {}).get(end) for key, (name, end) in ends.items()} | row | run
        for row in rows
    ]
    return Table([Column(key) for key in ("time", *ends, *run)], flat)


SECTION = Section(SIMULATION, (SIMULATION,), _fill, _table, figures=_figures, details=_details)
