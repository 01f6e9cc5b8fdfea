"""Each file in examples/ against a formula for its probability, worked out by hand."""

import math

import pytest

import faulttree
from tests.support.models import EXAMPLES, ROOT, close


def failed(rate, t):
    return -math.expm1(-rate * t)


def either(*chances):
    return 1 - math.prod(1 - p for p in chances)


def shared_memories(t):
    return either(failed(0.00139, t) ** 2, failed(0.00764, t) ** 3)


def multiprocessor(t):
    processor, memory = failed(0.00139, t), failed(0.00764, t)
    return memory * either(processor, memory) ** 2 + (1 - memory) * processor**2


def cooling_plant(t):
    sensor, grid = failed(4e-6, t), failed(0.5 / 8760, t)
    no_start = 0.05 * either(3 * sensor**2 - 2 * sensor**3, failed(3e-7, t))
    strainer = failed(1, (t / (6 * 8760)) ** 2.2)
    no_water = either(failed(1e-7, t), strainer, 0.02 * failed(1 / (15 * 8760), t))
    train = either(3e-3, failed(3e-5, t), failed(2e-6, t), 1e-4)
    no_flow = grid * either(train, 0.03) ** 2 + (1 - grid) * train**2
    return either(no_start, no_water, no_flow, 5e-5, failed(1e-5, t) ** 2)


def series_parallel(t):
    return either(failed(2e-6, t), failed(1e-4, t) ** 2, failed(1e-5, t))


def four_engines(t):
    q = failed(1e-4, t)
    return q**4 + 4 * q**3 * (1 - q)


def operating_modes(t):
    q = failed(2e-5, t)
    return 0.85 * either(q, q) + (0.05 + 0.1 * 0.02) * q**2


def bridge(t):
    q = failed(1e-4, t)
    return 2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5


def triple_modular_redundancy(t):
    q = failed(1e-4, t)
    return either(3 * q**2 - 2 * q**3, failed(1e-6, t))


def three_of_five(t):
    q = failed(1e-4, t)
    return 10 * q**3 - 15 * q**4 + 6 * q**5


def bathtub_hazard(t):
    """Cumulative, over the rate."""
    wear = 10_000 / 3 * ((max(t, 10_000) / 10_000) ** 3 - 1)
    return 1000 * math.sqrt(min(t, 500) / 500) + min(max(t, 500), 10_000) - 500 + wear


def replaced(t):
    renewals, age = divmod(t, 2000)
    return failed(1, renewals * 0.4**3 + (age / 5000) ** 3)


def pump_station(t):
    main, reserve = failed(9e-5 + 2e-5, t), failed(3e-4 + 2e-5, t)
    both_mains = either(failed(1e-5, t), either(main, 0.002) ** 2)
    return either(1e-4, 0.002**2 + (both_mains - 0.002**2) * reserve)


# By file, each top event's probability in the order of the file.
FORMULAS = {
    "shared_memories": [shared_memories],
    "multiprocessor": [multiprocessor],
    "cooling_plant": [cooling_plant],
    "pump_station": [pump_station],
    "series_parallel": [series_parallel],
    "four_engines": [four_engines],
    "bridge": [bridge],
    "triple_modular_redundancy": [triple_modular_redundancy, lambda t: failed(1e-4, t)],
    "three_of_five": [three_of_five],
    "operating_modes": [operating_modes],
    "burn_in": [
        lambda t: failed(2e-5, bathtub_hazard(t)),
        lambda t: failed(2e-5, bathtub_hazard(t + 168) - bathtub_hazard(168)),
    ],
    "preventive_replacement": [lambda t: failed(1, (t / 5000) ** 3), replaced],
}


def analyses(name, **changes):
    model = faulttree.what_if(faulttree.load(EXAMPLES / f"{name}.ft"), changes)
    return [faulttree.analyze(model, top) for top in model.top_events]


@pytest.mark.parametrize("name", FORMULAS)
def test_probability(name):
    times = [10, 100, 720, 20_000]
    for analysis, formula in zip(analyses(name), FORMULAS[name], strict=True):
        assert analysis.probability(times) == close([formula(t) for t in times], 1e-10)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("four_engines", 13 / 12), ("bridge", 49 / 60), ("three_of_five", 47 / 60)],
)
def test_mttf_over_that_of_one_unit(name, expected):
    assert analyses(name)[0].mttf() == close(expected / 1e-4, 1e-8)


def test_voting_beats_one_unit_only_early():
    triple, single = analyses("triple_modular_redundancy", voter_rate="0/h")
    crossing = math.log(2) / 1e-4
    assert triple.reliability(0.999 * crossing) > single.reliability(0.999 * crossing)
    assert triple.reliability(1.001 * crossing) < single.reliability(1.001 * crossing)
    assert triple.mttf() == close(5 / (6 * 1e-4), 1e-8)


def test_replacement_lengthens_the_life_of_a_wearing_part():
    area = 2000 * sum((-(0.4**3)) ** n / math.factorial(n) / (3 * n + 1) for n in range(12))
    expected = [5000 * math.gamma(4 / 3), area / replaced(2000)]
    assert [found.mttf() for found in analyses("preventive_replacement")] == close(expected, 1e-8)


def test_landing_gear_counts_flights():
    (found,) = analyses("landing_gear")
    assert found.probability() == close(failed(1, 0.25**3 + 0.02) * failed(3e-3, 1), 1e-12)


def test_gas_leak_leads_to_fire():
    valves, blind = failed(2e-6, 8760) ** 2, 3 * 0.03**2 - 2 * 0.03**3
    by_logic, by_hand = either(valves, 5e-4), either(valves, 0.2)
    with_power = 0.02 * ((1 - blind) * by_logic + blind * by_hand)
    after_leak = 1e-3 * by_hand + (1 - 1e-3) * with_power
    per_year = 0.1 * (0.05 * after_leak + 2e-4 * either(0.02, 1e-3))
    fire = faulttree.analyze(faulttree.load(EXAMPLES / "gas_leak.ft"), "Fire")
    assert 8760 * fire.frequency() == close(per_year, 1e-10)
    assert [verdict.met for verdict in fire.requirements()] == [True]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_example_is_clean_explained_and_tested(path):
    assert not faulttree.load(path).warnings
    assert path.read_text(encoding="utf-8").startswith("# Teaches:")
    tests = (ROOT / "tests").glob("test_*examples.py")
    assert any(path.stem in test.read_text(encoding="utf-8") for test in tests)
