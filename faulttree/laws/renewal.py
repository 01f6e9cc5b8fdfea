"""A component that is up and down by turns, with any two lifetimes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Any

import numpy as np

from faulttree.errors import NotDefinedError
from faulttree.laws.alternation import Fixed, alternation
from faulttree.laws.base import Chances, Law, LifeLaw
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks
from faulttree.numerics.volterra import TooRoughError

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
        return self._of_trial(0)

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """That of its arguments, which are arrays in a sweep or a batch of samples."""
        shapes: list[tuple[int, ...]] = []
        _with_numbers((self.life, self.repair), lambda value: shapes.append(np.shape(value)))
        return np.broadcast_shapes(*set(shapes))

    def _curves(self, t: Array) -> Array:
        """The rows of `Alternation.at`. Each trial of a batch has its own equation."""
        shape = self.batch_shape
        trials, times = np.broadcast_arrays(np.arange(math.prod(shape)).reshape(shape), t)
        places = np.argsort(trials, axis=None, kind="stable").reshape(math.prod(shape), -1)
        found, flat = np.empty((4, times.size)), times.astype(float).ravel()
        for trial, where in enumerate(places):
            unit = alternation(*(self._of_trial(trial) if shape else self.key))
            try:
                with np.errstate(all="ignore"):
                    found[:, where] = unit.at(flat[where])
            except TooRoughError:
                raise NotDefinedError(
                    "the renewal equation of repairable(life, repair) could not be solved to six "
                    "digits: its laws are too sharp for so long a time"
                ) from None
        return found.reshape(4, *times.shape)

    def _of_trial(self, trial: int) -> Any:
        laws, shape = (self.life, self.repair), self.batch_shape
        return _with_numbers(laws, lambda value: float(np.broadcast_to(value, shape).flat[trial]))


def _with_numbers(part: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of a law, or of a tuple of laws, with each number in it changed."""
    if isinstance(part, tuple):
        return tuple(_with_numbers(each, change) for each in part)
    if isinstance(part, Law) and is_dataclass(part):
        return type(part)(*_with_numbers(tuple(vars(part).values()), change))
    return change(part)
