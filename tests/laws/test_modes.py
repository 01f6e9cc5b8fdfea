"""Proof tests with repair and coverage, against a Markov chain stepped from test to test."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

import faulttree


def stepped(rate, interval, first, mttr, time):
    """P(failed), from the states working, failed unseen, and in repair."""
    mu = 1 / mttr if mttr else 0.0
    generator = np.array([[-rate, rate, 0], [0, 0, 0], [mu, 0, -mu]])
    test = np.array([[1, 0, 0], [0, 0, 1] if mttr else [1, 0, 0], [0, 0, 1]])
    state, now = np.array([1.0, 0, 0]), 0.0
    for due in np.arange(first, time, interval):  # one at `time` itself is not yet done
        state, now = state @ expm(generator * (due - now)) @ test, due
    return (state @ expm(generator * (time - now)))[1:].sum()


def analysis(law):
    return faulttree.analyze(faulttree.parse(f"top A\nevent A = {law}"))


@pytest.mark.parametrize(
    ("rate", "first", "mttr"),
    [
        (1e-3, 100, 8),
        (1e-9, 100, 8),
        (1e-3, 30, 250),  # a repair outlasts several tests
        (0.02, 0, 50),  # λ = μ
        (0.05, 260, 10),
        (1e-3, 40, 0),
        (0, 100, 8),
    ],
)
def test_repair_after_a_test(rate, first, mttr):
    found = analysis(f"tested({rate}, 100, first = {first}, mttr = {mttr})")
    for time in (0, 20, first, first + 1, first + 100, first + 703, first + 800):
        expected = stepped(rate, 100, first, mttr, time)
        assert found.probability(time) == pytest.approx(expected, rel=1e-9, abs=1e-30)


@pytest.mark.parametrize("time", [50, 300, 304, 1234])
@pytest.mark.parametrize("overhaul", ["", ", overhaul = 300"])
def test_what_tests_miss(time, overhaul):
    missed = stepped(2e-4, 300, 300, 8, time) if overhaul else -math.expm1(-2e-4 * time)
    works = (1 - stepped(8e-4, 100, 40, 8, time)) * (1 - missed)
    law = f"tested(1e-3, 100, first = 40, mttr = 8, coverage = 80%{overhaul})"
    assert analysis(law).probability(time) == pytest.approx(1 - works, rel=1e-9)


@pytest.mark.parametrize("rates", ["du = 4e-4, dd = 6e-4", "rate = 1e-3, dc = 0.6"])
def test_a_channel_is_the_or_of_its_modes(rates):
    found = analysis(f"channel({rates}, interval = 100, mttr = 8, mrt = 30)")
    detected = 6e-4 / (6e-4 + 1 / 8) * -math.expm1(-(6e-4 + 1 / 8) * 310)
    works = (1 - detected) * (1 - stepped(4e-4, 100, 100, 30, 310))
    assert found.probability(310) == pytest.approx(1 - works, rel=1e-9)
    assert found.mttf() == pytest.approx(1000)


def test_the_long_run_is_the_mean_of_a_late_cycle():
    nodes, weights = np.polynomial.legendre.leggauss(12)
    late = [stepped(2e-3, 100, 30, 150, 4030 + 50 * (1 + node)) for node in nodes]
    found = analysis("tested(2e-3, 100, first = 30, mttr = 150)").availability()
    assert found.unavailability == pytest.approx(weights @ late / 2, rel=1e-8)


def test_a_channel_frozen_at_its_exposure_time():
    law = "exposed(channel(du = 1e-3, interval = 100, mttr = 8), 205)"
    assert analysis(law).probability() == pytest.approx(stepped(1e-3, 100, 100, 8, 205))
