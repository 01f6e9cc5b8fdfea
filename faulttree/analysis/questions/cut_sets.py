"""The sections of the report that list minimal cut sets and path sets."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any, Protocol

import numpy as np

from faulttree import budget
from faulttree.analysis.minimal_sets import (
    MOST_RANKED_JOINTLY,
    EventSets,
    mean_cut_sets,
    minimal_sets,
)
from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.document.blocks import Block, Column, Heading, Paragraph, Table
from faulttree.document.numbers import chance, percent, whole
from faulttree.errors import LimitError, NotDefinedError
from faulttree.logic.graph import PAND, POR
from faulttree.text import listed, shortened

_DEFAULT_SETS = 200_000  # nodes or steps that the section may spend when nobody asked for it
_SHARE_SECONDS = 1.0  # for a probability that serves only the column of shares


@dataclass(frozen=True)
class _Listing:
    """The JSON rows. There may be millions, so they are made as they are read, and not kept."""

    sets: Iterable[Any]
    limit: int | None

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for found in islice(self.sets, self.limit):
            yield found._asdict() | {"events": list(found.events)}


class _Sets(Protocol):
    """Of a top event, or merged from several."""

    @property
    def count(self) -> int: ...
    @property
    def by_order(self) -> dict[int, int]: ...
    def filtered(self, max_order: int | None, cutoff: float | None) -> Iterable[Any]: ...


def _summary(sets: _Sets, request: Request) -> dict[str, Any]:
    return {
        "count": sets.count,
        "by_order": {str(order): count for order, count in sets.by_order.items()},
        "sets": _Listing(sets.filtered(request.max_order, request.cutoff), request.limit),
    }


def record_cuts(sets: _Sets, request: Request, result: Result) -> None:
    singles = sets.filtered(1, None) if 1 in sets.by_order else ()
    names = sorted({name for found in singles for name in found.events})
    result["cut_sets"] = _summary(sets, request) | {"single_points": names}


def _fill_cuts(top: TopEvent, request: Request, result: Result) -> None:
    record_cuts(noted_sets(top, request, result, "cut-sets"), request, result)
    result["_share_of"] = _probability_to_share(top, request, result)
    if top.is_tested and request.time and not top.lacking_data:
        _add_means(top, request.time, request, result)
    if top.skeleton.negated:
        result.note(
            "with NOT, a cut set is a minimal set of failures "
            "that causes the top event while all else works"
        )


def _add_means(top: TopEvent, time: float, request: Request, result: Result) -> None:
    result["cut_sets"]["mean_sets"] = None
    with result.or_without("ranking by means"):
        sets = mean_cut_sets(top, time, request.limit, request.max_order, request.cutoff)
        result["cut_sets"]["mean_sets"] = list(_Listing(sets, None))
        if result["_share_of"] is not None:
            result["_mean_share_of"] = top.over(time).mean


def _probability_to_share(top: TopEvent, request: Request, result: Result) -> float | None:
    """The top's exact probability, if it is known or quickly found, and a cut set is part of it.

    Under NOT, PAND or POR, all of a set may fail and the top still not hold.
    """
    if top.lacking_data or (request.time is None and top.is_timed) or top.skeleton.negated:
        return None
    if top.is_dependent and _has_priority_gate(top):
        return None
    if "probability" in result:
        return result["probability"] if result["exact"] else None
    with suppress(NotDefinedError, LimitError), budget.within(budget.Limits()):
        seconds = _SHARE_SECONDS / request.tops_left
        with budget.share(seconds / max(budget.seconds_left(), 10 * _SHARE_SECONDS)):
            return float(top.structure.chances(np.array([request.time or 0.0])).true[0])
    return None


def _has_priority_gate(top: TopEvent) -> bool:
    couplings = top.couplings
    gates = couplings.ordered_gates(couplings.scope([couplings.root]))
    return any(couplings.logic.nodes[index].op in (PAND, POR) for index in gates)


def _fill_paths(top: TopEvent, request: Request, result: Result) -> None:
    sets = noted_sets(top, request, result, "path-sets")
    result["path_sets"] = _summary(sets, request)
    if top.alternatives and sets.count > MOST_RANKED_JOINTLY:
        result.note("path sets are ranked as if alternatives were independent")
    if top.skeleton.negated:
        result.note(
            "with NOT, a path set is a minimal set of working events "
            "that prevents the top event while all else has failed"
        )


def noted_sets(top: TopEvent, request: Request, result: Result, section: str) -> EventSets:
    """The section's sets, with notes in the result on how to read them."""
    most = None if request.insists_on(section) else _DEFAULT_SETS
    sets = minimal_sets(top, request.time, section == "path-sets", most)
    if top.is_dependent and top.system.is_coupled:
        ranked = (
            ""
            if sets.count <= MOST_RANKED_JOINTLY
            else "; they are ranked as if all were independent"
        )
        result.note(
            "around a dependent part, a set lists basic events whatever their order, and its "
            f"probability is the exact one of all of them together{ranked}"
        )
        if None in top.couplings.variables_of_causes().values():
            result.note(
                "a set is listed without a probability, and ranked as if its events were "
                "independent, where the chain does not record which cause failed a member"
            )
    return sets


