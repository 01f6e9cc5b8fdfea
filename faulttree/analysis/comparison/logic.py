"""Compares one top event of two models: its logic, its cut sets and its probability."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from faulttree import budget
from faulttree.analysis.comparison.ties import Ties
from faulttree.analysis.comparison.versions import Version
from faulttree.analysis.minimal_sets import EventSets
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.passes import evaluate
from faulttree.bdd.sets.families import Family
from faulttree.bdd.sets.pairs import Pair
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import LimitError, NotDefinedError
from faulttree.laws.table import LawTable
from faulttree.logic.graph import Logic
from faulttree.model.definitions import Event, House

_NO_SETS = EventSets(Family(0), [], None)
_LOGIC_SHARE = 0.7  # of the time that is left; the rest is for probabilities
_SECONDS_IF_UNCHANGED = 10.0  # for a probability that is only there for information


@dataclass
class TopChange:
    """What is None could not be found out, and `notes` says why."""

    top: str
    same_logic: bool | None = None
    old: float | None = None
    new: float | None = None
    added: EventSets | None = None
    removed: EventSets | None = None
    notes: list[str] = field(default_factory=list)

    @contextmanager
    def trying(self, failure: str) -> Iterator[None]:
        try:
            yield
        except (LimitError, NotDefinedError) as error:
            note = f"{failure}: {getattr(error, 'message', error)}"
            self.notes += [note] * (note not in self.notes)


@dataclass
class Side:
    version: Version
    top: TopEvent

    @cached_property
    def keys(self) -> dict[str, Hashable]:
        """The key of each variable, by the name that both models know it by."""
        found = {}
        for key in self.top.possible_skeleton.variables:
            name = self.version.shared(key)
            if " -> (" in name and name not in self.top.system.definitions:
                # A trigger's draw is named after its gate, whose name must not matter.
                dependents = name.rpartition(" -> (")[2].rpartition(")")[0].split(", ")
                name = f"fdep -> ({', '.join(sorted(map(self.version.shared, dependents)))})"
            while name in found:
                name += "'"
            found[name] = key
        return found

    def copied(self, structure: StructureFunction, logic: Logic) -> int:
        nodes = structure.variables
        variables = {nodes[key]: logic.variable(n) for n, key in self.keys.items() if key in nodes}
        return logic.copy_from(structure.logic, [structure.root], variables)[0]

    @cached_property
    def houses(self) -> dict[str, str]:
        """The house events below the top, by their shared names."""
        known = self.top.system.definitions
        below = self.top.system.below([self.top.name])
        return {self.version.shared(n): n for n in below if isinstance(known[n], House)}

    def freed(self, houses: Iterable[str]) -> "Side":
        """With these house events as variables, for its logic alone."""
        system = copy(self.top.system)
        names = map(self.houses.__getitem__, houses)
        system.definitions = system.definitions | {name: Event(name) for name in names}
        return Side(self.version, TopEvent(system, self.top.name, self.top.compiler))

    @property
    def has_figures(self) -> bool:
        top = self.top
        return not (top.lacking_data or (self.version.time is None and top.is_timed))

    @cached_property
    def chances(self) -> dict[str, tuple[float, float]]:
        """P(true) and P(false) of each variable, taken by itself."""
        structure, t = self.top.possible_skeleton, np.array([self.version.time or 0.0])
        if self.top.is_dependent:
            from faulttree.dynamic.joint import Joint

            alone = Joint(self.top.couplings, structure, t, False).alone
            by_key = {key: (p, 1 - p) for key, p in zip(structure.circuit.keys, alone)}
            return {name: by_key[key] for name, key in self.keys.items() if key in by_key}
        at = LawTable([structure.laws[key] for key in self.keys.values()], False).at(t)
        return dict(zip(self.keys, zip(at.true[:, 0].tolist(), at.false[:, 0].tolist())))


class TopComparison:
    def __init__(self, name: str, old: Side, new: Side, ties: Ties) -> None:
        self.found, self._sides, self._ties = TopChange(name), (old, new), ties
        self._pair = self._paired([side.top.possible_skeleton for side in self._sides])

    def _paired(self, structures: list[StructureFunction]) -> Pair:
        logic = Logic()
        old, new = (side.copied(one, logic) for side, one in zip(self._sides, structures))
        return Pair(logic, old, new, self._sides[0].top.compiler)

    def decide(self, with_sets: bool = True) -> TopChange:
        found = self.found
        with found.trying("the logic is undecided"), budget.share(_LOGIC_SHARE):
            is_same = self._is_same_without_order()
            if is_same:
                found.added = found.removed = _NO_SETS
            found.same_logic = is_same and self._has_same_order()
        if with_sets and found.same_logic is False and found.added is None:
            with found.trying("the cut sets were not compared"), budget.share(_LOGIC_SHARE):
                added, removed, keys = self._pair.changed_sets()
                old, new = self._sides
                found.added = self._sets(added, keys, new)
                found.removed = self._sets(removed, keys, old)
        if any(not side.top.system.is_static and side.top.is_dependent for side in self._sides):
            found.notes.append(
                "cut sets ignore order, and are given as if their events were independent; gates "
                "of order, spares and dependencies were compared by their inputs, in order"
            )
        return found

    def _is_same_without_order(self) -> bool:
        if self._pair.is_same:
            return True
        # What is ruled out as impossible depends on which events a top mentions, even idly.
        tops = [side.top for side in self._sides]
        has_rules = any(top.skeleton.root != top.possible_skeleton.root for top in tops)
        if not has_rules or self._sides[0].keys.keys() == self._sides[1].keys.keys():
            return False
        return self._paired([top.skeleton for top in tops]).is_same

    def _has_same_order(self) -> bool:
        if not any(side.top.system.is_coupled for side in self._sides):
            return True
        old, new = (self._ties.literal(s.version, s.top.system, s.top.name) for s in self._sides)
        if not (is_same := self._ties.is_same(old, new)):
            self.found.notes.append(
                "the same failures are needed, but the gates of order, spares or triggers differ"
            )
        return is_same

    def try_other_houses(self) -> None:
        """Notes a change in logic that the house events of both models now switch off."""
        old, new = (side.houses for side in self._sides)
        if not (self.found.same_logic and (both := old.keys() & new.keys())):
            return
        with self.found.trying("other settings of house events were not tried"), budget.share(0.1):
            freed = (side.freed(both) for side in self._sides)
            if not TopComparison("", next(freed), next(freed), self._ties)._pair.is_same:
                self.found.notes.append(
                    "the logic differs for other settings of the house events; try them with --set"
                )

    def _sets(self, family: Family, keys: list[Hashable], side: Side) -> EventSets:
        names, chances = list(map(str, keys)), None
        with self.found.trying("cut sets are listed without probabilities"):
            if side.has_figures and family.count:
                chances = [side.chances.get(name, (0.0, 1.0))[0] for name in names]
        return EventSets(family, names, chances)

    def add_probabilities(self, has_same_data: bool) -> None:
        found, is_unchanged = self.found, has_same_data and self.found.same_logic
        left = max(budget.seconds_left(), _SECONDS_IF_UNCHANGED)
        with (
            found.trying("the old probability is not given"),
            budget.share(_SECONDS_IF_UNCHANGED / left if is_unchanged else 0.5),
        ):
            found.old = self._probability(0)
        if is_unchanged:
            found.new = found.old
            return
        with found.trying("the new probability is not given"):
            found.new = self._probability(1)
        if any(side.top.is_tested for side in self._sides):
            found.notes.append(
                "the probability is of one instant, and jumps at each proof test; go by the "
                "PFDavg, which a requirement on pfd shows"
            )

    def _probability(self, which: int) -> float:
        side = self._sides[which]
        top = side.top
        top.require_data()
        time = top.needed_time(side.version.time)
        if "circuit" not in vars(self._pair) or top.alternatives or not top.system.is_static:
            return float(top.structure.chances(np.array([time])).true[0])
        # The BDD of both is at hand. A variable of only the other one has no bearing on this root.
        circuit = self._pair.circuit
        rows = np.array([side.chances.get(str(key), (0.0, 1.0)) for key in circuit.keys])
        true, false = rows.reshape(-1, 2).T[:, :, None]
        value = float(evaluate.probabilities(circuit, true, false)[circuit.roots[which], 0])
        return min(value, 1.0)
