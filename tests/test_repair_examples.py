"""The examples of repair, spares and Markov models, each against its formula."""

import math

import pytest

import faulttree
from tests.support.models import EXAMPLES, close

YEAR = 8760


def example(name, top=None):
    return faulttree.analyze(faulttree.load(EXAMPLES / f"{name}.ft"), top)


def test_server_nines():
    parts = [(4 * YEAR, 8), (3 * 730, 0.25), (YEAR, 2)]
    up = math.prod(mttf / (mttf + mttr) for mttf, mttr in parts)
    rate = sum(1 / mttf for mttf, _ in parts)
    expected = up, 1 - up, -math.log10(1 - up), (1 - up) * YEAR, up * rate, 1 / rate
    assert tuple(example("server_nines").availability()) == close(
        (*expected, (1 - up) / (up * rate)), 1e-10
    )


def test_ten_disks():
    mttf = example("ten_disks").mttf()
    assert mttf == close((19e-4 + 1e-2) / (90 * 1e-8))
    assert round(mttf) == 13_222


def test_safety_function():
    analysis, x = example("safety_function"), 2e-6 * YEAR
    mean = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert analysis.mean_unavailability() == close(mean, 1e-9)
    assert analysis.availability().unavailability == close(mean, 1e-9)
    assert [verdict.met for verdict in analysis.requirements()] == [True]


def test_overpressure():
    """To second order: a mode tested every T is down with the chance λ·(t mod T), or in repair."""
    sensors = 0.05 * 1.5e-7 * (YEAR / 2 + 8) + 0.02 * 6e-7 * 8 + (0.95 * 1.5e-7 * YEAR) ** 2
    logic = 1e-8 * (YEAR + 8) + 1e-6 * 8
    stroke, proof = 0.6 * 2e-6 * YEAR / 4, 0.4 * 2e-6 * YEAR
    both = (stroke**2 + proof**2) / 3 + 2 * stroke * proof * (1 / 4 + 1 / 48)
    valves = 0.1 * ((stroke + proof) / 2 + 2e-6 * 24) + 0.9**2 * both
    assert example("overpressure").mean_unavailability() == close(sensors + logic + valves, 2e-3)


def test_cold_and_warm_spares():
    cold, warm = (example("cold_and_warm_spares", top) for top in ("NoPump", "NoFan"))
    assert cold.reliability() == close(2 / math.e)
    assert warm.reliability() == close((1 - 4 * math.expm1(-0.25)) / math.e)
    assert (cold.mttf(), warm.mttf()) == close((2000, 1000 + 1000 / 1.25))
    assert cold.formula().text == "F(t) = 1 − e^(−0.001t) − 0.001t·e^(−0.001t)"


def test_repaired_spare():
    analysis, r = example("repaired_spare"), 40 / 2000
    assert analysis.mttf() == close(2000 * (2 + 1 / r))
    assert analysis.availability().unavailability == close(r**2 / (2 + 2 * r + r**2))


def test_repair_crews():
    one, two, r = example("repair_crews", "OneCrew"), example("repair_crews", "TwoCrews"), 0.02
    assert one.availability().unavailability == close(2 * r**2 / (1 + 2 * r + 2 * r**2))
    assert two.availability().unavailability == close((r / (1 + r)) ** 2)
    assert [one.mttf(), two.mttf()] == close([1000 * (3 + 1 / r) / 2] * 2)


def test_degraded_state():
    assert example("degraded_state").mttf() == close((1e-3 + 1e-2 + 2e-3) / (1e-3 * 2e-3))


def test_open_and_short():
    failed = -math.expm1(-4e-6 * 10 * YEAR)
    analysis, is_open, is_short = example("open_and_short"), failed / 4, failed * 3 / 4
    assert analysis.probability() == close(1 - (1 - is_open) ** 2 + is_short**2)
    assert tuple(analysis.states()["D1"]["Short"]) == close((is_short, 0.75))


def test_weather():
    analysis = example("weather")
    assert analysis.probability([1, 1.5, 3]) == close([0.25 * (1 - 0.2**n) for n in (1, 1, 3)])
    assert (analysis.reliability(), analysis.mttf()) == close((0.8**3, 5))
    assert analysis.availability().mean_down_time == close(1 / 0.6)


NAMES = [name.removeprefix("test_") for name in dir() if name.startswith("test_")]


@pytest.mark.parametrize("name", NAMES)
def test_report(name, run):
    text = (EXAMPLES / f"{name}.ft").read_text(encoding="utf-8")
    outcome = run("analyze -", text)
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    assert text.startswith("# Teaches:")
