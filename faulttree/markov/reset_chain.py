"""The first failure of a Markov chain whose state is reset by proof tests at fixed times.

Between tests the state moves by e^(Qt), and a test is a matrix of its own. Their product over the
tests' common cycle is M, so k cycles are Mᵏ. Every matrix is stochastic, with "has failed" as its
last state, and nothing is subtracted: a chance of failure of 1e-20 a cycle keeps its digits.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from faulttree import budget
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law
from faulttree.markov import calendar
from faulttree.markov.calendar import ROUNDING, Schedule, Stretches
from faulttree.markov.powers import Powers
from faulttree.numerics import quadrature
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks

MOST_FOLLOWED = 100_000  # tests that are taken one by one, outside any cycle
_CELLS_AT_ONCE = 2_000_000
_MOST_TERMS = 200


class _BetweenTests:
    """e^(Qt) by uniformization: whole steps by squaring, and the rest of a step by a series."""

    def __init__(self, rates: Array) -> None:
        exits, size = rates.sum(axis=1), len(rates)
        self._pace = 2.0 ** math.ceil(math.log2(8 * exits.max(initial=1e-300)))
        self._jump = rates / self._pace + np.diag(1 - exits / self._pace)
        step = self._series(np.eye(size), np.ones(size), self._jump)
        self._powers = Powers(step / step.sum(axis=1, keepdims=True))

    def _series(self, rows: Array, share: Array, jump: Array) -> Array:
        """rows·Σ e^(−s)·sᵏ/k!·Pᵏ, to every digit of each entry."""
        total, term = rows.copy(), rows
        for k in range(1, _MOST_TERMS):
            term = term @ jump * (share / k)[:, None]
            total += term
            if k % 4 == 0 and (term <= 1e-17 * total).all():
                break
        return np.asarray(total * np.exp(-share)[:, None])

    def after(self, rows: Array, t: Array, backward: bool = False) -> Array:
        """row·e^(Qt) for each row and its time; or e^(Qt)·row, if `backward`."""
        share, steps = np.modf(np.minimum(t, 1e300 / max(self._pace, 1)) * self._pace)
        rows = self._series(rows, share, self._jump.T if backward else self._jump)
        return self._powers.advance(rows, steps, backward)


class ResetChain(Law):
    """`tests` has a matrix for each schedule. The last state is the failed one, and absorbs."""

    def __init__(
        self, rates: Array, start: Array, schedules: Sequence[Schedule], tests: Sequence[Array]
    ) -> None:
        self._schedules, self._tests, self._failing = schedules, tests, rates[:, -1]
        self._between, self._start, self._size = _BetweenTests(rates), start, len(start)
        self.cycle = quadrature.cycle_of(self.kinks())
        self.origin = calendar.periodic_from(schedules) if self.cycle else math.inf
        # The tests before `origin` are followed one by one, and only as far as is asked.
        self._lead, self._lead_states = Stretches(np.zeros(1), []), start[None]

    def kinks(self) -> Kinks:
        return Kinks((), tuple(self._schedules))

    def _matrices(self, found: Stretches) -> Iterator[Array]:
        """The matrix of each stretch, with the tests at its end."""
        size, lengths = self._size, np.diff(found.edges)
        batch = max(1, _CELLS_AT_ONCE // size**2)
        for low in range(0, len(lengths), batch):
            budget.check("solving a chain with proof tests")
            distinct, which = np.unique(lengths[low : low + batch], return_inverse=True)
            rows = np.tile(np.eye(size), (len(distinct), 1))
            moved = self._between.after(rows, distinct.repeat(size)).reshape(-1, size, size)
            for index, due in zip(which.tolist(), found.due[low : low + batch]):
                matrix = moved[index]
                for number in due:
                    matrix = matrix @ self._tests[number]
                yield matrix

    def _follow(self, time: float) -> None:
        """Extends the lead to this time, or until nothing survives."""
        while (done := self._lead.edges[-1]) < time and self._lead_states[-1, :-1].max() > 1e-300:
            pace = sum(1 / interval for _, interval in self._schedules)
            stop = min(self.origin, max(2 * done, 100 / pace))
            if len(self._lead.due) > MOST_FOLLOWED or self._is_hopeless(time):
                raise NotDefinedError(
                    f"reliability is followed for at most {MOST_FOLLOWED:,} proof tests that are "
                    "in no common cycle; round the intervals, so that they have a common multiple"
                )
            more, states = calendar.stretches(self._schedules, done, stop), [self._lead_states[-1]]
            for matrix in self._matrices(more):
                states.append(states[-1] @ matrix)
            edges = np.append(self._lead.edges, more.edges[1:-1])
            self._lead = Stretches(np.append(edges, stop), self._lead.due + more.due)
            self._lead_states = np.vstack([self._lead_states, *states[1:]])

    def _is_hopeless(self, time: float) -> bool:
        """Whether the time is past the limit, and failures are too rare to end the life before."""
        is_far = calendar.count_tests(self._schedules, min(time, 1e300)) > 2 * MOST_FOLLOWED
        return is_far and len(self._lead.due) > 1000 and self._lead_states[-1, -1] < 0.5

    @cached_property
    def _cycle(self) -> tuple[Stretches, Array, Powers]:
        """One cycle's stretches, the matrix from its start to the start of each, and M."""
        assert self.cycle
        found = calendar.stretches(self._schedules, self.origin, self.origin + self.cycle)
        products = np.empty((len(found.edges), self._size, self._size))
        products[0] = np.eye(self._size)
        for index, matrix in enumerate(self._matrices(found)):
            np.matmul(products[index], matrix, out=products[index + 1])
        products /= products.sum(axis=2, keepdims=True)
        return found, products, Powers(products[-1])

    def _after_cycles(self, counts: Array) -> Array:
        self._follow(self.origin)
        distinct, which = np.unique(counts, return_inverse=True)
        rows = np.tile(self._lead_states[-1], (len(distinct), 1))
        return np.asarray(self._cycle[2].advance(rows, distinct)[which])

    def _place(self, t: Array) -> tuple[Array, np.ndarray, Array]:
        """For times from `origin`: the whole cycles, the stretch, and the time within that."""
        assert self.cycle
        t = np.minimum(t, 1e300 * min(self.cycle, 1))
        counts, offsets = np.divmod(t - self.origin, self.cycle)
        slack = np.minimum(ROUNDING * t, 1e-3 * self.cycle)
        is_end = (offsets <= slack) & (counts > 0)
        offsets = self.origin + offsets + is_end * self.cycle
        return counts - is_end, *self._cycle[0].locate(offsets, slack)

    def _through(self, rows: Array, stretch: np.ndarray, backward: bool = False) -> Array:
        """Each row times the matrix from the start of the cycle to that of its stretch."""
        batch, formula = max(1, _CELLS_AT_ONCE // self._size**2), "pj,pij->pi"
        for low in range(0, len(rows), batch):
            part = slice(low, low + batch)
            products = self._cycle[1][stretch[part]]
            rows[part] = np.einsum(formula if backward else "pi,pij->pj", rows[part], products)
        return rows

    def at(self, t: Array) -> Chances:
        rows, since = np.tile(self._start, (len(t), 1)), np.zeros(len(t))
        is_late = t > self.origin * (1 + ROUNDING)
        if (is_early := ~is_late & (t > 0)).any():
            early = np.minimum(t[is_early], min(self.origin, 1e300))
            self._follow(float(early.max()))
            is_over = early > self._lead.edges[-1]  # the lead has stopped, as nothing survives
            stretch, since[is_early] = self._lead.locate(early, ROUNDING * early)
            rows[is_early] = self._lead_states[stretch] if self._lead.due else self._start
            rows[np.flatnonzero(is_early)[is_over]] = np.arange(self._size) == self._size - 1
        if is_late.any():
            counts, stretch, since[is_late] = self._place(t[is_late])
            rows[is_late] = self._through(self._after_cycles(counts), stretch)
        rows = self._between.after(rows, since)
        rows /= rows.sum(axis=1, keepdims=True)
        return Chances(rows[:, -1], rows[:, :-1].sum(axis=1), rows @ self._failing)

    def working_after(self, spans: Array) -> Array:
        """P(each working state), a row for each span from `origin`. Spans are whole cycles."""
        return self._after_cycles(np.round(spans / (self.cycle or math.nan)))[:, :-1]

    def survival_until(self, t: Array) -> Array:
        """P(no failure from `origin` until t), by the working state at `origin` and by t."""
        counts, stretch, since = self._place(t)
        distinct, which = np.unique(since, return_inverse=True)
        works = np.tile(1.0 * (np.arange(self._size) < self._size - 1), (len(distinct), 1))
        rows = self._through(self._between.after(works, distinct, True)[which], stretch, True)
        return self._cycle[2].advance(rows, counts, True)[:, :-1].T

    def steady_hazard(self, span: float) -> float | None:
        """The mean hazard over a cycle, if by `span` from `origin` each cycle has the same one."""
        assert self.cycle
        before = self.working_after(np.array([span]))[0]
        if before.sum() < 1e-200:
            return None
        before = before / before.sum()
        after = before @ self._cycle[1][-1, :-1]
        survives = after[:-1].sum()
        if not survives or not np.allclose(before * survives, after[:-1], rtol=1e-11, atol=0):
            return None
        hazard = -(math.log1p(-after[-1]) if survives > 0.5 else math.log(survives)) / self.cycle
        # A drift that is too slow to show in one cycle would show in ten mean lives.
        late = self.working_after(np.array([span + 10 / max(hazard, 1e-280)]))[0]
        return hazard if np.allclose(before * late.sum(), late, rtol=1e-11, atol=0) else None
