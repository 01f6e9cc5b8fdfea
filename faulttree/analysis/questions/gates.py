"""Every gate's exact probability."""

from collections.abc import Sequence

import numpy as np

from faulttree.analysis.section import Request, Result, Section
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.alternatives import encoded
from faulttree.document.blocks import Column, Heading, Table
from faulttree.document.numbers import chance
from faulttree.graphs import post_order


def gate_chances(
    top: TopEvent, time: float, names: Sequence[str] | None = None, most_nodes: int | None = None
) -> dict[str, tuple[float, float]]:
    """P(true) and P(false) of the named gates, or else of each gate below the top."""
    if names is None:
        system = top.system
        from_the_right = post_order([top.name], lambda name: system.inputs(name)[::-1])
        names = [name for name in reversed(from_the_right) if name in system.gates]
    if not names:
        return {}
    t = np.array([time])
    # Asked together, dependent gates would keep like units from being lumped.
    if top.has_dependent([top.name, *names]):
        each = (top.other(name).structure.chances(t) for name in names)
        found = [(float(one.true[0]), float(one.false[0])) for one in each]
    else:
        literals = top.lowering.literals
        structure = top.skeleton.derived(top.structure.logic, [literals[name] for name in names])
        structure = encoded(structure, top.alternatives).folded
        structure.compile(most_nodes)
        every = structure.all_chances(t)
        found = list(zip(every.true[:, 0].tolist(), every.false[:, 0].tolist()))
    return dict(zip(map(str, names), found))


def gate_probabilities(top: TopEvent, time: float) -> dict[str, float]:
    return {name: true for name, (true, _) in gate_chances(top, time).items()}


def _fill(top: TopEvent, request: Request, result: Result) -> None:
    top.require_data()
    with result.or_note():
        result["gates"] = gate_probabilities(top, top.needed_time(request.time))


def _table(result: Result) -> Table:
    label = Column("", " ", value=lambda row: result.system.label(row["gate"]))
    rows = [{"gate": name, "probability": value} for name, value in (result["gates"] or {}).items()]
    return Table(
        [Column("gate", "Gate"), Column("probability", "Probability", chance), label], rows
    )


SECTION = Section(
    "gates", ("gates",), _fill, _table, details=lambda result: [Heading(3, "Gates"), _table(result)]
)
