"""The `sequences` section: its JSON keys, its requirements, and its tables."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from faulttree.analysis.event_trees import phases
from faulttree.analysis.event_trees.sequences import Sequences, sequence_results, total
from faulttree.analysis.questions import requirements
from faulttree.analysis.section import AT_ONE_INSTANT, Request, Result
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table
from faulttree.document.numbers import MISSING, between, chance, duration, figure, per_year
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model.statements import Requirement
from faulttree.text import counted, listed

Row = dict[str, Any]


def section(
    system: System,
    request: Request,
    compiler: Compiler,
    is_owed: bool,
    found: Sequences | None = None,
) -> Result:
    """Unless it `is_owed`, sequences that cannot be given are null, with a note.

    They are computed here unless they have been `found` already.
    """
    trees, result = system.trees, Result(system, time=request.time)
    result["initiators"] = {
        name: {"frequency": system.frequencies.get(name), "sequences": {}}
        for name in trees.initiators
    }
    result["end_states"] = {}
    for row in trees.sequences:
        blank = {"probability": None, "frequency": None, "end_state": row.end_state, "exact": True}
        result["initiators"][row.initiator]["sequences"][row.name] = blank
        if row.end_state:
            result["end_states"][row.end_state] = {"frequency": None, "exact": True}
    try:
        _fill(result, found or sequence_results(system, request.time, compiler), compiler)
    except (NotDefinedError, LimitError):
        if is_owed:
            raise
        with result.or_note(LimitError):
            raise
    for requirement in system.model.requirements:
        if system.is_outcome(requirement.name):
            _judge(result, requirement)
    return result


def _fill(result: Result, found: Sequences, compiler: Compiler) -> None:
    for name, frequency in found.end_states.items():
        result["end_states"][name]["frequency"] = frequency
    for initiator, sequences in found.initiators.items():
        for name, (probability, frequency, end_state, bounds) in sequences.items():
            row = result["initiators"][initiator]["sequences"][name]
            row.update(probability=probability, frequency=frequency)
            if bounds:
                row.update(exact=False, bounds=bounds._asdict())
                result["end_states"].get(end_state, {})["exact"] = False
                result.note("a sequence with bounds is not exact, and counts by its upper one")
    if lacking := [name for name in found.initiators if name not in result.system.frequencies]:
        result.note(
            f"{listed(lacking)} {'has' if len(lacking) == 1 else 'have'} no frequency; "
            f"give one with --set {lacking[0]}=0.1/year"
        )
    if result.system.has_tested_headings:
        result.note(AT_ONE_INSTANT)
    if result.system.is_uncertain:
        result.note(
            "each uncertain number is taken at its mean; --top NAME --show uncertainty gives "
            "the spread of a sequence or an end state"
        )
    result.note_substitutions()
    if result.system.model.alignments:
        with result.or_note(LimitError):
            phases.fill(result, compiler)


def _judge(result: Result, requirement: Requirement) -> None:
    """On an end state, or on a sequence: its frequency is added up over the initiators."""
    name, measure = requirement.name, requirement.measure
    rows = [row for row in _rows(result) if name in (row["sequence"], row["end_state"])]
    rates = [result.system.frequencies.get(row["initiator"]) for row in rows]

    def end(which: str) -> float | None:
        chances = [row.get("bounds", {}).get(which, row["probability"]) for row in rows]
        weights = rates if measure == "frequency" else [1.0] * len(rows)
        return total(None if p is None or w is None else p * w for p, w in zip(chances, weights))

    lower, upper = end("lower"), end("upper")
    if lower is None or upper is None or not rows:
        verdict = requirements.undecided(requirement, f"the {measure} of {name} is not known")
    else:
        verdict = requirements.verdict(result.system, requirement, lower, upper)
    requirements.record(result, requirement, verdict)
    each = (known["sequences"].get(name) for known in result["initiators"].values())
    for holder in filter(None, [result["end_states"].get(name), *each]):
        holder.setdefault("requirements", []).append(result["requirements"][-1])


def _rows(result: Result) -> list[Row]:
    """The most frequent first."""
    rows = [
        {"initiator": initiator, "sequence": name, **row}
        for initiator, known in result["initiators"].items()
        for name, row in known["sequences"].items()
    ]
    return sorted(rows, key=lambda row: (-(row["frequency"] or 0), -(row["probability"] or 0)))


def _size(row: Row) -> float:
    return float(row["probability"] or 0 if row["frequency"] is None else row["frequency"])


def _percent(share: float | None) -> str:
    return MISSING if share is None else f"{figure(100 * share, 3)}%"


def _frequency_column(result: Result, is_shown: bool) -> Column:
    scale, word = per_year(result.unit)
    header = f"Per {word}" * is_shown
    return Column("", header, figure, lambda row: row["frequency"] and scale * row["frequency"])


def _sharer(rows: list[Row]) -> Callable[[Row], float | None]:
    """A sequence's share of its end state; with no frequency, of that after its own initiator."""

    def peers(row: Row) -> tuple[str | None, str | None]:
        return row["end_state"], row["initiator"] if row["frequency"] is None else None

    totals: dict[object, float] = defaultdict(float)
    for row in rows:
        totals[peers(row)] += _size(row)
    return lambda row: _size(row) / totals[peers(row)] if totals[peers(row)] else None


