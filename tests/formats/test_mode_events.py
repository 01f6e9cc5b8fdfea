"""Converting channels and imperfect proof tests keeps their probability, or is refused."""

import re
import shutil
import subprocess

import pytest

import faulttree

CHANNEL = "channel(du = 0.2, dd = 0.4, interval = 0.1, mttr = 8 h)"
MODEL = f"""
unit years
param c = 70%
top T = A.DU and B or A and V or W or X
event A = {CHANNEL}
event B = channel(rate = 0.9, dc = 60%, coverage = c, interval = 700 h, mttr = 0.01, mrt = 300 h)
event V = tested(0.8, 0.12, first = 0.05, mttr = 80 h, coverage = c, overhaul = 0.3)
event W = tested(0.3, 900 h, mttr = 400 h, overhaul = 1)
event X = tested(0.1, 0.2, mttr = 0)
"""
GROUP = f"top T = A and B; event A, B = {CHANNEL}; ccf G = beta(0.1, detected = 0.3) of (A, B)"


def converted(run, save, text, target):
    return run(f"convert {save('m.ft', text)} -o {target}")


def probability(model, hours=5000):
    return faulttree.analyze(model).probability(hours / (8760 if model.unit == "year" else 1))


@pytest.mark.parametrize(("text", "target"), [(MODEL, "o.ft"), (MODEL, "o.xml"), (GROUP, "o.ft")])
def test_round_trip(run, save, text, target):
    assert converted(run, save, text, target).exit_code == 0
    expected = probability(faulttree.load("m.ft"))
    assert probability(faulttree.load(target)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_agrees(run, save):
    converted(run, save, MODEL, "o.xml")
    line = ["scram", "--probability", "true", "--mission-time", "5000", "o.xml"]
    report = subprocess.run(line, capture_output=True, encoding="utf-8", check=True).stdout
    found = float(re.search(r'<sum-of-products name="T".*? probability="(.*?)"', report)[1])
    assert found == pytest.approx(probability(faulttree.load("m.ft")), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (GROUP, "o.xml"),
        ("top A; event A = tested(~uniform(1e-6, 2e-6), 100, coverage = 0.9)", "o.xml"),
        ("top A; event A = exposed(tested(1e-6, 100, mttr = 8, coverage = 0.9), 500)", "o.xml"),
        (f"top A; event A = {CHANNEL}", "o.dft"),
        ("top A; event A = tested(1e-6, 100, mttr = 8)", "o.dft"),
    ],
)
def test_refusals(run, save, text, target):
    done = converted(run, save, text, target)
    assert done.exit_code == 2
    assert "cannot hold" in done.stderr
