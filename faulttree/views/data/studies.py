"""A sweep or a solution, as JSON keys and as the rows of a CSV table."""

from typing import Any

from faulttree.analysis.studies.measures import columns, verdicts
from faulttree.analysis.studies.solve import Solution
from faulttree.analysis.studies.sweep import Sweep

_LAST = ("time", "exact", "requirements")


def add_keys(whole: dict[str, Any], study: Sweep | Solution) -> None:
    """Each result gets its own; those of the event trees stand beside `results`."""
    if isinstance(study, Solution):
        for holder in (whole, *whole["results"]):
            holder["solve"] = _solution(study)
        return
    holders = [whole] * ("top" not in study.parts[0][0]) + whole["results"]
    for holder, own in zip(holders, zip(*study.parts)):
        holder["sweep"] = [
            {"values": study.values(point)} | {key: part[key] for key in part if key != "top"}
            for point, part in zip(study.points, own)
        ]


def _solution(solution: Solution) -> dict[str, Any]:
    given, ends = solution.given, (solution.scan[0], solution.scan[-1])
    return {
        "name": solution.job.axes[0].name,
        "value": given.trial.value if given else None,
        "holds": solution.holds,
        "requirements": given.trial.verdicts["requirements"] if given else None,
        "crossings": [{"value": c.trial.value, "holds": c.side} for c in solution.crossings],
        "ends": [{"value": e.value, "requirements": e.verdicts["requirements"]} for e in ends],
        "notes": solution.notes,
    }


def table(study: Sweep | Solution) -> list[tuple[str, list[Any]]]:
    """Columns with their headers. A sweep has a row for each point, and a solution has one."""
    if isinstance(study, Solution):
        found = _solution(study) | {"crossings": len(study.crossings)}
        return [(key, [found[key]]) for key in ("name", "value", "holds", "crossings")]
    each = [(axis.name, list(own)) for axis, own in zip(study.job.axes, zip(*study.points))]
    first = study.parts[0]
    for number, part in enumerate(first):
        top = [part["top"]] if "top" in part and len(first) > 1 else []
        own = columns(study, number).items()
        for path, values in sorted(own, key=lambda column: column[0][0] in _LAST):
            each.append((".".join(map(str, [*top, *path])), values))
    if verdicts(first):
        each.append(("met", [all(verdicts(parts).values()) for parts in study.parts]))
    return each
