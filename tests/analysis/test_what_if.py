import json
import math

import pytest

import faulttree
from faulttree.bdd.compiler import Compiler
from tests.support.causes import varied_tree
from tests.support.models import analysis_of, close
from tests.support.truth import TruthTable

MODEL = """
mission 100
param lam = 1e-3/h
top T = Pair or Open and C
gate Pair = A and B
event A, B = exponential(lam)
event C = 0.25
house Open = false
"""
P = -math.expm1(-0.1)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("lam=0.24/day", math.expm1(-1) ** 2),
        ("A=true", P),
        ("A=FALSE", 0),
        ("A=5%", 0.05 * P),
        ("A=weibull(2, 200)", -math.expm1(-0.25) * P),
        ("A=exponential(2 * lam)", -math.expm1(-0.2) * P),
        ("Open=true", 1 - 0.75 * (1 - P**2)),
        ("Pair=true", 1),
    ],
)
def test_setting(setting, expected, run):
    report = json.loads(run(f"analyze - --format json --set '{setting}'", MODEL).stdout)
    assert report["results"][0]["probability"] == close(expected)
    name, value = setting.split("=")
    assert analysis_of(MODEL).what_if({name: value}).probability() == close(expected)


@pytest.mark.parametrize("command", ["analyze -", "explain -", "draw - -o tree.svg"])
@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("lamb=1/h", "did you mean lam?"),
        ("lam=0.1", "lam=0.1/h"),
        ("lam=true", "takes a number"),
        ("Open=0.5", "true or false"),
        ("A=2", "between 0 and 1"),
        ("A=failed", "true or false"),
    ],
)
def test_wrong_setting(command, setting, said, run):
    outcome = run(f"{command} --set {setting}", MODEL)
    assert outcome.exit_code == 2
    assert said in outcome.stderr


@pytest.mark.parametrize("value", [None, [0.1, 0.2], math.nan])
def test_wrong_value_in_python(value):
    with pytest.raises(faulttree.ModelError):
        analysis_of(MODEL).what_if(A=value)


@pytest.mark.parametrize("seed", range(12))
def test_fixing_an_event_conditions_on_it(seed):
    tree = varied_tree(seed)
    table, analysis, name = TruthTable(tree), analysis_of(tree.text), list(tree.rates)[seed % 7]
    weights = table.weights(0.7)
    for state in (True, False):
        rows = table.columns[name] == state
        expected = weights[rows & table.top].sum() / weights[rows].sum()
        assert analysis.what_if({name: state}).probability(0.7) == close(expected)
    assert analysis.probability(0.7) == close(table.probability(0.7))


def test_sweep_compiles_once(monkeypatch):
    analysis = analysis_of(MODEL)
    analysis.probability()
    monkeypatch.delattr(Compiler, "assemble")
    for rate in (1e-5, 1e-4, 1e-2):
        changed = analysis.what_if(lam=f"{rate}/h")
        assert changed.probability() == close(math.expm1(-100 * rate) ** 2)
        assert changed.mttf() == close(1.5 / rate, 1e-8)
