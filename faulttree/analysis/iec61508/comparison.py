"""The exact PFD and PFH of a safety function and its subsystems, beside the standard's formulas."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from faulttree.analysis.iec61508.channels import is_proof_tested, like_channel
from faulttree.analysis.iec61508.formulas import ARCHITECTURES, Group
from faulttree.analysis.iec61508.voting import Vote, votes
from faulttree.analysis.mission import Mission
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import NotDefinedError
from faulttree.logic.graph import VARIABLE

_SMALL_EXPOSURE = 0.1  # of λT, past which 1 − e^(−λT) is 5% less than λT


class Means(NamedTuple):
    """Over the mission. `pfh` is per unit of the model's time, and None if it is not defined."""

    pfd: float
    pfh: float | None


class Subsystem(NamedTuple):
    """`group` has the formulas. If it is None, the one remark says why they do not apply."""

    name: str
    architecture: str | None
    exact: Means
    group: Group | None
    remarks: list[str]

    @property
    def simplified(self) -> Means | None:
        return self.group and Means(sum(self.group.pfd_terms), sum(self.group.pfh_terms))


class Comparison(NamedTuple):
    subsystems: list[Subsystem]
    exact: Means


def is_safety_function(top: TopEvent) -> bool:
    return any(is_proof_tested(top.system.laws.get(name)) for name in top.components)


def compare(top: TopEvent, time: float) -> Comparison:
    """Raises NotDefinedError, with the reason, if the top is not a series of subsystems."""
    if top.is_dependent or top.alternatives or top.system.markov.keys() & top.components:
        raise NotDefinedError("they take no spares, order, crews, alternatives or Markov models")
    subsystems = [found for vote in votes(top) for found in _subsystems(top, vote, time)]
    exact = subsystems[0].exact if len(subsystems) == 1 else _means(top.structure, time)
    return Comparison(subsystems, exact)


def _means(structure: StructureFunction, time: float) -> Means:
    mission = Mission(structure, time)
    try:
        return Means(mission.mean, mission.mean_frequency())
    except NotDefinedError:
        return Means(mission.mean, None)


def _subsystems(top: TopEvent, vote: Vote, time: float) -> Iterator[Subsystem]:
    try:
        group, remarks = _group(top, vote, time)
    except NotDefinedError as error:
        if vote.architecture == "2oo2":  # unlike channels in series are each a 1oo1
            for (name,) in vote.channels:
                yield from _subsystems(top, Vote(name, [frozenset([name])], [[name]], 1), time)
            return
        group, remarks = None, [error.message]
    logic, literals = top.lowering.logic, top.lowering.literals
    root = logic.any_of([logic.all_of(literals[name] for name in cut) for cut in vote.cut_sets])
    exact = _means(top.skeleton.derived(logic, [root]), time)
    yield Subsystem(vote.name, vote.architecture, exact, group, remarks)


def _variables(top: TopEvent, events: list[str]) -> set[Hashable]:
    logic = top.lowering.logic
    nodes = (logic.nodes[i] for i in logic.cone(top.lowering.literals[name] for name in events))
    return {node.detail for node in nodes if node.op == VARIABLE}


def _group(top: TopEvent, vote: Vote, time: float) -> tuple[Group, list[str]]:
    if vote.failures is None or vote.architecture not in ARCHITECTURES:
        raise NotDefinedError(f"it is none of {', '.join(ARCHITECTURES)}")
    channels = [_variables(top, events) for events in vote.channels]
    channel, first = like_channel(channels, top.lowering.laws, time, vote.failures > 1)
    group = Group(vote.failures, len(channels), channel)
    remarks = list(_strained(group, first, time))
    if vote.architecture == "2oo2" and channels[0] & channels[1]:
        remarks.append("the formula has no β, so it counts a common cause twice")
    return group, remarks


def _strained(group: Group, first: float, time: float) -> Iterator[str]:
    """The formulas' assumptions that hold only roughly."""
    c = group.channel
    if 2 * c.du * c.hidden_time(1) + c.dd * c.mttr > _SMALL_EXPOSURE:
        yield f"the formula needs λT well under 1, and here it is over {_SMALL_EXPOSURE}"
    if c.du:
        cycles = time / np.array([c.interval, c.overhaul])
        if not (np.allclose(cycles, cycles.round()) and math.isclose(first, c.interval)):
            yield "the formula is a mean over whole intervals, and the mission has a part of one"
    if c.coverage < 1 and group.failures > 1:
        yield "the first term errs high: it takes the saw-teeth of T1 and T2 to rise together"
