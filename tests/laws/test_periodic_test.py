"""Open-PSA's periodic test: its frequency, means and first failure, against a chain in steps."""

import json
import math

import numpy as np
import pytest
from scipy.linalg import expm

from tests.support.models import analysis_of, close

RATE, STRAIN, REPAIR, BAD = 0.02, 0.07, 0.3, 0.1
INTERVAL, FIRST, DURATION = 6, 3, 2


def model(harm, available, coverage=0.8):
    return f"""top T = A; event A = periodic_test({RATE}, repair_rate = {REPAIR}, first = {FIRST},
    interval = {INTERVAL}, test_rate = {STRAIN}, test_failure = {harm}, duration = {DURATION},
    available = {available}, coverage = {coverage}, bad_restart = {BAD})"""


def stepped(harm, available, time, coverage=0.8):
    """The time spent down and the number of failures until this whole time."""
    works, unseen, repaired, on_test, failed_on_test, down, count = range(7)
    rates = np.zeros((7, 7))
    rates[works, unseen], rates[on_test, failed_on_test] = RATE, STRAIN
    rates[repaired, [works, unseen]] = REPAIR * (1 - BAD), REPAIR * BAD
    rates -= np.diag(rates.sum(axis=1))
    rates[[unseen, repaired, failed_on_test, on_test], down] = 1, 1, 1, 1 - available
    rates[[works, on_test], count] = RATE, STRAIN * available
    p, step = np.eye(7)[works], expm(rates)
    for now in range(time):
        if now >= FIRST and (now - FIRST) % INTERVAL == 0:
            p[count] += p[works] * (harm if available else 1)
            p[[on_test, failed_on_test]] = p[works] * (1 - harm), p[works] * harm + p[unseen]
            p[[works, unseen]] = 0
        if now >= FIRST and (now - FIRST) % INTERVAL == DURATION:
            p[:3] += p[on_test], p[failed_on_test] * (1 - coverage), p[failed_on_test] * coverage
            p[[on_test, failed_on_test]] = 0
        p = p @ step
    return p[down:]


@pytest.mark.parametrize(("harm", "available"), [(0, 1), (0.05, 1), (0.05, 0)])
def test_means_count_the_failures_at_the_start_of_a_test(run, harm, available):
    outcome = run("analyze - --time 40 --format json", model(harm, available))
    result = json.loads(outcome.stdout)["results"][0]
    safety, long_run = result["safety"], result["availability"]
    assert [safety["pfd"], safety["pfh"]] == close(list(stepped(harm, available, 40) / 40), 1e-8)
    late = (stepped(harm, available, 306) - stepped(harm, available, 300)) / 6
    assert [long_run["unavailability"], long_run["frequency"]] == close(list(late), 1e-8)


def test_first_failure():
    found = analysis_of(model(0.05, 1))
    assert found.reliability(10) == close(0.95**2 * math.exp(-7 * RATE - 3 * STRAIN))
    test, rest = math.exp(-2 * STRAIN), math.exp(-4 * RATE)
    cycle = 0.95 * ((1 - test) / STRAIN + test * (1 - rest) / RATE) / (1 - 0.95 * test * rest)
    early = math.exp(-3 * RATE)
    assert found.mttf() == close((1 - early) / RATE + early * cycle, 1e-8)
    offline = analysis_of(model(0, 0))
    assert (offline.reliability(3.1), offline.time_to(0.5)) == (0, close(3, 1e-9))
    assert offline.mttf() == close((1 - early) / RATE, 1e-8)
