"""The states of all parts, numbered in one series, as arrays that a run's state can index."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from faulttree.laws.lifetimes import Exponential
from faulttree.numerics.arrays import Array, Indices
from faulttree.simulation.gates import Gates
from faulttree.simulation.plans import durations
from faulttree.simulation.plans.parts import Ends, Part, State, is_chance
from faulttree.simulation.plans.plan import Plan

_NO_TIME = 1e-6  # a repair this short may be lost in the rounding of the time


class Choices:
    """For each state, where one kind of move may lead. Each end has a slot."""

    def __init__(self, ends: Sequence[Ends], offsets: Indices) -> None:
        shape = (len(ends), max(1, *map(len, ends)))
        self.ends, self.chances = np.zeros(shape, dtype=np.intp), np.zeros(shape)
        for state, found in enumerate(ends):
            for slot, (end, chance) in enumerate(found):
                self.ends[state, slot], self.chances[state, slot] = offsets[state] + end, chance
        self._bounds = self.chances.cumsum(axis=1)
        self._has_choice = np.array([len(found) > 1 for found in ends])
        self.width = shape[1]

    def draw(self, states: Indices, rng: np.random.Generator) -> Indices:
        """The moves that are made, as indices into the flattened `ends`."""
        if self.width == 1:
            return states
        moves, open_ = states * self.width, np.flatnonzero(self._has_choice[states])
        bounds = self._bounds[states[open_]]
        moves[open_] += (bounds[:, :-1] <= rng.random((len(open_), 1)) * bounds[:, -1:]).sum(axis=1)
        return moves


class Tables:
    """A `chance` is a move that has a hazard and is no repair: what can be made less rare."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.states = [state for part in plan.parts for state in part.states]
        sizes = [len(part.states) for part in plan.parts]
        self.first = np.cumsum([0, *sizes[:-1]])
        self.part = np.repeat(np.arange(len(sizes)), sizes)
        self.broken = self.first + [part.broken for part in plan.parts]
        self.gates, self.restricted = Gates(plan, self.first), plan.restricted
        self.order_matters = plan.order_matters
        offsets, own = self.first[self.part], np.arange(len(self.states))
        self.failed = self._column(lambda s: s.failed)
        self.is_early = self._column(lambda s: s.is_early)
        self.is_repair = self._column(lambda s: s.is_repair)
        self.depth = np.concatenate([_depths(part) for part in plan.parts])
        self.moves = Choices([state.ends for state in self.states], offsets)
        self.ticks = Choices([state.after_tick for state in self.states], offsets)
        self.rate = self._column(lambda s: float(s.law.rate) if type(s.law) is Exponential else 0.0)
        with np.errstate(divide="ignore", over="ignore"):
            self.mean = 1 / self.rate
        others = [None if type(state.law) is Exponential else state.law for state in self.states]
        self.laws, self.law = _numbered(others)
        self.calendars, self.calendar = _numbered([state.calendar for state in self.states])
        waiting = self._column(lambda s: -1 if s.waiting is None else s.waiting)
        in_use = self._column(lambda s: -1 if s.in_use is None else s.in_use)
        self.waiting = np.where(waiting < 0, own, offsets + waiting)
        self.in_use = np.where(in_use < 0, own, offsets + in_use)
        self.spares: list[int] = np.unique(self.part[waiting >= 0]).tolist()
        can_go_back = any(part.clears for part in plan.parts) or bool(plan.of_kind("not", "xor"))
        self.keeps_wear = can_go_back and bool(self.law[(waiting >= 0) | (in_use >= 0)].any())
        # Where a failure is all that can come next, blocking it stops the state's clock.
        self.can_pause = self._column(lambda s: len(s.ends) == 1 and not (s.calendar or s.failed))
        self.can_pause &= self.moves.ends[:, 0] == self.broken[self.part]
        is_possible = self._column(is_chance)[:, None] & (self.moves.chances > 0)
        self.chance_move = np.flatnonzero(is_possible)
        self.chance_state = self.chance_move // self.moves.width
        self.chance_part = self.part[self.chance_state]
        self.chance_of_move = np.full(is_possible.size, -1)
        self.chance_of_move[self.chance_move] = np.arange(len(self.chance_move))
        self.has_prelude = bool(self.is_early.any())
        self.has_instant_repair = any(part.outage < _NO_TIME for part in plan.parts)

    def _column(self, read: Callable[[State], Any]) -> Any:
        return np.array([read(state) for state in self.states])

    def due(self, states: Indices, now: Array, rng: np.random.Generator) -> Array:
        """When states that are entered now will be left."""
        hazards = rng.standard_exponential(len(states))
        spans = hazards * self.mean[states]
        for law, which in _by_kind(self.laws, self.law, states):
            spans[which] = durations.draw(law, hazards[which], rng)
        due = np.maximum(now, 0.0) + spans
        if self.has_prelude:
            early = now + spans
            due = np.where(self.is_early[states], np.where(early < 0, early, np.inf), due)
        return np.asarray(np.minimum(due, self.next_tick(states, now)) if self.calendars else due)

    def next_tick(self, states: Indices, now: Array) -> Array:
        ticks = np.full(len(states), np.inf)
        for calendar, which in _by_kind(self.calendars, self.calendar, states):
            ticks[which] = calendar.after(now[which])
        return ticks

    def hazard(self, moves: Indices, ages: Array) -> Array:
        states = moves // self.moves.width
        found = self.rate[states]
        for law, which in _by_kind(self.laws, self.law, states):
            found[which] = law.hazard(ages[which])
        return np.asarray(found * self.moves.chances.ravel()[moves])


def _by_kind(
    kinds: Sequence[Any], numbers: Indices, states: Indices
) -> Iterator[tuple[Any, Indices]]:
    """Each law or calendar that some of these states have, and which of them have it."""
    if kinds:
        own = numbers[states]
        for number in np.flatnonzero(np.bincount(own)[1:]) if len(kinds) > 1 else (0,):
            yield kinds[int(number)], np.flatnonzero(own == number + 1)


def _numbered(items: Sequence[Any]) -> tuple[list[Any], Indices]:
    """The distinct items, and the number of each from 1. None has the number 0."""
    numbers: dict[Any, int] = {None: 0}
    found = np.array([numbers.setdefault(item, len(numbers)) for item in items])
    return list(numbers)[1:], found


def _depths(part: Part) -> list[int]:
    """For each state, the fewest chances that lead to it: how far the part has degraded."""
    depths, pending = {0: 0}, deque([0])
    while pending:
        number = pending.popleft()
        state = part.states[number]
        steps = [(end, int(is_chance(state))) for end, _ in state.ends]
        steps += [(end, int(part.states[end].failed > state.failed)) for end, _ in state.after_tick]
        steps += [(state.waiting, 0)] if state.waiting else []
        for end, cost in steps:
            if depths[number] + cost < depths.get(end, len(part.states)):
                depths[end] = depths[number] + cost
                pending.append(end)
    return [depths.get(number, 1) for number in range(len(part.states))]
