"""A Boolean function of independent variables, each with a law. Every question ends here."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faulttree import budget
from faulttree.bdd import evaluate, one_sided, precise
from faulttree.bdd.circuit import Circuit
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.logic import FALSE, TRUE, VARIABLE, Logic
from faulttree.bdd.minimal import MinimalSets
from faulttree.errors import TooLargeError
from faulttree.laws.base import Array, Chances, Kinks, Law
from faulttree.laws.constant import Constant
from faulttree.laws.table import LawTable, times_for

_SLOPE_TOLERANCE = 1e-11
_EPSILON = 2.0**-52


class Choice(NamedTuple):
    """The key of a conditional variable: one of those through which a dependent part enters."""

    part: str
    number: int


class Tree:
    """One or more roots over the same variables. Most methods speak of the first."""

    def __init__(
        self, logic: Logic, roots: Sequence[int], laws: Mapping[Hashable, Law], compiler: Compiler
    ) -> None:
        self.logic, self.roots, self.laws, self.compiler = logic, list(roots), laws, compiler
        self._minimal: dict[bool, MinimalSets] = {}
        self.rising: set[Hashable] = set()  # conditional variables of parts that only push it up
        self.keeps: Sequence[object] = ()  # solved parts, which are shared while someone holds them
        self._is_settled = False

    def derived(self, logic: Logic, roots: Sequence[int]) -> "Tree":
        """Other formulas over the same variables."""
        tree = Tree(logic, roots, self.laws, self.compiler)
        tree.rising, tree.keeps, tree._is_settled = self.rising, self.keeps, self._is_settled
        return tree

    def settled(self) -> "Tree":
        """In the long run."""
        tree = self.derived(self.logic, self.roots)
        tree._is_settled = True
        return tree

    def ask(self, law: Law, question: Callable[[Array], Array], t: Array) -> Array:
        """Asks something of a law, at the times at which this tree sees it."""
        return question(times_for(law, t, self._is_settled))

    @property
    def root(self) -> int:
        return self.roots[0]

    @cached_property
    def variables(self) -> dict[Hashable, int]:
        """The node of each variable that the roots use, by its key."""
        nodes = self.logic.nodes
        return {nodes[i].detail: i for i in self.logic.cone(self.roots) if nodes[i].op == VARIABLE}

    @cached_property
    def timed(self) -> list[Hashable]:
        return [key for key in self.variables if key in self.laws and self.laws[key].timed]

    @cached_property
    def negated(self) -> set[Hashable]:
        """The variables whose failure might, by the look of the logic, clear the root."""
        reached = self.logic.signs(self.roots)
        return {key for key, index in self.variables.items() if 2 * index + 1 in reached}

    def given(self, states: Mapping[Hashable, bool]) -> "Tree":
        """The tree with these variables fixed."""
        logic = Logic()
        fixed = {self.variables[key]: TRUE if state else FALSE for key, state in states.items()}
        return self.derived(logic, logic.copy_from(self.logic, self.roots, fixed))

    @cached_property
    def folded(self) -> "Tree":
        """Without the events of probability 0 or 1, which plant models use as switches."""
        certain = {
            key: not law.complement
            for key in self.variables
            if isinstance(law := self.laws[key], Constant)
            and not (law.probability and law.complement)
        }
        return self.given(certain) if certain else self

    def compile(self, most_nodes: int | None = None) -> Circuit:
        if "circuit" not in self.__dict__:
            self.circuit = self.compiler.compile(self.logic, self.roots, most_nodes)
        return self.circuit

    @cached_property
    def circuit(self) -> Circuit:
        return self.compile()

    @cached_property
    def table(self) -> LawTable:
        """The laws of the circuit's variables."""
        return LawTable([self.laws[key] for key in self.circuit.keys], self._is_settled)

    def minimal_sets(self, paths: bool, most: int | None = None) -> MinimalSets:
        """`most` bounds the nodes of the BDD, and the steps from it to the ZDD."""
        if paths not in self._minimal:
            circuit = self.compile(most)
            if most is not None and circuit.size - 3 * circuit.first_decision > most:
                raise TooLargeError(f"its BDD has {circuit.size:,} nodes")
            self._minimal[paths] = MinimalSets(circuit, paths, not self.negated, most)
        return self._minimal[paths]

    def kinks(self) -> Kinks:
        return self.folded.table.kinks()

    def chances(self, t: Array, with_slope: bool = False) -> Chances:
        """For the first root, at each time."""
        return Chances(*(rows[0] for rows in self.folded.all_chances(t, with_slope)))

    def all_chances(self, t: Array, with_slope: bool = False) -> Chances:
        """With a row for each root. The slope is of use only if asked for."""
        circuit, roots = self.circuit, np.array(self.circuit.roots)
        if not self.timed and len(t) > 1:
            return Chances(*(rows.repeat(len(t), axis=1) for rows in self.all_chances(t[:1])))
        found = Chances(*np.zeros((3, len(roots), len(t))))
        with_slope, left = with_slope and bool(self.timed), np.arange(len(t))
        if len(roots) == 1 and len(t) > 40 and circuit.size * len(t) > one_sided.WORTHWHILE:
            left = self._roughly(t, with_slope, found)
        for block in (left[part] for part in evaluate.blocks(circuit, len(left))):
            budget.check("evaluating")
            events = self.table.at(t[block])
            values = evaluate.probabilities(circuit, events.true, events.false)
            found.true[:, block], found.false[:, block] = values[roots], values[roots ^ 1]
            if with_slope:
                found.slope[0, block] = slope_of(circuit, events, values)
        # Rounding may carry a sum of probabilities a hair past 1.
        return Chances(np.minimum(found.true, 1.0), np.minimum(found.false, 1.0), found.slope)

    def _roughly(self, t: Array, with_slope: bool, found: Chances) -> np.ndarray:
        """Fills in the columns for which the one-sided pass is good enough, and gives the rest."""
        circuit, is_left = self.circuit, np.ones(len(t), dtype=bool)
        middle = self.table.at(np.sort(t)[[len(t) // 2]])
        fast = one_sided.OneSided(circuit, evaluate.probabilities(circuit, *middle[:2])[:, 0])
        for block in evaluate.blocks(circuit, len(t)):
            budget.check("evaluating")
            events = self.table.at(t[block])
            if not with_slope or np.isfinite(events.slope).all():
                rows, is_left[block] = fast(
                    events.true, events.false, events.slope if with_slope else None
                )
                found.true[0, block], found.false[0, block], found.slope[0, block] = rows
                if with_slope:
                    # H − L is taken on the one side, which may be the larger.
                    size = np.where(np.minimum(*rows[:2]) < 1e-3, np.minimum(*rows[:2]), 1.0)
                    is_left[block] |= _is_noisy(events, size, rows[2])
        return np.flatnonzero(is_left)


def _is_noisy(events: Chances, size: Array, slope: Array) -> np.ndarray:
    """Rounding in H − L adds at most about ε·size·Σ |slope|/min(p, q), where size is min(P, Q)."""
    with np.errstate(all="ignore"):
        smaller = np.minimum(events.true, events.false)
        spread = np.where(events.slope != 0, np.abs(events.slope) / smaller, 0.0).sum(axis=0)
        return np.asarray(_EPSILON * size * spread > _SLOPE_TOLERANCE * np.abs(slope))


def slope_of(circuit: Circuit, events: Chances, values: Array) -> Array:
    """Σ (P₁ − P₀)·slope over the events, for the first root."""
    root = circuit.roots[0]
    is_steep = np.isinf(events.slope)
    slope = np.where(is_steep, 0.0, events.slope)
    found = evaluate.slopes(circuit, values, slope)[root]
    size = np.minimum(values[root], values[root ^ 1])
    doubtful = np.flatnonzero(_is_noisy(events._replace(slope=slope), size, found))
    if len(doubtful):
        gaps = precise.gaps(circuit, events.true[:, doubtful], events.false[:, doubtful])
        found[doubtful] = evaluate.slopes(circuit, values[:, doubtful], slope[:, doubtful], gaps)[
            root
        ]
    if is_steep.any():
        # An infinite density counts in full if its event matters, and is 0·∞ if it does not.
        weight = evaluate.slopes(circuit, values, is_steep.astype(float))[root]
        steep = np.where(weight != 0, np.copysign(np.inf, weight), np.nan)
        found = np.where(is_steep.any(axis=0), steep, found)
    return np.asarray(found)
