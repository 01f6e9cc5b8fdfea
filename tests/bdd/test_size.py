"""Trees deeper than Python's stack, and wider than a list of cut sets could be."""

import math

import faulttree
from faulttree import Event, Formula, Gate, Model
from tests.support.models import close, probability_of

DEPTH = 3000


def test_deep_tree():
    lines, expected = [f"event G0, E[1..{DEPTH}] = 0.5"], 0.5
    for i in range(1, DEPTH + 1):
        lines.append(f"gate G{i} = E{i} {'and' if i % 2 else 'or'} G{i - 1}")
        expected = expected / 2 if i % 2 else 0.5 + expected / 2
    assert probability_of("\n".join(lines)) == close(expected)


def test_deep_bdd():
    """Two neighbours in a row fail. Each event is repeated, so the row is one module."""
    p, names = 0.01, [f"E{i}" for i in range(DEPTH)]
    pairs = [Formula("and", names[i : i + 2]) for i in range(DEPTH - 1)]
    model = Model([Gate("T", Formula("or", pairs)), *(Event(name, p) for name in names)])
    last_works, last_failed = 1.0, 0.0
    for _ in names:
        last_works, last_failed = (last_works + last_failed) * (1 - p), last_works * p
    assert faulttree.analyze(model).probability() == close(1 - last_works - last_failed, 1e-10)


def test_long_chain_of_parameters():
    chain = "\n".join(f"param p{i + 1} = p{i}" for i in range(1500))
    assert probability_of(f"top A; event A = p1500; param p0 = 0.25\n{chain}") == 0.25


def test_wide_vote():
    expected = sum(math.comb(200, j) * 0.3**j * 0.7 ** (200 - j) for j in range(80, 201))
    assert probability_of("top T = 80 of (E[1..200]); event E[1..200] = 0.3") == close(expected)
