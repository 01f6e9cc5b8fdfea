"""Answers a request for several top events."""

from collections.abc import Sequence
from dataclasses import replace

from faulttree import budget, limits
from faulttree.analysis.request import Request, Result
from faulttree.analysis.requirements import judge
from faulttree.analysis.sections import SECTIONS
from faulttree.analysis.subject import Subject
from faulttree.errors import LimitError, NotDefinedError, TooLargeError


def results(subjects: Sequence[Subject], request: Request) -> list[Result]:
    """Fills one section for every top before the next, so no probability waits for the rest."""
    found = [
        Result(top=subject.top, time=request.time, exact=True, notes=[], requirements=[])
        for subject in subjects
    ]
    for subject in subjects:
        if not (request.insists_on("mttf") or subject.system.model.requirements):
            subject.most_states = limits.DEFAULT_REPORT_STATES
    for name in SECTIONS:
        refusals = []
        for done, (subject, result) in enumerate(zip(subjects, found)):
            if _is_wanted(name, subject, request):
                own = replace(request, tops_left=len(subjects) - done)
                refusals.append(_fill(name, subject, own, result))
        # With data, a probability that cannot be given is an error even if nobody asked for it.
        is_owed = name == "probability" and refusals and not any(s.lacking_data for s in subjects)
        if (name in request.show or is_owed) and all(refusals):
            raise next(refusal for refusal in refusals if refusal)
        if name == "probability":
            _judge_requirements(subjects, request, found)
    return found


def _judge_requirements(subjects: Sequence[Subject], request: Request, found: list[Result]) -> None:
    """Each goes with its own top, or else with the first above it, or else with the first."""
    system = subjects[0].system
    for requirement in system.model.requirements:
        name = requirement.name
        ranks = [(s.top != name, name not in system.below([s.top])) for s in subjects]
        home = ranks.index(min(ranks))
        verdict = judge(subjects[home].other(name), requirement, request.time)
        found[home]["requirements"].append(
            {"text": verdict.text, "value": verdict.value, "met": verdict.met}
        )
        found[home].setdefault("_measures", []).append(requirement.measure)
        if verdict.reason:
            found[home].note(
                f"{verdict.text} cannot be decided, so it is not met: {verdict.reason}"
            )


def _is_wanted(name: str, subject: Subject, request: Request) -> bool:
    if request.show or request.insists_on(name):
        return request.insists_on(name)
    try:
        return SECTIONS[name].is_default(subject)
    except (NotDefinedError, LimitError):
        return False


def _fill(name: str, subject: Subject, request: Request, result: Result) -> NotDefinedError | None:
    """Gives the reason, if the section cannot apply to this top at all."""
    section = SECTIONS[name]
    result.update(dict.fromkeys(section.keys))
    try:
        budget.check(f"{subject.top}: {name}")
        section.fill(subject, request, result)
    except NotDefinedError as error:
        result.note(f"no {name}: {error.message}")
        return error
    except TooLargeError as error:
        result.note(f"no {name} by default, since {error}; ask with --show {name}")
    except LimitError as error:
        if name == "probability" or name in request.show:
            raise
        result.note(f"no {name}: {error}")
    return None
