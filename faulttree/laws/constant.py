"""Probabilities that do not change with time."""

from dataclasses import dataclass

import numpy as np

from faulttree.laws import exact
from faulttree.laws.base import Array, Chances, Law, Value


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

    def terms(self) -> exact.Terms:
        if self.probability > 0.5:
            return exact.added(exact.ONE, exact.ONE, -exact.rational(self.complement))
        return exact.added({}, exact.ONE, exact.rational(self.probability))


def complement(probability: Value) -> Value:
    """1 − p. Near 1 it is taken from p's decimal digits: 0.999999999999 leaves just 1e-12."""
    if isinstance(probability, float) and probability > 0.5:
        from decimal import Decimal

        return float(1 - Decimal(repr(float(probability))))
    return 1 - probability


def constant(probability: Value) -> Constant:
    return Constant(probability, complement(probability))
