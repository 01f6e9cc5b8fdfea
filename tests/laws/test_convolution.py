"""Spares with any life law, against sums of lives that are known in closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.support.models import analysis_of, close


def cold(*laws):
    events = "".join(f"; event U{n} = {law}" for n, law in enumerate(laws, 1))
    return analysis_of(f"top T = spare(U[1..{len(laws)}]){events}")


def near(expected):
    return pytest.approx(expected, abs=1e-7)


def test_five_gamma_lives_with_infinite_densities_add_their_shapes():
    analysis, t = cold(*(f"gamma({k}, 50)" for k in (0.3, 0.5, 1.5, 0.7, 2.2))), np.array([1, 300])
    total = stats.gamma(5.2, scale=50)
    assert analysis.probability(t) == close(total.cdf(t), 1e-6)
    assert analysis.density(t) == close(total.pdf(t), 1e-6)


def test_narrow_normal_lives_add_their_variances():
    analysis, t = cold("normal(100, 0.03)", "normal(250, 0.04)"), np.array([349.9, 350, 350.05])
    assert analysis.probability(t) == near(stats.norm(350, 0.05).cdf(t))
    assert analysis.mttf() == close(350, 1e-7)


def test_uniform_lives_make_a_spline():
    analysis = cold(*["uniform(50, 120)"] * 3)
    assert analysis.probability([149, 150, 185, 220, 255, 360]) == near(
        [0, 0, 1 / 48, 1 / 6, 1 / 2, 1]
    )
    assert analysis.mttf() == close(255, 1e-7)


@pytest.mark.parametrize("shape", [0.25, 2])
def test_locations_only_delay(shape):
    t = np.array([0.5, 40, 900])
    located, plain = (cold(*[f"weibull({shape}, 100, {at})"] * 3) for at in (20, 0))
    assert located.probability(t + 60) == pytest.approx(plain.probability(t), abs=1e-6)


WARM = """gate S = spare(A, B); event C = 0.3
event A = weibull(0.6, 80); event B = weibull(2.5, 120) standby weibull(1.5, 300)
"""
A, B, WAITING = (stats.weibull_min(k, scale=a) for k, a in ((0.6, 80), (2.5, 120), (1.5, 300)))


def test_a_warm_spare_that_is_also_used_elsewhere():
    def takes_over_and_lasts(share):
        return WAITING.sf(x := A.ppf(share)) * B.sf(150 - x)

    running = integrate.quad(takes_over_and_lasts, 0, A.cdf(150))[0]
    used_up = A.cdf(150) - running
    analysis = analysis_of(f"{WARM} top T = S or (B and C)")
    assert analysis.probability(150) == near(used_up + 0.3 * A.sf(150) * WAITING.cdf(150))


def test_a_constant_spare_has_failed_from_the_start_as_in_a_chain():
    model = "top T = spare(A, B) or (B and C); event B, C = 0.25; event A = "
    for law, failed in (
        ("weibull(2, 10)", -math.expm1(-0.25)),
        ("exponential(1)", -math.expm1(-5)),
    ):
        assert analysis_of(model + law).probability(5) == near(0.25 * (0.25 + 0.75 * failed))
