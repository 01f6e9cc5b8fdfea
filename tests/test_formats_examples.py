"""The examples of formats, common cause and uncertainty, each against its formula."""

import math

import numpy as np
from scipy import stats

import faulttree
from tests.support.models import EXAMPLES, close


def both_pumps(rate):
    alone, together = -np.expm1(-0.9 * rate * 1000), -np.expm1(-0.1 * rate * 1000)
    return together + (1 - together) * alone**2


def test_redundant_pumps():
    analysis = faulttree.analyze(faulttree.load(EXAMPLES / "redundant_pumps.ft"))
    assert analysis.probability() == close(both_pumps(2e-5))
    sigma = math.log(3) / stats.norm.ppf(0.95)
    rate = stats.lognorm(sigma, scale=2e-5 * math.exp(-(sigma**2) / 2))
    found, points = analysis.uncertainty(), both_pumps(rate.ppf([0.05, 0.5, 0.95]))
    assert [found.p05, found.median, found.p95] == close(list(points), 2e-3)
    assert found.mean == close(both_pumps(rate.ppf(np.arange(0.5, 1e5) / 1e5)).mean(), 2e-3)


def test_tank_overflow():
    model = faulttree.load(EXAMPLES / "tank_overflow.xml", EXAMPLES / "tank_overflow.csv")
    controller = 0.5 / (0.5 + 8760 / 8)
    no_trip = 1 - 0.998 * math.exp(-0.04 / 2)
    assert faulttree.analyze(model).probability() == close(controller * no_trip)
