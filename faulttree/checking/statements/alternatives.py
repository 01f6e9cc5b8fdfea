"""Checks of `exclusive` groups: their members, and the sum of their probabilities."""

from collections.abc import Iterable

import numpy as np

from faulttree.checking.numbers.binding import Sampler
from faulttree.checking.resolution import ResolvedModel
from faulttree.errors import Findings, ModelError
from faulttree.laws.base import Law
from faulttree.laws.constant import Constant, constant
from faulttree.model.definitions import Event
from faulttree.model.expressions import place_of
from faulttree.model.statements import Restriction, Trigger
from faulttree.text import listed

_ROUNDING = 1e-9


def check_members(model: ResolvedModel, with_cause: Iterable[str], findings: Findings) -> None:
    """An alternative is a basic event of one group, whose probability nothing else changes."""
    barred = dict.fromkeys(with_cause, "has a common cause")
    barred |= {e.name: "has a standby law" for e in model.events.values() if e.standby is not None}
    for statement in model.dependencies:
        if isinstance(statement, Trigger):
            barred |= dict.fromkeys(statement.dependents, f"is failed by {statement.trigger}")
        elif isinstance(statement, Restriction):
            barred |= dict.fromkeys(statement.names, f"is in a {statement.kind}")
    seen: set[str] = set()
    for group in model.alternatives:
        if len(group.names) == 1:
            findings.error("exclusive needs two or more events", group.place, "exclusive (A, B)")
        for name in dict.fromkeys(group.names):
            known, place = model.definitions.get(name), place_of(name, group.place)
            if known and not isinstance(known, Event):
                message = f"{name} is a {known.noun}, and only basic events can be alternatives"
                findings.error(message, place)
            elif name in seen:
                fix = "list all the alternatives in one statement"
                findings.error(f"{name} is in two exclusive groups", place, fix)
            elif name in barred:
                message = f"{name} {barred[name]}, so it cannot be an alternative"
                findings.error(f"{message}, which keeps its own probability", place)
            seen.add(name)


def ruled_out(model: ResolvedModel, group: Restriction) -> list[str]:
    """The other alternatives, if one is set to true."""
    events = [model.events[name] for name in group.names if name in model.events]
    others = [event.name for event in events if event.law is not True]
    return others if len(others) < len(events) else []


def settle(
    model: ResolvedModel, group: Restriction, laws: dict[str, Law], sampler: Sampler | None
) -> None:
    """Checks the group's probabilities. Samples that add up to more than 1 are scaled down."""
    shares = {}
    for name in group.names:
        if isinstance(law := laws.get(name), Constant):
            shares[name] = law.probability
        elif law:
            raise ModelError(
                f"{name} changes with time, and an alternative needs a constant probability",
                place_of(name, group.place),
                "for failures of which the first prevents the others, write mutex",
            )
    if len(certain := [n for n in shares if model.events[n].law is True]) > 1:
        raise ModelError(
            f"{listed(certain)} are alternatives, so only one can be true", group.place
        )
    if certain:
        laws.update(dict.fromkeys(ruled_out(model, group), constant(0.0)))
        return
    total = sum(shares.values())
    is_past = total > 1 + _ROUNDING
    if not np.any(is_past):
        return
    if not sampler:
        raise ModelError(
            f"the probabilities of {listed(list(shares))} add up to {total:.12g}, "
            "and those of alternatives cannot pass 1",
            group.place,
            "lower them, or remove exclusive if the events can hold together",
        )
    sampler.moved(is_past)
    laws.update((name, constant(p / np.maximum(total, 1.0))) for name, p in shares.items())
