"""Every gate's exact probability."""

from collections.abc import Sequence

import numpy as np

from faulttree.analysis.subject import Subject
from faulttree.analysis.tree import Tree
from faulttree.model.graphs import post_order


def gate_probabilities(
    subject: Subject, time: float, names: Sequence[str] | None = None, most_nodes: int | None = None
) -> dict[str, float]:
    """Of the named gates and events, or else of each gate below the top, the top first."""
    literals, whole = subject.lowering.literals, subject.tree
    if names is None:
        system = subject.system
        from_the_right = post_order([subject.top], lambda name: system.inputs(name)[::-1])
        names = [name for name in reversed(from_the_right) if name in system.gates]
    tree = Tree(whole.logic, [literals[name] for name in names], whole.laws, whole.compiler).folded
    if not names:
        return {}
    tree.compile(most_nodes)
    return dict(zip(map(str, names), tree.all_chances(np.array([time])).true[:, 0].tolist()))
