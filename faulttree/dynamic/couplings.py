"""Finds what makes events dependent (spares, crews, triggers, seq, mutex), and groups them."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from faulttree.bdd.alternatives import among
from faulttree.checking.system import System
from faulttree.dynamic import strikes
from faulttree.dynamic.strikes import RepeatedStrikes
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.logic import triggers
from faulttree.logic.graph import ORDERED, SPARE, TRUE, VARIABLE, mapped
from faulttree.logic.lowering import Lowering, StateSet
from faulttree.model.statements import Crews, Dependency, Trigger


@dataclass(frozen=True, eq=False)
class Coupling:
    """One source of dependence: a statement of the model, or a spare gate if that is None."""

    statement: Dependency | RepeatedStrikes | None
    literals: tuple[int, ...]  # of the statement's names, or the gate's own
    affects: tuple[str, ...]  # the components (basic events, Markov models) that it acts on


@dataclass(frozen=True, eq=False)
class Scope:
    """All that decides the `roots`: what lies below them, and what is coupled to that."""

    roots: list[int]
    nodes: list[int]
    couplings: list[Coupling]
    components: list[str]

    def own_coupling(self, gate: int) -> list[Coupling]:
        """The coupling by which a spare gate makes its units wait; empty for any other node."""
        return [c for c in self.couplings if c.statement is None and c.literals == (2 * gate,)]


def component_of(key: Hashable) -> str:
    return key.model if isinstance(key, StateSet) else str(key)


class Couplings:
    """A top event's logic and couplings. A trigger becomes an OR where order cannot matter."""

    def __init__(self, system: System, top: str) -> None:
        self.system, self._top = system, top
        self.clocked: dict[str, int] = {}  # events that stand for modules, numbered from 1
        self.hub: str | None = None  # such an event, whose failure time is taken as given
        scope = self._lower(top, system.struck)
        if system.groups and (more := strikes.under_two_units(system, self.logic, scope.nodes)):
            scope = self._lower(top, system.struck | more)
        static = self._static_triggers(scope)
        self._drop(set(static))
        triggers.apply_static(
            self.lowering, [c.statement for c in static if isinstance(c.statement, Trigger)]
        )
        if self.lowering.struck:
            self._make_strikes_static(self.scope([self.literals[top]]))
            self._name_own_shares(self.scope([self.literals[top]]))
        self.root = self.literals[top]
        self.alternatives = [statement.names for statement in system.alternatives]
        if self.alternatives:
            used = {*system.below([top]), *self.scope([self.root]).components}
            self.alternatives = [*among(self.alternatives, used - system.set_alternatives)]

    def refuse_tied_channels(self) -> None:
        if name := self.system.tied_channel_near([self._top]):
            what = self.system.tied_channels[name]
            message = f"no exact method lets a channel, or a mode of one, {what}, as {name} would"
            raise NotDefinedError(message, self.system.place_of(name))

    def _lower(self, top: str, struck: Collection[str]) -> Scope:
        self.lowering = Lowering(self.system, [top, *self.system.coupled], True, struck)
        self.logic, self.literals = self.lowering.logic, self.lowering.literals
        self.laws = self.lowering.laws
        self._affecting: dict[str, list[Coupling]] = defaultdict(list)
        for coupling in self._all():
            for name in coupling.affects:
                self._affecting[name].append(coupling)
        return self.scope([self.literals[top]])

    def _drop(self, couplings: Collection[Coupling]) -> None:
        for name, found in self._affecting.items():
            self._affecting[name] = [coupling for coupling in found if coupling not in couplings]

    def refuse_alternatives(self, part: Scope) -> None:
        """A chain or an integral would take an alternative as independent of the others."""
        inside = set(part.components)
        for name in (name for group in self.alternatives for name in group if name in inside):
            raise NotDefinedError(
                f"the alternative {name} acts on a part with spares, crews or an order of "
                "failures, which cannot be solved together with exclusive",
                self.system.place_of(name),
                f"keep it outside that part, as in: {name} and spare(A, B)",
            )

    def strikes_on(self, name: str) -> list[Coupling]:
        """The couplings by which common causes fail this event."""
        return [
            c
            for c in self._affecting.get(name, ())
            if isinstance(c.statement, RepeatedStrikes)
            or (
                isinstance(c.statement, Trigger)
                and c.statement.trigger not in self.system.definitions
            )
        ]

    def _make_strikes_static(self, scope: Scope) -> None:
        """Writes a group as `Common or spare(A, B)` where that is exact, as it suits any law."""
        watched = [
            literal
            for c in scope.couplings
            if c.statement
            for literal in (c.literals[:1] if isinstance(c.statement, Trigger) else c.literals)
        ]
        is_watched, image = set(self.components(watched)), dict[int, int]()
        for group in self.system.groups:
            found = {c for name in group.names for c in self.strikes_on(name)}
            found.intersection_update(scope.couplings)
            if not found or any(not is_watched.isdisjoint(c.affects) for c in found):
                continue
            targets = defaultdict[int, set[int]](set)
            for cause, member in sorted(coupling.literals for coupling in found):
                targets[cause].add(member)
            if static := strikes.as_static_logic(self.logic, scope.nodes, targets):
                image |= static
                self._drop(found)
        self._substitute(image)

    def _name_own_shares(self, scope: Scope) -> None:
        """A member that is left in no dependent part gets the variable Pumps[A] in place of A."""
        free = set(scope.components).difference(self.parts(scope))
        struck, image = self.lowering.struck, {}
        for name in [name for name in struck if name in free]:
            image[self.logic.variable(name) >> 1] = self.lowering.variable(struck.pop(name))
        self._substitute(image)

    def _substitute(self, image: dict[int, int]) -> None:
        roots = list(self.literals.values())
        self.literals.update(zip(self.literals, self.logic.copy_from(self.logic, roots, image)))

    def variables_of_causes(self) -> dict[Hashable, str | None]:
        """The variable for each common-cause event that has none of its own name.

        It is None where the chain does not record which cause failed a member.
        """
        found: dict[Hashable, str | None] = {}
        for name, own in self.lowering.struck.items():
            found[own] = None if self.strikes_on(name) else name
            if self.clears(name):
                found |= dict.fromkeys(self.system.causes[name])
        return found

    def _all(self) -> Iterable[Coupling]:
        gates = {i: node.inputs for i, node in enumerate(self.logic.nodes) if node.op == SPARE}
        spares = {unit for units in gates.values() for unit in units[1:]}
        for index, units in gates.items():
            # A gate acts on its spares, and on its main unit if that is another gate's spare.
            claimed = [unit for unit in units if unit in spares]
            yield Coupling(None, (2 * index,), self.components(claimed))
        for statement in self._statements():
            literals = tuple(self.literals[name] for name in statement.names)
            if isinstance(statement, Crews):
                literals = tuple(literal for literal in literals if literal > TRUE)
                if statement.count >= len(literals):
                    continue
            affected = literals[1:] if isinstance(statement, Trigger) else literals
            yield Coupling(statement, literals, self.components(affected))

    def _statements(self) -> Iterable[Dependency | RepeatedStrikes]:
        """The statements. A trigger without a probability is split, one for each dependent."""
        for statement in self.system.dependencies:
            if isinstance(statement, Trigger) and statement.probability is None:
                yield from (replace(statement, dependents=[n]) for n in statement.dependents)
            else:
                yield statement
        yield from strikes.statements(self.lowering)

    def with_events(
        self, modules: Mapping[int, Law], scope: Scope, is_hub: bool = False
    ) -> tuple["Couplings", list[int]]:
        """A copy, and the scope's roots in it, where each module (a literal) is one basic event."""
        other, logic, events = copy(self), self.logic, {}
        other.laws, other.clocked, other._affecting = dict(self.laws), {}, defaultdict(list)
        for clock, (literal, law) in enumerate(modules.items(), 1):
            key = f"{self.names.get(literal >> 1, 'a module')} #{literal >> 1}"
            other.laws[key], other.clocked[key] = law, clock
            other.hub = key if is_hub else self.hub
            events[literal >> 1] = logic.variable(key) ^ (literal & 1)
        roots, couplings = scope.roots, scope.couplings
        image = logic.image_of(logic, [*roots, *(n for c in couplings for n in c.literals)], events)
        other.names = self.names | {
            new >> 1: self.names[old] for old, new in image.items() if old in self.names
        }
        for coupling in couplings:
            moved = replace(coupling, literals=tuple(mapped(image, coupling.literals)))
            for name in coupling.affects:
                other._affecting[name].append(moved)
        return other, mapped(image, roots)

    def keys(self, nodes: Iterable[int]) -> list[Hashable]:
        found = (self.logic.nodes[index] for index in nodes)
        return [node.detail for node in found if node.op == VARIABLE]

    def components(self, literals: Iterable[int]) -> tuple[str, ...]:
        names = dict.fromkeys(map(component_of, self.keys(self.logic.cone(literals))))
        return tuple(name for name in names if name != self.hub)

    def scope(self, roots: Sequence[int], without: Collection[Coupling] = ()) -> Scope:
        """What decides these literals, ignoring the couplings in `without`."""
        nodes, couplings, pending = set[int](), dict[Coupling, None](), list(roots)
        while pending:
            index = pending.pop() >> 1
            if index not in nodes:
                nodes.add(index)
                node = self.logic.nodes[index]
                pending += node.inputs
                if node.op != VARIABLE:
                    continue
                for coupling in self._affecting.get(component_of(node.detail), ()):
                    if coupling not in couplings and coupling not in without:
                        couplings[coupling] = None
                        pending += coupling.literals
        ordered = sorted(nodes)
        components = list(dict.fromkeys(map(component_of, self.keys(ordered))))
        return Scope(list(roots), ordered, sorted(couplings, key=lambda c: c.literals), components)

    def ordered_gates(self, scope: Scope) -> list[int]:
        return [index for index in scope.nodes if self.logic.nodes[index].op in ORDERED]

    def clears(self, key: Hashable) -> bool:
        if isinstance(key, StateSet):
            moves = self.system.markov[key.model].moves
            return any(start in key.states and end not in key.states for start, end, _ in moves)
        return key in self.laws and self.laws[key].clears

    def only_rises(self, roots: Sequence[int]) -> bool:
        """Whether these formulas stay true once true, as they have no repair or NOT below."""
        reached = self.logic.signs(roots)
        return not any(
            self.clears(node.detail) or (literal & 1 and self._is_timed(node.detail))
            for literal in reached
            if (node := self.logic.nodes[literal >> 1]).op == VARIABLE
        )

    def _is_timed(self, key: Hashable) -> bool:
        return key not in self.laws or self.laws[key].timed or bool(self._affecting.get(str(key)))

    def _static_triggers(self, scope: Scope) -> list[Coupling]:
        """The triggers that stay true, and whose dependents no dynamic gate or coupling sees."""
        static = [c for c in scope.couplings if isinstance(c.statement, Trigger)]
        watched = [2 * index for index in self.ordered_gates(scope)]
        watched += [n for c in scope.couplings if c not in static for n in c.literals]
        dynamic = set(self.components(watched)) if static else set()
        while found := [
            c
            for c in static
            if not dynamic.isdisjoint(c.affects) or not self.only_rises(c.literals)
        ]:
            static = [coupling for coupling in static if coupling not in found]
            dynamic.update(self.components([n for c in found for n in c.literals]))
        return static

    def ties(self, scope: Scope) -> list[tuple[str, ...]]:
        """Groups of components that must be solved together."""
        groups = [self.components(coupling.literals) for coupling in scope.couplings]
        groups += [self.components([2 * index]) for index in self.ordered_gates(scope)]
        groups += [(name,) for name in scope.components if name in self.system.markov]
        return groups

    def parts(self, scope: Scope) -> dict[str, int]:
        """The number of the dependent part of each component that is in one."""
        return connected(self.ties(scope))

    @cached_property
    def names(self) -> dict[int, str]:
        """A name for each node: that of its lowest gate or event, or else its formula."""
        named = {literal >> 1: name for name, literal in reversed(self.literals.items())}
        variables = {i: str(n.detail) for i, n in enumerate(self.logic.nodes) if n.op == VARIABLE}
        shares = {
            self.logic.variable(name) >> 1: str(own)
            for own, name in self.variables_of_causes().items()
            if name
        }
        return self.lowering.texts | named | variables | shares


def connected(groups: Sequence[Sequence[str]]) -> dict[str, int]:
    """Numbers the connected components: [A, B], [B, C], [D] gives 0 to A, B and C, and 2 to D."""
    holders: dict[str, list[int]] = defaultdict(list)
    for number, group in enumerate(groups):
        for name in group:
            holders[name].append(number)
    found: dict[str, int] = {}
    for number in range(len(groups)):
        pending = [number]
        while pending:
            for name in groups[pending.pop()]:
                if name not in found:
                    found[name] = number
                    pending += holders[name]
    return found
