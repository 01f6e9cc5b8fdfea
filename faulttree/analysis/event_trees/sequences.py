"""The probability and frequency of every sequence, and the frequency of every end state.

An initiator's sequences are built together, in one variable order. Each heading's BDD is then made
once, and a sequence is the way to its last fork and one more operation.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from faulttree import budget
from faulttree.analysis.bounds import Bounds
from faulttree.analysis.questions.gates import gate_chances
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.errors import NotDefinedError

_TOGETHER_SHARE = 0.5  # of the remaining time; the rest is for sequences one by one, or bounds


class SequenceResult(NamedTuple):
    """`probability` is given the initiator. Where there are `bounds`, it is the upper one."""

    probability: float
    frequency: float | None
    end_state: str | None
    bounds: Bounds | None = None


class Sequences(NamedTuple):
    """`initiators` holds each one's sequences, by name. A frequency is None if one is lacking."""

    initiators: dict[str, dict[str, SequenceResult]]
    end_states: dict[str, float | None]


def sequence_results(system: System, time: float | None, compiler: Compiler) -> Sequences:
    trees = system.trees
    if not trees.every:
        raise trees.refusal or NotDefinedError("the model has no event tree with an initiator")
    rows, initiators = defaultdict(list), dict[str, dict[str, SequenceResult]]()
    for row in trees.sequences:
        rows[row.initiator].append(row)
    for done, (initiator, own) in enumerate(rows.items()):
        budget.check(f"{initiator}: sequences")
        whole = TopEvent(system.with_sequences, trees.every[initiator], compiler)
        found = _probabilities(whole, [row.gate for row in own], time, len(rows) - done)
        rate = system.frequencies.get(initiator)
        initiators[initiator] = {
            row.name: SequenceResult(
                ends.upper,
                None if rate is None else rate * ends.upper,
                row.end_state,
                ends if ends.lower < ends.upper else None,
            )
            for row, ends in zip(own, found)
        }
    return with_end_states(initiators)


def with_end_states(initiators: dict[str, dict[str, SequenceResult]]) -> Sequences:
    by_end_state = defaultdict(list)
    for sequence in (one for own in initiators.values() for one in own.values() if one.end_state):
        by_end_state[str(sequence.end_state)].append(sequence.frequency)
    return Sequences(initiators, {name: total(each) for name, each in by_end_state.items()})


def total(frequencies: Iterable[float | None]) -> float | None:
    each = list(frequencies)
    return None if None in each else math.fsum(filter(None, each))


def _probabilities(
    whole: TopEvent, gates: Sequence[str], time: float | None, initiators_left: int
) -> list[Bounds]:
    # Some sequence always follows, so `whole` may be a constant that no trigger bears on.
    for top in [whole, *map(whole.other, gates if whole.system.dependencies else ())]:
        top.require_data()
        top.needed_time(time)
    time = time or 0.0
    try:
        with budget.share(_TOGETHER_SHARE):
            return [Bounds(true, true) for true, _ in gate_chances(whole, time, gates).values()]
    except (budget.OutOfTimeError, budget.OutOfMemoryError, NotDefinedError):
        pass
    found = []
    for done, gate in enumerate(gates):
        with budget.share(1 / (len(gates) - done) / initiators_left):
            top = whole.other(gate)
            top.solve_or_bound(time)
        found.append(Bounds(*(float(end[0]) for end in top.bounds(np.array([time])))))
    return found
