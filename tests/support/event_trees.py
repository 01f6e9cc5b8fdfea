"""Seeded random event trees in rows, and their sequences by walking every state of the events."""

import random
from collections import defaultdict
from itertools import product
from math import prod

EVENTS, HOUSES, END_STATES = [f"E{n}" for n in range(6)], ["H0", "H1"], ["Safe", "Harm", None]


class RandomEventTrees:
    """Three trees, each of which may transfer to a later one and may set house events."""

    def __init__(self, seed):
        self._rng = rng = random.Random(seed)
        self.chances = {name: round(rng.uniform(0.05, 0.6), 3) for name in EVENTS}
        self.houses = {name: rng.random() < 0.5 for name in HOUSES}
        self.gates = {}
        for number in range(5):
            inputs = rng.sample([*EVENTS, *HOUSES, *self.gates], 3)
            self.gates[f"G{number}"] = rng.randint(1, 3), inputs
        self.initiators = {"I0": (2.0, "T0"), "I1": (0.5, rng.choice(["T0", "T1"]))}
        self.trees = {f"T{n}": self._tree([f"T{m}" for m in range(n + 1, 3)]) for n in range(3)}

    def _tree(self, later):
        rng, rows, pending = self._rng, {}, [[]]
        while pending:
            path = pending.pop()
            if path and (len(path) == 3 or rng.random() < 0.3):
                rows[f"S{len(rows)}"] = path, rng.choice([*END_STATES, *later])
            else:
                heading = rng.choice([*self.gates, *EVENTS[:2]])
                pending += [[*path, (heading, state)] for state in (True, False)]
        return {name: rng.random() < 0.5 for name in HOUSES if rng.random() < 0.4}, rows

    @property
    def text(self):
        lines = ["unit years", *(f"event {name} = {p}" for name, p in self.chances.items())]
        lines += [f"house {name} = {state}" for name, state in self.houses.items()]
        lines += [f"gate {g} = {k} of ({', '.join(ins)})" for g, (k, ins) in self.gates.items()]
        lines += [f"initiator {name} = {rate}" for name, (rate, _) in self.initiators.items()]
        for tree, (houses, rows) in self.trees.items():
            starts = ", ".join(name for name, (_, t) in self.initiators.items() if t == tree)
            settings = ", ".join(f"{name} = {state}" for name, state in houses.items())
            lines.append(f"eventtree {tree} {starts and 'from'} {starts} ")
            lines[-1] += f"{settings and 'with'} {settings} {{"
            for name, (path, end) in rows.items():
                steps = ", ".join("not " * (not state) + heading for heading, state in path)
                lines.append(f"  {name} : {steps}" + (f" -> {end}" if end else ""))
            lines.append("}")
        return "\n".join(lines)

    def outcome(self, initiator, failed):
        """The sequence and end state that follow when just these events have failed."""
        end, houses = self.initiators[initiator][1], dict(self.houses)
        while end in self.trees:
            tree, (settings, rows) = end, self.trees[end]
            houses |= settings
            values = {name: name in failed for name in EVENTS} | houses
            for gate, (k, inputs) in self.gates.items():
                values[gate] = sum(values[name] for name in inputs) >= k
            ((name, end),) = [
                (name, end)
                for name, (path, end) in rows.items()
                if all(values[heading] == state for heading, state in path)
            ]
        return f"{tree}.{name}", end

    def states(self, chances=None):
        """Each set of failed events, with its probability."""
        chances = self.chances | (chances or {})
        for bits in product((False, True), repeat=len(EVENTS)):
            failed = {name for name, bit in zip(EVENTS, bits) if bit}
            yield failed, prod(p if name in failed else 1 - p for name, p in chances.items())

    def probabilities(self, initiator, chances=None):
        """Of each sequence and end state, given the initiator."""
        found = defaultdict(float)
        for failed, weight in self.states(chances):
            for name in self.outcome(initiator, failed):
                found[name] += weight
        return found
