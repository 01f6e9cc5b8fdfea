"""Every gate's exact probability."""

from collections.abc import Sequence

import numpy as np

from faulttree.analysis.subject import Subject
from faulttree.graphs import post_order


def gate_probabilities(
    subject: Subject, time: float, names: Sequence[str] | None = None, most_nodes: int | None = None
) -> dict[str, float]:
    """Of the named gates and events, or else of each gate below the top, the top first."""
    return {name: both[0] for name, both in gate_chances(subject, time, names, most_nodes).items()}


def gate_chances(
    subject: Subject, time: float, names: Sequence[str] | None = None, most_nodes: int | None = None
) -> dict[str, tuple[float, float]]:
    """The same with each complement, which keeps its digits near 1."""
    if names is None:
        system = subject.system
        from_the_right = post_order([subject.top], lambda name: system.inputs(name)[::-1])
        names = [name for name in reversed(from_the_right) if name in system.gates]
    if not names:
        return {}
    t = np.array([time])
    if subject.is_dependent:  # asked together, the gates would keep like units from being lumped
        each = (subject.other(name).tree.chances(t) for name in names)
        found = [(float(one.true[0]), float(one.false[0])) for one in each]
    else:
        literals = subject.lowering.literals
        tree = subject.tree.derived(subject.tree.logic, [literals[name] for name in names]).folded
        tree.compile(most_nodes)
        every = tree.all_chances(t)
        found = list(zip(every.true[:, 0].tolist(), every.false[:, 0].tolist()))
    return dict(zip(map(str, names), found))
