"""A part that is in just one of several classes of states, as independent variables for a BDD.

Variable j is "class j, given none before j": shares 0.2, 0.4, 0.4 give variables 0.2 and 0.5.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.numerics.arrays import Array
from faulttree.numerics.exponential_sums import Terms
from faulttree.numerics.kinks import Kinks


class Multistate(ABC):
    # The transitions (from class, to class) that can happen, where they are known.
    pairs: list[tuple[int, int]] | None = None
    step: float | None = None  # where time is discrete

    def __init__(self, count: int) -> None:
        self.count = count
        self._tails: tuple[bytes, tuple[Array, ...]] | None = None

    @abstractmethod
    def shares(self, t: Array) -> tuple[Array, Array]:
        """Each class's probability at each time, and its slope."""

    def flows(self, t: Array) -> Array:
        """How often each of `pairs` happens, per unit of time."""
        raise NotImplementedError

    def slopes_from(self, flows: Array) -> Array:
        slopes = np.zeros((self.count, flows.shape[1]))
        for (source, target), flow in zip(self.pairs or (), flows):
            slopes[source] -= flow
            slopes[target] += flow
        return slopes

    def kinks(self) -> Kinks:
        return Kinks()

    def mean_time_to(self, target: int) -> float | None:
        """The mean time to reach an absorbing class, where it is known without integrating."""
        return None

    @property
    def period(self) -> int:
        """The period of a chain in discrete time. Above 1 it cycles for ever, and has no limit."""
        return 1

    @property
    def terms(self) -> list[Terms] | None:
        return None

    @cached_property
    def laws(self) -> list["Conditional"]:
        return [Conditional(self, index) for index in range(self.count - 1)]

    def with_tails(self, t: Array) -> tuple[Array, ...]:
        """`shares` and their slopes, then the sums of each over classes j and later. Cached."""
        if self._tails is None or self._tails[0] != t.tobytes():
            both = self.shares(t)
            with np.errstate(invalid="ignore"):  # a slope may be infinite at 0
                tails = [np.cumsum(rows[::-1], axis=0)[::-1] for rows in both]
            self._tails = t.tobytes(), (*both, *tails)
        return self._tails[1]


class Conditional(Law):
    """The law of one variable: P(class `index` | none of the classes before it)."""

    def __init__(self, whole: Multistate, index: int) -> None:
        self.whole, self.index = whole, index

    @property
    def is_plain(self) -> bool:
        """Whether it is simply one of two classes, and so an event like any other."""
        return self.whole.count == 2

    @property
    def clears(self) -> bool:
        return self.is_plain and (0, 1) in (self.whole.pairs or ())

    def at(self, t: Array) -> Chances:
        shares, slopes, tails, tail_slopes = self.whole.with_tails(t)
        j = self.index
        left = np.where(tails[j] > 0, tails[j], np.inf)
        true, false = shares[j] / left, np.where(tails[j] > 0, tails[j + 1] / left, 1.0)
        with np.errstate(invalid="ignore"):
            slope = slopes[j] if j == 0 else (slopes[j] * false - tail_slopes[j + 1] * true) / left
        # A class that is empty now may be filling, and the quotient cannot show that.
        return Chances(true, false, np.where((tails[j] > 0) | (slopes[j] == 0), slope, np.nan))

    def _flow(self, pair: tuple[int, int], t: Array) -> Array:
        pairs = self.whole.pairs or []
        return self.whole.flows(t)[pairs.index(pair)] if pair in pairs else np.zeros(len(t))

    def rises(self, t: Array) -> Array:
        return self._flow((1, 0), t) if self.clears else self.at(t).slope

    def falls(self, t: Array) -> Array:
        return self._flow((0, 1), t)

    def kinks(self) -> Kinks:
        return self.whole.kinks()

    def terms(self) -> Terms | None:
        terms = self.whole.terms
        return terms[0] if terms and self.is_plain else None

    def mean_life(self) -> float | None:
        return self.whole.mean_time_to(0) if self.is_plain else None
