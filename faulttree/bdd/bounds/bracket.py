"""Proven bounds, for logic whose exact BDD does not fit.

The modules that do fit are solved exactly. The rest is swept in several variable orders, and
ever more widely in the better ones, until the best has the remaining time to itself.
"""

import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from faulttree import budget
from faulttree.bdd.bounds import orders
from faulttree.bdd.bounds.conjunctions import Conjunctions
from faulttree.bdd.bounds.sweep import Sweep, sweep
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.passes import evaluate
from faulttree.errors import LimitError
from faulttree.logic.graph import Logic
from faulttree.logic.modules import split, undivided
from faulttree.numerics.arrays import Array

_EASY_NODES = 30_000
_FIRST_WIDTH, _GROWTH = 250, 8
_ANY_WIDTH = sys.maxsize
_TRIAL_SHARE = 0.35  # of the time, for choosing the order
_SECONDS_PER_NODE = 1e-8  # to evaluate a diagram at one time
# Relative errors: of the inputs, and at worst of the products and sums that a node adds.
_ROUNDING, _ROUNDING_PER_NODE = 1e-11, 2.0**-51


class Bracket:
    """Bounds on one root. `circuit` computes the modules that fit, which feed the rest."""

    def __init__(
        self, compiler: Compiler, logic: Logic, roots: Sequence[int], easy_nodes: int = _EASY_NODES
    ) -> None:
        logic, (root,) = compiler.prepare(logic, roots)
        whole = undivided(logic, root, _easy_modules(compiler, logic, root, easy_nodes))
        self._problem, self._sign = whole.problem, root & 1
        self.circuit = compiler.assemble(logic, whole.inputs)
        self._found: list[Sweep] = []  # each is tighter than those before it

    def _inputs(self, true: Array, false: Array) -> tuple[Array, Array]:
        """P(true) and P(false) of each input of the hard part, from row 1."""
        values = evaluate.probabilities(self.circuit, true, false)
        roots = np.array([0, *self.circuit.roots])
        return values[roots], values[roots ^ 1]

    def tighten(self, true: Array, false: Array, widest: int = _ANY_WIDTH) -> tuple[Array, Array]:
        """Lower and upper at these probabilities, once they meet or time or memory ends."""
        true, false = (column[:, 0] for column in self._inputs(true[:, None], false[:, None]))
        try:
            self._search(true, false, widest)
        except (budget.OutOfTimeError, budget.OutOfMemoryError):
            if not self._found or self._found[-1].unknown > 1 - 1e-9:
                raise
        best = self._found[-1]
        return _widened(np.array(best.true), np.array(best.unknown), best.nodes)

    def _search(self, true: Array, false: Array, widest: int) -> None:
        field: Iterable[Conjunctions] = (
            Conjunctions(self._problem, self._sign, order)
            for order in orders.candidates(self._problem, true, false)
        )
        width, reserved = min(_FIRST_WIDTH, widest), (1 - _TRIAL_SHARE) * budget.seconds_left()
        while True:
            tried = []
            for formula in field:
                started = time.monotonic()
                tried.append(found := sweep(formula, true, false, width))
                seconds = time.monotonic() - started
                self._record(found)
                if found.unknown <= 1e-12 * found.true:
                    return
                if budget.seconds_left() - seconds < reserved:
                    break
            tried.sort(key=lambda found: found.unknown)
            if tried[0].filled_memory:
                raise budget.out_of_memory()
            if width == widest:
                return
            field = [found.formula for found in tried[: (len(tried) + 1) // 2]]
            width = min(width * _GROWTH, widest)
            # A wider sweep takes longer, though not in proportion while it is narrow.
            if budget.seconds_left() - seconds * _GROWTH / 2 < reserved:
                field, width = field[:1], widest

    def _record(self, found: Sweep) -> None:
        if not self._found or found.unknown < self._found[-1].unknown:
            self._found.append(found)
        best = self._found[-1]
        budget.check(f"bounds: {best.true:.6g} to {best.true + best.unknown:.6g}")

    def bounds(self, true: Array, false: Array) -> tuple[Array, Array]:
        """Lower and upper at other probabilities, with a column for each time.

        They come from the tightest diagram that was kept and that there is time to evaluate.
        """
        times = true.shape[1]
        kept = [found for found in self._found if found.layers]
        if not kept:
            return np.zeros(times), np.ones(times)
        most_nodes = max(kept[0].nodes, budget.seconds_left() / 2 / _SECONDS_PER_NODE / times)
        best = [found for found in kept if found.nodes <= most_nodes][-1]
        step = max(1, min(2**22, budget.memory() // 256) // max(map(len, best.layers)))
        blocks = [slice(start, start + step) for start in range(0, times, step)]
        sure, unknown = np.hstack(
            [best.chances(*self._inputs(true[:, block], false[:, block])) for block in blocks]
        )
        return _widened(sure, unknown, best.nodes)


def _widened(sure: Array, unknown: Array, nodes: int) -> tuple[Array, Array]:
    error = _ROUNDING + _ROUNDING_PER_NODE * nodes
    return sure * (1 - error), np.minimum(1.0, (sure + unknown) * (1 + error))


def _easy_modules(compiler: Compiler, logic: Logic, root: int, most_nodes: int) -> set[int]:
    """The modules whose exact BDD, and that of each module below, fits in `most_nodes`."""
    easy = set[int]()
    for module in split(logic, [root]):
        below = [literal >> 1 for literal in module.inputs]
        if most_nodes and all(node in easy or not logic.nodes[node].inputs for node in below):
            with suppress(LimitError), budget.share(0.3):
                compiler.diagram(module.problem, most_nodes)
                easy.update(module.outputs)
    return easy
