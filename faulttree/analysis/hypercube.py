"""Latin hypercube samples in batches, and their evaluation, here or on workers.

All batches draw from one generator in turn, so a seed gives the same samples with any workers.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from faulttree import budget
from faulttree.checking.numbers.distributions import Distribution
from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array, Value
from faulttree.sharing import tasks

_PROBE_TRIALS = 4


class Hypercube:
    """Samples for one batch of trials: arrays of them, or with `only` set, that trial's floats."""

    def __init__(self, size: int, generator: "np.random.Generator") -> None:
        self._size, self._generator = size, generator
        self.shares: dict[Hashable, Array] = {}
        self.is_moved = np.zeros(size, dtype=bool)
        self.only: int | None = None

    @property
    def is_batch(self) -> bool:
        return self.only is None

    def new_shares(self) -> Array:
        strata = self._generator.permutation(self._size) + self._generator.random(self._size)
        return np.clip(strata / self._size, 1e-16, 1 - 1e-16)

    def draw(self, key: Hashable, distribution: Distribution) -> Value:
        if key not in self.shares:
            self.shares[key] = self.new_shares()
        if self.only is None:
            return distribution.quantile(self.shares[key])
        return float(distribution.quantile(self.shares[key][self.only]))

    def moved(self, which: Value) -> None:
        self.is_moved[slice(None) if self.only is None else self.only] |= which


Evaluate = Callable[[Hypercube, range], Array]  # the result of each of these trials of a batch


class _Piece(NamedTuple):
    generator: "np.random.Generator"  # as it is at the start of the batch
    size: int  # of the batch
    trials: range


class _Found(NamedTuple):
    values: Array
    moved: int
    draws: int  # the uncertain numbers that were met


@dataclass(frozen=True)
class _Evaluation:
    evaluate: Evaluate

    def __call__(self, piece: _Piece) -> _Found:
        cube = Hypercube(piece.size, piece.generator)
        values = self.evaluate(cube, piece.trials)
        return _Found(values, int(cube.is_moved.sum()), len(cube.shares))


def evaluated(
    evaluate: Evaluate, sizes: Sequence[int], seed: int, goes_singly: bool
) -> tuple[Array, int]:
    """The result of each trial, and the number of trials in which a sample had to be moved.

    Only trials that go singly can be cut out of their batch without changing a digit.
    """
    work, found = _Evaluation(evaluate), None
    if tasks.is_shared() and (goes_singly or len(sizes) > 1):
        found = _on_workers(work, sizes, seed, goes_singly)
    if found is None:
        generator = np.random.default_rng(seed)
        found = [work(_Piece(generator, size, range(size))) for size in sizes]
    return np.concatenate([part.values for part in found]), sum(part.moved for part in found)


def _on_workers(
    work: _Evaluation, sizes: Sequence[int], seed: int, goes_singly: bool
) -> list[_Found] | None:
    """None if it is not known beforehand how much a batch takes from the generator."""
    size = 1 if goes_singly else _PROBE_TRIALS
    try:
        # This also builds the BDD, which the workers then get ready-made.
        draws = work(_Piece(np.random.default_rng(0), size, range(size))).draws
    except NotDefinedError:
        return None
    found, done = [], 0
    with closing(tasks.in_order(work, _pieces(sizes, seed, draws, goes_singly))) as parts:
        for part in parts:
            if part.draws != draws:
                return None
            found.append(part)
            done += len(part.values)
            budget.check(f"sampling: trial {done:,} of {sum(sizes):,}")
    return found


def _pieces(sizes: Sequence[int], seed: int, draws: int, goes_singly: bool) -> Iterator[_Piece]:
    generator = np.random.default_rng(seed)
    for size in sizes:
        for trials in tasks.slices(size) if goes_singly else [range(size)]:
            yield _Piece(deepcopy(generator), size, trials)
        skipped = Hypercube(size, generator)
        for _ in range(draws):
            skipped.new_shares()
