"""The sequences and end states at many points in one pass. See `arrays`."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy

import numpy as np

from faulttree import budget
from faulttree.analysis.event_trees.sequences import SequenceResult, with_end_states
from faulttree.analysis.event_trees.tables import section
from faulttree.analysis.questions.uncertainty import sampled_gates
from faulttree.analysis.report import Report
from faulttree.analysis.studies.points import Job, Part, public_keys
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.model.event_trees import If, Multiply


def suits(job: Job, pattern: Report) -> bool:
    """Whether its sequences, if any, are exact, and the same gates at every point."""
    if pattern.sequences is None:
        return True
    system, initiators = pattern.system, pattern.sequences["initiators"]
    rows = [row for known in initiators.values() for row in known["sequences"].values()]
    if not rows or any(row["probability"] is None or not row["exact"] for row in rows):
        return False
    has_numbers = any(isinstance(step, If | Multiply) for step in system.trees.steps)
    return not (has_numbers and any(axis.name in system.parameters for axis in job.axes))


def parts(pattern: Report, varied: System, count: int, compiler: Compiler) -> Iterator[Part]:
    """`varied` is the pattern's `with_sequences`, with arrays over `count` points for numbers."""
    system, time = pattern.system, pattern.request.time or 0.0
    rows = defaultdict(list)
    for row in system.trees.sequences:
        rows[row.initiator].append(row)
    chances = {}
    for name, own in rows.items():
        whole = TopEvent(system.with_sequences, system.trees.every[name], compiler)
        chances[name] = sampled_gates(whole, [row.gate for row in own], varied.laws, time, count)
    rates = {name: np.broadcast_to(rate, count) for name, rate in varied.frequencies.items()}
    for point in range(count):
        budget.check()
        here = copy(system)
        here.frequencies = {name: float(rate[point]) for name, rate in rates.items()}
        initiators = {}
        for name, own in rows.items():
            rate = float(rates[name][point]) if name in rates else None
            initiators[name] = {
                row.name: SequenceResult(p, None if rate is None else rate * p, row.end_state)
                for row, p in zip(own, chances[name][:, point].tolist())
            }
        found = section(here, pattern.request, compiler, True, with_end_states(initiators))
        yield public_keys(found)
