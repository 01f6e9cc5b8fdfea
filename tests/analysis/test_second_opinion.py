"""Simulation against the exact methods, with which it shares no solver."""

import pytest

import faulttree
from faulttree.analysis import second_opinion
from faulttree.analysis.questions.simulation import FIGURES
from tests.support.chains import random_plant
from tests.support.models import EXAMPLES
from tests.support.simulation import DynamicTree
from tests.support.strikes import random_struck_plant

SHOW = "probability,mttf,availability,simulation"


def opinions(model, time=None, runs=2000):
    """By top and figure, wherever both methods give one."""
    found = faulttree.summarize(model, time=time, show=SHOW, samples=runs)._report.results
    each = {(r["top"], key): second_opinion.opinion(r, key) for r in found for key in FIGURES}
    return {key: opinion for key, opinion in each.items() if opinion}


def assert_agreement(found):
    assert found
    assert [key for key, opinion in found.items() if not opinion.is_near] == []


@pytest.mark.parametrize(
    "name",
    [
        "bridge.ft",
        "cold_and_warm_spares.ft",
        "degraded_state.ft",
        "repair_crews.ft",
        "safety_function.ft",
        "shared_pump.dft",
        "transfer_switch.ft",
    ],
)
def test_examples(name):
    model = faulttree.load(EXAMPLES / name)
    assert_agreement(opinions(model, 1000 if name.endswith("dft") else None))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("make", [DynamicTree, random_plant, random_struck_plant])
def test_random_models(make, seed):
    assert_agreement(opinions(faulttree.parse(str(make(seed))), 1.0))
