"""The difference between two models for people, with what a reviewer fears at its head."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from faulttree.document.blocks import Block, Column, Facts, Heading, Paragraph, Table, Working
from faulttree.document.numbers import chance, duration, figure, per_year, rate, whole
from faulttree.text import listed

Data = dict[str, Any]  # a part of the JSON

_VERDICTS = {
    True: "No difference",
    False: "The models differ",
    None: "Undecided: no difference was found, but not all could be compared",
}
_LOGIC = {True: "same logic", False: "the logic differs", None: "the logic is undecided"}
_NOUNS = {"law": "event", "house": "house event", "ccf": "common cause of"}


def document(data: Data) -> Iterator[Block]:
    yield Heading(1, _VERDICTS[data["same"]])
    if alarms := list(_alarms(data)):
        yield Working([f"! {alarm}" for alarm in alarms])
    if data["undecided"]:
        yield Paragraph(f"Undecided: {listed(data['undecided'])}.")
    for result in data["results"]:
        yield from _top(result["top"], result)
    yield from _outcomes(data)
    if lines := [line for change in data["changes"] for line in _change(change)]:
        yield Heading(2, "Changes")
        yield Working(lines)
    if rows := [row for row in data["requirements"] if row["change"] or not data["same"]]:
        yield Heading(2, "Requirements")
        columns = [
            Column(side, side.title(), value=partial(_verdict, side, data["unit"]))
            for side in ("old", "new")
        ]
        yield Table(columns, rows)
    yield from (Paragraph(note, is_note=True) for note in data["notes"])


def _title(outcome: Data) -> str:
    return f"{outcome['top']} after {outcome['initiator']}"


def _alarms(data: Data) -> Iterator[str]:
    for result in data["results"]:
        added = result["cut_sets_added"] or {"by_order": {}, "single_points": []}
        if "0" in added["by_order"]:
            yield f"{result['top']} now holds with no failure at all"
        if singles := added["single_points"]:
            noun = "point" if len(singles) == 1 else "points"
            yield f"New single {noun} of failure of {result['top']}: {listed(singles)}"
    for outcome in data["outcomes"]:
        if singles := (outcome["cut_sets_added"] or {}).get("single_points"):
            yield f"One failure now leads to {_title(outcome)}: {listed(singles, 'or')}"
    for row in data["requirements"]:
        old, new = row["old"], row["new"]
        if new and not new["met"] and (old is None or old["met"]):
            state = "cannot be decided" if new["reason"] else "no longer met" if old else "not met"
            yield f"{'Requirement' if old else 'New requirement'} {state}: {new['text']}"
        if row["change"] == "removed":
            yield f"Requirement removed: {old['text']}"
        if row["change"] == "weakened":
            yield f"Requirement weakened: {old['text']} is now {new['text']}"
    if data["tops_removed"]:
        yield f"Top removed: {listed(data['tops_removed'])}"


def _frequency(unit: str, value: float) -> str:
    scale, per = per_year(unit)
    return rate(value * scale, per)


def _verdict(side: str, unit: str, row: Data) -> str:
    if (found := row[side]) is None:
        return "-"
    state = "undecided" if found["reason"] else "met" if found["met"] else "NOT MET"
    writers: dict[str, Callable[[float], str]] = {
        "frequency": partial(_frequency, unit),
        "mttf": partial(duration, unit=unit),
        "pfh": partial(rate, unit="hour"),
    }
    write = writers.get(row["measure"], chance)
    value = "" if found["value"] is None else f" ({write(found['value'])})"
    return f"{found['text']}: {state}{value}"


def _moved(name: str, old: float | None, new: float | None, write: Any) -> tuple[str, str, str]:
    was, now = ("-" if value is None else write(value) for value in (old, new))
    if was == now:
        return name, now, ""
    return name, f"{was} -> {now}", _times(new / old) if old and new else ""


def _times(ratio: float) -> str:
    """With enough digits to tell it from 1."""
    texts = (figure(ratio, digits) for digits in range(3, 10))
    return next((f"{text} times" for text in texts if text != "1"), "")


def _top(title: str, result: Data) -> Iterator[Block]:
    yield Heading(2, title, _LOGIC[result["same_logic"]])
    if result["old"] is not None or result["new"] is not None:
        yield Facts([_moved("Probability", result["old"], result["new"], chance)])
    both = {"appeared": result["cut_sets_added"], "vanished": result["cut_sets_removed"]}
    for word, sets in both.items():
        if sets and sets["count"]:
            yield from _sets(f"Cut sets that {word}", sets)
    if result["same_logic"] is False and all(sets and not sets["count"] for sets in both.values()):
        yield Paragraph("The minimal cut sets are the same.")
    yield from (Paragraph(note, is_note=True) for note in result["notes"])


def _sets(title: str, sets: Data) -> Iterator[Block]:
    orders = [f"{whole(count)} of order {order}" for order, count in sets["by_order"].items()]
    total = f"{whole(sets['count'])} in all: " * (len(orders) > 1)
    if len(orders) > 4:
        orders[3:] = [f"so on up to order {[*sets['by_order']][-1]}"]
    yield Heading(3, title, total + listed(orders))
    if rows := sets["sets"]:
        header = "Probability" * (rows[0]["probability"] is not None)
        events = Column("", "Events", value=lambda row: ", ".join(row["events"]) or "(none needed)")
        yield Table([Column("probability", header, partial(chance, digits=4)), events], rows)


def _outcomes(data: Data) -> Iterator[Block]:
    if data["same"]:
        if data["outcomes"]:
            yield Heading(2, "Sequences and end states", _LOGIC[True])
        return
    ends = [
        _moved(name, row["old"], row["new"], partial(_frequency, data["unit"]))
        for name, row in data["end_states"].items()
        if (row["old"], row["new"]) != (None, None)
    ]
    if ends:
        yield Heading(2, "End states")
        yield Facts(ends)
    sequences = []
    for outcome in data["outcomes"]:
        title, figures, _ = _moved(_title(outcome), outcome["old"], outcome["new"], chance)
        if not outcome["same_logic"] and (outcome["is_end_state"] or outcome["cut_sets_added"]):
            yield from _top(title, outcome)
        elif not outcome["is_end_state"] and ("->" in figures or not outcome["same_logic"]):
            sequences.append((title, figures, _LOGIC[outcome["same_logic"]]))
    if sequences:
        yield Heading(2, "Sequences", "probability given the initiator")
        yield Facts(sequences)


def _change(change: Data) -> list[str]:
    old, new = change["old"], change["new"]
    what = f"{_NOUNS.get(change['kind'], change['kind'])} {change['name']}".strip()
    if old is None or new is None:
        text = old or new
        is_statement = not change["name"] and text.startswith(what)
        described = text if is_statement else f"{what}: {text}" if text else what
        return [f"{'added  ' if old is None else 'removed'}  {described}"]
    if not old:
        return [f"changed  {what}: {new}"]
    return [f"changed  {what}", f"           old  {old}", f"           new  {new}"]