def _table(key: str, result: Result, of_means: bool = False) -> Table:
    label = result.system.label
    rows = (result[key] or {}).get("mean_sets" if of_means else "sets", ())
    whole_top = result.get("_mean_share_of" if of_means else "_share_of")
    header = "Mean probability" if of_means else "Probability"
    has_data = any(row["probability"] is not None for row in islice(rows, MOST_RANKED_JOINTLY))
    total = (whole_top or 0.0) if key == "cut_sets" and has_data else 0.0
    has_shares = bool(total) and all(
        (r["probability"] or 0) <= total * (1 + 1e-6) for r in islice(rows, 1)
    )

    def with_label(row: dict[str, Any]) -> str:
        alone = len(row["events"]) == 1 and shortened(label(row["events"][0]))
        return _for_people(row) + (f"  ({alone})" if alone else "")

    def share(row: dict[str, Any]) -> float | None:
        return None if row["probability"] is None else float(row["probability"] / total)

    def labels(row: dict[str, Any]) -> str:
        return "; ".join(filter(None, map(label, row["events"])))

    columns = [
        Column("order", value=lambda row: len(row["events"])),
        Column("probability", header * has_data, partial(chance, digits=4)),
        Column("", "Share" * has_shares, percent, share),
        Column("", "Order", str, lambda row: len(row["events"]), "page" * has_data),
        Column("events", "Events", value=_for_people, only="page"),
        Column("", "Events", value=with_label, only="text"),
        Column("", "Description", value=labels, only="page"),
    ]
    return Table(columns, rows, itemgetter("events"))


def _for_people(row: dict[str, Any]) -> str:
    return _joined(row) or "(no event is needed)"


def _joined(row: dict[str, Any]) -> str:
    return ", ".join(row["events"])


def _details(key: str, result: Result) -> Iterator[Block]:
    found = result[key]
    orders = [f"{whole(count)} of order {order}" for order, count in found["by_order"].items()]
    if len(orders) > 4:
        orders[3:] = [f"so on up to order {[*found['by_order']][-1]}"]
    total = f"{whole(found['count'])} in all: " * (len(orders) > 1)
    of_means = found.get("mean_sets") is not None
    title = f"Minimal {key.replace('_', ' ')}"
    if "mean_sets" in found:
        title += result.ranked_when(of_means)
    yield Heading(3, title, total + (listed(orders) or "none"))
    if any(found["mean_sets" if of_means else "sets"]):
        yield _table(key, result, of_means)
    elif orders:
        yield Paragraph("None of them passes --max-order and --cutoff.")
    if singles := found.get("single_points"):
        noun = "Single point" if len(singles) == 1 else f"{len(singles):,} single points"
        yield Paragraph(f"{noun} of failure: {listed(singles)}.")


def _section(key: str, fill: Callable[[TopEvent, Request, Result], None]) -> Section:
    name, details = key.replace("_", "-"), partial(_details, key)
    return Section(name, (key,), fill, partial(_table, key), details=details)


CUT_SETS = _section("cut_sets", _fill_cuts)._replace(is_default=lambda top: True)
PATH_SETS = _section("path_sets", _fill_paths)
