"""Many runs side by side, and the rules by which each changes. Each run is a column."""

import numpy as np

from faulttree.numerics.arrays import Array, Indices
from faulttree.simulation.gates import Flags
from faulttree.simulation.plans.parts import START
from faulttree.simulation.tables import Tables

_BY_RUN = ("ids", "now", "state", "failed", "due", "since", "memory")
_BY_RUN_IF_NEEDED = ("paused", "left", "in_repair", "wear")


class Batch:
    """For each part and run: its `state`, `since` when, and when it is `due` to leave it.

    A part is `paused` while it queues for a crew or its failure is blocked. It is then due never,
    and `left` keeps the rest of its time. A spare has one clock for working and one for waiting:
    `wear` holds the age and the rest of the time of the one that stands still, or NaN if it is new.
    """

    def __init__(self, tables: Tables, size: int, rng: np.random.Generator) -> None:
        self.tables, self.plan, self.rng = tables, tables.plan, rng
        count = len(self.plan.parts)
        self.can_pause = bool(self.plan.crews or tables.restricted)
        self.has_ages = bool(tables.laws or tables.calendars)
        self.ids = np.arange(size)
        self.now = np.full(size, START if tables.has_prelude else -1e-300)
        self.state = np.repeat(tables.first, size).reshape(count, size)
        self.failed = np.repeat(tables.failed[tables.first], size).reshape(count, size)
        self.due = np.array([tables.due(states, self.now, rng) for states in self.state])
        self.since = np.full((count * self.has_ages, size), START)
        self.paused = np.zeros((count * self.can_pause, size), dtype=bool)
        self.in_repair = tables.is_repair[self.state[: count * bool(self.plan.crews)]]
        self.left = np.zeros(self.paused.shape)
        self.wear = np.full((2, count * tables.keeps_wear, size), np.nan)
        self.memory = np.zeros((tables.gates.memory_rows, size), dtype=bool)
        self._rank = np.arange(count, 0, -1, dtype=np.min_scalar_type(count))[:, None]
        self.settle()

    def keep(self, runs: Indices) -> None:
        for name in (*_BY_RUN, *_BY_RUN_IF_NEEDED):
            setattr(self, name, getattr(self, name).take(runs, axis=-1))
        self._evaluate()

    def cells(self, parts: Indices, runs: Indices) -> Indices:
        """Indices into the flattened arrays."""
        return parts * len(self.ids) + runs

    def first_due(self, times: Array) -> Indices:
        """In each run, the leftmost part that is due at that time. It is faster than argmin."""
        ranks = ((self.due == times).view(np.uint8) * self._rank).max(axis=0)
        return np.asarray(len(self._rank) - ranks.astype(np.intp))

    def ages(self, cells: Indices, runs: Indices) -> Array:
        since = np.maximum(self.since.ravel()[cells], 0.0) if self.has_ages else 0.0
        return np.asarray(self.now[runs] - since)

    def draw_moves(self, cells: Indices, runs: Indices) -> tuple[Indices, Indices]:
        """For parts that are due: the moves that they make (−1 at a tick), and where these end."""
        tables, states = self.tables, self.state.ravel()[cells]
        moves = tables.moves.draw(states, self.rng)
        ends = tables.moves.ends.ravel()[moves]
        if tables.calendars:
            ticks = self.now[runs] >= tables.next_tick(states, self.since.ravel()[cells])
            ends[ticks] = tables.ticks.ends.ravel()[tables.ticks.draw(states[ticks], self.rng)]
            moves = np.where(ticks, -1, moves)
        return moves, ends

    def move(self, cells: Indices, runs: Indices, ends: Indices) -> None:
        """Makes one move in each of these runs, and all that follows from it at that instant."""
        if self.tables.restricted:
            ends = np.where(self._forbidden(cells, ends)[runs], self.state.ravel()[cells], ends)
        self._enter(cells, runs, ends)
        for cause, members in self.plan.strikes.items():
            struck = runs[ends == self.tables.first[cause]]
            for member in members:
                self._break(member, struck[~self.failed[member, struck]])
        self.settle()

    def _enter(self, cells: Indices, runs: Indices, states: Indices) -> None:
        now = self.now[runs]
        self.state.ravel()[cells] = states
        self.failed.ravel()[cells] = self.tables.failed[states]
        self.due.ravel()[cells] = self.tables.due(states, now, self.rng)
        if self.has_ages:
            self.since.ravel()[cells] = now
        if self.can_pause:
            self.paused.ravel()[cells] = False
        if self.plan.crews:
            self.in_repair.ravel()[cells] = self.tables.is_repair[states]
        if self.tables.keeps_wear:
            self.wear.reshape(2, -1)[:, cells] = np.nan

    def _switch(self, cells: Indices, runs: Indices, states: Indices) -> None:
        """Calls on spares, or sends them back to wait, each with the wear that it has."""
        if not self.tables.keeps_wear:
            self._enter(cells, runs, states)
            return
        now, wear = np.maximum(self.now[runs], 0.0), self.wear.reshape(2, -1)
        own = np.array([self.ages(cells, runs).clip(0.0), self.due.ravel()[cells] - now])
        if self.can_pause:
            frozen = [self.since.ravel()[cells], self.left.ravel()[cells]]
            own = np.where(self.paused.ravel()[cells], frozen, own)
        age, rest = wear[:, cells]
        self._enter(cells, runs, states)
        wear[:, cells] = own
        worn = np.flatnonzero((self.tables.law[states] > 0) & ~np.isnan(age))
        self.since.ravel()[cells[worn]] = (now - age)[worn]
        self.due.ravel()[cells[worn]] = (now + rest)[worn]

    def _break(self, part: int, runs: Indices) -> None:
        if len(runs):
            states = np.full(len(runs), self.tables.broken[part])
            self._enter(part * len(self.ids) + runs, runs, states)

    def _evaluate(self) -> None:
        self.values = self.tables.gates.values(self.failed, self.state, self.memory)

    def _forbidden(self, cells: Indices, ends: Indices) -> Flags:
        """For each run, whether these moves would break a seq or a mutex."""
        state, failed, gates = self.state.copy(), self.failed.copy(), self.tables.gates
        state.ravel()[cells], failed.ravel()[cells] = ends, self.tables.failed[ends]
        return gates.forbidden(self.values, gates.values(failed, state, self.memory.copy()))

    def _blocked(self, part: int) -> Flags:
        runs = np.arange(len(self.ids))
        return self._forbidden(part * len(runs) + runs, self.tables.broken[[part]])

    def settle(self) -> None:
        self._evaluate()
        while self.plan.triggers and self._trigger():
            self._evaluate()
        tables = self.tables
        if tables.spares:
            states, runs = (
                self.state[tables.spares],
                tables.gates.in_use(tables.spares, self.memory),
            )
            wanted = np.where(runs, tables.in_use[states], tables.waiting[states])
            rows, changed = np.nonzero(wanted != states)
            cells = self.cells(np.array(tables.spares)[rows], changed)
            self._switch(cells, changed, wanted[rows, changed])
        if self.can_pause:
            self._pause(self._to_pause())

    def _trigger(self) -> bool:
        """Fails dependents: where order matters, only one in each run, chosen at random."""
        called: dict[int, Flags] = {}
        for node, part in self.plan.triggers:
            called[part] = called.get(part, False) | (self.values[node] & ~self.failed[part])
        for part in self.tables.restricted:
            if part in called and called[part].any():
                called[part] &= ~self._blocked(part)
        due = np.array(list(called.values()))
        runs = np.flatnonzero(due.any(axis=0))
        due = due[:, runs]
        if self.tables.order_matters:
            lots = (1 + self.rng.random(due.shape)) * due
            due = np.arange(len(due))[:, None] == lots.argmax(axis=0)
        for part, is_due in zip(called, due):
            self._break(part, runs[is_due])
        return bool(len(runs))

    def _to_pause(self) -> Flags:
        wanted = np.zeros_like(self.paused)
        for crews, members in self.plan.crews:
            busy = np.zeros(len(self.ids), dtype=np.min_scalar_type(len(members)))
            for place, part in enumerate(members):
                if place >= crews:
                    np.logical_and(self.in_repair[part], busy >= crews, out=wanted[part])
                busy += self.in_repair[part].view(np.uint8)
        for part in self.tables.restricted:
            wanted[part] |= self.tables.can_pause[self.state[part]] & self._blocked(part)
        return wanted

    def _pause(self, wanted: Flags) -> None:
        cells = np.flatnonzero(wanted != self.paused)
        stops, now = wanted.ravel()[cells], np.maximum(self.now[cells % len(self.ids)], 0.0)
        due, left = self.due.ravel(), self.left.ravel()
        rest = np.where(stops, due[cells] - now, left[cells])
        due[cells], left[cells] = np.where(stops, np.inf, now + rest), rest
        if self.has_ages:  # t − since is the age when it stops, and since again when it goes on
            self.since.ravel()[cells] = now - np.maximum(self.since.ravel()[cells], 0.0)
        self.paused = wanted
