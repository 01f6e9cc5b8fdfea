"""Solves a machine: a Markov chain whose states are classed by the values of its outputs."""

import threading
from weakref import WeakValueDictionary

import numpy as np

from faulttree.dynamic.state_space.explore import explore
from faulttree.dynamic.state_space.machine import Machine
from faulttree.dynamic.state_space.rules import Truths
from faulttree.dynamic.state_space.vanishing import Choices, OrderBound
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.markov.chain import Chain
from faulttree.numerics.arrays import Indices


def classified(outputs: Truths) -> tuple[list[list[bool]], Indices]:
    """The distinct patterns of output values, the most failed first, and each state's class."""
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
        tangible, landing = choices.is_tangible, choices.landing
        self.patterns, classes = classified(space.outputs[:, tangible])
        self.states = space.states[tangible]
        rates, start = choices.rates[tangible] @ landing, landing[[0]].toarray()[0]
        step = machine.components[0].step if machine.components else None
        self.chain = Chain(rates, start, classes, len(self.patterns), step)
        self.extremes = None if choices.all_agree else self._extremes(choices, space.outputs)

    def _extremes(
        self, choices: Choices, outputs: np.ndarray
    ) -> tuple[OrderBound, OrderBound] | None:
        if len(outputs) > 1:
            raise OpenOrderError("the order of triggered failures is open")
        low, high = (OrderBound(choices, outputs[0], best) for best in (np.minimum, np.maximum))
        exits = choices.rates.sum(axis=1)
        live = exits[exits > 0] if exits.any() else np.ones(1)
        probes = np.geomspace(1e-3 / live.max(), 10 / live.min(), 12)
        is_same = np.allclose(low.at(probes).true, high.at(probes).true, rtol=1e-8, atol=0)
        return None if is_same else (low, high)


class OpenOrderError(NotDefinedError):
    """The result depends on an order that the model leaves open, and cannot be bounded here."""


# By thread too, since a chain changes as it is solved for later times.
_SOLVED: WeakValueDictionary[tuple[int, Machine], Solution] = WeakValueDictionary()


def solve(machine: Machine, most_states: int) -> Solution:
    """Like parts, in any model that is still in use, are solved once."""
    key = threading.get_ident(), machine
    found = _SOLVED.get(key)
    if found is None:
        found = _SOLVED[key] = Solution(machine, most_states)
    if found.explored > most_states and len(machine.components) > 1:
        # A cached chain obeys the limit too, or the last digits would depend on what ran before.
        raise TooLargeError(f"more than {most_states:,} states")
    return found
