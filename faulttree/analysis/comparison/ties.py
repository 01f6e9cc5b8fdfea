"""Compares what is more than Boolean: ordered gates, spares, triggers, crews and restrictions.

Each ordered gate becomes a variable, which two gates share if they are of one kind and their inputs
are the same functions in the same order. So a match is sure, and a mismatch may be harmless.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator

from faulttree.analysis.comparison.versions import Change, Version
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.sets.pairs import Pair
from faulttree.checking.system import System
from faulttree.logic.graph import ORDERED, SPARE, VARIABLE, Logic, mapped
from faulttree.logic.lowering import Lowering
from faulttree.model.notation import dependency_text
from faulttree.model.statements import Crews, Trigger


class Ties:
    def __init__(self, compiler: Compiler) -> None:
        self._logic, self._compiler = Logic(), compiler
        self._by_variables: dict[frozenset[int], list[int]] = defaultdict(list)

    def _canonical(self, literal: int) -> int:
        """The first literal met that is the same function, written with the same variables."""
        logic = self._logic
        variables = frozenset(i for i in logic.cone([literal]) if logic.nodes[i].op == VARIABLE)
        for other in self._by_variables[variables]:
            if Pair(logic, other, literal, self._compiler).is_same:
                return other
        self._by_variables[variables].append(literal)
        return literal

    def _lowered(
        self, version: Version, system: System, names: list[str]
    ) -> tuple[dict[str, int], dict[int, str]]:
        """The literal of each name; and the text of each spare gate, by its literal."""
        lowering, logic = Lowering(system, names, dynamic=True), self._logic
        image, spares = dict[int, int](), {}
        for index, node in enumerate(lowering.logic.nodes):
            inputs = mapped(image, node.inputs)
            if node.op == VARIABLE:
                image[index] = logic.variable(version.shared(node.detail))
            elif node.op in ORDERED:
                image[index] = logic.variable((node.op, *map(self._canonical, inputs)))
            else:
                image[index] = logic.like(node, inputs)
            if node.op == SPARE:
                spares[image[index]] = lowering.texts[index]
        return dict(zip(lowering.literals, mapped(image, lowering.literals.values()))), spares

    def literal(self, version: Version, system: System, name: str) -> int:
        return self._lowered(version, system, [name])[0][name]

    def is_same(self, old: int, new: int) -> bool:
        return Pair(self._logic, old, new, self._compiler).is_same

    def _statements(self, version: Version) -> Iterator[tuple[Hashable, str, str]]:
        """What each statement means, its kind and its text."""
        system = version.whole
        alternatives = [name for group in system.alternatives for name in group.names]
        literals, spares = self._lowered(version, system, [*system.coupled, *alternatives])
        yield from ((literal, "spare", text) for literal, text in spares.items())
        draws = defaultdict[Hashable, int](int)
        for statement in (*system.dependencies, *system.alternatives):
            text = dependency_text(statement)
            parts = tuple(self._canonical(literals[name]) for name in statement.names)
            if isinstance(statement, Crews):
                yield (statement.count, parts), "crews", text
            elif not isinstance(statement, Trigger):
                yield parts if statement.kind == "seq" else frozenset(parts), statement.kind, text
            elif (chance := f"{system.chance_of(statement):.12g}") == "1":
                yield from (((parts[0], dependent), "fdep", text) for dependent in parts[1:])
            else:
                meaning = parts[0], frozenset(parts[1:]), chance
                draws[meaning] += 1  # the same statement twice is two draws
                text += f" = {chance}" * (not text.endswith(chance))
                yield (meaning, draws[meaning]), "fdep", text

    def changes(self, old: Version, new: Version) -> list[Change]:
        before, after = (
            {(kind, meaning): text for meaning, kind, text in self._statements(version)}
            for version in (old, new)
        )
        gone = [Change(key[0], "", text, None) for key, text in before.items() if key not in after]
        come = [Change(key[0], "", None, text) for key, text in after.items() if key not in before]
        return list(dict.fromkeys(gone + come))
