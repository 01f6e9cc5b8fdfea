"""The sections that say why the top event occurs."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

from faulttree.analysis.closed_form import closed_form
from faulttree.analysis.cut_sets import MOST_RANKED_JOINTLY, EventSets, minimal_sets
from faulttree.analysis.importance import MOST_UNION_NODES, Ranking
from faulttree.analysis.request import Request, Result
from faulttree.analysis.top_event import TopEvent
from faulttree.errors import LimitError

# What a section may spend when nobody asked for it, in nodes or steps.
_DEFAULT_SETS = 200_000
_DEFAULT_IMPORTANCE = 1_000_000
_DEFAULT_UNIONS = 100_000


@dataclass(frozen=True)
class _Listing:
    """Lists its sets afresh each time that it is read, and holds none of them."""

    sets: EventSets
    limit: int | None

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for found in islice(self.sets, self.limit):
            yield {"events": list(found.events), "probability": found.probability}


def cut_sets(top: TopEvent, request: Request, result: Result) -> None:
    sets = _sets(top, request, result, "cut-sets")
    singles = sets.filtered(max_order=1) if 1 in sets.by_order else ()
    result["cut_sets"]["single_points"] = sorted(found.events[0] for found in singles)
    if top.skeleton.negated:
        result.note(
            "with NOT, a cut set is a minimal set of failures "
            "that causes the top event while all else works"
        )


def path_sets(top: TopEvent, request: Request, result: Result) -> None:
    _sets(top, request, result, "path-sets")
    if top.skeleton.negated:
        result.note(
            "with NOT, a path set is a minimal set of working events "
            "that prevents the top event while all else has failed"
        )


def _sets(top: TopEvent, request: Request, result: Result, section: str) -> EventSets:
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
    listing = _Listing(sets.filtered(request.max_order, request.cutoff), request.limit)
    result[section.replace("-", "_")] = {
        "count": sets.count,
        "by_order": {str(order): count for order, count in sets.by_order.items()},
        "sets": listing,
    }
    return sets


def importance(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    is_asked = request.insists_on("importance")
    with result.or_note():
        time = top.needed_time(request.time)
        ranking = Ranking(top, time, None if is_asked else _DEFAULT_IMPORTANCE)
        shown = list(ranking.rows)[: request.limit]
        try:
            ranking.add_fussell_vesely(shown, MOST_UNION_NODES if is_asked else _DEFAULT_UNIONS)
        except LimitError:
            more = "" if is_asked else "; --show importance tries harder"
            reason = "since events are dependent" if ranking.is_joint else f"where too costly{more}"
            result.note(f"Fussell–Vesely is left out {reason}")
        result["importance"] = {name: asdict(ranking.rows[name]) for name in shown}
        if top.is_dependent and top.system.is_coupled:
            result.note(
                "in importance, a spare or priority gate counts as one event, and P₁ and P₀ of a "
                "dependent event are conditional on its state"
            )
        result["_ranked"] = len(ranking.rows)
        if any(ranking.rows[name].criticality is None for name in shown):
            result.note(
                "the top event has probability 0, so the measures that divide by it are 0/0"
            )


def formula(top: TopEvent, request: Request, result: Result) -> None:
    found = closed_form(top.structure)
    terms = [
        {"coefficient": float(term.coefficient), "power": term.power, "rate": float(term.rate)}
        for term in found.terms
    ]
    result["formula"] = {"text": found.text, "latex": found.latex, "terms": terms}
