"""Outcomes of which at most one holds, as the laws of independent variables.

Variable j is "outcome j, given none before j": shares 0.2 and 0.4 give variables 0.2 and 0.5.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from faulttree.laws.constant import Constant
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Value

_ROUNDING = 1e-15  # so that three thirds leave nothing


@dataclass(frozen=True)
class Share(Constant):
    """own/(own + later). The two are kept so that a closed form gets the exact fraction."""

    own: Value
    later: Value

    def terms(self) -> sums.Terms:
        own, later = sums.rational(self.own), sums.rational(self.later)
        return sums.added({}, sums.ONE, own / (own + later)) if own else {}


def left_over(shares: Sequence[Value]) -> Value:
    """The probability that none of the outcomes holds."""
    left = _inexact(1 - sum(map(_exact, shares)))
    return left * (left > _ROUNDING) + 0.0


def conditional_laws(shares: Sequence[Value]) -> list[Share]:
    """One law for each share. A share may be an array of samples."""
    tails = accumulate(map(_exact, [left_over(shares), *shares[:0:-1]]))
    laws = []
    for own, later in zip(shares, reversed(list(map(_inexact, tails)))):
        is_unreached = own + later == 0
        total = own + later + is_unreached
        laws.append(Share(own / total, (later + is_unreached) / total, own, later))
    return laws


def _exact(value: Value) -> Any:
    """A number as its decimal digits say, so that 0.1 + 0.2 + 0.7 is 1."""
    return value if np.ndim(value) else Fraction(repr(float(value)))


def _inexact(value: Any) -> Any:
    return value if np.ndim(value) else float(value)
