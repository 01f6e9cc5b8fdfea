"""Common cause under staggered tests, against one Markov chain that is stepped through time."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

import faulttree

RATE, BETA, INTERVAL, MISSION, STEP = 2e-3, 0.2, 100, 430, 0.25


def text(firsts, mttr, more=""):
    events = [
        f"event U{n} = tested({RATE}/h, {INTERVAL} h, first = {first} h, mttr = {mttr} h)"
        for n, first in enumerate(firsts)
    ]
    units = f"(U[0..{len(firsts) - 1}])"
    group = f"ccf G = beta({BETA}{more}) of {units}"
    return "\n".join([f"mission {MISSION} h", f"top T = 2 of {units}", *events, group])


def stepped(firsts, mttr, stop, absorbs=False):
    """P(failed) and the frequency midway in each step, and P(failed) at the end.

    Each unit, and last the common cause, works (0), is failed unseen (1) or is in repair (2).
    """
    rates = [(1 - BETA) * RATE] * len(firsts) + [BETA * RATE]
    states = np.array(list(product(range(3), repeat=len(rates)))) > 0
    failed = states[:, -1] | (states[:, :-1].sum(axis=1) >= 2)

    def on(part, matrix):
        return reduce(np.kron, [matrix if n == part else np.eye(3) for n in range(len(rates))])

    mend = 1 / mttr if mttr else 0
    moves = sum(on(n, [[-r, r, 0], [0, 0, 0], [mend, 0, -mend]]) for n, r in enumerate(rates))
    tests = [on(n, np.eye(3)[[0, 2, 2] if mttr else [0, 0, 0]]) for n in range(len(rates))]
    if absorbs:
        moves[failed] = 0
        tests = [np.where(failed[:, None], np.eye(len(failed)), test) for test in tests]
    half, into = expm(moves * STEP / 2), moves[:, failed].sum(axis=1) * ~failed
    state, rows = np.eye(len(failed))[0], []
    for now in np.arange(0, stop, STEP):
        for n, first in enumerate(firsts):
            if now >= first and (now - first) % INTERVAL == 0:
                state = state @ tests[n] @ tests[-1]
        state = state @ half
        rows.append((state @ failed, state @ into))
        state = state @ half
    return np.array(rows), state @ failed


@pytest.mark.parametrize(
    ("firsts", "mttr"),
    [((100, 50), 0), ((100, 30), 40), ((0, 100), 15), ((160, 130, 200), 60), ((20, 20, 90), 300)],
)
def test_against_a_stepped_chain(firsts, mttr):
    analysis = faulttree.analyze(faulttree.parse(text(firsts, mttr)))
    rows, at_end = stepped(firsts, mttr, MISSION)
    assert analysis.probability() == pytest.approx(at_end, rel=1e-9)
    found = analysis.safety()
    assert [found.pfd, found.pfh] == pytest.approx(rows.mean(axis=0), rel=1e-4)
    ever = stepped(firsts, mttr, MISSION, absorbs=True)[1]
    assert analysis.reliability() == pytest.approx(1 - ever, rel=1e-9)


def test_the_long_run():
    cycle = stepped((100, 30), 40, 1500)[0][-int(INTERVAL / STEP) :]
    found = faulttree.analyze(faulttree.parse(text((100, 30), 40))).availability()
    assert found.unavailability == pytest.approx(cycle[:, 0].mean(), rel=1e-4)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (text((50, 200), 0), "more than one interval apart"),
        (text((50, 100), 0, ", split = probability"), "no one probability to split"),
        (text((50, 100), 0).replace("100 h,", "90 h,", 1), "need the same law"),
    ],
)
def test_refusals(model, words):
    with pytest.raises(faulttree.ModelError, match=words):
        faulttree.analyze(faulttree.parse(model))
