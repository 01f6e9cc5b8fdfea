"""The stochastic layer, against formulas and against SCRAM."""

import math
import random

import numpy as np
import pytest

import faulttree
from tests.support.models import close
from tests.support.openpsa import (
    HAS_SCRAM,
    SCRAM_DIGITS,
    TIME,
    event,
    gate,
    lone_event,
    needs_scram,
    parameter,
    refs,
    scram,
    tree,
    x,
)

T = 8760
YES, NO = x("bool", value="true"), x("bool", value="false")
PARAMETERS = [
    parameter("lam", 2e-5, unit="hours-1"),
    parameter("clock", TIME),
    parameter("half", x("div", x("parameter", name="clock"), 2)),
]
LAM, CLOCK, HALF = (x("parameter", name=name) for name in ("lam", "clock", "half"))


def failed(exposure):
    return -math.expm1(-exposure)


def whether(test):
    return x("ite", test, 0.25, 0.5)


CASES = [
    (x("neg", -0.2), 0.2),
    (x("add", 0.1, 0.2, 0.3), 0.6),
    (x("sub", 0.9, 0.2, x("sub", 0.4, 0.1)), 0.4),
    (x("mul", 0.5, 0.2, x("int", value=3)), 0.3),
    (x("div", 6, 4, x("div", 10, 2)), 0.3),
    (x("div", x("pi"), 4), math.pi / 4),
    (x("abs", -0.3), 0.3),
    *((x(f, 0.6), getattr(math, f)(0.6)) for f in ("acos", "asin", "atan", "cos", "sin", "tan")),
    *((x(f, 0.6), getattr(math, f)(0.6)) for f in ("sinh", "tanh", "sqrt")),
    *((x("div", x(f, 1.5), 9), getattr(math, f)(1.5) / 9) for f in ("cosh", "exp", "log", "log10")),
    (x("div", x("ceil", 1.2), x("floor", 5.8)), 0.4),
    (x("div", x("mod", 17, 5), 10), 0.2),
    (x("pow", -0.5, 2), 0.25),
    (x("pow", x("pow", 0.5, 2), 3), 0.5**6),
    (x("min", 0.3, 0.1, 0.2), 0.1),
    (x("max", 0.3, 0.4, 0.2), 0.4),
    (x("mean", 0.1, 0.2, 0.6), 0.3),
    *((whether(x(f, 1, 2)), 0.25) for f in ("df", "lt", "leq")),
    *((whether(x(f, 1, 2)), 0.5) for f in ("eq", "gt", "geq")),
    (whether(x("and", YES, x("not", NO))), 0.25),
    (whether(x("or", NO, x("and", YES, NO))), 0.5),
    (x("switch", x("case", NO, 0.1), x("case", YES, 0.2), x("case", YES, 0.3), 0.4), 0.2),
    (x("switch", x("case", NO, 0.1), 0.4), 0.4),
    (x("exponential", LAM, TIME), failed(2e-5 * T)),
    (x("exponential", LAM, CLOCK), failed(2e-5 * T)),
    (x("exponential", LAM, 24), failed(2e-5 * 24)),
    (x("exponential", LAM, HALF), failed(1e-5 * T)),
    (x("exponential", x("div", HALF, 4380 * T), TIME), failed(1)),
    (x("exponential", x("div", TIME, 1e6), 100), failed(0.876)),
    (x("mul", 0.1, x("exponential", LAM, TIME)), 0.1 * failed(2e-5 * T)),
    (x("sub", 1, x("exp", x("mul", x("neg", LAM), TIME))), failed(2e-5 * T)),
    (
        x("ite", x("gt", TIME, 760), x("exponential", LAM, x("max", 0, x("sub", TIME, 760))), 0),
        failed(0.16),
    ),
    (x("Weibull", 9000, 2.5, 760, TIME), failed((8 / 9) ** 2.5)),
    (x("GLM", 0.1, 1e-4, 3e-4, TIME), 0.25 - 0.15 * math.exp(-4e-4 * T)),
    (x("GLM", 0, 1e-4, 3e-4, TIME), 0.25 * failed(4e-4 * T)),
    (x("GLM", 0.1, 1e-4, 0, TIME), 1 - 0.9 * math.exp(-1e-4 * T)),
    (x("periodic-test", 1e-4, 1000, 300, TIME), failed(1e-4 * 460)),
    (x("periodic-test", 1e-4, 1000, 9000, TIME), failed(1e-4 * T)),
    (x("uniform-deviate", 0.1, 0.4), 0.25),
    (x("normal-deviate", 0.3, 0.01), 0.3),
    (x("lognormal-deviate", 0.01, 3, 0.9), 0.01),
    (x("lognormal-deviate", -5, 0.5), math.exp(-5 + 0.125)),
    (x("gamma-deviate", 2, 0.01), 0.02),
    (x("beta-deviate", 2, 18), 0.1),
    (x("histogram", 0, x("bin", 0.1, 3), x("bin", 0.5, 1)), (3 * 0.05 + 0.3) / 4),
]