def table(result: Result) -> Table:
    rows, trees = _rows(result), result.system.trees
    labels = {row.name: row.label for row in trees.sequences}
    has = {key: any(row.get(key) for row in rows) for key in ("frequency", "end_state", "bounds")}

    def bounds(row: Row) -> str:
        return f"{between(**row['bounds'])}, not exact" if "bounds" in row else ""

    columns = [
        Column("initiator", "Initiator" * (len(trees.every) > 1)),
        Column("sequence", "Sequence"),
        Column("end_state"),
        Column("", "End state" * has["end_state"], value=lambda row: row["end_state"] or ""),
        _frequency_column(result, has["frequency"]),
        Column("", "Share of end state" if has["end_state"] else "Share", _percent, _sharer(rows)),
        Column("probability", "Given the initiator", chance),
        Column("frequency"),
        Column("lower_bound", value=lambda row: row.get("bounds", {}).get("lower")),
        Column("upper_bound", value=lambda row: row.get("bounds", {}).get("upper")),
        Column("", "Bounds" * has["bounds"], value=bounds),
        Column("", " ", value=lambda row: labels[row["sequence"]]),
    ]
    return Table(columns, rows)


def _when(result: Result) -> str:
    is_timed = result["time"] is not None and result.system.has_timed_headings
    return f"at {duration(result['time'], result.unit)}" if is_timed else ""


def end_states(result: Result) -> Iterator[Block]:
    rows = [{"name": name, **row} for name, row in result["end_states"].items()]
    if any(row["frequency"] is not None for row in rows):
        columns = [Column("name", "End state"), _frequency_column(result, True)]
        columns.append(Column("", " ", value=_remark))
        yield Heading(2, "End states", _when(result))
        yield Table(columns, sorted(rows, key=lambda row: -(row["frequency"] or 0)))


def _remark(row: Row) -> str:
    if row["frequency"] is None:
        return ""
    return "exact" if row["exact"] else "an upper bound, not exact"


def sequences(result: Result) -> Iterator[Block]:
    whole, (scale, word) = table(result), per_year(result.unit)
    causes = [
        name
        if known["frequency"] is None
        else f"{name} ({figure(known['frequency'] * scale)} per {word})"
        for name, known in result["initiators"].items()
    ]
    yield Heading(2, "Sequences", f"{_when(result)} after {listed(causes, 'or', most=3)}".lstrip())
    possible = [row for row in whole.rows if row["probability"] != 0]
    yield from [whole._replace(rows=possible)] * bool(possible)
    if impossible := sum(row["probability"] == 0 for row in whole.rows):
        yield Paragraph(f"{counted(impossible, 'sequence')} cannot happen.")
    yield from phases.blocks(result)
