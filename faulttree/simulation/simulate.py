"""Estimates a top event's figures by simulation, until they are precise enough or time is up."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce

import numpy as np

from faulttree import budget, limits
from faulttree.checking.system import System
from faulttree.errors import ModelError
from faulttree.numerics.arrays import Array
from faulttree.simulation import certainty, chunks, lives
from faulttree.simulation.chunks import Job, Sums
from faulttree.simulation.estimates import Band, Curve, Estimate, Simulation, Stop
from faulttree.simulation.plans import notes
from faulttree.simulation.plans.planning import plan_of
from faulttree.simulation.tables import Tables
from faulttree.simulation.tally import Tally, half_width, single

Progress = Callable[[int, float], None]

_FRUITLESS_RUNS = 250_000  # after which a figure that no run has scored is given up
# For the MTTF: the steps that a trial run may take, and the effort in all.
_MTTF_BESIDE, _MTTF_ALONE = (1_000, 2e8), (50_000, np.inf)


def simulate(
    system: System,
    top: str,
    time: float | None,
    *,
    times: Sequence[float] | Array | None = None,
    precision: float = 0.02,
    runs: int | None = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Simulation:
    """Makes just so many `runs`, or else goes on until the `precision` is reached.

    That is the half-width of the 95% intervals of the probability and the unreliability, as a
    share of each. With no time it is that of the MTTF, which is then the only figure.
    At the time limit or an interrupt it gives what it has, and raises only if that is nothing.
    """
    if not 0 < precision < 1:
        raise ModelError("the precision must be above 0 and below 100%", None, "try 2%")
    if runs is not None and not 1 <= runs <= limits.SIMULATED_RUNS:
        raise ModelError(f"the number of runs must be from 1 to {limits.SIMULATED_RUNS:,}")
    grid = np.array([] if times is None else times, dtype=float)
    if not all(0 <= t < np.inf for t in (time or 0.0, *grid)):
        raise ModelError("a simulation needs a time that is finite, and 0 or more")
    tables = Tables(plan_of(system, top, time))
    study = _Study(tables, precision, runs, seed, progress)
    found = Simulation(0, seed, None, None, None, None, None, "runs", ())
    if time is not None or len(grid):
        found = study.mission(found, grid.max() if time is None else time, grid)
    if tables.plan.snapshots:
        found = replace(found, unreliability=None, mean_unavailability=None, curve=None)
    elif found.stopped_by in ("time", "interrupt"):
        study.notes.append("There is no simulated MTTF: the runs stopped before they came to it.")
    else:
        found = study.life(found)
    return replace(found, notes=(*study.notes, *notes.rules_applied(tables.plan)))


def _why(stop: BaseException) -> Stop:
    return "interrupt" if isinstance(stop, KeyboardInterrupt) else "time"


class _Study:
    def __init__(
        self,
        tables: Tables,
        precision: float,
        runs: int | None,
        seed: int,
        progress: Progress | None,
    ) -> None:
        self.tables, self.precision, self.runs, self.progress = tables, precision, runs, progress
        self.pilot_seeds, self.mission_seeds, self.life_seeds = np.random.SeedSequence(seed).spawn(
            3
        )
        self.most_runs = runs or limits.SIMULATED_RUNS
        self.notes: list[str] = []

    def mission(self, found: Simulation, time: float, grid: Array) -> Simulation:
        times, places = np.unique(grid, return_inverse=True)
        trials: list[Sums] = []
        try:
            job = chunks.prepared(self.tables, float(time), times, self.pilot_seeds, trials)
            sums, stopped_by = self._add_up(job)
        except (KeyboardInterrupt, budget.OutOfTimeError) as stop:
            if not trials:
                raise
            job = Job(self.tables, float(time), times, 0, None)
            sums, stopped_by = reduce(Sums.plus, trials), _why(stop)
        self.notes += _caveats(job, sums)
        bands = [
            Band(*(values[places] for values in _chance(job, tally)))
            for tally in (sums.probability_curve, sums.unreliability_curve)
        ]
        unforced = job.mixture.unforced if job.mixture else 1.0
        return replace(
            found,
            runs=sums.probability.runs,
            probability=single(_chance(job, sums.probability)),
            unreliability=single(_chance(job, sums.unreliability)),
            mean_unavailability=single(sums.unavailability.of_scores(unforced)),
            curve=Curve(grid, bands[0], bands[1]) if len(grid) else None,
            stopped_by=stopped_by,
        )

    def _add_up(self, job: Job) -> tuple[Sums, Stop]:
        sums = Sums()
        try:
            work = partial(chunks.run_chunk, job)
            for chunk in chunks.in_turn(work, self.mission_seeds, self.most_runs, job.size):
                sums = sums.plus(chunk)
                done = sums.probability.runs
                tallies = [sums.probability, sums.unreliability]
                widths = [half_width(single(_chance(job, tally))) for tally in tallies]
                if self.progress:
                    self.progress(done, max(widths))
                is_met = [w <= self.precision and t.is_sound for w, t in zip(widths, tallies)]
                if self.runs is None and all(is_met):
                    return sums, "precision"
                is_over = (met or not tally.total for met, tally in zip(is_met, tallies))
                if self.runs is None and done >= _FRUITLESS_RUNS and all(is_over):
                    break
        except (KeyboardInterrupt, budget.OutOfTimeError) as stop:
            if not sums.probability.runs:
                raise
            return sums, _why(stop)
        return sums, "runs"

    def life(self, found: Simulation) -> Simulation:
        """Adds the MTTF. Beside other figures it gets only a bounded effort."""
        is_alone, tally = not found.runs, Tally()
        steps, effort = _MTTF_ALONE if is_alone else _MTTF_BESIDE
        stopped_by: Stop = "runs"
        try:
            for chunk in lives.chunks(self.tables, self.life_seeds, steps, self.most_runs, effort):
                tally = tally.plus(chunk)
                width = half_width(_mean(tally)) if tally.total else 0.0
                if is_alone and self.progress:
                    self.progress(tally.runs, width)
                if self.runs is None and width <= self.precision:
                    stopped_by = "precision"
                    break
        except lives.NoMeanError as error:
            self.notes.append(str(error))
            return found
        except (KeyboardInterrupt, budget.OutOfTimeError) as stop:
            stopped_by = _why(stop)
            if not tally.runs:
                if is_alone:
                    raise
                self.notes.append(
                    "There is no simulated MTTF: the runs stopped before they had one."
                )
                return replace(found, stopped_by=stopped_by)
        if certainty.of_top(self.tables.plan) is not certainty.Occurs.SURELY and tally.total:
            self.notes.append(
                "The MTTF holds only if the top event is sure to occur, as it did in every run. "
                "Any chance that it never does would make the MTTF infinite."
            )
        if tally.total and not tally.is_sound:
            self.notes.append("The MTTF rests on a few runs, so its interval cannot be trusted.")
        if is_alone or stopped_by == "interrupt":
            found = replace(found, runs=found.runs or tally.runs, stopped_by=stopped_by)
        return replace(found, mttf=_mean(tally))


def _mean(tally: Tally) -> Estimate:
    return single(tally.of_scores(most=np.inf)) if tally.total else Estimate(0.0, 0.0, 0.0)


def _chance(job: Job, tally: Tally) -> Band:
    return tally.of_scores(job.mixture.unforced) if job.mixture else tally.of_hits()


def _caveats(job: Job, sums: Sums) -> Iterator[str]:
    if job.mixture:
        yield "Rare failures were forced, and each run weighted to undo that (importance sampling)."
        if notes.has_unforced_chances(job.tables.plan):
            yield (
                "The unlikely outcomes of tests and repairs were not forced. "
                "If they matter, the intervals cannot be trusted."
            )
    if not sums.unreliability.total:
        yield "No run had the top event, so only an upper limit is known."
        return
    if not sums.probability.total:
        yield "No run was down at the time of analysis, so the probability has only a limit."
    weighted = {"probability": sums.probability, "unreliability": sums.unreliability}
    doubted = (weighted if job.mixture else {}) | {"mean unavailability": sums.unavailability}
    for name, tally in doubted.items():
        if tally.total and not tally.is_sound:
            yield f"The {name} rests on a few runs, so its interval cannot be trusted."
