"""The numerical tools, against closed forms and exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from faulttree.numerics import double_double, quadrature
from faulttree.numerics import exponential_sums as sums
from faulttree.numerics.interpolation import Interpolant
from faulttree.numerics.kinks import Kinks


@pytest.mark.parametrize("teeth", [3, 50_000])
def test_a_sawtooth_has_half_the_area_of_its_box(teeth):
    kinks = Kinks((), ((0.0, 1.0),))
    area = quadrature.integrate(lambda t: t % 1, np.array([0.0, teeth]), kinks)
    assert area == pytest.approx(teeth / 2, rel=1e-9)


def test_the_cycle_is_the_least_common_multiple_of_the_periods():
    assert quadrature.cycle_of(Kinks((), ((0.0, 4.0), (1.0, 6.0)))) == 12
    assert quadrature.cycle_of(Kinks((), ((0.0, 1.0), (0.0, math.pi)))) is None


def test_interpolation_keeps_the_digits_of_both_tails():
    t = np.geomspace(1e-12, 80, 50)
    interpolant = Interpolant(lambda t: np.array([t * np.exp(-t)]), 1, np.empty(0))
    assert interpolant(t, 0) == pytest.approx(t * np.exp(-t), rel=1e-7, abs=0)


def test_double_double_keeps_what_a_float_rounds_away():
    found = double_double.total_of(double_double.product((0.1, 0.0), (0.7, 0.0)), (1e-20, 0.0))
    exact = Fraction(0.1) * Fraction(0.7) + Fraction(1e-20)
    assert abs(sum(map(Fraction, found)) - exact) < 1e-32


def test_exponentials_convolve_to_their_closed_forms():
    decay = sums.decay(Fraction(1))
    assert sums.convolved(decay, Fraction(1)) == {(1, 1): 1}  # t·e^(−t)
    assert sums.convolved(decay, Fraction(2)) == {(1, 0): 1, (2, 0): -1}  # e^(−t) − e^(−2t)
