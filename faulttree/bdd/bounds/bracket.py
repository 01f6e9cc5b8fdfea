"""Proven bounds, for logic whose exact BDD does not fit.

The modules that do fit are solved exactly. The rest is built from ternary diagrams, in rounds
that follow ever less likely paths. What a gate may leave unknown depends on how much it
matters, by an estimate that steers the search and has no bearing on whether the bounds hold.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from itertools import count
from typing import NamedTuple

import numpy as np

from faulttree import budget
from faulttree.bdd.bounds import ternary
from faulttree.bdd.bounds.ternary import Ternary, TernaryManager
from faulttree.bdd.building.attempt import Gates
from faulttree.bdd.building.orders import ORDERS, Shape
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.passes import evaluate
from faulttree.errors import LimitError
from faulttree.logic.graph import AND, ATLEAST, Logic, Node
from faulttree.logic.modules import Problem, split, undivided
from faulttree.numerics.arrays import Array

_EASY_NODES = 30_000
_FIRST_STEP, _LATER_STEP = 30.0, 4.0  # by which the threshold falls
_WORK_TO_CHOOSE = 1_000_000  # pairs of nodes in one round; past this, only the best order goes on
_ROUNDING = 1e-11


class _Found(NamedTuple):
    order: list[int]
    diagram: Ternary
    gap: float


class Bracket:
    """Bounds on one root. `circuit` computes the modules that fit, which feed the rest."""

    def __init__(
        self, compiler: Compiler, logic: Logic, roots: Sequence[int], easy_nodes: int = _EASY_NODES
    ) -> None:
        logic, (root,) = compiler.prepare(logic, roots)
        whole = undivided(logic, root, _easy_modules(compiler, logic, root, easy_nodes))
        self._problem, self._sign = whole.problem, root & 1
        self.circuit = compiler.assemble(logic, whole.inputs)
        self._best: _Found | None = None

    def _inputs(self, true: Array, false: Array) -> tuple[Array, Array]:
        """P(true) and P(false) of each input of the hard part, from row 1."""
        values = evaluate.probabilities(self.circuit, true, false)
        roots = np.array([0, *self.circuit.roots])
        return values[roots], values[roots ^ 1]

    def bounds(self, true: Array, false: Array) -> tuple[Array, Array]:
        """Lower and upper, from the variables' probabilities, with a column for each time."""
        assert self._best
        order, diagram, _ = self._best
        width = max(1, 2**24 // len(diagram.level))
        found = []
        for start in range(0, true.shape[1], width):
            p, q = self._inputs(true[:, start : start + width], false[:, start : start + width])
            found.append(diagram.chances(p[order], q[order]))
        sure, _, unknown = np.hstack(found)
        return sure * (1 - _ROUNDING), np.minimum(1.0, (sure + unknown) * (1 + _ROUNDING))

    def tighten(self, true: Array, false: Array, rounds: int = 1000) -> None:
        """Narrows the bounds at these probabilities, until they meet or time or memory ends."""
        true, false = self._inputs(true[:, None], false[:, None])
        estimate, weights = _sensitivities(self._problem, true[:, 0], false[:, 0])
        shape, threshold, step = Shape(self._problem), 0.1 * estimate, _FIRST_STEP
        orders = [rule(shape) for rule in ORDERS[:4]]
        try:
            for number in range(rounds):
                tried = []
                for order in orders if number > 1 else orders[:1]:
                    manager = TernaryManager(np.clip(true[order, 0], 1e-6, 1 - 1e-6))
                    diagram = self._build(order, manager, threshold / weights)
                    sure, _, unknown = np.ravel(diagram.chances(true[order], false[order])).tolist()
                    if self._best is None or unknown <= self._best.gap:
                        self._best = _Found(order, diagram, unknown)
                        budget.check(f"bounds: {sure:.6g} to {sure + unknown:.6g}")
                    if unknown <= 1e-12 * sure or diagram.is_exact:
                        return
                    tried.append((unknown * manager.work**0.5, manager.work, order))
                if max(work for _, work, _ in tried) > _WORK_TO_CHOOSE:
                    orders, step = [min(tried)[2]], _LATER_STEP
                threshold /= step
        except (budget.OutOfTimeError, budget.OutOfMemoryError):
            if self._best is None or self._best.gap > 1 - 1e-9:
                raise

    def _build(self, order: list[int], manager: TernaryManager, least: Array) -> Ternary:
        problem = self._problem
        build, first = Gates(manager), problem.variables + 1
        found = dict(zip(order, manager.variables(len(order))))
        for index, gate in enumerate(problem.gates, first):
            manager.least = float(least[index])
            inputs = [~found[n >> 1] if n & 1 else found[n >> 1] for n in gate.inputs]
            if manager.least < 1:
                found[index] = build.gate(gate, inputs)
            else:
                found[index] = ternary.constant(ternary.UNKNOWN)
        root = found[problem.outputs[0] >> 1]
        return ~root if self._sign else root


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


def _sensitivities(problem: Problem, true: Array, false: Array) -> tuple[float, Array]:
    """Estimates of P(root) and each node's Birnbaum importance, as if no input were repeated."""
    chance = [value for pair in zip(true.tolist(), false.tolist()) for value in pair]
    pulls = []
    for gate in problem.gates:
        inputs = [(chance[n], chance[n ^ 1]) for n in gate.inputs]
        holds, fails, pull = _as_if_independent(gate, inputs)
        chance += holds, fails
        pulls.append(pull)
    effect = np.zeros(len(chance) // 2)
    effect[-1] = 1.0
    gates = list(zip(count(problem.variables + 1), problem.gates, pulls))
    for index, gate, pull in reversed(gates):
        np.add.at(effect, [literal >> 1 for literal in gate.inputs], effect[index] * pull)
    return max(min(chance[-2:]), 1e-100), np.clip(effect, 1e-100, 1.0)


def _as_if_independent(gate: Node, inputs: list[tuple[float, float]]) -> tuple[float, float, Array]:
    """P(true), P(false), and how much each input moves them."""
    true, false = np.maximum(inputs, 1e-30).T
    if gate.op == AND:
        logs = np.where(false < 0.5, np.log1p(-np.minimum(false, 0.5)), np.log(true))
        return float(np.exp(logs.sum())), float(-np.expm1(logs.sum())), np.exp(logs.sum() - logs)
    if gate.op != ATLEAST:
        return 0.5, 0.5, np.ones(len(inputs))
    counts = reduce(np.convolve, np.column_stack([false, true]))
    k = gate.detail
    pull = np.minimum(counts[k] / true, counts[k - 1] / false)
    return float(counts[k:].sum()), float(counts[:k].sum()), np.minimum(pull, 1.0)
