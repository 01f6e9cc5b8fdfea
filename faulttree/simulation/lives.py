"""The mean time to failure, from runs that each go on until the top event occurs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from faulttree.simulation import certainty, histories
from faulttree.simulation.chunks import chunk_size, in_turn
from faulttree.simulation.tables import Tables
from faulttree.simulation.tally import Tally

_TRIAL_RUNS = 64
_BRIEF_WORK = 60_000  # steps times nodes; far less than a simulation allows, so a promise is kept
_MARGIN = 20  # how many times longer than the trial's longest run a later one may be


class NoMeanError(Exception):
    """Its message is the note that says why there is no MTTF."""


def run_chunk(tables: Tables, seed: np.random.SeedSequence, size: int, most_steps: int) -> Tally:
    return Tally.of(_finished(tables, seed, size, most_steps).first_failures())


def _finished(
    tables: Tables, seed: np.random.SeedSequence, size: int, most_steps: int
) -> histories.Histories:
    """To leave out the runs that last too long would shorten the mean, so none is left out."""
    found = histories.run(tables, size, np.inf, np.random.default_rng(seed), None, most_steps)
    if not found.is_complete:
        why = f"some runs made {most_steps:,} transitions without the top event"
        raise NoMeanError(f"There is no simulated MTTF: {why}.")
    if len(found.runs) < size:
        raise NoMeanError("There is no simulated MTTF: in some runs the top event can never occur.")
    return found


def is_within_reach(tables: Tables) -> bool:
    """Whether a brief trial shows that the MTTF can be estimated."""
    try:
        _trial_steps(
            tables, np.random.SeedSequence(0), _BRIEF_WORK // (len(tables.plan.nodes) + 100)
        )
    except NoMeanError:
        return False
    return True


def _trial_steps(tables: Tables, seed: np.random.SeedSequence, most_steps: int) -> int:
    if certainty.of_top(tables.plan) is certainty.Occurs.NOT_SURELY:
        raise NoMeanError("There is no simulated MTTF: the top event may never occur.")
    return _finished(tables, seed, _TRIAL_RUNS, most_steps).steps + 1


def chunks(
    tables: Tables, seeds: np.random.SeedSequence, most_steps: int, most_runs: int, effort: float
) -> Iterator[Tally]:
    """Chunks until the `effort`, in runs times steps times parts, is spent."""
    steps = _trial_steps(tables, seeds, most_steps)
    work = steps * (len(tables.plan.parts) + 20)
    most_runs = min(most_runs, max(int(min(effort / work, most_runs)), 4 * _TRIAL_RUNS))
    run = partial(run_chunk, tables, most_steps=_MARGIN * max(steps, most_steps))
    yield from in_turn(run, seeds, most_runs, chunk_size(tables, steps))
