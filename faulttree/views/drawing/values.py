"""The numbers that a drawing shows, so far as they come quickly."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from faulttree.analysis.gates import gate_probabilities
from faulttree.analysis.subject import Subject
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model.notation import expression_text
from faulttree.views.numbers import chance, duration

_MOST_NODES = 150_000  # a picture does not wait for a BDD larger than this


@dataclass
class Values:
    texts: dict[str, str] = field(default_factory=dict)
    shades: dict[str, float] = field(default_factory=dict)
    caption: str = ""
    notes: list[str] = field(default_factory=list)


def values(subjects: Sequence[Subject], time: float | None, shown: set[str]) -> Values:
    system, found = subjects[0].system, Values()
    if time is not None and any(subject.is_timed for subject in subjects):
        found.caption = f"Probabilities at {duration(time, system.unit)}."
    if system.changes:
        found.caption += f" What if {'; '.join(system.changes)}."
    for name in shown & system.laws.keys():
        law, written = system.laws[name], system.events[name].law
        if isinstance(written, bool):
            found.texts[name] = str(written).lower()
        elif time is not None or not law.timed:
            at = law.at(np.array([time or 0.0]))
            found.texts[name] = _probability(float(at.true[0]), float(at.false[0]))
        elif written is not None:
            found.texts[name] = expression_text(written)
    for subject in subjects:
        if not subject.lacking_data and (time is not None or not subject.is_timed):
            _add_gates(subject, time or 0.0, shown, found)
    return found


def _add_gates(subject: Subject, time: float, shown: set[str], found: Values) -> None:
    gates = subject.system.gates
    names = [name for name in subject.lowering.literals if name in shown and name in gates]
    try:
        exact = gate_probabilities(subject, time, names, _MOST_NODES)
    except (LimitError, NotDefinedError) as error:
        found.notes.append(
            f"the gates under {subject.top} are drawn without probabilities, since "
            f"{getattr(error, 'message', error)}; analyze --show gates takes as long as it needs"
        )
        return
    found.texts.update((name, _probability(value)) for name, value in exact.items())


def _probability(value: float, complement: float | None = None) -> str:
    return f"P = {chance(value, complement, digits=4)}"
