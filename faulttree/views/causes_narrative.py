"""Cut sets, path sets, importance and the closed form, told in blocks for a reader."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from faulttree.analysis.request import Result
from faulttree.checking.system import System
from faulttree.document.blocks import Block, Heading, Paragraph, Table, Working
from faulttree.document.numbers import chance, figure, unit_word, whole
from faulttree.text import listed, shortened

MEASURES = {
    "probability": "Probability",
    "birnbaum": "Birnbaum",
    "criticality": "Criticality",
    "fussell_vesely": "F-V",
    "diagnosis": "Diagnosis",
    "raw": "RAW",
    "rrw": "RRW",
}


def sets(system: System, result: Result, key: str) -> Iterator[Block]:
    if not (found := result.get(key)):
        return
    orders = [f"{whole(count)} of order {order}" for order, count in found["by_order"].items()]
    if len(orders) > 4:
        orders[3:] = [f"so on up to order {[*found['by_order']][-1]}"]
    total = f"{whole(found['count'])} in all: " * (len(orders) > 1)
    aside = total + listed(orders) if orders else "none"
    yield Heading(3, f"Minimal {key.replace('_', ' ')}", aside)
    rows = iter(found["sets"])
    if (first := next(rows, None)) is not None:
        has_data = first["probability"] is not None
        cells = (_set_row(system, row, has_data) for row in chain([first], rows))
        yield Table(("Probability" if has_data else "Order", "Events"), cells, "rl")
    elif orders:
        yield Paragraph("None of them passes --max-order and --cutoff.")
    if singles := found.get("single_points"):
        noun = "Single point" if len(singles) == 1 else f"{len(singles):,} single points"
        yield Paragraph(f"{noun} of failure: {listed(singles)}.")


def _set_row(system: System, row: dict[str, Any], has_data: bool) -> Sequence[str]:
    events = row["events"]
    text = ", ".join(events) or "(no event is needed)"
    if len(events) == 1 and system.label(events[0]):
        text += f"  ({shortened(system.label(events[0]))})"
    return chance(row["probability"], digits=4) if has_data else str(len(events)), text


def importance(system: System, result: Result) -> Iterator[Block]:
    if not (found := result.get("importance")):
        return
    aside = f"the {len(found):,} most critical of {result['_ranked']:,} events"
    rows = [
        (name, *(figure(row[key], 4) for key in MEASURES), shortened(system.label(name), 32))
        for name, row in found.items()
    ]
    yield Heading(3, "Importance", aside if len(found) < result["_ranked"] else "")
    yield Table(("Event", *MEASURES.values(), ""), rows, "lrrrrrrrl")


def formula(system: System, result: Result) -> Iterator[Block]:
    if found := result.get("formula"):
        lines = textwrap.wrap(found["text"], 92, subsequent_indent=" " * 7, break_long_words=False)
        yield Heading(3, "Closed form", f"t in {unit_word(system.unit)}")
        yield Working([*lines, "", f"LaTeX: {found['latex']}"])
