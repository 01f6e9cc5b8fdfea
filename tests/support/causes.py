"""Minimal sets and importance by their definitions, from a truth table."""

import math
import random
from fractions import Fraction

import numpy as np

from tests.support.trees import COHERENT, EVERY_KIND, Node, RandomTree, random_tree


def modular_tree(seed, kinds):
    """Three small trees that share no event, some of which are used twice by the gates above."""
    rng, whole, tops = random.Random(seed), RandomTree({"X": 0.4}, {}), ["X"]
    for prefix in "abc":
        part = random_tree(rng.random(), events=4, gates=2, kinds=kinds)
        if prefix == "c":
            part = RandomTree({"E0": 0.3, "E1": 0.9}, {"Top": Node("or", ["E0", "E1"])})
        whole.rates |= {prefix + name: rate for name, rate in part.rates.items()}
        for name, node in part.gates.items():
            whole.gates[prefix + name] = node._replace(inputs=[prefix + n for n in node.inputs])
        tops.append(prefix + part.top)
    joints = [kind for kind in kinds if kind in ("and", "or", "nand", "nor", "xor")]
    for name in "LMR":
        whole.gates[name] = Node(rng.choice(joints), rng.sample(tops, 2))
    whole.gates["Top"] = Node("atleast", [*"LMR"], rng.randint(1, 3))
    return whole


def varied_tree(seed):
    """With and without NOT, and with and without modules, by turns."""
    kinds = (COHERENT, EVERY_KIND)[seed % 2]
    return modular_tree(seed, kinds) if seed % 4 > 1 else random_tree(seed, kinds=kinds)


def minimal_rows(holds):
    """The rows that hold, where no row with only some of their bits does."""
    rows, below = np.arange(len(holds)), np.zeros(len(holds), dtype=bool)
    for bit in range(len(holds).bit_length() - 1):
        below |= (rows >> bit & 1 == 1) & (below | holds)[rows & ~(1 << bit)]
    return np.flatnonzero(holds & ~below).tolist()


def minimal_sets(table, t, paths=False):
    """Each set's probability, by its sorted names."""
    rates, found = table.tree.rates, {}
    for row in minimal_rows(~table.top[::-1] if paths else table.top):
        names = sorted(name for i, name in enumerate(rates) if row >> i & 1)
        chances = (math.exp(-rates[n] * t) if paths else -math.expm1(-rates[n] * t) for n in names)
        found[tuple(names)] = math.prod(chances)
    return found


def importance(table, t):
    """Each event's measures. Sums are of integers, so that P₁ − P₀ loses nothing."""
    chances = [_chance(rate * t) for rate in table.tree.rates.values()]
    weights = np.ones(1, dtype=object)
    for p in chances:
        weights = np.concatenate([weights * (p.denominator - p.numerator), weights * p.numerator])
    whole = weights.sum()

    def chance(rows):
        return Fraction(weights[rows].sum(), whole)

    top, cuts, found = chance(table.top), minimal_rows(table.top), {}
    for i, (name, p) in enumerate(zip(table.tree.rates, chances)):
        failed, union = table.columns[name], np.zeros_like(table.top)
        one, zero = chance(table.top & failed) / p, chance(table.top & ~failed) / (1 - p)
        for cut in (cut for cut in cuts if cut >> i & 1):
            union |= table.rows & cut == cut
        found[name] = {
            "probability": float(p),
            "birnbaum": float(one - zero),
            "criticality": _ratio(top - zero, top),
            "fussell_vesely": _ratio(chance(union), top),
            "diagnosis": _ratio(p * one, top),
            "raw": _ratio(one, top),
            "rrw": _ratio(top, zero),
        }
    return found


def _chance(exposure):
    return Fraction(-math.expm1(-exposure)) if exposure < 1 else 1 - Fraction(math.exp(-exposure))


def _ratio(above, below):
    return float(above / below) if below else math.inf if above else None
