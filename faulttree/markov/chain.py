"""A Markov chain whose states are grouped in classes, such as "up" and "down"."""

import math
from copy import copy
from fractions import Fraction
from functools import cached_property

import numpy as np
import scipy  # which loads scipy.sparse only when it is used

from faulttree.errors import NotDefinedError
from faulttree.graphs import post_order
from faulttree.laws.multistate import Multistate
from faulttree.markov.powers import Powers
from faulttree.markov.stationary import LongRun, Rates, without_diagonal
from faulttree.markov.transient import Transient, jumps
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.arrays import Array, Indices
from faulttree.numerics.kinks import Kinks

_MOST_STEPPED = 3000  # states of a chain in discrete time
_MOST_SYMBOLIC = 3000  # states of a chain that is solved in closed form


class Chain(Multistate):
    """`classes` has the class of each state. With a `step`, rates are probabilities per step."""

    def __init__(
        self, rates: Rates, start: Array, classes: Indices, count: int, step: float | None = None
    ) -> None:
        super().__init__(count)
        self.rates, self.start = without_diagonal(rates), start
        self.classes, self.step = classes, step
        edges, size = self.rates.tocoo(), len(start)
        crosses = classes[edges.row] != classes[edges.col]
        codes = classes[edges.row[crosses]] * count + classes[edges.col[crosses]]
        codes, pair = np.unique(codes, return_inverse=True)
        self.pairs = [divmod(code, count) for code in codes.tolist()]
        # A row for the probability of each class, and then one for the flow of each pair.
        rows, columns = np.append(classes, count + pair), np.append(range(size), edges.row[crosses])
        data = np.append(np.ones(size), edges.data[crosses] / (step or 1))
        self._view = scipy.sparse.csr_array((data, (rows, columns)), (count + len(codes), size))
        self._latest: tuple[bytes, Array] | None = None

    @cached_property
    def long_run(self) -> LongRun:
        return LongRun(self.rates, self.start)

    @cached_property
    def _transient(self) -> Transient:
        return Transient(self.rates, self.start, self._view)

    @cached_property
    def _powers(self) -> Powers:
        if len(self.start) > _MOST_STEPPED:
            raise NotDefinedError(f"a chain in steps is past the limit of {_MOST_STEPPED:,} states")
        return Powers(jumps(self.rates, 1.0).toarray())

    def _observed(self, t: Array) -> Array:
        """Class probabilities, then flows between classes. Callers repeat t: the last is kept."""
        if self._latest is None or self._latest[0] != t.tobytes():
            found, is_finite = np.empty((self._view.shape[0], len(t))), np.isfinite(t)
            if not is_finite.all():
                found[:, ~is_finite] = (self._view @ self.long_run.weights)[:, None]
            if is_finite.any():
                found[:, is_finite] = self._finite(t[is_finite])
            self._latest = t.tobytes(), found
        return self._latest[1]

    def _finite(self, t: Array) -> Array:
        if self.step is None:
            return self._transient.at(t)
        steps = np.floor(np.minimum(t / self.step, 1e300) * (1 + 1e-13))
        distinct, which = np.unique(steps, return_inverse=True)
        rows = self._powers.advance(np.tile(self.start, (len(distinct), 1)), distinct)
        return np.asarray(self._view @ rows.T)[:, which]

    def occupancy(self, t: Array) -> Array:
        """The probability of each state, rather than of each class."""
        whole = copy(self)
        whole._view, whole._latest = scipy.sparse.eye_array(len(self.start), format="csr"), None
        vars(whole).pop("_transient", None)
        return whole._observed(t)

    def shares(self, t: Array) -> tuple[Array, Array]:
        return self._observed(t)[: self.count], self.slopes_from(self.flows(t))

    def flows(self, t: Array) -> Array:
        return self._observed(t)[self.count :]

    def kinks(self) -> Kinks:
        if not self.step:
            return Kinks()
        return Kinks((), tuple((n * self.step, n * self.step) for n in sorted({1, self.period})))

    @cached_property
    def period(self) -> int:
        if not self.step:
            return 1
        # A closed class's period is the gcd of depth(i) + 1 − depth(j) over its transitions i → j.
        moves = jumps(self.rates, 1.0) > 1e-12
        unseen, period = self.long_run.is_recurrent.copy(), 1
        while unseen.any():
            first = int(unseen.argmax())
            depth = scipy.sparse.csgraph.shortest_path(moves, unweighted=True, indices=first)
            members = np.isfinite(depth)
            edges, depth = moves[members][:, members].tocoo(), depth[members].astype(np.intp)
            period = math.lcm(period, int(np.gcd.reduce(depth[edges.row] + 1 - depth[edges.col])))
            unseen &= ~members
        return period

    def mean_time_to(self, target: int) -> float | None:
        is_target, run = self.classes == target, self.long_run
        if (is_target & (self.rates.sum(axis=1) > 0)).any():
            return None
        return math.inf if run.is_recurrent[~is_target].any() else run.mean_time * (self.step or 1)

    @cached_property
    def terms(self) -> list[sums.Terms] | None:
        """Closed forms, if there is no cycle: pⱼ(t) = pⱼ(0)·e^(−qⱼt) + Σᵢ qᵢⱼ·(pᵢ ∗ e^(−qⱼt))."""
        if len(self.start) > _MOST_SYMBOLIC:
            raise sums.too_many_terms()
        inflow, cycles = self.rates.T.tolil(), list[list[int]]()
        order = post_order(range(len(self.start)), inflow.rows.__getitem__, cycles.append)
        if cycles or self.step:
            return None
        outflow, states = self.rates.tolil().data, dict[int, sums.Terms]()
        totals: list[sums.Terms] = [{} for _ in range(self.count)]
        for state in order:
            leaving = sum(map(sums.rational, outflow[state]), Fraction(0))
            found = sums.added({}, sums.decay(leaving), sums.rational(self.start[state]))
            for source, rate in zip(inflow.rows[state], inflow.data[state]):
                arriving = sums.convolved(states[source], leaving)
                found = sums.added(found, arriving, sums.rational(rate))
            states[state] = found
            totals[self.classes[state]] = sums.added(totals[self.classes[state]], found)
        return totals
