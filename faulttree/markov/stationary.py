"""The long run of a chain, by state elimination that never subtracts (the GTH algorithm).

Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions for Markov
chains" (1985). A large chain that resists elimination is finished by Gauss–Seidel sweeps.
"""

from typing import Any

import numpy as np
import scipy  # which loads scipy.sparse only when it is used

from faulttree import budget
from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array

Rates = Any  # a square CSR array: row i holds the rates out of state i, and no diagonal

_SMALL, _MOST_DENSE = 100, 1200  # states
_MOST_ROUNDS, _SWEEPS_A_ROUND = 1000, 5
_TINY = 1e-300


def without_diagonal(rates: Rates) -> Rates:
    rates = rates.tocoo()
    keep = (rates.row != rates.col) & (rates.data > 0)
    return scipy.sparse.csr_array(
        (rates.data[keep], (rates.row[keep], rates.col[keep])), rates.shape
    )


def levels(rates: Rates) -> list[Any] | None:
    """The states in topological levels, each entered only from earlier ones; None with a cycle."""
    unmet, found = np.bincount(rates.indices, minlength=rates.shape[0]), []
    level = np.flatnonzero(unmet == 0)
    while len(level):
        found.append(level)
        targets, counts = np.unique(rates[level].indices, return_counts=True)
        unmet[targets] -= counts
        level = targets[unmet[targets] == 0]
    return None if unmet.any() else found


def stationary(rates: Rates) -> Array:
    """The stationary distribution of a chain in which every state reaches every other."""
    eliminated = []
    while rates.shape[0] > _SMALL and (gone := _cheap_to_eliminate(rates)).mean() > 0.02:
        budget.check(f"solving a chain: {rates.shape[0]:,} states")
        exits = np.maximum(rates.sum(axis=1)[gone], _TINY)
        into = rates[~gone][:, gone]
        onward = scipy.sparse.diags_array(1 / exits) @ rates[gone][:, ~gone]
        eliminated.append((gone, into, exits))
        rates = without_diagonal(rates[~gone][:, ~gone] + into @ onward)
    weights = _dense(rates.toarray()) if rates.shape[0] <= _MOST_DENSE else _gauss_seidel(rates)
    for gone, into, exits in reversed(eliminated):
        whole = np.empty(len(gone))
        whole[~gone], whole[gone] = weights, weights @ into / exits
        weights = whole / whole.max()
    return np.asarray(weights / weights.sum())


def _cheap_to_eliminate(rates: Rates) -> Any:
    """States, no two of them neighbours, whose removal adds few transitions."""
    edges, size = rates.tocoo(), rates.shape[0]
    out, into = np.bincount(edges.row, minlength=size), np.bincount(edges.col, minlength=size)
    cost = out * into + np.random.default_rng(0).random(size)
    chosen = out * into <= 3 * (out + into)
    chosen[np.where(cost[edges.row] > cost[edges.col], edges.row, edges.col)] = False
    chosen[0] = False
    return chosen


def _dense(rates: Array) -> Array:
    size = len(rates)
    exits = np.ones(size)
    for last in range(size - 1, 0, -1):
        exits[last] = max(rates[last, :last].sum(), _TINY)
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last] / exits[last])
    weights = np.ones(size)
    for state in range(1, size):
        weights[state] = weights[:state] @ rates[:state, state] / exits[state]
        weights[: state + 1] /= max(1.0, weights[state])
    return weights


def _gauss_seidel(rates: Rates) -> Array:
    from scipy.sparse.linalg import splu

    inflow = rates.T.tocsr()
    lower = (scipy.sparse.diags_array(rates.sum(axis=1)) - scipy.sparse.tril(inflow)).tocsc()
    solve = splu(lower, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1).solve
    # Begun at one state, tiny weights need only grow; from an even spread they shrink slowly.
    upper, weights = (
        scipy.sparse.triu(inflow).tocsr(),
        solve(1.0 * (np.arange(rates.shape[0]) == 0)),
    )
    basins = _basins(rates)
    for round_ in range(_MOST_ROUNDS):
        budget.check(f"solving a chain: round {round_}")
        before = weights
        for _ in range(_SWEEPS_A_ROUND):
            weights = solve(upper @ weights)
            weights /= weights.sum()
        weights = (weights + solve(upper @ weights)) / 2  # damping ends any cycle
        weights = _rebalanced(rates, weights / weights.sum(), basins)
        if (np.abs(weights - before) <= 1e-12 * weights + 1e10 * _TINY).all():
            return weights
    raise NotDefinedError(f"the long run of a chain of {len(weights):,} states did not converge")


