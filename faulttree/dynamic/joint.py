"""The probability of a cut set (all failed) or a path set (all working) of dependent events."""

from collections import defaultdict

from faulttree import limits
from faulttree.bdd.structure_function import StructureFunction
from faulttree.dynamic.couplings import Couplings, component_of
from faulttree.dynamic.translation import translate
from faulttree.errors import LimitError, NotDefinedError
from faulttree.numerics.arrays import Array

_MOST_WORK = 20_000_000  # a state costs about the square of its components


class Joint:
    """Takes indices into the circuit's keys. `alone`, each one's own probability, ranks sets."""

    def __init__(
        self, couplings: Couplings, structure: StructureFunction, t: Array, working: bool
    ) -> None:
        self._couplings, self._compiler = couplings, structure.compiler
        self._t, self._working = t, working
        variables = couplings.variables_of_causes()
        self._keys = [variables.get(key, key) for key in structure.circuit.keys]
        self._part_of = couplings.parts(couplings.scope([couplings.root]))
        self._known: dict[tuple[int, ...], float | None] = {}
        self._too_large: set[int | None] = set()  # parts, which are not tried again
        laws = structure.laws
        self.alone = [
            float(laws[key].at(t)[working][0]) if key in laws else self._together((index,)) or 0.0
            for index, key in enumerate(structure.circuit.keys)
        ]

    def __call__(self, members: list[int]) -> float | None:
        """The product over the dependent parts; None if one of them cannot be solved."""
        if any(self._keys[index] is None for index in members):
            return None
        total, groups = 1.0, defaultdict(list)
        for index in sorted(members):
            groups[self._part_of.get(component_of(self._keys[index]))].append(index)
        for index in groups.pop(None, ()):
            total *= self.alone[index]
        for group in groups.values():
            if (chance := self._together(tuple(group))) is None:
                return None
            total *= chance
        return total

    def _together(self, members: tuple[int, ...]) -> float | None:
        if members not in self._known:
            self._known[members] = self._solved(members)
        return self._known[members]

    def _solved(self, members: tuple[int, ...]) -> float | None:
        """Solves the AND of these events. A report lists many sets, so each gets a small chain."""
        couplings, keys = self._couplings, [self._keys[index] for index in members]
        both = couplings.logic.all_of([couplings.logic.variable(k) ^ self._working for k in keys])
        part = self._part_of.get(component_of(keys[0]))
        scope = couplings.scope([both])
        if part in self._too_large and scope.couplings:
            return None
        most = min(limits.DEFAULT_REPORT_STATES, 1 + _MOST_WORK // len(scope.components) ** 2)
        try:
            found = translate(couplings, both, self._compiler, most_states=most)
            return None if found.open else float(found.structure.chances(self._t).true[0])
        except LimitError:
            self._too_large.add(part)
        except NotDefinedError:
            pass
        return None
