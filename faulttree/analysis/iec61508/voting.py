"""Finds the voted groups under a top event from its cut sets, so that wording does not matter.

The cut sets here are of whole events, not of their modes or common causes.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from faulttree.analysis.top_event import TopEvent
from faulttree.errors import NotDefinedError
from faulttree.logic.graph import TRUE, Logic

MOST_CUT_SETS, _MOST_NODES = 2000, 100_000

CutSets = list[frozenset[str]]


class Vote(NamedTuple):
    """A part that fails the top on its own. `failures` is None if it is no vote of its channels."""

    name: str
    cut_sets: CutSets
    channels: list[list[str]]  # the events in series in each
    failures: int | None

    @property
    def architecture(self) -> str | None:
        size = len(self.channels)
        return None if self.failures is None else f"{size - self.failures + 1}oo{size}"


def votes(top: TopEvent) -> list[Vote]:
    """In the order in which the model defines their events."""
    cut_sets, gates = _cut_sets(top)
    place = {name: number for number, name in enumerate(top.system.events)}
    found = []
    for part in _paired(list(_connected(cut_sets)), gates):
        events = sorted(frozenset[str]().union(*part), key=place.__getitem__)
        is_series = len(part[0]) == 1
        channels = [[name] for name in events] if is_series else _in_series(events, part)
        order = len(part[0])
        firsts = {channel[0] for channel in channels}
        is_vote = all(len(cut) == order for cut in part) and (
            sum(cut <= firsts for cut in part) == math.comb(len(channels), order)
        )
        name = gates.get(frozenset(events)) or ", ".join(events[:3]) + ", …" * (len(events) > 3)
        found.append(Vote(name, part, channels, order if is_vote else None))
    return sorted(found, key=lambda vote: place[vote.channels[0][0]])


def _cut_sets(top: TopEvent) -> tuple[CutSets, dict[frozenset[str], str]]:
    """Also the name of the lowest gate over each set of events."""
    literals, logic = top.lowering.literals, Logic()
    whole = {
        literal >> 1: logic.variable(name) ^ literal & 1
        for name in top.components
        if (literal := literals[name]) > TRUE
    }
    image = logic.image_of(top.lowering.logic, [literals[top.name]], whole)
    root = image[literals[top.name] >> 1] ^ literals[top.name] & 1
    structure = top.skeleton.derived(logic, [root])
    if root <= TRUE:
        raise NotDefinedError(f"no failure can change {top.name}")
    if structure.negated:
        raise NotDefinedError("they need a tree of failures, with no NOT or XOR")
    family = structure.minimal_sets(False, _MOST_NODES).family()
    if family.count > MOST_CUT_SETS:
        raise NotDefinedError(f"the tree has more than {MOST_CUT_SETS:,} cut sets")
    keys = list(map(str, structure.circuit.keys))
    cut_sets = [frozenset(keys[i] for i in cut) for cut in family.cheapest_first([1] * len(keys))]
    below: dict[int, frozenset[str]] = {}
    for index in logic.cone([root]):
        node = logic.nodes[index]
        inputs = [below[literal >> 1] for literal in node.inputs] or [frozenset([node.detail])]
        below[index] = frozenset[str]().union(*inputs)
    gates = {
        events: top.system.written_name(name)
        for name, literal in reversed(literals.items())
        if name in top.system.gates and (events := below.get(image.get(literal >> 1, 0) >> 1))
    }
    return cut_sets, gates


def _connected(cut_sets: CutSets) -> Iterator[CutSets]:
    """Divides the cut sets into parts that share no event."""
    holding = defaultdict(list)
    for cut in cut_sets:
        for name in cut:
            holding[name].append(cut)
    while holding:
        part, pending = dict[frozenset[str], None](), [next(iter(holding))]
        while pending:
            for cut in holding.pop(pending.pop(), ()):
                part[cut] = None
                pending += cut
        yield list(part)


def _paired(parts: list[CutSets], gates: dict[frozenset[str], str]) -> list[CutSets]:
    """Two single events that have a gate to themselves are a 2oo2 group."""
    singles = {part[0] for part in parts if len(part[0]) == 1}
    pairs = []
    for events in gates:
        pair = [frozenset([name]) for name in events] if len(events) == 2 else []
        if pair and singles.issuperset(pair):
            singles.difference_update(pair)
            pairs.append(pair)
    return pairs + [part for part in parts if len(part[0]) > 1 or part[0] in singles]


def _in_series(events: list[str], cut_sets: CutSets) -> list[list[str]]:
    """Events are in one channel if each can stand for the other in every cut set."""
    channels = defaultdict(list)
    for name in events:
        channels[frozenset(cut - {name} for cut in cut_sets if name in cut)].append(name)
    return list(channels.values())
