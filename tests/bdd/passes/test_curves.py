"""A long curve is interpolated, and must keep the digits of one that is not."""

import numpy as np
import pytest

from faulttree.bdd.passes import curves
from faulttree.laws.base import Chances
from tests.support.models import analysis_of, close
from tests.support.trees import random_tree
from tests.support.truth import TruthTable

TIMES = np.linspace(0, 3, 1001)


@pytest.fixture(autouse=True)
def always_worthwhile(monkeypatch):
    monkeypatch.setattr(curves, "WORTHWHILE", 0)


@pytest.mark.parametrize("seed", range(10))
def test_random_trees_agree_with_their_truth_tables(seed):
    tree = random_tree(seed)
    table, found = TruthTable(tree), analysis_of(tree.text)._top.structure.curve(TIMES)
    assert found.true[::50] == close([table.probability(t) for t in TIMES[::50]], rel=1e-12)
    assert found.false[::50] == close([table.complement(t) for t in TIMES[::50]], rel=1e-12)


def test_a_smooth_curve_is_asked_for_few_points():
    asked = []

    def pair(t):
        asked.extend(t)
        p, q = -np.expm1(-t), np.exp(-t)
        return Chances(p * p, q * (1 + p), 2 * p * q)

    found = curves.interpolated(pair, TIMES, with_slope=True)
    assert len(asked) < 100
    assert np.array(found) == close(np.array(pair(TIMES)), rel=1e-13)


def test_a_rough_stretch_is_evaluated_point_by_point():
    def kinked(t):
        p = 0.1 + 1e-6 * np.abs(t - 2)
        return Chances(p, 1 - p, 0 * t)

    found = curves.interpolated(kinked, TIMES, with_slope=False)
    assert found.true == close(kinked(TIMES).true, rel=1e-14)


def test_a_law_with_a_kink_is_never_interpolated(monkeypatch):
    monkeypatch.delattr(curves, "interpolated")
    found = analysis_of("top T = A or B; event A = uniform(1, 2); event B = 0.5").probability(TIMES)
    assert found == close(0.5 + 0.5 * np.clip(TIMES - 1, 0, 1))
