"""Random small dynamic trees against a simulation."""

import math

import pytest

from tests.support.models import analysis_of
from tests.support.simulation import DynamicTree

TIME, TRIALS = 1.5, 2500


@pytest.mark.parametrize("seed", range(30))
def test_simulation_agrees(seed):
    tree = DynamicTree(seed)
    lower, upper = analysis_of(str(tree)).bounds(TIME)
    seen = tree.share_failed(TIME, TRIALS)
    margin = 4 * math.sqrt((seen * (1 - seen) + 1 / TRIALS) / TRIALS)
    assert lower - margin <= seen <= upper + margin, str(tree)
