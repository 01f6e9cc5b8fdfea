"""The sections on repaired systems and Markov models."""

from faulttree.analysis.availability import (
    Availability,
    long_run,
    long_run_frequency,
    mean_unavailability,
)
from faulttree.analysis.request import Request, Result
from faulttree.analysis.states import state_probabilities
from faulttree.analysis.top_event import TopEvent
from faulttree.errors import NotDefinedError


def availability(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    if not top.is_repaired and (request.time is None or not top.is_timed):
        raise NotDefinedError(
            f"nothing under {top.name} is repaired or tested, so it has no availability"
        )
    found = result["availability"] = dict.fromkeys([*Availability._fields, "mean_unavailability"])
    with result.or_note():
        found.update(long_run(top)._asdict())
        if found["frequency"] is None:
            long_run_frequency(top)  # raises the reason, which becomes the note
        elif found["availability"] == 0:
            result.note("in the long run, what is never repaired keeps the system down")
    with result.or_note():
        found["mean_unavailability"] = mean_unavailability(top, top.needed_time(request.time))


def states(top: TopEvent, request: Request, result: Result) -> None:
    result["states"] = {
        model: {state: chance._asdict() for state, chance in found.items()}
        for model, found in state_probabilities(top, request.time).items()
    }
