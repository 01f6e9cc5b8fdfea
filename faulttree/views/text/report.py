"""The text report, as blocks: for each top event, what an engineer wants first comes first."""

from collections.abc import Iterator, Sequence

from faulttree.analysis import report
from faulttree.analysis.section import Result
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table

_VERDICTS = (
    Column("", "Verdict", value=lambda row: "met" if row["met"] else "NOT MET"),
    Column("text", "Requirement"),
    Column("value", "Value"),
)


def document(found: report.Report, study: Sequence[Block] = ()) -> Iterator[Block]:
    """A study takes the place of the results for the model's own values."""
    system = found.system
    if system.model.title:
        yield Heading(1, system.model.title)
    if system.changes:
        yield Paragraph(system.what_if)
    if study:
        yield from study
        return
    if found.sequences is not None and found.sequences["_is_shown"]:
        from faulttree.analysis.event_trees import tables

        yield from (*tables.end_states(found.sequences), *_requirements(found.sequences))
        yield from (*tables.sequences(found.sequences), *report.notes(found.sequences))
    for result in found.results:
        yield Heading(2, result["top"], result["_top"].label)
        yield from (*report.headline(result), *_requirements(result), *report.figures(result))
        yield from (*report.details(result), *report.notes(result))
    if found.sequences is not None and not found.sequences["_is_shown"]:
        yield from _other_requirements(found.sequences, found.results)


def _other_requirements(sequences: Result, results: Sequence[Result]) -> list[Block]:
    """Those on sequences and end states that were not named as tops."""
    shown = {row["text"] for result in results for row in result["requirements"]}
    rows = [row for row in sequences.get("_verdicts", ()) if row["text"] not in shown]
    if not rows:
        return []
    return [Heading(2, "Other requirements"), Table(_VERDICTS, rows), *report.notes(sequences)]


def _requirements(result: Result) -> list[Block]:
    verdicts = result.get("_verdicts")
    return [Heading(3, "Requirements"), Table(_VERDICTS, verdicts)] if verdicts else []
