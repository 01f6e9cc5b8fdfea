"""A machine, solved: a chain whose classes are the patterns of its outputs."""

from weakref import WeakValueDictionary

import numpy as np

from faulttree.dynamic.state_space.choices import Choices, Extreme
from faulttree.dynamic.state_space.explore import explore
from faulttree.dynamic.state_space.machine import Machine
from faulttree.dynamic.state_space.rules import Truths
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.markov.chain import Chain
from faulttree.numerics.arrays import Indices


def classified(outputs: Truths) -> tuple[list[list[bool]], Indices]:
    """The patterns of the outputs, the most failed first, and the pattern of each state."""
    if len(outputs) == 1:
        return [[True], [False]], (~outputs[0]).astype(np.intp)
    unfailed, classes = np.unique(~outputs.T, axis=0, return_inverse=True)
    return (~unfailed).tolist(), classes.ravel()


class Solution:
    """`patterns[j]` holds the outputs in class j. `extremes` are the lowest and highest law of
    the output, where an order that the model leaves open changes it."""

    def __init__(self, machine: Machine, most_states: int) -> None:
        space = explore(machine, most_states)
        choices, self.explored = Choices(space), len(space.states)
        lasting, landing = choices.is_lasting, choices.landing
        self.patterns, classes = classified(space.outputs[:, lasting])
        self.states = space.states[lasting]
        rates, start = choices.rates[lasting] @ landing, landing[[0]].toarray()[0]
        step = machine.components[0].step if machine.components else None
        self.chain = Chain(rates, start, classes, len(self.patterns), step)
        self.extremes = None if choices.all_agree else self._extremes(choices, space.outputs)

    def _extremes(self, choices: Choices, outputs: np.ndarray) -> tuple[Extreme, Extreme] | None:
        if len(outputs) > 1:
            raise OpenOrderError("the order of triggered failures is open")
        low, high = (Extreme(choices, outputs[0], best) for best in (np.minimum, np.maximum))
        exits = choices.rates.sum(axis=1)
        live = exits[exits > 0] if exits.any() else np.ones(1)
        probes = np.geomspace(1e-3 / live.max(), 10 / live.min(), 12)
        is_same = np.allclose(low.at(probes).true, high.at(probes).true, rtol=1e-8, atol=0)
        return None if is_same else (low, high)


class OpenOrderError(NotDefinedError):
    """Bounds need a part with a single output."""


_SOLVED: WeakValueDictionary[Machine, Solution] = WeakValueDictionary()


def solve(machine: Machine, most_states: int) -> Solution:
    """Like parts, in any model that is still in use, are solved once."""
    found = _SOLVED.get(machine)
    if found is None:
        found = _SOLVED[machine] = Solution(machine, most_states)
    if found.explored > most_states and len(machine.components) > 1:
        # Or the method, and so the last digits, would depend on what was solved before.
        raise TooLargeError(f"more than {most_states:,} states")
    return found
