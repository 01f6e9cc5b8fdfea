"""Generates the states that a machine can reach, and their transitions, breadth first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from faulttree import budget
from faulttree.dynamic.state_space.lumping import Lumping
from faulttree.dynamic.state_space.machine import FIRES, MISFIRES, UNDRAWN, Component, Machine
from faulttree.dynamic.state_space.rules import Rules, States, Truths, signed
from faulttree.errors import TooLargeError
from faulttree.numerics.arrays import Array, Indices

TIMED = -1  # a transition at a rate has TIMED − its clock as its `choice`
_TEST = -(2**30)
_CELLS_AT_ONCE = 20_000_000
_BYTES_PER_TRANSITION = 120


class Space(NamedTuple):
    """Transitions are parallel arrays, and state 0 is the start. A state with a pending trigger
    is vanishing: no time passes, `weight` is a probability, and `choice` says what fails next."""

    states: States
    outputs: Truths  # by output and state
    source: Indices
    target: Indices
    weight: Array
    choice: Indices


class _Changes(NamedTuple):
    """Transitions as parallel arrays: each sets `column` of the state `source` to `value`.

    A common cause sets several columns. The strike numbered n has the `column` −1 − n.
    So does a proof test, which has the `column` _TEST and the number of its schedule as `value`.
    """

    source: Indices
    column: Indices
    value: Indices
    weight: Array
    choice: Indices


def _changes(source: Indices, *fields: object) -> _Changes:
    """From the fields of `_Changes` in order, where a single value stands for every source."""
    return _Changes(source, *(np.broadcast_to(np.asarray(a), source.shape) for a in fields))


def _joined(parts: Iterable[_Changes]) -> _Changes:
    nothing = _changes(np.empty(0, dtype=np.intp), 0, 0, 0.0, 0)
    return _Changes(*map(np.concatenate, zip(nothing, *parts)))


def _tables(component: Component) -> tuple[Indices, Array]:
    """A component's targets and rates, indexed by [is active, state, which move]."""
    slots: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
    for is_active, moves in enumerate((component.waiting, component.moves)):
        for start, end, rate in moves:
            slots[is_active, start].append((end, rate))
    shape = (2, component.size, max(map(len, slots.values()), default=1))
    targets, rates = np.zeros(shape, dtype=np.intp), np.zeros(shape)
    for (is_active, start), found in slots.items():
        targets[is_active, start, : len(found)], rates[is_active, start, : len(found)] = zip(*found)
    return targets, rates


class _Explorer:
    def __init__(self, rules: Rules) -> None:
        self.machine, self.rules = rules.machine, rules
        self.lump = Lumping(self.rules)
        self.sensitive = self.rules.wiring.order_sensitive()
        like: dict[Component, list[int]] = defaultdict(list)
        for index, component in enumerate(self.machine.components):
            like[component].append(index)
        self.kinds = [(np.array(parts), *_tables(component)) for component, parts in like.items()]
        self.clocks = np.array([part.clock for part in self.machine.components], dtype=np.intp)
        self.strikes = self.machine.strikes
        self.struck = np.zeros((len(self.strikes), rules.width), dtype=rules.dtype)
        for row, strike in zip(self.struck, self.strikes):
            row[list(strike.members)] = 1
        self.schedules = self.machine.schedules

    def _timed(self, states: States, rows: Indices) -> Iterator[_Changes]:
        """Failures and repairs out of these rows. A component queued for a crew does not move."""
        states = states[rows]
        in_use = self.rules.in_use(states).T.astype(np.intp)
        is_queued = np.zeros(in_use.shape, dtype=bool)
        for crews, members in self.machine.crews:
            is_failed = states[:, list(members)] > 0
            is_queued[:, list(members)] = is_failed & (is_failed.cumsum(axis=1) > crews)
        for parts, targets, rates in self.kinds:
            where = (in_use[:, parts], states[:, parts])
            found = rates[where] * ~is_queued[:, parts, None]
            row, part, slot = np.nonzero(found)
            yield _changes(
                rows[row],
                parts[part],
                targets[where][row, part, slot],
                found[row, part, slot],
                TIMED - self.clocks[parts[part]],
            )
        for number, (rate, members) in enumerate(self.strikes):
            some_work = (states[:, list(members)] == 0).any(axis=1)
            yield _changes(rows[some_work], -1 - number, 1, rate, TIMED)
        for number in range(len(self.schedules)):  # each schedule is a clock of its own
            yield _changes(rows, _TEST, number, 1.0, TIMED - 1 - number)

    def _test(self, states: States, changes: _Changes) -> None:
        """Applies the proof tests among the changes, in place."""
        for column, part in enumerate(self.machine.components):
            for schedule, leaves in part.tests:
                is_due = (changes.column == _TEST) & (
                    changes.value == self.schedules.index(schedule)
                )
                states[is_due, column] = np.array(leaves)[states[is_due, column]]

    def _instant(self, states: States, values: Truths) -> Iterator[_Changes]:
        """Failures by triggers. One whose order cannot matter goes first; the rest are choices."""
        machine, is_free, choices = self.machine, np.ones(len(states), dtype=bool), []
        for trigger, column in zip(machine.triggers, self.rules.draw):
            last = [machine.components[part].size - 1 for part in trigger.dependents]
            has_failed = signed(values, (trigger.literal,))
            due = (states[:, list(trigger.dependents)] != last).T & has_failed
            if trigger.probability < 1:
                draws = np.flatnonzero(is_free & due.any(axis=0) & (states[:, column] == UNDRAWN))
                is_free[draws] = False
                yield _changes(draws, column, FIRES, trigger.probability, 0)
                yield _changes(draws, column, MISFIRES, 1 - trigger.probability, 0)
                due &= states[:, column] == FIRES
            for part, failed, is_due in zip(trigger.dependents, last, due):
                if part in self.sensitive:
                    choices.append((part, failed, is_due))
                else:
                    yield _changes(np.flatnonzero(is_free & is_due), part, failed, 1.0, 0)
                    is_free &= ~is_due
        for number, (part, failed, is_due) in enumerate(choices):
            yield _changes(np.flatnonzero(is_free & is_due), part, failed, 1.0, number)

    def _applied(
        self, states: States, before: Truths, changes: _Changes
    ) -> tuple[_Changes, States]:
        """The changes that no seq or mutex blocks, and the states to which they lead."""
        after = states[changes.source]
        is_single = changes.column >= 0
        after[is_single, changes.column[is_single]] = changes.value[is_single]
        is_strike = ~is_single & (changes.column != _TEST)
        after[is_strike] |= self.struck[-1 - changes.column[is_strike]]
        self._test(after, changes)
        values = self.rules.settle(after)
        keep = self.rules.allowed(before, changes.source, values) & (changes.weight > 0)
        after = after[keep]
        self.lump(after, values[:, keep])
        return _Changes._make(column[keep] for column in changes), after

    def successors(self, states: States) -> tuple[Truths, _Changes, States]:
        values = self.rules.settle(states.copy())
        outputs = signed(values, self.machine.outputs)
        is_timed = ~outputs[0] if self.machine.stops else np.ones(len(states), dtype=bool)
        found = []
        if self.machine.triggers:
            found.append(self._applied(states, values, _joined(self._instant(states, values))))
            is_timed[found[0][0].source] = False
        timed = _joined(self._timed(states, np.flatnonzero(is_timed)))
        found.append(self._applied(states, values, timed))
        return outputs, _joined([part[0] for part in found]), np.vstack([part[1] for part in found])