def probabilities(path, time=None):
    model = faulttree.load(path)
    return {top: faulttree.analyze(model, top).probability(time) for top in model.top_events}


def clipped(value):
    is_law = value.startswith(("<exponential", "<Weibull", "<GLM", "<periodic"))
    return value if is_law else x("min", 1, x("max", 0, value))


def side_by_side(values):
    """SCRAM refuses what might leave 0 to 1, by its own loose bounds, so each value is clipped."""
    events = [event(f"E{n}", clipped(value)) for n, value in enumerate(values)]
    return tree(*(gate(f"T{n}", *refs(f"E{n}")) for n in range(len(values))), *events, *PARAMETERS)


def test_every_expression_also_after_conversion(save):
    expected = {f"T{n}": value for n, (_, value) in enumerate(CASES)}
    save("a.xml", side_by_side([written for written, _ in CASES]))
    faulttree.save(faulttree.load("a.xml"), "b.ft")
    faulttree.save(faulttree.load("b.ft"), "c.xml")
    for path in ("a.xml", "b.ft", "c.xml"):
        assert probabilities(path) == close(expected)
    for path in ("a.xml", "c.xml") * HAS_SCRAM:
        assert scram(path) == close(expected, SCRAM_DIGITS)


def stepped(rate, repair_rate, interval, first, time):
    """The five-argument test, by the matrix exponential of working, failed and in repair."""
    from scipy.linalg import expm

    rates = np.array([[-rate, rate, 0], [0, 0, 0], [repair_rate, 0, -repair_rate]])
    state, now = np.array([1.0, 0, 0]), 0
    for test in np.arange(first, time, interval):
        working, unseen, repaired = state @ expm(rates * (test - now))
        state, now = np.array([working, 0, unseen + repaired]), test
    return (state @ expm(rates * (time - now)))[1:].sum()


@pytest.mark.parametrize("repair_rate", [1e-3, 2e-3, 0.1])
def test_periodic_test_with_repair(save, repair_rate):
    numbers = 1e-3, repair_rate, 700, 250
    save("a.xml", lone_event(x("periodic-test", *numbers, TIME)))
    for time in (100, 260, 950, 5000):
        assert probabilities("a.xml", time)["T"] == close(stepped(*numbers, time), 1e-9)


@needs_scram
@pytest.mark.parametrize("time", [50, 105, 400, 1105, 8760])
def test_periodic_tests_agree_with_scram(save, time):
    rng, values = random.Random(time), []
    for _ in range(12):
        rate, strain, repair = rng.uniform(1e-5, 1e-3), rng.uniform(0, 1e-2), rng.uniform(0.05, 0.5)
        harm, seen, restart = rng.uniform(0, 0.1), rng.uniform(0.7, 1), rng.uniform(0, 0.1)
        phase = harm, 10, rng.choice([YES, NO]), seen, restart
        values.append(x("periodic-test", rate, strain, repair, 500, 100, *phase, TIME))
        values.append(x("periodic-test", rate, repair, 500, 100, TIME))
    save("a.xml", side_by_side(values))
    assert probabilities("a.xml", time) == close(scram("a.xml", time), SCRAM_DIGITS)


@pytest.mark.parametrize(("unit", "value"), [("years-1", 0.876), ("fit", 1e5), ("hours-1", 1e-4)])
def test_units_of_parameters(save, unit, value):
    law = x("exponential", x("parameter", name="r", unit=unit), x("parameter", name="t"))
    save(
        "a.xml", lone_event(law, parameter("r", value, unit=unit), parameter("t", 2, unit="years"))
    )
    assert probabilities("a.xml")["T"] == close(failed(2 * 0.876))


@pytest.mark.parametrize(
    ("value", "named"),
    [
        (x("float", value="0,1"), "write 0.1"),
        (x("float", value="NaN"), "not a number"),
        (x("float", value="1e-400"), "too small"),
        ("0.1", "stray text"),
        (x("exponential", 0.1), "takes 2 arguments"),
        (x("periodic-test", 1, 2, 3), "4, 5 or 11"),
        (x("extern-function", name="f"), "external functions"),
        (x("test-initiating-event", name="I"), "depends on the path"),
        (x("parameter", name="lam", unit="years-1"), "not defined in that unit"),
        (x("ite", YES, 0.1, x("parameter", name="lamb")), "no parameter named lamb"),
        (x("div", 1, 0), "no finite value"),
    ],
)
def test_refusals(save, value, named):
    with pytest.raises(faulttree.ModelError, match=named):
        faulttree.load(save("a.xml", lone_event(value, *PARAMETERS)))
