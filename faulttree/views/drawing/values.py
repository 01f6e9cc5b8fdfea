"""The probabilities written in a picture. Those that would take long are left out."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from faulttree import budget
from faulttree.analysis.questions.gates import gate_chances
from faulttree.analysis.questions.importance import Ranking
from faulttree.analysis.questions.states import state_probabilities
from faulttree.analysis.top_event import TopEvent
from faulttree.document.numbers import chance, duration
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model.definitions import House
from faulttree.model.notation import law_text

_MOST_NODES = 150_000  # a picture does not wait for a BDD larger than this

TrueAndFalse = tuple[float, float]  # both probabilities, as 1 - P loses digits near 1


@dataclass
class Values:
    texts: dict[str, str] = field(default_factory=dict)
    shades: dict[str, float] = field(default_factory=dict)
    caption: str = ""
    notes: list[str] = field(default_factory=list)


def event_chance(top: TopEvent, name: str, time: float | None) -> TrueAndFalse | None:
    """P(true) and P(false) of an event: from its law, or by analysis if it is dependent."""
    system, t = top.system, np.array([time or 0.0])
    if name in system.dependent_events or name in system.markov:
        own = top.other(name)
        with suppress(NotDefinedError, LimitError), budget.share(0.01):
            own.needed_time(time)
            found = own.structure.chances(t)
            return float(found.true[0]), float(found.false[0])
    elif (law := system.laws.get(name)) and (time is not None or not law.timed):
        found = law.at(t)
        return float(found.true[0]), float(found.false[0])
    return None


def values(
    tops: Sequence[TopEvent], time: float | None, shown: set[str], as_reliability: bool = False
) -> Values:
    system, found = tops[0].system, Values()
    if time is not None and any(top.is_timed for top in tops):
        found.caption = f"Probabilities at {duration(time, system.unit)}."
    if system.changes:
        found.caption += f" {system.what_if}."
    if as_reliability and any(map(_has_ties, tops)):
        found.caption += " Some blocks are not independent; the system's figure allows for that."
    chances: dict[str, TrueAndFalse] = {}
    for name in sorted(shown - system.gates.keys()):
        event, known = system.events.get(name), system.definitions.get(name)
        if isinstance(known, House):
            found.texts[name] = str(known.state).lower()
        elif not (event and isinstance(event.law, bool)) and (
            both := event_chance(tops[0], name, time)
        ):
            chances[name] = both
        elif event:
            found.texts[name] = law_text(event)
    for top in tops:
        if time is not None and any(name not in system.definitions for name in shown if name):
            chances |= _states(top, time)
        if not top.lacking_data and (time is not None or not top.is_timed):
            chances |= (exact := _gates(top, time or 0.0, shown, found))
            if exact and len(tops) == 1 and not as_reliability:
                found.shades = _criticality(top, time or 0.0)
    for name, (true, false) in chances.items():
        works, fails = chance(false, true, digits=4), chance(true, false, digits=4)
        found.texts[name] = f"Works: {works}" if as_reliability else f"P = {fails}"
    found.caption = found.caption.strip()
    return found


def _has_ties(top: TopEvent) -> bool:
    """Whether events below the top depend on each other in a way that blocks do not show."""
    below = top.system.reached([top.name])
    has_cause = any(len(below.intersection(group.names)) > 1 for group in top.system.groups)
    return has_cause or top.is_dependent or bool(top.alternatives)


def _states(top: TopEvent, time: float) -> dict[str, TrueAndFalse]:
    """The probability of each Markov state, under the name `Model is State`."""
    found = {}
    with suppress(NotDefinedError, LimitError), budget.share(0.01):
        for model, states in state_probabilities(top, time).items():
            each = [state.probability or 0.0 for state in states.values()]
            # Only the likeliest state can be so near 1 that subtraction would lose digits.
            rest = sum(sorted(each)[:-1])
            for state, true in zip(states, each):
                found[f"{model} is {state}"] = true, rest if true > 0.9 else 1 - true
    return found


def _gates(top: TopEvent, time: float, shown: set[str], found: Values) -> dict[str, TrueAndFalse]:
    system = top.system
    names = [name for name in system.below([top.name]) if name in shown and name in system.gates]
    try:
        with budget.share(0.05):
            return gate_chances(top, time, names, _MOST_NODES)
    except (LimitError, NotDefinedError) as error:
        why = "they would take long; analyze --show gates computes them"
        if isinstance(error, NotDefinedError):
            why = error.message
        found.notes.append(
            f"the gates under {top.name} are drawn without probabilities, since {why}"
        )
        return {}


def _criticality(top: TopEvent, time: float) -> dict[str, float]:
    with suppress(LimitError, NotDefinedError), budget.share(0.02):
        rows = Ranking(top, time, _MOST_NODES).rows
        shares = {name: row.criticality or 0.0 for name, row in rows.items()}
        for name, causes in top.system.causes.items():  # a channel is as dark as all its modes
            if modes := [shares.get(cause, 0.0) for cause in causes if cause in top.system.modes]:
                shares[name] = min(1.0, sum(modes))
        return {name: share for name, share in shares.items() if share > 0}
    return {}
