"""Sums over runs, which add up from chunk to chunk, and the intervals that follow from them."""

from typing import NamedTuple

import numpy as np

from faulttree.numerics.arrays import Array, Value
from faulttree.simulation.estimates import Band, Estimate

Z = 1.959963984540054  # Φ⁻¹(0.975)
_NONE_SEEN = 3.6888794541139363  # −ln 0.025: the most failures to expect, if none came
_ALIKE = 0.01  # the variance of scores that are much alike, over the square of their mean
_FEWEST_RUNS = 50  # effective ones, for an interval to be trusted
_LARGEST_SHARE = 0.25  # of the sum of squares, that one run may hold


class Tally(NamedTuple):
    """Of what each run scored. The sums are arrays for a curve."""

    runs: int = 0
    total: Value = 0.0
    squares: Value = 0.0
    largest: float = 0.0

    @staticmethod
    def of(scores: Array) -> "Tally":
        return Tally(len(scores), scores.sum(), (scores**2).sum(), scores.max(initial=0.0))

    def plus(self, other: "Tally") -> "Tally":
        total, squares = self.total + other.total, self.squares + other.squares
        return Tally(self.runs + other.runs, total, squares, max(self.largest, other.largest))

    @property
    def is_sound(self) -> bool:
        """Whether enough runs have a say in the mean and its variance to trust the interval."""
        is_spread = self.largest**2 <= _LARGEST_SHARE * self.squares
        return bool(is_spread and self.total**2 >= _FEWEST_RUNS * self.squares > 0)

    def of_hits(self) -> Band:
        """Wilson's interval, for scores of 0 or 1."""
        runs, hits = self.runs, np.asarray(self.total)
        middle, reach = hits + Z**2 / 2, Z * np.sqrt(hits * (runs - hits) / runs + Z**2 / 4)
        low, high = (middle - reach) / (runs + Z**2), (middle + reach) / (runs + Z**2)
        return Band(hits / runs, np.where(hits > 0, low, 0.0), np.where(hits < runs, high, 1.0))

    def of_scores(self, unforced: float = 1.0, most: float = 1.0) -> Band:
        """A score interval. It takes the variance to grow with the mean's distance from the nearer
        of 0 and `most`, and so leans away from that end.

        With no score at all, only the share of runs that were `unforced` gives a limit.
        """
        mean = np.asarray(self.total / self.runs)
        variance = np.maximum(self.squares / self.runs - mean**2, 0.0) / max(self.runs - 1, 1)
        from_end = np.where((mean > most / 2) & (unforced == 1), mean - most, mean)
        lean = Z**2 * variance / np.where(from_end != 0, from_end, 1.0) / 2
        reach, unseen = np.sqrt(Z**2 * variance + lean**2), _NONE_SEEN / (unforced * self.runs)
        # Runs that all score much alike do not rule out a few that score 0, or `most`.
        below = np.maximum(reach - lean, _NONE_SEEN / self.runs * mean)
        is_alike = self.runs * variance <= _ALIKE * mean**2
        room = np.where(is_alike, most - mean, 0.0) if most < np.inf else 0.0
        low, high = mean - below, mean + np.maximum(reach + lean, unseen * room)
        return Band(*(np.clip(each, 0.0, most) for each in (mean, low, high)))


def single(band: Band) -> Estimate:
    return Estimate(*map(float, band))


def half_width(found: Estimate) -> float:
    """The longer side of the interval, as a share of the estimate."""
    side = max(found.high - found.estimate, found.estimate - found.low)
    return side / found.estimate if found.estimate else np.inf
