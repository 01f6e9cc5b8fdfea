"""How each requirement fared: met or not in each model, and whether its limit moved."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

from faulttree.analysis.comparison.values import in_hours, is_equal
from faulttree.analysis.comparison.versions import Version
from faulttree.analysis.questions.requirements import Verdict, judge
from faulttree.analysis.subjects import subjects
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.model.statements import Requirement

_POWER_OF_TIME = {"mttf": 1, "frequency": -1}  # a PFH is per hour in any model


class RequirementChange(NamedTuple):
    """`change` is added, removed, weakened or tightened; or None if the limit is as it was.

    Both verdicts have their values in the new model's unit.
    """

    measure: str
    change: str | None
    old: Verdict | None
    new: Verdict | None


class _Limit(NamedTuple):
    looseness: float
    allows_equal: bool
    verdict: Verdict


def _verdict(version: Version, wanted: Requirement, compiler: Compiler) -> Verdict:
    (subject,) = subjects(version.system, [wanted.name], compiler)
    if isinstance(subject, TopEvent):
        return judge(subject, wanted, version.time)
    return subject.judge(wanted, version.time)


def _limits(
    version: Version, names: dict[str, str], hours: float, compiler: Compiler
) -> dict[tuple[str, str, str], list[_Limit]]:
    """By subject, measure and direction; the tightest first. Values are in units of `hours`."""
    system, found = version.system, defaultdict(list)
    for wanted in system.model.requirements:
        if wanted.name in names:
            scale = (in_hours(1.0, system) / hours) ** _POWER_OF_TIME.get(wanted.measure, 0)
            looseness = system.bound_of(wanted) * scale * (1 if "<" in wanted.relation else -1)
            verdict = _verdict(version, wanted, compiler)
            verdict = verdict._replace(value=verdict.value and verdict.value * scale)
            limit = _Limit(looseness, "=" in wanted.relation, verdict)
            found[names[wanted.name], wanted.measure, wanted.relation[0]].append(limit)
    return {key: sorted(each, key=lambda limit: limit[:2]) for key, each in found.items()}


def changed_requirements(
    old: Version, new: Version, names: tuple[dict[str, str], dict[str, str]], compiler: Compiler
) -> list[RequirementChange]:
    """`names` holds, for each model, the shared name of each subject that counts."""
    hours = in_hours(1.0, new.system)
    before, after = _limits(old, names[0], hours, compiler), _limits(new, names[1], hours, compiler)
    found = []
    for key in before | after:
        ours, theirs = before.get(key, []), after.get(key, [])
        row = partial(RequirementChange, key[1])
        for was in list(ours):
            if now := next((one for one in theirs if is_equal(was[:2], one[:2])), None):
                found.append(row(None, was.verdict, now.verdict))
                ours.remove(was)
                theirs.remove(now)
        for was, now in zip(ours, theirs):
            is_weaker = now[1] if is_equal(was[0], now[0]) else now[0] > was[0]
            change = "weakened" if is_weaker else "tightened"
            found.append(row(change, was.verdict, now.verdict))
        found += [row("removed", was.verdict, None) for was in ours[len(theirs) :]]
        found += [row("added", None, now.verdict) for now in theirs[len(ours) :]]
    return found
