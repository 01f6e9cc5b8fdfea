"""The structure function: a top event as logic over independent variables, each with a law."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faulttree.bdd.circuit import Circuit
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.passes import curves
from faulttree.bdd.passes.columns import root_chances
from faulttree.bdd.sets.minimal import MinimalSets
from faulttree.errors import TooLargeError
from faulttree.laws.base import Chances, Law
from faulttree.laws.constant import Constant
from faulttree.laws.table import LawTable, times_for
from faulttree.logic.graph import FALSE, TRUE, VARIABLE, Logic
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks


class Choice(NamedTuple):
    """The key of the variable "dependent part `part` is in class `number`, given no earlier"."""

    part: str
    number: int


@dataclass(eq=False, repr=False)
class StructureFunction:
    """One or more formulas (roots) over the same variables. Most methods use the first root."""

    logic: Logic
    roots: Sequence[int]
    laws: Mapping[Hashable, Law]
    compiler: Compiler
    rising: Collection[Hashable] = ()  # the `Choice`s of parts that can only make the root true
    solutions: Sequence[object] = ()  # held so that solved parts stay in their weak cache
    is_settled: bool = False
    _minimal: dict[bool, MinimalSets] = field(default_factory=dict, init=False)
    _too_few_steps: dict[bool, int] = field(default_factory=dict, init=False)  # limits that failed

    def derived(self, logic: Logic, roots: Sequence[int]) -> "StructureFunction":
        """Other formulas over the same variables and laws."""
        return replace(self, logic=logic, roots=roots)

    def settled(self) -> "StructureFunction":
        """The same function in the steady state, with each law past its transient."""
        return replace(self, is_settled=True)

    def ask(self, law: Law, question: Callable[[Array], Array], t: Array) -> Array:
        """Calls a method of a law at times t, or at ∞ if settled and the law is not periodic."""
        return question(times_for(law, t, self.is_settled))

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
        """The variables that occur negated, so that their failure may make the root false."""
        reached = self.logic.signs(self.roots)
        return {key for key, index in self.variables.items() if 2 * index + 1 in reached}

    def given(self, states: Mapping[Hashable, bool]) -> "StructureFunction":
        """The structure function with these variables fixed as true or false."""
        logic = Logic()
        fixed = {self.variables[key]: TRUE if state else FALSE for key, state in states.items()}
        return self.derived(logic, logic.copy_from(self.logic, self.roots, fixed))

    @cached_property
    def folded(self) -> "StructureFunction":
        """With events of probability 0 or 1 folded in; plant models use them as switches."""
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
        return LawTable([self.laws[key] for key in self.circuit.keys], self.is_settled)

    def minimal_sets(self, paths: bool, most: int | None = None) -> MinimalSets:
        """Minimal cut sets, or path sets. `most` limits BDD nodes and the steps to the ZDD."""
        if paths not in self._minimal:
            circuit = self.compile(most)
            if most is not None and circuit.size - 3 * circuit.first_decision > most:
                raise TooLargeError(f"its BDD has {circuit.size:,} nodes")
            if most is not None and most <= self._too_few_steps.get(paths, -1):
                raise TooLargeError(f"their ZDD needs more than {most:,} steps")
            try:
                self._minimal[paths] = MinimalSets(circuit, paths, not self.negated, most)
            except TooLargeError:
                self._too_few_steps[paths] = most or 0
                raise
        return self._minimal[paths]

    def kinks(self) -> Kinks:
        return self.folded.table.kinks()

    def chances(self, t: Array, with_slope: bool = False) -> Chances:
        """P(true), P(false) and dP/dt of the first root, at each time."""
        return Chances(*(rows[0] for rows in self.folded.all_chances(t, with_slope)))

    def curve(self, t: Array, with_slope: bool = False) -> Chances:
        """As `chances`, but a large BDD's long curve is interpolated if that keeps its digits."""
        folded = self.folded
        is_long = folded.circuit.size * len(t) > curves.WORTHWHILE
        if is_long and folded.timed and all(map(curves.is_smooth, folded.table.laws)):
            return curves.interpolated(lambda some: self.chances(some, with_slope), t, with_slope)
        return self.chances(t, with_slope)

    def all_chances(self, t: Array, with_slope: bool = False) -> Chances:
        """As `chances`, with a row for each root. Only the first has a slope, if `with_slope`."""
        if not self.timed and len(t) > 1:
            return Chances(*(rows.repeat(len(t), axis=1) for rows in self.all_chances(t[:1])))
        return root_chances(
            self.circuit,
            lambda block: self.table.at(t[block]),
            len(t),
            typical=int(np.argsort(t)[len(t) // 2]) if len(t) else 0,
            with_slope=with_slope and bool(self.timed),
        )
