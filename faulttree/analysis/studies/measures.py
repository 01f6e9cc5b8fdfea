"""The numbers of a sweep as columns: all of them for programs, and the chief ones for people."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from faulttree.analysis.report import SEQUENCES
from faulttree.analysis.section import SIMULATION
from faulttree.analysis.studies.points import Part, Point
from faulttree.analysis.studies.sweep import Sweep
from faulttree.checking.system import System, checked
from faulttree.document.numbers import chance, duration, figure, per_year, unit_word
from faulttree.model.expressions import parameters_in
from faulttree.model.notation import requirement_text

Path = tuple[str | int, ...]  # the keys that lead to a number in the JSON
_MOST_NOTES = 12
_LISTS = ("sets", "mean_sets", "terms", "notes", "by_order")  # with no one number a point

# The path, with * for any name; the quantity; and the column's name, with {} for each *.
_SHOWN = (
    ("probability", "Probability", "Probability"),
    ("frequency", "Frequency per {year}", "Frequency (per {year})"),
    ("curve probability *", "Probability over time", "At {}"),
    ("mttf", "MTTF ({unit})", "MTTF ({unit})"),
    ("safety pfd", "PFDavg", "PFDavg"),
    ("safety sil", "", "SIL"),
    ("safety pfh", "PFH (per hour)", "PFH (per hour)"),
    ("availability unavailability", "Unavailability", "Long-run unavailability"),
    ("availability mean_unavailability", "Unavailability", "Mean unavailability"),
    ("availability downtime_hours_per_year", "Downtime (h a year)", "Downtime (h a year)"),
    ("uncertainty mean", "Uncertainty{per}", "Sampled mean{per}"),
    ("uncertainty p05", "Uncertainty{per}", "5% point"),
    ("uncertainty p95", "Uncertainty{per}", "95% point"),
    ("simulation probability estimate", "Probability", "Simulated probability"),
    ("simulation unreliability estimate", "Unreliability", "Simulated unreliability"),
    ("simulation mean_unavailability estimate", "Unavailability", "Simulated mean unavailability"),
    ("simulation mttf estimate", "MTTF ({unit})", "Simulated MTTF ({unit})"),
    ("alignments * probability", "Probability over the phases", "Over {}"),
    ("states * * probability", "Probability of each state", "{}.{}"),
    ("gates *", "Probability of each gate", "{}"),
    ("importance * criticality", "Criticality", "Criticality of {}"),
    ("cut_sets count", "Cut sets", "Cut sets"),
    ("path_sets count", "Path sets", "Path sets"),
    ("end_states * frequency", "End states, per {year}", "{} (per {year})"),
    ("initiators * sequences * frequency", "Sequences, per {year}", "{}: {} (per {year})"),
    ("initiators * sequences * probability", "Sequences, given the initiator", "{1} given {0}"),
    ("requirements * value", "", ""),
)


class Measure(NamedTuple):
    quantity: str  # measures of one quantity share a panel of the plot; with none, it is not drawn
    name: str
    values: Sequence[float | None]  # one for each point
    is_bound: Sequence[bool]  # whether each is only an upper bound
    number: Callable[[float | None], str] = figure
    limits: Sequence[float] = ()  # that requirements set on it
    intervals: Sequence[tuple[float, float]] = ()  # of 95%, at each point, if it is simulated


def columns(sweep: Sweep, part: int) -> dict[Path, list[Any]]:
    """Every number of one part, by its path; None at the points that lack it."""
    rows = [dict(_leaves(parts[part], ())) for parts in sweep.parts]
    paths = dict.fromkeys(path for row in rows for path in row)
    # A curve that nobody asked for has other times at each point, so it makes no column.
    kept = (path for path in paths if path[0] != "curve" or sweep.job.request.times is not None)
    return {path: [row.get(path) for row in rows] for path in kept}


def _leaves(value: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    if isinstance(value, int | float):
        yield path, value
    elif isinstance(value, Mapping | list):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            if key not in _LISTS or isinstance(item, float) or path[-1:] == ("importance",):
                yield from _leaves(item, (*path, key))


def verdicts(parts: Sequence[Part]) -> dict[str, bool]:
    """Whether each requirement is met at one point."""
    return {row["text"]: row["met"] for part in parts for row in part["requirements"]}


def _is_hidden(sweep: Sweep, part: Part) -> bool:
    """Beside named tops, the sequences are there only to judge requirements."""
    return "top" not in part and bool(sweep.job.tops) and SEQUENCES not in sweep.job.request.show


def measures(sweep: Sweep) -> list[Measure]:
    system, first = checked(sweep.job.model), sweep.parts[0]
    found, seen = [], list[Any]()
    for number, part in sorted(enumerate(first), key=lambda pair: _is_hidden(sweep, pair[1])):
        own = list(_measures(sweep, number, system, seen))
        if "top" in part and sum(("top" in other) for other in first) > 1:
            own = [m._replace(name=f"{part['top']}: {m.name}") for m in own]
        found += own
    return found


def _measures(sweep: Sweep, number: int, system: System, seen: list[Any]) -> Iterator[Measure]:
    """`seen` gathers the columns so far, which a requirement need not repeat."""
    part, every = sweep.parts[0][number], columns(sweep, number)
    scale, year = per_year(system.unit)
    is_yearly = "top" not in part or system.is_outcome(part["top"])
    is_sampled_yearly = is_yearly and bool(system.frequencies) and _has_frequency(system, part)
    words = {"year": year, "unit": unit_word(system.unit)}
    words["per"] = f" (per {year})" * is_sampled_yearly
    for pattern, quantity, name in _SHOWN[-1:] if _is_hidden(sweep, part) else _SHOWN:
        keys = pattern.split()
        if _is_left_out(keys, sweep, every, is_yearly):
            continue
        for path, values in every.items():
            if len(path) != len(keys) or any(k not in ("*", p) for k, p in zip(keys, path)):
                continue
            is_bound = _bounded(sweep, number, path)
            if keys[0] == "requirements":
                if not any(_is_same(values, other) for other in seen):
                    seen.append(values)
                    yield _required(system, part["requirements"][path[1]], values, is_bound)
                continue
            names = [p for k, p in zip(keys, path) if k == "*"]
            if keys[0] == "curve":
                names = [duration(part["curve"]["time"][path[2]], system.unit)]
            seen.append(values)
            is_scaled = "{year}" in quantity or ("{per}" in quantity and is_sampled_yearly)
            factor = scale if is_scaled else 1
            yield Measure(
                quantity.format(*names, **words),
                name.format(*names, **words),
                [value and value * factor for value in values],
                is_bound,
                chance if keys[-1] == "probability" else figure,
                [factor * limit for limit in _limits(sweep, system, values)],
                _intervals(every, path),
            )


def _is_same(ours: Iterable[Any], theirs: Iterable[Any]) -> bool:
    """But for rounding, since an end state is added up in one order for each."""
    pairs = zip(ours, theirs)
    return all(a == b or (a and b and math.isclose(a, b, rel_tol=1e-12)) for a, b in pairs)


def _intervals(every: Mapping[Path, list[Any]], path: Path) -> list[tuple[float, float]]:
    if path[0] != SIMULATION:
        return []
    return list(zip(every[*path[:-1], "low"], every[*path[:-1], "high"]))


def _has_frequency(system: System, part: Part) -> bool:
    rows = system.trees.sequences
    own = {row.initiator for row in rows if part.get("top") in (row.name, row.end_state)}
    return own <= system.frequencies.keys()


def _is_left_out(keys: list[str], sweep: Sweep, every: Mapping[Path, Any], is_yearly: bool) -> bool:
    """Sequences give way to their end states, unless they were asked for."""
    if keys[0] == SIMULATION and keys[1] in ("unreliability", "mean_unavailability"):
        now, ever = ((SIMULATION, name, "estimate") for name in ("probability", "unreliability"))
        return every.get(now) == every.get(ever)  # with no repair, they add nothing
    if keys[0] != "initiators":
        return keys == ["frequency"] and not is_yearly
    has_totals = any(path[0] == "end_states" and path[-1] == "frequency" for path in every)
    has_rates = any(path[-1] == "frequency" and "sequences" in path for path in every)
    is_asked = sweep.job.request.show == (SEQUENCES,)
    return (has_totals and not is_asked) or (has_rates and keys[-1] == "probability")


def _bounded(sweep: Sweep, number: int, path: Path) -> list[bool]:
    """`exact` stands beside a probability or a frequency."""

    def is_bound(holder: Any) -> bool:
        for key in path[:-1] if path[0] in ("end_states", "initiators") else ():
            holder = holder[key]
        is_only_simulated = SIMULATION in holder and holder.get(path[0]) is None
        return not (holder.get("exact", True) or is_only_simulated)

    can_be = path[0] in ("probability", "frequency", "curve", "end_states", "initiators")
    return [can_be and is_bound(parts[number]) for parts in sweep.parts]


def _limits(sweep: Sweep, system: System, values: list[Any]) -> list[float]:
    """The fixed limits of the requirements that have these very values."""
    found = []
    for number, part in enumerate(sweep.parts[0]):
        for row, verdict in enumerate(part["requirements"]):
            own = (parts[number]["requirements"][row]["value"] for parts in sweep.parts)
            if _is_same(own, values):
                found += _limit(system, verdict["text"])
    return found


def _limit(system: System, text: str) -> list[float]:
    """None for a limit that names a parameter, since the sweep may move it."""
    own = (found for found in system.model.requirements if requirement_text(found) == text)
    return [system.bound_of(found) for found in own if not parameters_in(found.bound)]


def _required(
    system: System, verdict: Mapping[str, Any], values: list[Any], is_bound: list[bool]
) -> Measure:
    """The figure of a requirement that no section shows."""
    own = next(r for r in system.model.requirements if requirement_text(r) == verdict["text"])
    scale, per = per_year(system.unit) if system.is_outcome(own.name) else (1.0, system.unit)
    unit = {"mttf": unit_word(system.unit), "pfh": "per hour", "frequency": f"per {per}"}
    name = f"{own.measure}({own.name})" + (f", {unit[own.measure]}" if own.measure in unit else "")
    scale = scale if own.measure == "frequency" else 1.0
    limits = [scale * limit for limit in _limit(system, verdict["text"])]
    return Measure(name, name, [x and x * scale for x in values], is_bound, figure, limits)


def notes(sweep: Sweep) -> list[str]:
    """Each note once, with the first point that has it unless all do."""
    counts, first = Counter[str](), dict[str, Point]()
    for point, parts in zip(sweep.points, sweep.parts):
        told = (p for p in parts if not (_is_hidden(sweep, p) and all(verdicts([p]).values())))
        for note in dict.fromkeys(note for part in told for note in part["notes"]):
            counts[note] += 1
            first.setdefault(note, point)

    def where(note: str) -> str:
        more = f" and {counts[note] - 1:,} more of the points" * (counts[note] > 1)
        return f"at {sweep.job.words(first[note])}{more}, " * (counts[note] < len(sweep.points))

    shown = [where(note) + note for note in list(counts)[:_MOST_NOTES]]
    more = len(counts) - len(shown)
    return shown + [f"the JSON has {more:,} more notes"] * (more > 0)
