"""The results of many files as one table: for people, or for CSV."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from faulttree.document.blocks import Block, Column, Paragraph, Table
from faulttree.document.numbers import between, chance, duration, figure, per_year, whole
from faulttree.text import counted, listed, shortened
from faulttree.views import options
from faulttree.views.data import csv_format
from faulttree.views.each.one_file import NOT_MET, FileResult, Row, is_study_in, notes_of

Results = Sequence[tuple[str, FileResult]]

# The sections of which the overview has the chief figure, and so needs no table of their own.
_BRIEF = {"probability", "mttf", "uncertainty", "simulation"}
_IN_OVERVIEW = _BRIEF | {"safety", "availability", "cut-sets", "sequences"}
# Columns of a sweep that would make its text too wide to read.
_DETAILS = ("vesely.", "safety.inputs.", "requirements.")


def _joined(results: Results) -> tuple[list[str], list[Row]]:
    """The keys of all tables, and their rows. Every file has at least one row."""
    rows = [{"file": file} | row for file, found in results for row in found.table or [{}]]
    errors = (found.brief_error for _, found in results for _ in found.table or [{}])
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if any(found.brief_error for _, found in results):
        keys.append("error")
        rows = [row | {"error": error or None} for row, error in zip(rows, errors)]
    return keys, rows


def csv_lines(results: Results) -> Iterator[str]:
    keys, rows = _joined(results)
    yield csv_format.line(keys)
    yield from (csv_format.line([row.get(key) for key in keys]) for row in rows)


def blocks(results: Results, request: Mapping[str, Any]) -> Iterator[Block]:
    """A study, a curve or one long section is set as in CSV. Anything else gets the overview."""
    sections = options.sections_of(request.get("show"))
    is_long = set(sections) - _BRIEF or request.get("times") is not None
    if is_study_in(request) or (is_long and csv_format.is_one_table(sections)):
        keys, rows = _joined(results)
        yield _as_text([key for key in keys if not key.startswith(_DETAILS)], rows)
        if "frequency" in keys:
            yield Paragraph("each frequency is per the unit in its row", is_note=True)
    else:
        yield _overview(results)
        if is_long and (set(sections) - _IN_OVERVIEW or request.get("times") is not None):
            yield Paragraph("this table has only the chief figures; JSON has all", is_note=True)
    yield from _notes(results)
    failed = sum(found.status > NOT_MET for _, found in results)
    missed = sum(found.status == NOT_MET for _, found in results)
    counts = [counted(len(results), "file"), *[f"{failed:,} failed"] * bool(failed)]
    counts += [f"{missed:,} with a requirement NOT MET"] * bool(missed)
    yield Paragraph("; ".join(counts) + ".")


def _as_text(keys: Sequence[str], rows: Sequence[Row]) -> Table:
    def column(key: str) -> Column:
        is_number = any(type(row.get(key)) in (int, float) for row in rows)
        words: Callable[[Any], str] = chance if key.endswith("probability") else figure

        def cell(row: Row) -> str:
            value = row.get(key)
            return "" if value is None else words(value) if isinstance(value, float) else str(value)

        return Column("", key, str if is_number else None, cell)

    return Table([column(k) for k in keys if any(row.get(k) is not None for row in rows)], rows)


def _sampled(row: Row) -> str:
    found = row["uncertainty"]
    scale = 1 if row.get("frequency") is None else per_year(row["unit"])[0]
    return " / ".join(figure(scale * found[key], 4) for key in ("p05", "mean", "p95"))


def _simulated(row: Row) -> str:
    key = "probability" if row["simulation"]["probability"] else "mttf"
    found = row["simulation"][key]
    return f"{key} {between(found['low'], found['high'])}" if found else ""


_FIGURES: dict[str, tuple[str, Callable[[Row], str]]] = {
    "time": ("Time", lambda row: duration(row["time"], row["unit"])),
    "probability": ("Probability", lambda row: chance(row["probability"])),
    "frequency": ("Frequency", lambda r: f"{figure(r['frequency'])}/{per_year(r['unit'])[1]}"),
    "mttf": ("MTTF", lambda row: duration(row["mttf"], row["unit"])),
    "pfd": ("PFDavg", lambda row: figure(row["pfd"])),
    "long_run": ("Long-run unavailability", lambda row: chance(row["long_run"])),
    "cut_sets": ("Cut sets", lambda row: whole(row["cut_sets"])),
    "uncertainty": ("Sampled 5% / mean / 95%", _sampled),
    "simulation": ("Simulated, 95% interval", _simulated),
}


def _overview(results: Results) -> Table:
    rows = []
    for file, found in results:
        empty = {"name": "FAILED" * bool(found.brief_error), "remark": shortened(found.brief_error)}
        for line in found.overview or [empty]:
            cells = {k: text(line) for k, (_, text) in _FIGURES.items() if line.get(k) is not None}
            rows.append(cells | {"file": file, "name": line.get("name"), "remark": line["remark"]})

    def column(key: str, header: str) -> Column:
        is_used = any(row.get(key) for row in rows)
        number = str if key in _FIGURES else None
        return Column("", header * is_used, number, lambda row: row.get(key) or "")

    figures = (column(key, header) for key, (header, _) in _FIGURES.items())
    names = column("file", "File"), column("name", "Result")
    return Table([*names, *figures, column("remark", " ")], rows)


def _notes(results: Results) -> Iterator[Block]:
    """Each is told once, with the files that it is about."""
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for file, found in results:
        for where, note in (*((file, text) for text in found.missed), *notes_of(file, found)):
            files[note][where] = None
    for note, about in files.items():
        yield Paragraph(f"{listed(list(about), most=3)}: {note}", is_note=True)
