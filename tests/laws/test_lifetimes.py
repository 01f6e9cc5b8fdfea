import numpy as np
import pytest

from tests.support.models import analysis_of, close

T = np.array([1e-9, 3.0, 80.0, 400.0])


@pytest.mark.parametrize(
    ("law", "cumulative_hazard", "hazard"),
    [
        ("exponential(0.01)", 0.01 * T, 0.01 + 0 * T),
        ("exponential(lambda = 0.01)", 0.01 * T, 0.01 + 0 * T),
        ("exponential(mttf = 50)", T / 50, 0.02 + 0 * T),
        ("exponential(mtbf = 50)", T / 50, 0.02 + 0 * T),
        ("weibull(2, 100)", (T / 100) ** 2, 2 * T / 100**2),
        ("weibull(scale = 100, shape = 0.5)", (T / 100) ** 0.5, 0.05 / T**0.5),
        ("weibull(shape = 3, lambda = 1e-6)", 1e-6 * T**3, 3e-6 * T**2),
        ("weibull(2, 100, 50)", ((T - 50).clip(0) / 100) ** 2, 2 * (T - 50).clip(0) / 100**2),
    ],
)
def test_law_follows_its_formula(law, cumulative_hazard, hazard):
    analysis = analysis_of(f"top A; event A = {law}")
    assert analysis.probability(T) == close(-np.expm1(-cumulative_hazard))
    assert analysis.reliability(T) == close(np.exp(-cumulative_hazard))
    assert analysis.hazard(T) == close(hazard)
    assert analysis.density(T) == close(hazard * np.exp(-cumulative_hazard))
