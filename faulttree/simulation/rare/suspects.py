"""Guesses the likeliest sets of parts whose failures bring the top event about.

The guesses only steer the sampling, so a poor one costs time and does not bias the result.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from faulttree import budget
from faulttree.simulation.plans.parts import Part, is_chance
from faulttree.simulation.plans.plan import Node, Plan

Suspects = list[frozenset[int]]  # sets of leaves; a cause that strikes repeatedly is ~its part
MOST = 20
_NEGLIGIBLE = 1e-6  # as a share of the likeliest set
_NOTHING: Suspects = [frozenset()]


def rough_chance(part: Part, targets: Iterable[int], time: float) -> float:
    """About how likely the part is to be in one of these states: by its likeliest path there."""
    span, goal, seen, pending = min(time, part.outage), set(targets), set(), [(-1.0, 0)]
    while pending:
        chance, number = heapq.heappop(pending)
        if number in goal:
            return -chance
        if number not in seen:
            seen.add(number)
            state, leaves = part.states[number], 1.0
            if state.law and is_chance(state):
                with np.errstate(all="ignore"):
                    total = state.law.cumulative_hazard(np.array([1.0 if state.is_early else time]))
                leaves = min(1.0, total[0] * (1 if state.is_early or not time else span / time))
            steps = [*((end, leaves * p) for end, p in state.ends), *state.after_tick]
            for end, p in [*steps, *([(state.waiting, 1.0)] if state.waiting else [])]:
                heapq.heappush(pending, (chance * p, end))
    return 0.0


class Search:
    """Keeps the best few sets that make each node true, and that make it false.

    They are for the top's first failure by the time, or else for its being true at the time.
    """

    def __init__(self, plan: Plan, time: float, is_for_first: bool) -> None:
        self.plan, self.chance, self.repeats = plan, dict[int, float](), dict[int, float]()
        for index in plan.of_kind("part", "state"):
            node, part = plan.nodes[index], plan.parts[self.part(index)]
            failed = [n for n, state in enumerate(part.states) if state.failed]
            targets = failed if node.kind == "part" else node.detail[1]
            self.chance[index] = rough_chance(part, targets, time)
            self.repeats[index] = max(1.0, time / max(part.outage, 1e-9 * time, 1e-300))
        self.causes: dict[int, list[int]] = defaultdict(list)  # nodes or ~parts, by what they fail
        for cause, members in plan.strikes.items():
            states = [plan.parts[cause].states[0], plan.parts[members[0]].states[1]]
            law, span = states[0].law, min(time, plan.parts[members[0]].outage)
            assert law
            self.repeats[~cause] = max(1.0, time / max(span, 1e-300))
            self.chance[~cause] = law.cumulative_hazard(np.array([time]))[0] / self.repeats[~cause]
            for member in members:
                self.causes[member].append(~cause)
        for trigger, dependent in plan.triggers:
            self.causes[dependent].append(trigger)
        if not is_for_first:
            self.repeats = dict.fromkeys(self.repeats, 1.0)
        self.true: dict[int, Suspects] = {~cause: [frozenset([~cause])] for cause in plan.strikes}
        self.false: dict[int, Suspects] = {}
        self.has_negation = bool(plan.of_kind("not", "xor"))
        self.before = {b: a for sequence in plan.sequences for a, b in pairwise(sequence)}
        self.rivals: dict[int, list[int]] = defaultdict(list)  # the main units of a spare's gates
        for gate in plan.of_kind("spare"):
            for unit in plan.nodes[gate].inputs[1:]:
                self.rivals[unit].append(plan.nodes[gate].inputs[0])

    def part(self, leaf: int) -> int:
        return ~leaf if leaf < 0 else self.plan.part_of(leaf) or 0

    def score(self, leaves: frozenset[int]) -> float:
        chance = math.prod(map(self.chance.__getitem__, leaves))
        return chance * max(map(self.repeats.__getitem__, leaves), default=1.0)

    def likeliest(self) -> list[list[int]]:
        """Sets of parts."""
        found = self._sets_of_top()
        found = [s for s in found if self.score(s) >= _NEGLIGIBLE * self.score(found[0])]
        sets = dict.fromkeys(tuple(sorted({*map(self.part, s)})) for s in found)
        return [list(s) for s in sets if s]

    def _sets_of_top(self) -> Suspects:
        plan = self.plan
        # A trigger or a rival gate may come later than what it acts on, so passes are repeated.
        for _ in range(4 if plan.triggers or plan.sequences or plan.shared_units else 1):
            for index, node in enumerate(plan.nodes):
                budget.check()
                found = self._true(index, node)
                self.true[index] = self._both(
                    found, self.true.get(self.before.get(index, len(plan.nodes)), _NOTHING)
                )
                self.false[index] = self._false(node) if self.has_negation else _NOTHING
        return self.true[plan.top]

    def _best(self, sets: Iterable[frozenset[int]]) -> Suspects:
        kept: Suspects = []
        for score, _, leaves in sorted((-self.score(s), len(s), sorted(s)) for s in set(sets)):
            if not score or len(kept) == MOST:
                break
            if not any(other.issubset(leaves) for other in kept):
                kept.append(frozenset(leaves))
        return kept

    def _both(self, one: Suspects, other: Suspects) -> Suspects:
        return one if other == _NOTHING else self._best(a | b for a in one for b in other)

    def _at_least(self, k: int, inputs: list[Suspects]) -> Suspects:
        if k == 1:
            return self._best(s for sets in inputs for s in sets)
        by_count = {0: _NOTHING}
        for done, sets in enumerate(inputs, 1):
            counts = range(max(0, k - len(inputs) + done), min(k, done) + 1)
            by_count = {
                n: self._best([*by_count.get(n, []), *self._both(by_count.get(n - 1, []), sets)])
                for n in counts
            }
        return by_count.get(max(k, 0), [])

    def _true(self, index: int, node: Node) -> Suspects:
        inputs = [self.true[n] for n in node.inputs]
        match node.kind:
            case "part" | "state":
                causes = [self.true.get(n, []) for n in self.causes.get(self.part(index), ())]
                return self._at_least(1, [[frozenset([index])], *causes])
            case "atleast":
                return self._at_least(node.detail, inputs)
            case "not":
                return self.false[node.inputs[0]]
            case "xor":
                return self._at_least(1, inputs)
            case "por":
                return inputs[0]
            case "network":
                return self._cuts(node, inputs)
            case "spare":
                for place, unit in enumerate(node.inputs[1:], 1):
                    takers = [
                        self.true.get(n, []) for n in self.rivals[unit] if n != node.inputs[0]
                    ]
                    inputs[place] = self._at_least(1, [inputs[place], *takers])
        return self._at_least(len(inputs), inputs)

    def _false(self, node: Node) -> Suspects:
        if node.kind == "not":
            return self.true[node.inputs[0]]
        if node.kind != "atleast":
            return _NOTHING
        inputs = [self.false[n] for n in node.inputs]
        return self._at_least(len(inputs) - node.detail + 1, inputs)

    def _cuts(self, node: Node, inputs: list[Suspects]) -> Suspects:
        """Grows each set by the ways to cut a path that it leaves whole, until none is left."""
        cuts, growing = list[frozenset[int]](), _NOTHING
        while growing:
            grown: Suspects = []
            for leaves in growing:
                whole = [n for n, sets in enumerate(inputs) if not any(s <= leaves for s in sets)]
                if (path := path_over(node, whole)) is None:
                    cuts.append(leaves)
                else:
                    grown += [leaves | s for link in path for s in inputs[link]]
            growing = self._best(grown)
        return self._best(cuts)


def path_over(network: Node, links: list[int]) -> list[int] | None:
    """A shortest path from the source to the target over these links."""
    onward = defaultdict(list)
    for link in links:
        start, end, one_way = network.detail[link]
        onward[start].append((link, end))
        onward[end] += [] if one_way else [(link, start)]
    paths, pending = {0: list[int]()}, [0]
    for here in pending:
        for link, there in onward[here]:
            if there not in paths:
                paths[there] = [*paths[here], link]
                pending.append(there)
    return paths.get(1)