def explore(machine: Machine, most_states: int) -> Space:
    rules = Rules(machine)
    is_free = not (machine.sequences or machine.exclusions or machine.groups or machine.schedules)
    if rules.width == len(machine.components) == 1 and is_free:
        return _lone_component(machine, rules)
    explorer = _Explorer(rules)
    start = np.zeros((1, rules.width), dtype=rules.dtype)
    explorer.lump(start, rules.settle(start))
    as_bytes = np.dtype((np.void, start.nbytes))
    numbers, keys = {start.tobytes(): 0}, [start.tobytes()]
    moves = rules.width + len(machine.strikes)
    batch = max(1, _CELLS_AT_ONCE // (moves * (rules.width + len(machine.nodes))))
    batch = min(batch, 1 + most_states // rules.width)  # so as not to overshoot the limit far
    outputs, edges, done, transitions = [], [], 0, 0
    while done < len(keys):
        states = _unpacked(keys[done : done + batch], rules)
        seen, changes, after = explorer.successors(states)
        reached: list[Any] = np.ascontiguousarray(after).view(as_bytes).ravel().tolist()
        for key in reached:
            if key not in numbers:
                numbers[key] = len(keys)
                keys.append(key)
        target = np.array([numbers[key] for key in reached], dtype=np.intp)
        outputs.append(seen)
        edges.append((changes.source + done, target, changes.weight, changes.choice))
        done, transitions = done + len(states), transitions + len(target)
        budget.check(f"exploring a chain: {len(keys):,} states")
        if len(keys) > most_states:
            raise TooLargeError(f"more than {most_states:,} states")
        if transitions * _BYTES_PER_TRANSITION + 2 * len(keys) * start.nbytes > budget.memory():
            raise budget.out_of_memory()
    return Space(_unpacked(keys, rules), np.hstack(outputs), *map(np.concatenate, zip(*edges)))


def _unpacked(keys: list[bytes], rules: Rules) -> States:
    return np.frombuffer(b"".join(keys), rules.dtype).reshape(-1, rules.width)


def _lone_component(machine: Machine, rules: Rules) -> Space:
    """One component is its own state space, and searching a long chain would be slow."""
    (component,) = machine.components
    states = np.arange(component.size)[:, None]
    outputs = signed(rules.settle(states), machine.outputs)
    source, target, weight = np.array(component.moves).reshape(-1, 3).T
    source, target = source.astype(np.intp), target.astype(np.intp)
    keep = ~outputs[0, source] if machine.stops else source >= 0
    source, target, weight = source[keep], target[keep], weight[keep]
    return Space(states, outputs, source, target, weight, np.full_like(target, TIMED))
