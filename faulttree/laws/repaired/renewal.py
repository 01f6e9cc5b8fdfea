"""A component that is up and down by turns, with any two lifetimes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law, LifeLaw
from faulttree.laws.lifetimes import Fixed
from faulttree.numerics.arrays import Array, Value
from faulttree.numerics.kinks import Kinks

__all__ = ["Fixed", "Renewal"]


@dataclass(frozen=True)
class Renewal(Law):
    """It starts new, and each repair leaves it as new: an alternating renewal process."""

    life: LifeLaw
    repair: LifeLaw

    @property
    def clears(self) -> bool:
        return True

    def at(self, t: Array) -> Chances:
        down, up, failures, repairs = self._curves(t)
        return Chances(down, up, failures - repairs)

    def with_rises(self, t: Array) -> Chances:
        return Chances(*self._curves(t)[:3])

    def rises(self, t: Array) -> Array:
        return self.with_rises(t).slope

    def falls(self, t: Array) -> Array:
        return np.asarray(self._curves(t)[3])

    def first_failure(self) -> Law:
        return self.life

    def kinks(self) -> Kinks:
        from faulttree.laws.repaired.alternation import alternation
        from faulttree.numerics.volterra import TooRoughError

        if self.batch_shape:
            return Kinks.union([self.life.kinks(), self.repair.kinks()])
        unit = alternation(*self.key)
        try:
            return Kinks(tuple(unit.kinks(1e250).tolist()))
        except TooRoughError:  # too many to list
            return self.life.kinks()

    @property
    def key(self) -> Any:
        """The two laws with plain floats, so that equal ones can be told. Not for a batch."""
        return _with_numbers((self.life, self.repair), float)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """That of its arguments, which are arrays in a sweep or a batch of samples."""
        return np.broadcast_shapes(*{np.shape(number) for number in self._numbers()})

    def _numbers(self) -> list[Value]:
        found: list[Value] = []
        _with_numbers((self.life, self.repair), found.append)
        return found

    def _curves(self, t: Array) -> Array:
        """The rows of `Alternation.at`. Each trial of a batch has its own equation."""
        from faulttree.numerics.many_points import at_each

        shape = self.batch_shape
        count = math.prod(shape)
        points = np.array([np.broadcast_to(n, shape).ravel() for n in self._numbers()], float).T
        trials, times = np.broadcast_arrays(np.arange(count).reshape(shape), np.asarray(t, float))
        places = np.argsort(trials, axis=None, kind="stable").reshape(count, -1)
        own, found = times.ravel()[places], np.empty((4, times.size))
        with np.errstate(all="ignore"):
            if count > 1 and own.size and (own == own[0]).all():
                rows = at_each(lambda point: self._solved(point, own[0]).ravel(), points)
            else:
                rows = np.array([self._solved(*trial) for trial in zip(points, own)])
        found[:, places] = rows.reshape(count, 4, own.shape[1]).swapaxes(0, 1)
        return found.reshape(4, *times.shape)

    def _solved(self, numbers: Array, t: Array) -> Array:
        """The curves of the same kinds of law, with these arguments."""
        from faulttree.laws.repaired.alternation import alternation
        from faulttree.numerics.volterra import TooRoughError

        each = iter(numbers.tolist())
        try:
            return alternation(*_with_numbers((self.life, self.repair), lambda _: next(each))).at(t)
        except TooRoughError:
            raise NotDefinedError(
                "the renewal equation of repairable(life, repair) could not be solved to six "
                "digits: its laws are too sharp for so long a time"
            ) from None


def _with_numbers(part: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of a law, or of a tuple of laws, with each number in it changed."""
    if isinstance(part, tuple):
        return tuple(_with_numbers(each, change) for each in part)
    if isinstance(part, Law) and is_dataclass(part):
        return type(part)(*_with_numbers(tuple(vars(part).values()), change))
    return change(part)
