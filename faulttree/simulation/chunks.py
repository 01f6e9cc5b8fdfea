"""A mission's runs in chunks of one size. Each is a pure function of the job and its own seed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from faulttree.numerics.arrays import Array, Indices
from faulttree.sharing import tasks
from faulttree.simulation import histories, tuning
from faulttree.simulation.rare.forcing import Forcing, Mixture
from faulttree.simulation.tables import Tables
from faulttree.simulation.tally import Tally

T = TypeVar("T")

_SMALLEST, _LARGEST = 256, 8192  # runs in a chunk; more would not stay in the processor's cache
_MOST_CELLS = 2**22  # in a batch, which bounds the memory
_MOST_WORK = 2**28  # cells times steps in a chunk, which bounds the wait for it
_PILOT_RUNS = 3072  # in each round of tuning
_RARE = 0.01


@dataclass(frozen=True)
class Job:
    tables: Tables
    time: float
    times: Array  # of a curve, rising; perhaps none
    size: int
    mixture: Mixture | None


class Sums(NamedTuple):
    probability: Tally = Tally()
    unreliability: Tally = Tally()
    unavailability: Tally = Tally()
    probability_curve: Tally = Tally()
    unreliability_curve: Tally = Tally()

    def plus(self, other: "Sums") -> "Sums":
        return Sums(*(ours.plus(theirs) for ours, theirs in zip(self, other)))


def chunk_size(tables: Tables, steps: int, mixture: Mixture | None = None) -> int:
    rows = len(tables.plan.parts) + len(tables.plan.nodes) // 8 + 8
    if mixture:
        rows += 4 * len(mixture.shares) + len(tables.chance_move) + len(mixture.guide or ())
    by_work = max(_MOST_WORK // (rows * (steps + 1)), _SMALLEST)
    return max(1, min(_LARGEST, _MOST_CELLS // rows, by_work))


def prepared(
    tables: Tables,
    time: float,
    times: Array,
    seeds: np.random.SeedSequence,
    trials: list[Sums] | None = None,
) -> Job:
    """Trial runs show how long a mission is, and whether failures must be forced.

    They are not forced, and their sums are added to `trials`, in case no others come to be made.
    """
    rng, horizon = np.random.default_rng(seeds), times.max(initial=time)
    trials = [] if trials is None else trials
    trial = histories.run(tables, 16, horizon, rng)
    trials.append(_sums(trial, np.ones(trial.size), time, times))
    steps, size = trial.steps, chunk_size(tables, trial.steps)
    trial = histories.run(tables, min(size, 4096), horizon, rng)
    trials.append(_sums(trial, np.ones(trial.size), time, times))
    is_rare = {True: (trial.first_failures() <= time).mean() < _RARE}
    if not tables.plan.stays_failed:
        is_rare[False] = trial.down_at(time).mean() < _RARE
    aims = [aim for aim in is_rare if is_rare[aim]]
    if not (aims and len(tables.chance_move)):
        return Job(tables, time, times, size, None)
    mixture = tuning.first_guess(tables, time, aims, 0.1 if is_rare[True] else 0.5)
    steps += len(mixture.edges)
    size = min(chunk_size(tables, steps, mixture), _PILOT_RUNS)
    mixture = tuning.tuned(tables, mixture, time, size, seeds)
    return Job(tables, time, times, chunk_size(tables, steps, mixture), mixture)


def in_turn(
    work: Callable[[np.random.SeedSequence, int], T],
    seeds: np.random.SeedSequence,
    runs: int,
    size: int,
) -> Iterator[T]:
    """The result of each chunk, in order. Workers may run ahead, which changes none of them."""
    each = ((seeds.spawn(1)[0], min(size, runs - done)) for done in range(0, runs, size))
    return tasks.in_order(partial(_with_arguments, work), each)


def _with_arguments(work: Callable[..., T], arguments: tuple[object, ...]) -> T:
    return work(*arguments)


def run_chunk(job: Job, seed: np.random.SeedSequence, size: int) -> Sums:
    rng, time = np.random.default_rng(seed), job.time
    forcing = Forcing(job.tables, job.mixture, size, rng) if job.mixture else None
    found = histories.run(job.tables, size, job.times.max(initial=time), rng, forcing)
    return _sums(found, forcing.weights()[0] if forcing else np.ones(size), time, job.times)


def _sums(found: histories.Histories, weights: Array, time: float, times: Array) -> Sums:
    firsts, down = found.first_failures(), found.down_at(time)
    failed = np.flatnonzero(firsts < np.inf)
    return Sums(
        Tally.of(weights * down),
        Tally.of(weights * (firsts <= time)),
        Tally.of(weights * (found.downtime(time) / time if time else down)),
        _curve(times, weights, found.runs, found.times, found.signs),
        _curve(times, weights, failed, firsts[failed], np.ones(len(failed))),
    )


def _curve(times: Array, weights: Array, runs: Indices, changes: Array, signs: Array) -> Tally:
    """At each time, the sums over the runs whose changes so far add up to 1."""
    bins, own = np.searchsorted(times, changes), weights[runs]
    count, total, squares = (
        np.bincount(bins, signs * power, len(times) + 1).cumsum()[:-1]
        for power in (own > 0, own, own**2)
    )
    total = np.maximum(total, 0.0) * (count > 0)
    # Rounding in the running sums must not take the squares below what the total implies.
    return Tally(
        len(weights), total, np.maximum(squares, total**2 / np.maximum(count, 1)) * (count > 0)
    )
