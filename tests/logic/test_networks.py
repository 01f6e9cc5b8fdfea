import math

import pytest

from tests.support.causes import minimal_sets
from tests.support.models import analysis_of, close, error_of, probability_of, warnings_of
from tests.support.networks import RandomNetwork


@pytest.mark.parametrize("seed", range(100))
def test_against_brute_force(seed):
    network = RandomNetwork(seed, nodes=4 + seed % 3, links=7 + seed % 5)
    analysis, times = analysis_of(network.text), [1e-9, 0.7, 20]
    assert analysis.probability(times) == close([network.probability(t) for t in times])
    assert dict(analysis.cut_sets(0.7)) == close(minimal_sets(network, 0.7))
    assert dict(analysis.path_sets(0.7)) == close(minimal_sets(network, 0.7, paths=True))
    if not network.can_clear():
        assert analysis.density(0.7) == close(network.frequency(0.7), 1e-9)


def network_of(links, target, p):
    lines = "\n".join(f"{a} -- {b} : L{i}" for i, (a, b) in enumerate(links))
    return f"network N from 0_0 to {target} {{\n{lines}\n}}\nevent L[0..{len(links) - 1}] = {p}"


def test_self_dual_grid_is_cut_half_of_the_time():
    """A grid of n rows and n + 1 columns is crossed with probability 1/2 at p = 1/2, by duality."""
    n = 6

    def node(row, column):
        return {0: "0_0", n: "far"}.get(column, f"{row}_{column}")

    links = [(node(r, c), node(r, c + 1)) for r in range(n) for c in range(n)]
    links += [(node(r, c), node(r + 1, c)) for r in range(n - 1) for c in range(1, n)]
    assert probability_of(network_of(links, "far", 0.5)) == close(0.5)


def test_long_chain():
    links = [(f"0_{i}", f"0_{i + 1}") for i in range(1200)]
    expected = -math.expm1(1200 * math.log1p(-1e-4))
    assert probability_of(network_of(links, "0_1200", 1e-4)) == close(expected)


def test_mistakes():
    assert "no path" in str(error_of("network N from s to t { t -> s : A }; event A"))
    assert "dead end" in warnings_of("network N from s to t { s -- t : A; s -- T : A }; event A")
