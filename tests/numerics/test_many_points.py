import numpy as np
import pytest

from faulttree.numerics.many_points import at_each


@pytest.mark.parametrize("has_kink", [False, True])
def test_many_points_take_few_calls_and_keep_their_digits(has_kink):
    calls = []

    def function(point):
        calls.append(point)
        x, y = point
        return np.array([np.exp(-x) / (3 + y), 1 + has_kink * abs(x - 5), 0.0])

    random = np.random.default_rng(1)
    points = np.column_stack([random.lognormal(0, 0.5, 8000), random.uniform(-1, 1, 8000)])
    found = at_each(function, points)
    assert len(calls) < len(points) / 2
    np.testing.assert_allclose(found, [function(point) for point in points], rtol=1e-7)
