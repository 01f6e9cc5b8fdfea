"""Where an exact method gives no figure, says so if a simulation could estimate it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

from faulttree.analysis.second_opinion import NAMES, exact_range
from faulttree.analysis.section import SIMULATION, Request, Result
from faulttree.analysis.subjects import Subject
from faulttree.analysis.top_event import TopEvent
from faulttree.errors import LimitError, ModelError, NotDefinedError
from faulttree.text import listed

# The sections that a simulation can stand in for, and the figure with which it does.
STANDS_IN_FOR = {
    "probability": "probability",
    "mttf": "mttf",
    "availability": "mean_unavailability",
    "safety": "mean_unavailability",
}

_OPTION = "add --show simulation"


def _can_estimate(subject: Subject, time: float | None, keys: Collection[str]) -> list[str]:
    """Of these figures. The simulator is asked, so that no refusal leads only to another."""
    from faulttree.simulation.lives import is_within_reach
    from faulttree.simulation.plans.planning import plan_of
    from faulttree.simulation.tables import Tables

    try:
        top = subject if isinstance(subject, TopEvent) else subject.single(SIMULATION)
        top.require_data()
        plan = plan_of(top.system, top.name, time)
    except (ModelError, LimitError):
        return []
    if plan.snapshots or not (top is subject and top.is_timed):
        return [
            key for key in keys if key == "probability" and (time is not None or not top.is_timed)
        ]
    found = [key for key in keys if key in NAMES and key != "mttf" and time is not None]
    with suppress(LimitError):
        found += ["mttf"] if "mttf" in keys and is_within_reach(Tables(plan)) else []
    return found


@contextmanager
def offered(key: str, top: Subject, time: float | None) -> Iterator[None]:
    """`with_offer`, for a question that Python asks."""
    try:
        yield
    except (NotDefinedError, LimitError) as error:
        raise with_offer(error, key, top, time, f"call simulate(), or {_OPTION}") from None


def with_offer(
    error: NotDefinedError | LimitError,
    key: str,
    top: Subject,
    time: float | None,
    how: str = _OPTION,
) -> Exception:
    """Ends a refusal with the way to an estimate of this figure, if simulation can give one."""
    if not _can_estimate(top, time, [key]):
        return error
    if isinstance(error, LimitError):
        return type(error)(f"{error}; for an estimate, {how}")
    fix = f"{error.fix}; or, " * bool(error.fix) + f"for an estimate, {how}"
    return type(error)(error.message, error.place, fix)


def note_offer(top: Subject, request: Request, result: Result) -> None:
    """Names the figures that the exact sections left out and that simulation could estimate."""
    has_mean = "availability" in result or "safety" in result
    is_lacking = {
        "probability": result.get("probability", 0) is None or not result["exact"],
        "unreliability": result.get("reliability", 0) is None,
        "mean_unavailability": has_mean and not exact_range(result, "mean_unavailability"),
        "mttf": result.get("mttf", 0) is None,
    }
    if request.time is None or not isinstance(top, TopEvent):  # then these are always null
        is_lacking = {"mttf": is_lacking["mttf"], "probability": not result["exact"]}
    if lacking := [key for key in is_lacking if is_lacking[key]]:
        names = [NAMES[key] for key in _can_estimate(top, request.time, lacking)]
        if names:
            result.note(f"for an estimate of the {listed(names)}, {_OPTION}")
