"""The methods for large chains, against formulas and against the dense methods."""

import math

import numpy as np
import pytest
from scipy import sparse, stats

from faulttree import NotDefinedError
from faulttree.markov import stationary, transient
from faulttree.markov.chain import Chain
from tests.support.models import close


def independent_units(pairs):
    """The rates of the joint chain, and its long run, for (failure rate, repair rate) pairs."""
    rates, weights = sparse.csr_array((1, 1)), np.ones(1)
    for rate, repair in pairs:
        rates = sparse.kronsum(sparse.csr_array([[0, rate], [repair, 0]]), rates, format="csr")
        weights = np.kron(weights, [repair / (rate + repair), rate / (rate + repair)])
    return stationary.without_diagonal(rates), weights


def chain_of(rates, failed, stops=False):
    """It starts in state 0, and class 0 holds the failed states."""
    rates = sparse.diags_array(1.0 * ~failed) @ rates if stops else rates
    return Chain(rates, 1.0 * (np.arange(len(failed)) == 0), (~failed).astype(np.intp), 2)


UNITS = [(0.01 * n, 1 + n / 3) for n in range(1, 8)]


@pytest.mark.parametrize("stops", [False, True])
@pytest.mark.parametrize("scale", [1, 1e-7])
def test_stepping_agrees_with_squaring(stops, scale, monkeypatch):
    rates, _ = independent_units([(scale * rate, repair) for rate, repair in UNITS])
    failed = np.bitwise_count(np.arange(128)) >= 3
    times = [np.array([t]) for t in (0, 1e-3, 1, 30, 60, 1e4 / scale**3)]
    squared = chain_of(rates, failed, stops)
    expected = [np.vstack([squared.shares(t)[0], squared.flows(t)]) for t in times]
    monkeypatch.setattr(transient, "_ALWAYS_SQUARED", 0)
    monkeypatch.setattr(transient, "_MOST_SQUARED", 0)
    stepped = chain_of(rates, failed, stops)
    for t, rows in zip(times, expected):
        assert np.vstack([stepped.shares(t)[0], stepped.flows(t)]) == close(rows, 1e-9)


def test_a_long_line_of_states_is_an_erlang_law():
    size = 2501
    chain = chain_of(sparse.eye_array(size, k=1, format="csr"), np.arange(size) == size - 1)
    t = np.array([2100.0, 2500.0, 2900.0])
    law = stats.gamma(size - 1)
    assert chain.shares(t)[0] == close(np.array([law.cdf(t), law.sf(t)]), 1e-8)
    assert chain.mean_time_to(0) == close(size - 1)


def test_a_large_chain_with_rates_too_far_apart_is_refused(monkeypatch):
    monkeypatch.setattr(transient, "_MOST_WORK", 1e7)
    rates, _ = independent_units([(1e-9, 1e-9), *UNITS, *UNITS[:3]])
    with pytest.raises(NotDefinedError, match="rates too far apart"):
        chain_of(rates, np.arange(2048) == 2047).shares(np.array([1e9]))


def test_elimination_keeps_the_digits_of_a_long_queue():
    size = 3000
    rates = sparse.diags_array([0.9, 1.0], offsets=[1, -1], shape=(size, size), format="csr")
    assert stationary.stationary(rates) == close(0.1 * 0.9 ** np.arange(size), 1e-10)


@pytest.mark.parametrize("slow", [(0.3, 0.7), (1e-4, 3e-4), (1e-9, 3e-9), (3e-16, 1e-16)])
def test_sweeps_find_the_long_run_however_slow_one_unit_is(slow):
    rates, weights = independent_units([slow, *UNITS, *UNITS[:3]])
    assert stationary.stationary(rates) == close(weights, 1e-9)


@pytest.mark.parametrize("scale", [1, 1e-7])
def test_sweeps_agree_with_elimination_on_the_mean_time(scale, monkeypatch):
    rates, _ = independent_units([(1e-9, 0)] + [(scale * a, b) for a, b in UNITS])
    failed = np.bitwise_count(np.arange(256)) >= 5
    expected = chain_of(rates, failed, stops=True).mean_time_to(0)
    monkeypatch.setattr(stationary, "_MOST_DENSE", 10)
    assert math.isfinite(expected)
    assert chain_of(rates, failed, stops=True).mean_time_to(0) == close(expected, 1e-9)
