"""Importance sampling: forces extra failures on runs, and finds the weight that undoes it.

A proposal adds the rate b to the hazard h of a chance. Against the model, it makes a history
Π(1 + b/h)·exp(−∫Σb dt) times as likely, the product being over the chances that came. Each run
follows one proposal of a mixture, and is weighted by 1/Σ share·ratio over all of them. One
proposal forces nothing, so no weight is above 1/its share.

A proposal that aims at the time of analysis also puts off the share r of the exponential repairs
just before it, which multiplies the ratio by (1 − r) for each repair and by exp(∫Σ r·μ dt).
"""

from dataclasses import dataclass, replace

import numpy as np

from faulttree.numerics.arrays import Array, Indices
from faulttree.simulation.batch import Batch
from faulttree.simulation.gates import Flags
from faulttree.simulation.rare.guide import Guide
from faulttree.simulation.tables import Tables

LEVELS = 12
_PUT_OFF = 0.75  # r
_IMPOSSIBLE = 340.0  # a log ratio past this comes from forcing a failure whose hazard was 0


@dataclass(frozen=True)
class Mixture:
    """Each array has a row for each proposal, and b = pace[level, window]·focus[chance].

    The level says how far the proposal's parts have degraded: Σ stride[part]·depth of its state.
    Window 0 is the prelude, and window j ends at `edges[j]`.
    """

    edges: Array
    pace: Array
    focus: Array
    stride: Array
    is_for_first: Flags  # it aims at the top's first failure, and forces nothing after that
    is_guided: Flags  # its b is also multiplied by the guide's share for the part in that run
    shares: Array
    slow_from: Array  # by part: the edge from which its repairs may be put off
    guide: Guide | None

    def only(self, kept: Flags) -> "Mixture":
        by_proposal = ("pace", "focus", "stride", "is_for_first", "is_guided", "shares")
        return replace(self, **{name: getattr(self, name)[kept] for name in by_proposal})

    @property
    def unforced(self) -> float:
        """The share of runs that follow the model itself."""
        return float(1 - self.shares.sum())


class Counts:
    """The forced failures that came and that were expected, weighted by proposal and run."""

    def __init__(self, mixture: Mixture, weights: Array) -> None:
        self.weights = weights
        self.came_by_pace, self.expected_by_pace = np.zeros((2, mixture.pace.size))
        self.came_by_focus, self.expected_by_focus = np.zeros((2, *mixture.focus.shape))


