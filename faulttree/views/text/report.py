"""The text report, as blocks: for each top event, what an engineer wants first comes first."""

from collections.abc import Iterator, Sequence

from faulttree.analysis import report
from faulttree.analysis.section import Result
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table

_VERDICTS = (
    Column("", "Verdict", value=lambda row: "met" if row["met"] else "NOT MET"),
    Column("text", "Requirement"),
    Column("value", "Value"),
)


def document(system: System, results: Sequence[Result]) -> Iterator[Block]:
    if system.model.title:
        yield Heading(1, system.model.title)
    if system.changes:
        yield Paragraph(f"What if {'; '.join(system.changes)}")
    for result in results:
        yield Heading(2, result["top"], system.label(result["top"]))
        yield from report.headline(result)
        if verdicts := result.get("_verdicts"):
            yield from (Heading(3, "Requirements"), Table(_VERDICTS, verdicts))
        yield from (*report.figures(result), *report.details(result), *report.notes(result))
