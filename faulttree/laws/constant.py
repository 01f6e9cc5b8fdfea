"""Probabilities that do not change with time."""

from dataclasses import dataclass

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Array, Value


@dataclass(frozen=True)
class Constant(Law):
    probability: Value
    complement: Value

    @property
    def timed(self) -> bool:
        return False

    def at(self, t: Array) -> Chances:
        zero = np.zeros(np.broadcast(self.probability, t).shape)
        return Chances(self.probability + zero, self.complement + zero, zero)

    def terms(self) -> sums.Terms:
        if self.probability > 0.5:
            return sums.added(sums.ONE, sums.ONE, -sums.rational(self.complement))
        return sums.added({}, sums.ONE, sums.rational(self.probability))


def complement(probability: Value) -> Value:
    """1 − p. Near 1 it is taken from p's decimal digits: 0.999999999999 leaves just 1e-12."""
    if isinstance(probability, float) and probability > 0.5:
        from decimal import Decimal

        return float(1 - Decimal(repr(float(probability))))
    return 1 - probability


def constant(probability: Value) -> Constant:
    return Constant(probability, complement(probability))
