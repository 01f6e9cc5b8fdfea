"""Each file in examples/ against a formula for its probability, worked out by hand."""

import math

import pytest

import faulttree
from tests.support.models import EXAMPLES, close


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


FORMULAS = {
    formula.__name__: formula for formula in (shared_memories, multiprocessor, cooling_plant)
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ft")), ids=lambda path: path.stem)
def test_example(path):
    model, times = faulttree.load(path), [10, 100, 720, 20_000]
    expected = [FORMULAS[path.stem](t) for t in times]
    assert faulttree.analyze(model).probability(times) == close(expected, 1e-10)
    assert not model.warnings
    assert path.read_text(encoding="utf-8").startswith("# Teaches:")
