"""Every gate's exact probability."""

from collections.abc import Sequence

import numpy as np

from faulttree.analysis.top_event import TopEvent
from faulttree.graphs import post_order


def gate_probabilities(
    top: TopEvent, time: float, names: Sequence[str] | None = None, most_nodes: int | None = None
) -> dict[str, float]:
    """Of the named gates and events, or else of each gate below the top, the top first."""
    return {name: both[0] for name, both in gate_chances(top, time, names, most_nodes).items()}


def gate_chances(
    top: TopEvent, time: float, names: Sequence[str] | None = None, most_nodes: int | None = None
) -> dict[str, tuple[float, float]]:
    """The same with each complement, which keeps its digits near 1."""
    if names is None:
        system = top.system
        from_the_right = post_order([top.name], lambda name: system.inputs(name)[::-1])
        names = [name for name in reversed(from_the_right) if name in system.gates]
    if not names:
        return {}
    t = np.array([time])
    if top.is_dependent:  # asked together, the gates would keep like units from being lumped
        each = (top.other(name).structure.chances(t) for name in names)
        found = [(float(one.true[0]), float(one.false[0])) for one in each]
    else:
        literals = top.lowering.literals
        structure = top.structure.derived(
            top.structure.logic, [literals[name] for name in names]
        ).folded
        structure.compile(most_nodes)
        every = structure.all_chances(t)
        found = list(zip(every.true[:, 0].tolist(), every.false[:, 0].tolist()))
    return dict(zip(map(str, names), found))
