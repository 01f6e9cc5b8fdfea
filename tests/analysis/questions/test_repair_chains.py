"""Every figure of small dynamic models, against their plain Markov chain."""

import math

import pytest

from faulttree import NotDefinedError
from tests.support.chains import VALVES, Plant, Unit, random_plant
from tests.support.models import analysis_of

T = 1.3
WARM, AGEING = Unit(0.7, standby=0.3), Unit(0.9, stages=2, standby=0.2)
MENDED = Unit(0.7, repair=1.5)
PAIRS = [("and", "B", "C"), ("and", "D", "E")]
AWKWARD = {
    "like subtrees that wear while they wait": Plant(
        {"A": Unit(0.4)} | dict.fromkeys("BCDE", WARM), "S", {"S": ["A", *PAIRS]}
    ),
    "like subtrees with repair": Plant(dict.fromkeys("ABCDE", MENDED), "S", {"S": ["A", *PAIRS]}),
    "a main subtree runs on while it is repaired": Plant(
        dict.fromkeys("ABC", MENDED), "S", {"S": [("or", "A", "B"), "C"]}
    ),
    "ageing spares that go back to waiting": Plant(
        {"A": MENDED, "B": AGEING, "C": AGEING}, "S", {"S": ["A", "B", "C"]}
    ),
    "a repaired Markov model as the main unit": Plant(
        {"A": MENDED}, "S", {"S": ["V", "A"]}, valve=VALVES[0]
    ),
    "a crew's first care is outside the top": Plant(
        dict.fromkeys("ABC", MENDED), ("and", "B", "C"), crews=[(1, ["A", "B", "C"])]
    ),
}


def near(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-11)


def check_figures(plant, analysis):
    now, first, limit = plant.at(T), plant.at(T, stops=True), plant.limit()
    assert analysis.probability([0, T]) == near([plant.start @ plant.down, now @ plant.down])
    assert analysis.frequency(T) == near(plant.flow(now))
    assert analysis.reliability(T) == near(first @ ~plant.down)
    assert analysis.density(T) == near(plant.flow(first))
    assert analysis.mttf() == near(plant.mttf())
    assert analysis.mean_unavailability(T) == near(plant.time_spent(T) @ plant.down / T)
    long_run = analysis.availability()
    assert long_run.unavailability == near(limit @ plant.down)
    assert long_run.frequency == near(plant.flow(limit))


def check_causes(plant, analysis):
    now = plant.at(T)
    for events, probability in analysis.cut_sets(T):
        assert probability == near(now @ plant.where(("and", *events)))
    for name, row in analysis.importance(T).items():
        if name in plant.units or name in plant.spares or name == "V":
            failed = plant.where(name)
            assert row.probability == near(now @ failed)
            if 1e-9 < row.probability < 1 - 1e-9:
                one, zero = (now @ (plant.down & x) / (now @ x) for x in (failed, ~failed))
                assert row.birnbaum == near(one - zero)


def check_formula(plant, analysis):
    try:
        terms = analysis.formula().terms
    except NotDefinedError:
        assert plant.valve or any(unit.repair or unit.stages > 1 for unit in plant.units.values())
        return
    total = sum(float(c) * T**power * math.exp(-rate * T) for c, power, rate in terms)
    assert total == pytest.approx(plant.at(T) @ plant.down, abs=1e-8)


def check(plant):
    print(plant)
    analysis = analysis_of(str(plant))
    check_figures(plant, analysis)
    check_causes(plant, analysis)
    check_formula(plant, analysis)


@pytest.mark.parametrize("seed", range(40))
def test_random_model(seed):
    check(random_plant(seed))


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_model(name):
    check(AWKWARD[name])
