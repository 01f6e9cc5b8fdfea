"""The first failure of proof-tested redundancy, against closed forms and a product of matrices."""

import math
import random
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

import faulttree
from tests.support.models import analysis_of, close


@pytest.mark.parametrize("rate", [0.3, 1e-3, 1e-5, 1e-12])
def test_a_tested_pair_keeps_its_digits(rate):
    pair = analysis_of(f"top T = A and B; event A, B = tested({rate}, 2)")
    fails = math.expm1(-2 * rate) ** 2
    area = (-2 * math.expm1(-2 * rate) + math.expm1(-4 * rate) / 2) / rate
    assert pair.mttf() == close(area / fails)
    time = 2 * math.floor(1 / fails)
    assert pair.reliability(time) == close(math.exp(time / 2 * math.log1p(-fails)))
    q = -math.expm1(-rate)
    assert pair.hazard(7) == close(2 * rate * q * (1 - q) / (1 - q * q))
    assert pair.hazard(6) == close(2 * rate * fails**0.5 * math.exp(-2 * rate) / (1 - fails))


def hidden(rate, interval, first, mttr=None):
    """A mode as its generator, its start, and its tests: (first, interval, matrix)."""
    if mttr is None:
        return [[-rate, rate], [0, 0]], [1, 0], (first, interval, [[1, 0], [1, 0]])
    rates = [[-rate, rate, 0], [0, 0, 0], [1 / mttr, 0, -1 / mttr]]
    return rates, [1, 0, 0], (first, interval, [[1, 0, 0], [0, 0, 1], [0, 0, 1]])


def plain(rate, repair_rate=0.0, failed=0.0):
    return [[-rate, rate], [repair_rate, -repair_rate]], [1 - failed, failed], None


class Stepped:
    """The whole product space, one unit of time at a step. `holds` takes each mode's failure."""

    def __init__(self, modes, holds):
        sizes = [len(start) for _, start, _ in modes]
        up = np.array([not holds([s > 0 for s in row]) for row in product(*map(range, sizes))])

        def lifted(index, matrix):
            return reduce(
                np.kron, [matrix if i == index else np.eye(n) for i, n in enumerate(sizes)]
            )

        self.rates = sum(lifted(i, mode[0]) for i, mode in enumerate(modes))[up][:, up]
        self.start = reduce(np.kron, [start for _, start, _ in modes])[up] * 1.0
        tests = [(i, *mode[2]) for i, mode in enumerate(modes) if mode[2]]
        self.tests = [(first, each, lifted(i, m)[up][:, up]) for i, first, each, m in tests]
        size = len(self.start)
        both = expm(np.block([[self.rates, np.ones((size, 1))], [np.zeros((1, size + 1))]]))
        self.step, self.area = both[:size, :size], both[:size, size]

    def life(self, time):
        """R and the density half a unit after this time, and the MTTF."""
        state, mean, now, half = self.start, 0.0, 0, None
        while now <= time or state.sum() > 1e-13:
            if now == time:
                half = state @ expm(self.rates / 2)
            mean, state, now = mean + state @ self.area, state @ self.step, now + 1
            for first, each, matrix in self.tests:
                if now >= first and (now - first) % each == 0:
                    state = state @ matrix
        return half.sum(), -(half @ self.rates).sum(), mean


def random_event(rng, kind):
    rate, each, first = rng.choice([0.05, 0.11]), rng.choice([2, 3, 7]), rng.choice([0, 1, 2, 9])
    head, own = f"tested({rate}, {each}, {first}", hidden(rate, each, first, 0.5)
    return [
        (f"{head})", [hidden(rate, each, first)]),
        (f"{head}, mttr = 0.5)", [own]),
        (f"periodic_test({rate}, repair_rate = 2, interval = {each}, first = {first})", [own]),
        (f"{head}, coverage = 0.75)", [hidden(rate * 0.75, each, first), plain(rate / 4)]),
        (
            f"{head}, coverage = 0.5, overhaul = 12)",
            [hidden(rate / 2, each, first), hidden(rate / 2, 12, 12)],
        ),
        (f"repairable({rate}, mttr = 2)", [plain(rate, 0.5)]),
        (f"exponential({rate})", [plain(rate)]),
        ("0.25", [plain(0, 0, 0.25)]),
    ][kind]


FORMULAS = {
    "2 of (A, B, C, D)": lambda a, b, c, d: a + b + c + d >= 2,
    "(A and B) or (C and D)": lambda a, b, c, d: (a and b) or (c and d),
    "(A or C) and (B or C) or D": lambda a, b, c, d: (a and b) or c or d,
    "(A and B) or (B and C) or (A and D)": lambda a, b, c, d: ((a or c) and b) or (a and d),
    "(A and B and D) or (A and C)": lambda a, b, c, d: a and ((b and d) or c),
}


