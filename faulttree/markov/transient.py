"""State probabilities at given times, by uniformization (Jensen, 1953), which never subtracts.

With a pace Λ no less than any exit rate, P = I + Q/Λ and p(t) = Σₖ e^(−Λt)·(Λt)ᵏ/k!·p(0)·Pᵏ.
"""

import math
from typing import Any

import numpy as np
import scipy  # which loads scipy.sparse only when it is used

from faulttree import budget
from faulttree.errors import NotDefinedError
from faulttree.markov.powers import Powers
from faulttree.markov.stationary import Rates
from faulttree.numerics.arrays import Array

_ALWAYS_SQUARED, _MOST_SQUARED = 300, 2000  # states
_MOST_WORK = 1e10  # transitions times steps
_STEP_OVERHEAD = 20_000  # in transitions
_NEGLIGIBLE = 1e-40


def jumps(rates: Rates, pace: float) -> Rates:
    """The uniformized matrix I + Q/pace."""
    staying = np.maximum(1 - rates.sum(axis=1) / pace, 0.0)
    return (rates / pace + scipy.sparse.diags_array(staying)).tocsr()


class Transient:
    """Gives `view` @ p(t): by squaring a dense matrix, or for a large chain by sparse steps."""

    def __init__(self, rates: Rates, start: Array, view: Any) -> None:
        self._start, self._view = start, view
        # A power of two, so that a time splits exactly into whole steps and a rest.
        self._pace = 2.0 ** math.ceil(math.log2(1.02 * rates.sum(axis=1).max(initial=1e-300)))
        self._forward = jumps(rates, self._pace).T.tocsr()
        self._powers: Powers | None = None
        self._walk = None if len(start) <= _ALWAYS_SQUARED else _Walk(rates, start, view)

    def at(self, t: Array) -> Array:
        size = len(self._start)
        if self._walk and not self._powers:
            # Squaring costs about size³ a doubling, which dense arithmetic does 50 times faster.
            found = self._walk.at(t, size**3 if size <= _MOST_SQUARED else _MOST_WORK)
            if found is not None:
                return found
            if size > _MOST_SQUARED:
                raise NotDefinedError(
                    f"a chain of {size:,} states has rates too far apart to be followed so long"
                )
        return np.hstack([self._by_squaring(t[i : i + 2000]) for i in range(0, len(t), 2000)])

    def _by_squaring(self, t: Array) -> Array:
        columns = np.repeat(self._start[:, None], len(t), axis=1)
        return np.asarray(self._view @ self.carried(columns, t))

    def carried(self, columns: Array, t: Array) -> Array:
        """Each column of probabilities, after its own time."""
        size = len(self._start)
        self._powers = self._powers or Powers(self._within_step(np.eye(size), np.ones(size)))
        rest, steps = np.modf(np.minimum(t, 1e300 / max(self._pace, 1)) * self._pace)
        return self._powers.advance(self._within_step(columns, rest), steps).T

    def _within_step(self, columns: Array, share: Array) -> Array:
        """Rows of p·Σ e^(−s)·sᵏ/k!·Pᵏ for shares s ≤ 1 of a step, to every digit of each entry."""
        total, term = columns.copy(), columns
        for k in range(1, 200):
            term = self._forward @ term * (share / k)
            total += term
            if (term <= 1e-17 * total).all():
                break
        return np.ascontiguousarray((total / total.sum(axis=0)).T)


class _Walk:
    """Uniformization of a large chain step by step, keeping only `view` @ p of each step.

    Once the non-absorbing states keep their proportions (quasi-stationarity), they decay as one
    exponential, and no more steps are needed.
    """

    def __init__(self, rates: Rates, start: Array, view: Any) -> None:
        exits = rates.sum(axis=1)
        self._pace, self._view = 1.05 * exits.max(initial=1e-300), view
        self._forward, self._state = jumps(rates, self._pace).T.tocsr(), start
        self._is_live = exits > 0
        self._leak = rates.T.tocsr().multiply(~self._is_live[:, None]).tocsr()
        self._seen: list[Array] = []
        self._settled_at: int | None = None

    def _last_step(self, mean: float) -> float:
        """The step past which the Poisson weights of this mean are negligible."""
        return mean + 12 * math.sqrt(mean) + 200

    def at(self, t: Array, most_work: float) -> Array | None:
        means = np.minimum(t, 1e290 / max(self._pace, 1)) * self._pace
        while len(self._seen) <= self._last_step(min(means.max(), self._horizon())):
            if len(self._seen) * (self._forward.nnz + _STEP_OVERHEAD) > most_work:
                return None
            self._step()
        seen, horizon = np.array(self._seen), self._horizon()
        found = np.array([self._weighed(seen, min(mean, horizon)) for mean in means])
        live, ended = found[:, 0], found[:, 1]
        if means.max() > horizon and (alive := self._state[self._is_live].sum()) > 0:
            inflow = self._leak @ self._state
            rate = inflow.sum() / alive
            decay = rate * np.maximum(means - horizon, 0.0)[:, None] / self._pace
            mass = self._weighed(seen, horizon)[0, -1]
            fate = np.append(self._view @ inflow, 0.0) / max(inflow.sum(), 1e-300)
            live, ended = live * np.exp(-decay), ended - np.expm1(-decay) * mass * fate
        return np.asarray((live + ended)[:, :-1].T)

    def _horizon(self) -> float:
        """The Λt past which the steps before quasi-stationarity have no Poisson weight left."""
        return math.inf if self._settled_at is None else self._last_step(self._settled_at)

    def _step(self) -> None:
        state = self._state
        parts = (state * self._is_live, state * ~self._is_live)
        self._seen.append(np.array([np.append(self._view @ part, part.sum()) for part in parts]))
        self._state = self._forward @ state
        if self._settled_at is None and len(self._seen) % 50 == 0:
            budget.check(f"solving a chain: step {len(self._seen):,}")
            if len(self._seen) * self._seen[0].nbytes > budget.memory() / 4:
                raise budget.out_of_memory()
            before, after = state[self._is_live], self._state[self._is_live]
            if before.sum() < _NEGLIGIBLE or np.allclose(
                before / before.sum(), after / max(after.sum(), 1e-300), rtol=2e-14, atol=1e-280
            ):
                self._settled_at = len(self._seen)

    def _weighed(self, seen: Array, mean: float) -> Array:
        """The average of the steps, weighted by a Poisson distribution of this mean."""
        from scipy.special import gammaln, xlogy

        steps = np.arange(max(0, int(2 * mean - self._last_step(mean))), int(self._last_step(mean)))
        log_weights = xlogy(steps, mean) - gammaln(steps + 1)
        weights = np.exp(log_weights - log_weights.max())
        return np.asarray(np.tensordot(weights / weights.sum(), seen[steps], 1))