class Forcing:
    """A mixture at work on one batch."""

    def __init__(
        self,
        tables: Tables,
        mixture: Mixture,
        size: int,
        rng: np.random.Generator,
        counts: Counts | None = None,
    ) -> None:
        self._tables, self._mixture, self._rng, self._counts = tables, mixture, rng, counts
        count = len(mixture.shares)
        followed = np.searchsorted(mixture.shares.cumsum(), rng.random(size))
        self._is_forced, self._followed = followed < count, np.minimum(followed, count - 1)
        self._ids = np.arange(size)
        self._log_ratios, self._finished = np.zeros((2, count, size))
        self._first_cell = (np.arange(count) * mixture.pace[0].size)[:, None]
        self._is_early = tables.is_early[tables.chance_state][:, None]
        self._slowed = np.flatnonzero(mixture.slow_from < np.inf)
        self._put_off = _PUT_OFF * ((mixture.stride > 0) & ~mixture.is_for_first[:, None])
        self._depth = tables.depth.astype(float)
        self._repair_rate = tables.rate * tables.is_repair

    def keep(self, runs: Indices) -> None:
        self._finished[:, self._ids] = self._log_ratios
        self._ids, self._log_ratios = self._ids[runs], self._log_ratios.take(runs, axis=1)
        self._is_forced, self._followed = self._is_forced[runs], self._followed[runs]

    def next_time(self, batch: Batch, has_failed: Flags) -> Array:
        """When each run's next forced failure comes, or its window ends."""
        tables, mixture = self._tables, self._mixture
        is_open = batch.state[tables.chance_part] == tables.chance_state[:, None]
        if tables.has_prelude:
            is_open &= self._is_early == (batch.now < 0)
        if batch.can_pause:
            is_open &= ~batch.paused[tables.chance_part]
        self._open = is_open.astype(float)
        window = np.searchsorted(mixture.edges, batch.now, side="right")
        level = np.minimum(mixture.stride @ self._depth.take(batch.state), LEVELS - 1).astype(
            np.intp
        )
        self._cell = self._first_cell + level * len(mixture.edges) + window
        self._pace = mixture.pace.ravel()[self._cell]
        self._pace *= ~(mixture.is_for_first[:, None] & has_failed)
        self._total = mixture.focus @ self._open
        if mixture.guide:
            self._guided = mixture.guide.shares(batch.values)[tables.chance_part]
            self._guided *= self._open
            self._total[mixture.is_guided] = mixture.focus[mixture.is_guided] @ self._guided
        self._total *= self._pace
        own = self._total[self._followed, np.arange(len(window))] * self._is_forced
        self._forced_at = batch.now + self._rng.standard_exponential(len(own)) / own
        self._edge = mixture.edges[window]
        return np.asarray(np.fmin(self._forced_at, self._edge))

    def expose(self, batch: Batch, spans: Array) -> None:
        """Lets these spans of time pass with no failure."""
        expected = self._total * spans
        self._log_ratios -= expected
        if len(parts := self._slowed):
            rates = self._repair_rate[batch.state[parts]]
            rates *= self._is_slow(parts[:, None], batch.now)
            if batch.can_pause:
                rates *= ~batch.paused[parts]
            self._log_ratios += (self._put_off[:, parts] @ rates) * spans
        if counts := self._counts:
            weights, size = counts.weights[:, batch.ids], len(counts.expected_by_pace)
            expected *= weights
            counts.expected_by_pace += np.bincount(self._cell.ravel(), expected.ravel(), size)
            by_chance = (weights * self._pace * spans) @ self._open.T
            counts.expected_by_focus += by_chance * self._mixture.focus

    def _is_slow(self, parts: Indices, now: Array) -> Flags:
        is_near = now >= self._mixture.slow_from[parts]
        return np.asarray(is_near & (now < self._mixture.edges[-2]))

    def put_off(self, batch: Batch, cells: Indices, runs: Indices, ends: Indices) -> None:
        """Of the repairs among these moves, makes some end in the state that they would leave."""
        states = batch.state.ravel()[cells]
        parts = self._tables.part[states]
        is_slow = (self._repair_rate[states] > 0) & self._is_slow(parts, batch.now[runs])
        which = np.flatnonzero(is_slow)
        runs, parts = runs[which], parts[which]
        chance = self._put_off[self._followed[runs], parts] * self._is_forced[runs]
        waits = self._rng.random(len(runs)) < chance
        ends[which[waits]] = states[which[waits]]
        self._log_ratios[:, runs[~waits]] += np.log1p(-self._put_off[:, parts[~waits]])

    def forced(self, batch: Batch, runs: Indices) -> tuple[Indices, Indices]:
        """Those of the runs that have a forced failure now, and the chance that comes in each."""
        runs = runs[self._forced_at[runs] < self._edge[runs]]
        mixture, followed, open_ = self._mixture, self._followed[runs], self._open[:, runs]
        if mixture.guide:
            open_ = np.where(mixture.is_guided[followed], self._guided[:, runs], open_)
        bounds = (mixture.focus[followed] * open_.T).cumsum(axis=1)
        lots = self._rng.random((len(runs), 1)) * bounds[:, -1:]
        return runs, (bounds[:, :-1] <= lots).sum(axis=1)

    def record(self, batch: Batch, cells: Indices, runs: Indices, moves: Indices) -> None:
        """Takes account of the moves that these runs are about to make, forced or not."""
        chances = self._tables.chance_of_move[moves]
        which = np.flatnonzero((moves >= 0) & (chances >= 0))
        runs, chances = runs[which], chances[which]
        hazard = np.fmax(self._tables.hazard(moves[which], batch.ages(cells[which], runs)), 1e-200)
        added = self._pace[:, runs] * self._mixture.focus[:, chances]
        if self._mixture.guide:
            added[self._mixture.is_guided] *= self._guided[chances, runs]
        self._log_ratios[:, runs] += np.log1p(added / hazard)
        if counts := self._counts:
            came = counts.weights[:, batch.ids[runs]] * added / (added + hazard)
            size = len(counts.came_by_pace)
            counts.came_by_pace += np.bincount(self._cell[:, runs].ravel(), came.ravel(), size)
            for total, row in zip(counts.came_by_focus, came):
                total += np.bincount(chances, row, len(total))

    def weights(self) -> tuple[Array, Array]:
        """Each run's weight; and by proposal and run, the chance that it made that history."""
        self._finished[:, self._ids] = self._log_ratios
        largest = np.maximum(self._finished.max(axis=0), 0.0)
        parts = self._mixture.shares[:, None] * np.exp(self._finished - largest)
        total = parts.sum(axis=0) + self._mixture.unforced * np.exp(-largest)
        return np.where(largest < _IMPOSSIBLE, np.exp(-largest) / total, 0.0), parts / total
