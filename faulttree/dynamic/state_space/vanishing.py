"""Eliminates vanishing states, in which no time passes, to leave a chain of tangible states.

When one trigger fails A and B, either may fail first. Where that matters, as to `pand(A, B)`,
the order is open, and the result is bounded by the best and the worst choice.
"""

from functools import cached_property
from typing import Any

import numpy as np
import scipy  # which loads scipy.sparse only when it is used

from faulttree import budget
from faulttree.dynamic.state_space.explore import TIMED, Space
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law
from faulttree.markov.stationary import Rates, without_diagonal
from faulttree.numerics.arrays import Array

_MOST_STATES = 20_000  # of a chain with open choices


class Choices:
    """The timed transitions of a state space, and the choices in its vanishing states."""

    def __init__(self, space: Space) -> None:
        self._space, self._size = space, space.outputs.shape[1]
        timed, source = space.choice <= TIMED, space.source
        self.rates = self.rates_of(0)
        codes = source[~timed] << 32 | space.choice[~timed]
        codes, row = np.unique(codes, return_inverse=True)
        # A row for each choice: where it leads, with what probability.
        self._options = self._matrix(~timed, row, len(codes))
        self._vanishing, self._first, counts = np.unique(
            codes >> 32, return_index=True, return_counts=True
        )
        self._first_of_each = np.repeat(self._first, counts)
        self.is_tangible = ~np.isin(np.arange(self._size), self._vanishing)

    def rates_of(self, clock: int) -> Rates:
        which = self._space.choice == TIMED - clock
        return without_diagonal(self._matrix(which, self._space.source[which], self._size))

    def _matrix(self, which: Any, rows: Any, count: int) -> Rates:
        weights, targets = self._space.weight[which], self._space.target[which]
        return scipy.sparse.csr_array((weights, (rows, targets)), (count, self._size))

    @cached_property
    def landing(self) -> Rates:
        """P(each state ends in each tangible state), always taking the first choice."""
        tangible, count = scipy.sparse.diags_array(self.is_tangible * 1.0), len(self._vanishing)
        pick = scipy.sparse.csr_array(
            (np.ones(count), (self._vanishing, self._first)), self._options.shape[::-1]
        )
        found = (tangible + pick @ self._options).tocsr()
        while found[:, ~self.is_tangible].nnz:
            found = found @ found
        return found[:, self.is_tangible]

    @cached_property
    def all_agree(self) -> bool:
        """Whether every choice leads to the same tangible states."""
        ends = self._options @ self.landing
        return not ends.nnz or bool(abs(ends - ends[self._first_of_each]).max() < 1e-14)

    def resolved(self, values: Array, best: np.ufunc) -> Array:
        """Gives each vanishing state the value of its best choice."""
        values = values * self.is_tangible
        while True:
            found = best.reduceat(self._options @ values, self._first)
            if (found == values[self._vanishing]).all():
                return np.asarray(values)
            values[self._vanishing] = found


class OrderBound(Law):
    """The highest or lowest probability of being in a target state, over every way of choosing.

    It solves Bellman's equation V′ = Σ rate·(V of the best successor − V).
    """

    def __init__(self, choices: Choices, is_target: Any, best: np.ufunc) -> None:
        if len(is_target) > _MOST_STATES:
            raise NotDefinedError(
                f"the order of triggered failures is open in a part of over {_MOST_STATES:,} states"
            )
        self._choices, self._best = choices, best
        self._exits = choices.rates.sum(axis=1)
        self._at_start = is_target * 1.0
        live = self._exits[self._exits > 0]
        self._scale = 1 / live.max() if len(live) else 1.0
        self._end = 200 / live.min() if len(live) else 1.0

    def _change(self, _: float, values: Array) -> Array:
        budget.check("bounding an open order")
        best = self._choices.resolved(values, self._best)
        return np.asarray(self._choices.rates @ best - self._exits * values)

    def at(self, t: Array) -> Chances:
        from scipy.integrate import solve_ivp

        times, which = np.unique(np.minimum(t, self._end), return_inverse=True)
        states = self._at_start[:, None]
        if times[-1] > 0:
            method = "DOP853" if times[-1] < 2000 * self._scale else "LSODA"
            first = 1e-6 * min(self._scale, times[times > 0][0])
            span, accuracy = (0, times[-1]), {"rtol": 1e-10, "atol": 1e-40, "first_step": first}
            solution = solve_ivp(self._change, span, self._at_start, method, times, **accuracy)
            if not solution.success:
                raise NotDefinedError("the bounds on an open order could not be computed")
            states = solution.y
        true = np.array([self._choices.resolved(column, self._best)[0] for column in states.T])
        true = np.clip(true, 0.0, 1.0)[which]
        return Chances(true, 1 - true, np.full(len(t), np.nan))
