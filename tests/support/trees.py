"""Seeded random fault trees, kept in a form that owes nothing to the package."""

import random
from dataclasses import dataclass
from typing import NamedTuple

COUNTING = ("atleast", "needs", "exactly")
COHERENT = ("and", "or", "series", "parallel", "inhibit", "atleast", "needs")
EVERY_KIND = (*COHERENT, "not", "nand", "nor", "xor", "exactly")


class Node(NamedTuple):
    kind: str
    inputs: list[str]
    k: int | None = None

    def __str__(self):
        inputs = f"({', '.join(self.inputs)})"
        if self.kind in COUNTING:
            return f"{self.kind.removeprefix('atleast')} {self.k} of {inputs}"
        return self.kind + inputs


@dataclass
class RandomTree:
    """Events are exponential. Each gate comes after its inputs, and the last is the top."""

    rates: dict[str, float]
    gates: dict[str, Node]

    @property
    def top(self):
        return list(self.gates)[-1]

    @property
    def text(self):
        events = [f"event {name} = exponential({rate!r})" for name, rate in self.rates.items()]
        gates = [f"gate {name} = {node}" for name, node in self.gates.items()]
        return "\n".join([f"top {self.top}", *gates, *events])


def random_tree(seed, events=7, gates=7, kinds=EVERY_KIND):
    """Gates share both events and other gates, and the top depends on every gate."""
    rng = random.Random(seed)
    tree = RandomTree(_rates(rng, events), {})
    for number in range(gates):
        tree.gates[f"G{number}"] = _node(rng, rng.choice(kinds), [*tree.rates, *tree.gates])
    used = {name for node in tree.gates.values() for name in node.inputs}
    loose = [name for name in tree.gates if name not in used]
    tree.gates["Top"] = Node("atleast", loose, rng.randint(1, len(loose)))
    return tree


def tangled_tree(seed, events=16, kinds=EVERY_KIND):
    """A ring of overlapping gates: every event repeats, so no module can be split off."""
    rng = random.Random(seed)
    tree = RandomTree(_rates(rng, events), {})
    names = rng.sample(list(tree.rates), events)
    for i in range(events):
        ring = [names[(i + step) % events] for step in (0, 1, 5)]
        tree.gates[f"Vote{i}"] = Node("atleast", ring, 2)
        tree.gates[f"G{i}"] = _node(rng, rng.choice(kinds), names)
    tree.gates["Top"] = Node("atleast", list(tree.gates), events)
    return tree


def _rates(rng, count):
    return {f"E{number}": rng.uniform(0.1, 1.5) for number in range(count)}


def _node(rng, kind, names):
    count = {"not": 1, "inhibit": 2}.get(kind) or rng.randint(2, 4)
    k = rng.randint(int(kind != "exactly"), count) if kind in COUNTING else None
    return Node(kind, rng.sample(names, count), k)