def _basins(rates: Rates) -> Any:
    """Numbers the groups of states that their fastest transitions hold together."""
    edges = rates.tocoo()
    is_fastest = edges.data == rates.max(axis=1).toarray().ravel()[edges.row]
    size, follows = rates.shape[0], np.zeros(rates.shape[0], dtype=np.intp)
    follows[edges.row[is_fastest]] = edges.col[is_fastest]
    graph = scipy.sparse.csr_array((np.ones(size), (np.arange(size), follows)), rates.shape)
    return scipy.sparse.csgraph.connected_components(graph, connection="weak")[1]


def _rebalanced(rates: Rates, weights: Array, basins: Any) -> Array:
    """Aggregation: sweeps barely move weight between basins, so the basins' chain is solved."""
    if not basins.any():
        return weights
    weights, states = np.maximum(weights, _TINY), np.arange(len(weights))
    within = weights / np.bincount(basins, weights)[basins]
    leaving = scipy.sparse.csr_array((within, (basins, states)))
    entering = scipy.sparse.csr_array((np.ones(len(states)), (states, basins)))
    return np.asarray(within * stationary(without_diagonal(leaving @ rates @ entering))[basins])


class LongRun:
    """`weights` are the limiting probabilities; `mean_time` is that to reach a closed class."""

    def __init__(self, rates: Rates, start: Array) -> None:
        if (order := levels(rates)) is None:
            self._with_cycles(rates, start)
            return
        # With no cycle: `passes` is P(a state is visited), `stays` the mean time spent in it.
        exits, passes, inflow = rates.sum(axis=1), np.zeros(len(start)), rates.T.tocsr()
        stays, is_reached = np.zeros(len(start)), start > 0
        for level in order:
            into = inflow[level]
            passes[level] = start[level] + into @ stays
            stays[level] = passes[level] / np.where(exits[level] > 0, exits[level], np.inf)
            is_reached[level] |= into @ is_reached > 0
        self.weights, self.is_recurrent = passes * (exits == 0), is_reached & (exits == 0)
        self.mean_time = float(stays.sum())

    def _with_cycles(self, rates: Rates, start: Array) -> None:
        live = _reachable(rates, start)
        rates, start = rates[live][:, live], start[live]
        count, labels = scipy.sparse.csgraph.connected_components(rates, connection="strong")
        edges = rates.tocoo()
        is_closed = np.ones(count, dtype=bool)
        is_closed[labels[edges.row[labels[edges.row] != labels[edges.col]]]] = False
        shares, self.mean_time = _absorption(rates, start, labels, is_closed)
        weights = np.where(is_closed[labels], shares[labels], 0.0)
        for label in np.flatnonzero(is_closed & (np.bincount(labels) > 1)):
            members = labels == label
            weights[members] *= stationary(rates[members][:, members])
        self.weights, self.is_recurrent = np.zeros(len(live)), np.zeros(len(live), dtype=bool)
        self.weights[live], self.is_recurrent[live] = weights, is_closed[labels]


def _reachable(rates: Rates, start: Array) -> Any:
    size = len(start)
    with_source = scipy.sparse.vstack([rates, scipy.sparse.csr_array(start[None])], format="csr")
    with_source.resize(size + 1, size + 1)
    live = np.zeros(size + 1, dtype=bool)
    live[scipy.sparse.csgraph.breadth_first_order(with_source, size, return_predecessors=False)] = (
        True
    )
    return live[:size]


def _absorption(rates: Rates, start: Array, labels: Any, is_closed: Any) -> tuple[Array, float]:
    """The probability of ending in each closed class, and the mean time until one is entered.

    Both follow from the stationary distribution, once each closed class restarts at rate 1.
    """
    is_open = ~is_closed[labels]
    opens, size = int(is_open.sum()), int(is_open.sum() + is_closed.sum()) + 1
    # State 0 is the restart; the open states follow, and then one state for each closed class.
    place = np.where(is_open, np.cumsum(is_open), opens + np.cumsum(is_closed)[labels])
    edges, ends = rates.tocoo(), np.arange(opens + 1, size)
    rows = np.concatenate([place[edges.row], place * 0, ends])
    columns = np.concatenate([place[edges.col], place, ends * 0])
    data = np.concatenate([edges.data, start, np.ones(len(ends))])
    weights = stationary(
        without_diagonal(scipy.sparse.csr_array((data, (rows, columns)), (size, size)))
    )
    shares, total = np.zeros(len(is_closed)), weights[ends].sum()
    if total < _TINY:
        raise NotDefinedError("the mean time to failure of a chain is above 1e300")
    shares[is_closed] = weights[ends] / total
    return shares, float(weights[1 : opens + 1].sum() / total)
