"""Proven bounds, for logic whose exact BDD does not fit.

The modules that do fit are solved exactly. The lowest of the others are bounded one by one, so that
under an AND their gaps are multiplied by each other's probabilities. What is above them is
bounded last, with each at the low and at the high end of its range.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faulttree import budget
from faulttree.bdd.bounds.search import ANY_WIDTH, Search
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.passes import evaluate
from faulttree.errors import LimitError
from faulttree.logic.graph import FALSE, Logic
from faulttree.logic.modules import Problem, split, undivided
from faulttree.numerics.arrays import Array

_EASY_NODES = 30_000
_LEAST_WEIGHT = 50  # the parts share the time by their numbers of variables, plus this


class _Part(NamedTuple):
    literal: int  # which can only make the root true, by becoming true
    inputs: list[int]
    search: Search


class Bracket:
    """Bounds on one root. `circuit` computes the modules that fit, which feed the rest."""

    def __init__(self, compiler: Compiler, logic: Logic, roots: Sequence[int]) -> None:
        logic, (root,) = compiler.prepare(logic, roots)
        easy, lowest_hard = _sorted_modules(compiler, logic, root)
        # A module that can push the root either way has no low and high end, so it stays in it.
        signs = logic.signs([root])
        apart = [n for n in sorted(signs - {root}) if n >> 1 in lowest_hard and n ^ 1 not in signs]
        nodes = {literal >> 1 for literal in apart}
        self._parts, closed = [], easy | nodes
        for literal in (*apart, root):
            problem, inputs, _ = undivided(logic, literal, closed)
            self._parts.append(_Part(literal, inputs, Search(problem, literal & 1)))
        exact = [n for part in self._parts for n in part.inputs if n >> 1 not in nodes]
        self.circuit = compiler.assemble(logic, exact)
        self._rows = {literal: row for row, literal in enumerate([FALSE, *exact])}

    def tighten(self, true: Array, false: Array, widest: int = ANY_WIDTH) -> Array:
        """Lower and upper at these probabilities. Raises if the limits allow no bound at all."""

        def bound(search: Search, true: Array, false: Array) -> Array:
            return search.tighten(true[..., 0], false[..., 0], widest)[:, None]

        lower, upper = ends = self._through_parts(true[:, None], false[:, None], bound)[:, 0]
        errors = [part.search.stopped_by for part in self._parts if part.search.stopped_by]
        if errors and upper - lower > 1 - 1e-9:
            raise errors[0]
        return ends

    def bounds(self, true: Array, false: Array) -> Array:
        """Lower and upper at other probabilities, with a column for each time."""
        with budget.share(0.5):
            return self._through_parts(true, false, Search.bounds)

    def _through_parts(
        self, true: Array, false: Array, bound: Callable[[Search, Array, Array], Array]
    ) -> Array:
        exact = np.concatenate(list(self._exact_inputs(true, false)), axis=-1)
        weights = [len(part.inputs) + _LEAST_WEIGHT for part in self._parts]
        ranges: dict[int, Array] = {}  # by literal: P(true) and P(false), at each of two ends
        for done, (literal, inputs, search) in enumerate(self._parts):
            given = exact[:, [self._rows.get(n, 0) for n in (FALSE, *inputs)], None]
            if bounded := {row: ranges[n] for row, n in enumerate(inputs, 1) if n in ranges}:
                given = given.repeat(2, axis=2)
                given[:, list(bounded)] = np.stack(list(bounded.values()), axis=1)
            with budget.share(weights[done] / sum(weights[done:])):
                ends = bound(search, *given)
            ranges[literal] = np.array([ends, 1 - ends])
            ranges[literal ^ 1] = ranges[literal][::-1]
        return ends

    def _exact_inputs(self, true: Array, false: Array) -> Iterator[Array]:
        """P(true) and P(false) of each of `_rows`, for a block of times at once."""
        roots = np.array([FALSE, *self.circuit.roots])
        literals = np.array([roots, roots ^ 1])
        step = max(1, 2**22 // self.circuit.size)
        for start in range(0, true.shape[1], step):
            block = np.s_[:, start : start + step]
            yield evaluate.probabilities(self.circuit, true[block], false[block])[literals]


def _sorted_modules(compiler: Compiler, logic: Logic, root: int) -> tuple[set[int], set[int]]:
    """Of the modules with only easy ones below: those that are easy too, and the others."""
    easy, hard = set[int](), set[int]()
    for module in split(logic, [root]):
        below = [literal >> 1 for literal in module.inputs]
        if all(node in easy or not logic.nodes[node].inputs for node in below):
            (easy if _fits(compiler, module.problem) else hard).update(module.outputs)
    return easy, hard


def _fits(compiler: Compiler, problem: Problem) -> bool:
    try:
        with budget.share(0.3):
            compiler.diagram(problem, _EASY_NODES)
    except LimitError:
        return False
    return True
