"""Path sets and importance where some events are alternatives, and so not independent."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

import numpy as np

from faulttree import budget
from faulttree.bdd.alternatives import Forced, Groups, Selector, cases, encoded, shares_of
from faulttree.bdd.sets.families import Family
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import TooLargeError
from faulttree.laws.shares import left_over
from faulttree.logic.graph import FALSE, TRUE, Logic
from faulttree.numerics.arrays import Array

_MOST_GATES = 200_000

Row = tuple[float, ...]  # p, P₁, P₀ and P₁ − P₀
SetChance = Callable[[list[int]], float | None]


def importance_rows(
    structure: StructureFunction, group: Sequence[str], given: Mapping[Hashable, Row], total: float
) -> Iterator[tuple[str, Row]]:
    """P₁ is the top given the alternative, and P₀ the weighted mean of the other cases."""
    shares = shares_of(structure, group)
    weights = np.array([*shares, left_over(shares)])
    keys = [Selector(Forced(group[0], name)) for name in (*group, None)]
    _, tops, _, gaps = np.array([given.get(key, (0.0, total, total, 0.0)) for key in keys]).T
    for number, name in enumerate(group):
        others = weights.copy()
        others[number] = 0.0
        others[-1] += not others.any()  # without an alternative that is certain, none holds
        others /= others.sum()
        row = weights[number], tops[number], others @ tops, gaps[number] - others @ gaps
        yield name, tuple(map(float, row))


class CutSetLogic:
    """The possible cut sets as formulas. `holds[n]` is true if a set of the family's node n is."""

    def __init__(self, possible: StructureFunction, most: int | None) -> None:
        self._possible, self._logic, self._most = possible, Logic(), most
        self._family: Family = possible.minimal_sets(False, most).family()
        self._left = most or math.inf
        self._spend(len(self._family.nodes))
        self._index = {str(key): 2 + i for i, key in enumerate(possible.circuit.keys)}
        logic = self._logic
        self._holds = holds = [FALSE, TRUE, *map(logic.variable, possible.circuit.keys)]
        for factor, high, low in self._family.nodes:
            holds.append(logic.any_of([logic.all_of([holds[factor], holds[high]]), holds[low]]))

    def any_set(self) -> StructureFunction:
        return self._possible.derived(self._logic, [self._holds[self._family.root]])

    def chance_with(self, name: str, groups: Groups, t: Array) -> float:
        """That a cut set with this event holds: Fussell–Vesely's numerator."""
        logic, holds, family = self._logic, self._holds, self._family
        if name not in self._index:
            return 0.0
        has = defaultdict(int, {self._index[name]: holds[self._index[name]]})
        for node, (factor, high, low) in enumerate(family.nodes, family.first):
            if factor in has or high in has or low in has:
                pairs = (has.get(factor, FALSE), holds[high]), (holds[factor], has.get(high, FALSE))
                has[node] = logic.any_of([*map(logic.all_of, pairs), has.get(low, FALSE)])
        alone = Logic()
        union = self._possible.derived(alone, alone.copy_from(logic, [has[family.root]]))
        self._spend(len(alone.nodes))
        union = encoded(union, groups).folded
        self._spend(union.compile(self._most).size)
        return float(union.chances(t).true[0])

    def _spend(self, nodes: int) -> None:
        budget.check("joining cut sets")
        self._left -= nodes
        if self._left < 0:
            raise TooLargeError(f"it needs more than {self._most:,} nodes")


def for_path_sets(
    skeleton: StructureFunction, possible: StructureFunction, groups: Groups, most: int | None
) -> StructureFunction:
    """True if the top holds with some one of each group's failed alternatives.

    A path set must prevent the top whichever alternative holds, but not two of them at once.
    """
    if not skeleton.negated:
        return CutSetLogic(possible, most).any_set()
    logic = Logic()
    (root,) = logic.copy_from(skeleton.logic, [skeleton.root])
    for group in groups:
        root = logic.any_of([logic.all_of(case) for case in cases(logic, root, group)])
        if len(logic.nodes) > _MOST_GATES:
            raise TooLargeError("there are too many alternatives beside NOT for path sets")
    return skeleton.derived(logic, [root])


def path_chance(
    structure: StructureFunction, groups: Groups, alone: list[float], joint: SetChance | None
) -> SetChance:
    """That a path set's events all work. For alternatives that is 1 − Σp, and no product."""
    keys = structure.circuit.keys
    group_of: dict[Hashable, str] = {name: group[0] for group in groups for name in group}

    def chance(members: list[int]) -> float | None:
        together = defaultdict(list)
        for index in members:
            together[group_of.get(keys[index], keys[index])].append(index)
        firsts = [indices[0] for indices in together.values()]
        total = joint(firsts) if joint else math.prod(alone[index] for index in firsts)
        for indices in together.values():
            if total and len(indices) > 1:
                shares = shares_of(structure, [str(keys[index]) for index in indices])
                total *= float(left_over(shares)) / alone[indices[0]]
        return total

    return chance
