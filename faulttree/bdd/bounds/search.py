"""The tightest bounds on one module that time and memory allow.

It is swept in several variable orders, and ever more widely in the better ones, until the best has
the remaining time to itself. Probabilities come with a row for each variable, and along the second
axis either one value, or the two that give the lowest and the highest result.
"""

import sys
import time
from collections.abc import Iterable

import numpy as np

from faulttree import budget
from faulttree.bdd.bounds import orders
from faulttree.bdd.bounds.conjunctions import Conjunctions
from faulttree.bdd.bounds.sweep import Sweep, sweep
from faulttree.errors import LimitError
from faulttree.logic.modules import Problem
from faulttree.numerics.arrays import Array

ANY_WIDTH = sys.maxsize
_FIRST_WIDTH, _GROWTH = 250, 8
_TRIAL_SHARE = 0.35  # of the time, for choosing the order
_SECONDS_PER_NODE = 1e-8  # to evaluate a diagram at one time
# Relative errors: of the inputs, and at worst of the products and sums that a node adds.
_ROUNDING, _ROUNDING_PER_NODE = 1e-11, 2.0**-51


class Search:
    def __init__(self, problem: Problem, sign: int) -> None:
        self._problem, self._sign = problem, sign
        self._found: list[Sweep] = []  # each is tighter than those before it
        self.stopped_by: LimitError | None = None

    def tighten(self, true: Array, false: Array, widest: int) -> Array:
        """Lower and upper at these probabilities, once they meet or time or memory ends."""
        try:
            self._run(true, false, widest)
        except (budget.OutOfTimeError, budget.OutOfMemoryError) as error:
            self.stopped_by = error.with_traceback(None)
        if not self._found:
            return np.array([0.0, 1.0])
        best = self._found[-1]
        return _widened(best.true, best.unknown, best.nodes)

    def _run(self, true: Array, false: Array, widest: int) -> None:
        field: Iterable[Conjunctions] = (
            Conjunctions(self._problem, self._sign, order)
            for order in orders.candidates(self._problem, true[:, -1], false[:, -1])
        )
        width, reserved = min(_FIRST_WIDTH, widest), (1 - _TRIAL_SHARE) * budget.seconds_left()
        while True:
            tried = []
            for formula in field:
                started = time.monotonic()
                tried.append(found := sweep(formula, true, false, width))
                seconds = time.monotonic() - started
                if not self._found or found.unknown[-1] < self._found[-1].unknown[-1]:
                    self._found.append(found)
                if found.unknown[-1] <= 1e-12 * found.true[-1]:
                    return
                budget.check(f"tightening the bounds: {found.nodes:,} cases")
                if budget.seconds_left() - seconds < reserved:
                    break
            tried.sort(key=lambda found: found.unknown[-1])
            if tried[0].filled_memory:
                raise budget.out_of_memory()
            if width == widest:
                return
            field = [found.formula for found in tried[: (len(tried) + 1) // 2]]
            width = min(width * _GROWTH, widest)
            # A wider sweep takes longer, though not in proportion while it is narrow.
            if budget.seconds_left() - seconds * _GROWTH / 2 < reserved:
                field, width = field[:1], widest

    def bounds(self, true: Array, false: Array) -> Array:
        """Lower and upper at other probabilities, with a time along the last axis.

        They come from the tightest diagram that was kept and that there is time to evaluate.
        """
        _, ends, times = true.shape
        kept = [found for found in self._found if found.layers]
        if not kept:
            return np.array([np.zeros(times), np.ones(times)])
        affordable = budget.seconds_left() / _SECONDS_PER_NODE / (ends * times)
        best = [found for found in kept if found.nodes <= max(kept[0].nodes, affordable)][-1]
        step = max(1, min(2**21, budget.memory() // 512) // max(map(len, best.layers)))
        blocks = [np.s_[..., start : start + step] for start in range(0, times, step)]
        chances = [best.chances(true[block], false[block]) for block in blocks]
        sure, unknown = np.concatenate(chances, axis=-1)
        return _widened(sure, unknown, best.nodes)


def _widened(sure: Array, unknown: Array, nodes: int) -> Array:
    error = _ROUNDING + _ROUNDING_PER_NODE * nodes
    lower, upper = sure[0], sure[-1] + unknown[-1]
    return np.array([lower * (1 - error), np.minimum(1.0, upper * (1 + error))])