@pytest.mark.parametrize("seed", range(30))
def test_random_models_agree_with_a_product_of_matrices(seed):
    rng = random.Random(seed)
    formula, holds = rng.choice(list(FORMULAS.items()))
    events = [random_event(rng, rng.randrange(kinds)) for kinds in (5, 7, 7, 8)]
    if seed % 3 == 0:
        events[1] = events[0]
    owners = np.array([i for i, (_, modes) in enumerate(events) for _ in modes])
    time = rng.randrange(40)
    expected = Stepped(
        [mode for _, modes in events for mode in modes],
        lambda failed: holds(*(int(i in owners[failed]) for i in range(4))),
    ).life(time)
    laws = "; ".join(f"event {name} = {law}" for name, (law, _) in zip("ABCD", events))
    found = analysis_of(f"top T = {formula}; {laws}")
    assert (found.reliability(time + 0.5), found.density(time + 0.5), found.mttf()) == close(
        expected, 1e-10
    )
    assert found.reliability(found.time_to(0.5)) == close(0.5, 1e-10)


def test_channels_with_two_beta_factors():
    found = analysis_of(
        "top T = 2 of (S[1..3]); ccf C = beta(0.1, detected = 0.05) of (S[1..3])\n"
        "event S[1..3] = channel(du = 0.02, dd = 0.1, interval = 4, mttr = 0.25)"
    )
    own = [hidden(0.018, 4, 4, 0.25), plain(0.095, 4)] * 3
    stepped = Stepped(
        [*own, hidden(0.002, 4, 4, 0.25), plain(0.005, 4)],
        lambda x: any(x[6:]) or sum(x[i] or x[i + 1] for i in (0, 2, 4)) >= 2,
    )
    assert (found.reliability(9.5), found.density(9.5), found.mttf()) == close(stepped.life(9))


def test_a_test_under_not_can_fail_the_top():
    found = analysis_of("top T = A and not B; event A = exponential(0.1); event B = tested(0.5, 2)")
    # It survives the first test only if A still works.
    assert found.reliability(2 + 1e-11) == close(math.exp(-0.2))


def pair_with_unlike_intervals(rate, intervals, time):
    """Both work, only B works, or only A works."""
    tests = sorted((n * each, i) for i, each in enumerate(intervals) for n in range(1, 9000))
    state, now, mean, reliability = [1.0, 0.0, 0.0], 0.0, 0.0, None
    for when, which in sorted([*tests, (time, 2)]):
        p, both, one = math.exp(-rate * (when - now)), state[0], state[1] + state[2]
        mean += ((2 * both + one) * (1 - p) - both * (1 - p * p) / 2) / rate
        state, now = [both * p * p, *(p * (s + both * (1 - p)) for s in state[1:])], when
        if which == 2:
            reliability = sum(state)
        else:
            state[0], state[1 + which] = state[0] + state[1 + which], 0.0
    return reliability, mean


@pytest.mark.parametrize("other", [1.001, math.sqrt(2)])
def test_intervals_with_a_long_common_cycle_or_none(other):
    found = analysis_of(
        f"top T = A and B; event A = tested(0.2, 1); event B = tested(0.2, {other})"
    )
    expected = pair_with_unlike_intervals(0.2, (1, other), 55.5)
    assert (found.reliability(55.5), found.mttf()) == close(expected)


def test_rare_failures_with_no_common_cycle_have_a_reliability_but_no_mttf():
    found = analysis_of("top T = A and B; event A = tested(1e-4, 1); event B = tested(1e-4, pi())")
    assert found.reliability(55.5) == close(pair_with_unlike_intervals(1e-4, (1, math.pi), 55.5)[0])
    with pytest.raises(faulttree.NotDefinedError, match="no common cycle"):
        found.mttf()


def test_wear_out_in_series_with_a_tested_pair():
    found = analysis_of(
        "top T = (A and B) or W; event A, B = tested(0.01, 1); event W = weibull(3, 500)"
    )
    s, weights = np.polynomial.legendre.leggauss(12)
    s, k = (s + 1) / 2, np.arange(3000)[:, None]
    pair = (1 - math.expm1(-0.01) ** 2) ** k * (1 - np.expm1(-0.01 * s) ** 2)
    assert found.mttf() == close((pair * np.exp(-(((k + s) / 500) ** 3)) @ weights).sum() / 2)


def test_a_constant_that_splits_rare_failures_gives_a_mixture_of_lives():
    found = analysis_of(
        "top T = (C and A and B) or (not C and A and D); event C = 0.5\n"
        "event A, B = tested(1e-8, 1); event D = tested(1e-10, 1)"
    )
    assert found.mttf() == close(0.5 / 1e-16 + 0.5 / 1e-18, 1e-7)
