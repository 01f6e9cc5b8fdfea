"""Runs a batch from event to event, and records when the top event comes and goes."""

from typing import NamedTuple

import numpy as np

from faulttree import budget, limits
from faulttree.errors import ModelError
from faulttree.numerics.arrays import Array, Indices
from faulttree.simulation.batch import Batch
from faulttree.simulation.gates import Flags
from faulttree.simulation.plans.durations import INSTANT
from faulttree.simulation.rare.forcing import Forcing
from faulttree.simulation.tables import Tables

_PACE_CHECK = 2048  # steps between two checks that the mission can be finished
_STILL_RUNNING = 0.75  # below this share, the finished runs are dropped from the batch


class Histories(NamedTuple):
    """Each change of the top event: in which run, when, and whether to true (1) or false (−1)."""

    size: int
    runs: Indices
    times: Array
    signs: Array
    steps: int  # of the longest run
    is_complete: bool

    def first_failures(self) -> Array:
        found = np.full(self.size, np.inf)
        np.minimum.at(found, self.runs, self.times)
        return found

    def down_at(self, time: float) -> Array:
        return np.bincount(self.runs, self.signs * (self.times <= time), self.size).astype(float)

    def downtime(self, time: float) -> Array:
        spans = self.signs * np.maximum(time - self.times, 0.0)
        return np.maximum(np.bincount(self.runs, spans, self.size), 0.0)


@np.errstate(all="ignore")
def run(
    tables: Tables,
    size: int,
    horizon: float,
    rng: np.random.Generator,
    forcing: Forcing | None = None,
    most_steps: int | None = None,
) -> Histories:
    """With an infinite horizon, a run ends when the top event occurs or nothing more can happen."""
    batch, changes, steps = Batch(tables, size, rng), [], 0
    ends_at_failure = horizon == np.inf or tables.plan.stays_failed
    horizon = min(horizon, float(np.finfo(float).max))
    is_down, has_failed, by_chance = np.zeros((3, size), dtype=bool)
    is_live = np.ones(size, dtype=bool)
    while True:
        due = batch.due.min(axis=0)
        until = np.minimum(due, forcing.next_time(batch, has_failed)) if forcing else due
        # A state that lasts no time does not count, unless a failure has just led to it.
        start = np.maximum(batch.now, 0.0)
        counts = is_live & ((until > start * (1 + INSTANT)) | (until > horizon) | by_chance)
        changed = np.flatnonzero(counts & (batch.values[tables.plan.top] != is_down))
        is_down[changed] ^= True
        has_failed[changed] = True
        changes.append((batch.ids[changed], start[changed], 2.0 * is_down[changed] - 1))
        if ends_at_failure:
            is_live &= ~is_down
        if forcing:
            forcing.expose(batch, np.where(is_live, np.minimum(until, horizon) - batch.now, 0.0))
        is_live &= until <= horizon
        runs = np.flatnonzero(is_live)
        if not len(runs) or steps == most_steps:
            break
        batch.now = np.where(is_live, until, batch.now)
        by_chance = _step(batch, runs, due, forcing)
        if len(runs) < _STILL_RUNNING * len(is_live):
            batch.keep(runs)
            is_down, has_failed, by_chance, is_live = (
                flags[runs] for flags in (is_down, has_failed, by_chance, is_live)
            )
            if forcing:
                forcing.keep(runs)
        steps += 1
        budget.check()
        if most_steps is None and steps % _PACE_CHECK == 0:
            _check_pace(batch, steps, horizon, size)
    ids, times, signs = map(np.concatenate, zip(*changes))
    return Histories(size, ids, times, signs, steps, not len(runs))


def _step(batch: Batch, runs: Indices, due: Array, forcing: Forcing | None) -> Flags:
    """Makes the next move of these runs. Says in which it was a chance, after time 0."""
    tables, by_chance = batch.tables, np.zeros(len(due), dtype=bool)
    natural = runs[due[runs] == batch.now[runs]] if forcing else runs
    cells = batch.cells(batch.first_due(due)[natural], natural)
    moves, ends = batch.draw_moves(cells, natural)
    if forcing:
        forcing.put_off(batch, cells, natural, ends)
        forced, chances = forcing.forced(batch, runs[due[runs] != batch.now[runs]])
        runs = np.append(natural, forced)
        cells = np.append(cells, batch.cells(tables.chance_part[chances], forced))
        moves = np.append(moves, tables.chance_move[chances])
        ends = np.append(ends, tables.moves.ends.ravel()[tables.chance_move[chances]])
        forcing.record(batch, cells, runs, moves)
    if tables.has_instant_repair:
        by_chance[runs] = (moves >= 0) & (tables.chance_of_move[moves] >= 0) & (batch.now[runs] > 0)
    batch.move(cells, runs, ends)
    return by_chance


def _check_pace(batch: Batch, steps: int, horizon: float, size: int) -> None:
    """While most runs go on, the pace so far tells how many steps the mission will take."""
    reached = float(np.median(batch.now)) if 2 * len(batch.ids) > size else horizon
    expected = steps * horizon / max(reached, horizon * 1e-30, 1e-300)
    if expected > limits.SIMULATED_TRANSITIONS:
        due = batch.due.min(axis=0)
        busiest = batch.plan.parts[int(np.bincount(batch.first_due(due)).argmax())].name
        raise ModelError(
            f"one mission has about {expected:.0e} transitions, past the limit of "
            f"{limits.SIMULATED_TRANSITIONS:,} for a simulation; {busiest} makes many of them",
            None,
            "check the units of its rates and of the time, or give it a constant probability",
        )
