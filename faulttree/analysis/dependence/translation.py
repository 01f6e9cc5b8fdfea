"""Replaces each dependent part by variables that are independent of all the rest.

A part's outputs are the formulas through which the static logic sees it. One output is one
variable. Several make classes, one for each pattern, which enter as conditional variables.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress

from faulttree import limits
from faulttree.analysis.dependence import integrals, machines, modules
from faulttree.analysis.dependence.conditioning import Conditioned
from faulttree.analysis.dependence.couplings import Coupling, Couplings
from faulttree.analysis.lowering import StateSet
from faulttree.analysis.tree import Choice, Tree
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.logic import (
    AND,
    ATLEAST,
    FALSE,
    ORDERED,
    PAND,
    SPARE,
    TRUE,
    VARIABLE,
    Logic,
    mapped,
)
from faulttree.errors import LimitError, NotDefinedError, TooLargeError
from faulttree.laws.base import Law
from faulttree.laws.classes import Classes
from faulttree.markov.clocked import Struck, Varying
from faulttree.markov.machine import Machine
from faulttree.markov.solution import OpenOrderError, Solution, solve
from faulttree.text import listed

_MOST_SEPARATE_OUTPUTS = 8
_MOST_CLASSES = 5000
_SMALL_CHAIN = 3000  # states, past which other methods are tried first
_MOST_VARYING, _MOST_STRUCK = 20_000, 2000  # states


class _SolvedWhole(Exception):  # noqa: N818
    """A part was too large, and the root has been solved as a whole instead."""

    def __init__(self, law: Law) -> None:
        self.law = law


class Translation:
    """With `absorbs`, static gates over one part's events join its chain, which keeps it small."""

    def __init__(
        self,
        couplings: Couplings,
        roots: Sequence[int],
        compiler: Compiler,
        absorbs: bool = True,
        without: Collection[Coupling] = (),
    ) -> None:
        self._couplings, self._compiler, self._without = couplings, compiler, without
        self._logic, self._laws = Logic(), dict(couplings.laws)
        self._rising: set[Hashable] = set()
        self._solutions: list[Solution] = []
        self._signs = couplings.logic.signs(roots)
        self.open: dict[Hashable, tuple[Law, Law]] = {}  # the lowest and highest law
        self.outputs: dict[str, int] = {}  # of every part, by name
        self._part_of = couplings.parts(couplings.scope(roots, without))
        self._roots, self._struck = list(roots), dict[Machine, Struck]()
        roots, found = self._find_outputs(list(roots), absorbs)
        image = {0: FALSE}
        try:
            for outputs in found.values():
                for output, literal in zip(outputs, self._solve(outputs)):
                    image[output >> 1] = literal ^ (output & 1)
                    self.outputs[self._name(output)] = literal
        except _SolvedWhole as whole:
            roots, name = self._roots, self._name(self._roots[0])
            self._laws[name], literal = whole.law, self._logic.variable(name)
            image = {roots[0] >> 1: literal ^ (roots[0] & 1)}
            self.open, self.outputs = {}, {name: literal}
        self.image = self._logic.image_of(couplings.logic, roots, image)
        self.tree = Tree(self._logic, mapped(self.image, roots), self._laws, compiler)
        self.tree.rising, self.tree.keeps = self._rising, self._solutions

    def _find_outputs(
        self, roots: list[int], absorbs: bool
    ) -> tuple[list[int], dict[int, list[int]]]:
        separate = self._outputs(roots, set())
        absorbed = {
            part
            for part, outputs in separate.items()
            if (absorbs or len(outputs) > _MOST_SEPARATE_OUTPUTS)
            and len(outputs) > 1
            and self._chain_fault(outputs) is None
        }
        if not absorbed:
            return roots, separate
        roots = self._regrouped(roots, absorbed)
        return roots, self._outputs(roots, absorbed)

    def _owners(self, roots: list[int], absorbed: set[int]) -> dict[int, int]:
        """The part of each node that lies wholly within one."""
        logic, owners = self._couplings.logic, dict[int, int]()
        for index in logic.cone(roots):
            node = logic.nodes[index]
            if node.op == VARIABLE or node.op in ORDERED:
                for name in self._couplings.components([2 * index])[:1] or ("",):
                    if name in self._part_of or node.op in ORDERED:
                        owners[index] = self._part_of.get(name, -index)
            elif len(parts := {owners.get(n >> 1) for n in node.inputs}) == 1 and parts <= absorbed:
                owners[index] = owners[node.inputs[0] >> 1]
        return owners

    def _outputs(self, roots: list[int], absorbed: set[int]) -> dict[int, list[int]]:
        """By part, each as the literal that is false while everything works."""
        logic, owners = self._couplings.logic, self._owners(roots, absorbed)
        found = defaultdict(list)
        for index in logic.cone(roots, stop=owners):
            if index in owners:
                found[owners[index]].append(2 * index + self._holds_at_start(index))
        return found

    def _holds_at_start(self, index: int) -> bool:
        logic = self._couplings.logic
        leaves = {
            i: TRUE
            if isinstance(node.detail, StateSet) and 0 in node.detail.states and i != index
            else FALSE
            for i in logic.cone([2 * index])
            if (node := logic.nodes[i]).op == VARIABLE or node.op in ORDERED
        }
        return Logic().copy_from(logic, [2 * index], leaves) == [TRUE]

    def _regrouped(self, roots: list[int], absorbed: set[int]) -> list[int]:
        """Where a gate takes several inputs from one part, only their count matters to it."""
        logic, owners = self._couplings.logic, self._owners(roots, absorbed)
        image = {index: 2 * index for index in owners}
        for index in logic.cone(roots, stop=owners):
            node, groups = logic.nodes[index], defaultdict(list)
            if index in owners:
                continue
            for old, new in zip(node.inputs, mapped(image, node.inputs)):
                is_counted = node.op in (AND, ATLEAST) and owners.get(old >> 1) in absorbed
                groups[owners[old >> 1] if is_counted else None].append(new)
            inputs = groups.pop(None, [])
            for group in groups.values():
                counts = (
                    [len(group)] if node.op == AND else range(1, min(len(group), node.detail) + 1)
                )
                inputs += [logic.at_least(count, group) for count in counts]
            image[index] = logic.like(node, inputs)
        return mapped(image, roots)

    def _chain_fault(self, outputs: list[int]) -> str | None:
        try:
            machines.components(self._couplings, self._couplings.scope(outputs, self._without))
        except machines.NoChainError as error:
            return error.message
        return None

    def _name(self, output: int) -> str:
        names, literals = self._couplings.names, self._couplings.literals
        name = names.get(output >> 1)
        if name is None or literals.get(name, output) != output:
            return f"{listed(self._couplings.components([output]), most=4)} together #{output >> 1}"
        return name

    def _solve(self, outputs: list[int]) -> list[int]:
        """A literal of the new logic for each output."""
        couplings, without = self._couplings, self._without
        gate, fault = integrals.sole_gate(couplings, outputs, without), self._chain_fault(outputs)
        name = self._name(outputs[-1])
        if fault and couplings.hub in couplings.scope(outputs, without).components:
            raise machines.NoChainError(fault)
        if fault is None:
            machine = machines.machine(couplings, outputs, without)
            if any(part.clock for part in machine.components):
                chain = self._struck.get(machine) or Struck(machine, _MOST_STRUCK)
                self._struck[machine] = chain
                return self._encoded(outputs, chain, chain.patterns)
            if gate is None and not self._can_split(outputs):
                return self._by_large_chain(outputs, machine)
            with suppress(TooLargeError):
                return self._by_chain(outputs, solve(machine, _SMALL_CHAIN))
            if gate is None:
                return self._in_pieces(outputs) or self._by_large_chain(outputs, machine)
        if gate is None:
            raise NotDefinedError(
                f"the dependent part at {name} cannot be solved exactly: {fault}, so it is no "
                "Markov chain; and it is not a lone spare or priority gate over unrepaired "
                "inputs that nothing else uses, which could be integrated",
                couplings.system.place_of(name),
            )
        return self._by_integral(outputs, gate)

    def _can_split(self, outputs: list[int]) -> bool:
        """The methods for modules need a part with no repair, NOT or Markov model."""
        couplings = self._couplings
        scope = couplings.scope(outputs, self._without)
        literals = [*outputs, *(n for coupling in scope.couplings for n in coupling.literals)]
        is_plain = couplings.system.markov.keys().isdisjoint(scope.components)
        return is_plain and couplings.only_rises(literals)

    def _in_pieces(self, outputs: list[int]) -> list[int] | None:
        """Keeps a large part small: by the time of a hub, or with each module as one event."""
        couplings, without, (root, *others) = self._couplings, self._without, self._roots
        if not (others or couplings.hub) and self._can_split([root]):
            members = couplings.scope(outputs, without).components
            with suppress(TooLargeError, NotDefinedError):
                if hub := modules.hub(couplings, root, members, without):
                    raise _SolvedWhole(self._conditioned(root, hub))
        with suppress(TooLargeError, OpenOrderError):
            if found := modules.outermost(couplings, outputs, without):
                laws = {literal: self._law_of(literal) for literal in found}
                inner, seen = couplings.with_events(laws, outputs, without)
                chain = Varying(machines.machine(inner, seen), _MOST_VARYING, list(laws.values()))
                return self._encoded(outputs, chain, chain.patterns)
        return None

    def _law_of(self, literal: int) -> Law:
        return integrals.law_of(self._subtree([literal], self._without))

    def _conditioned(self, root: int, hub: int) -> Law:
        law = self._law_of(hub)
        given, roots = self._couplings.with_events({hub: law}, [root], self._without)
        (given.hub,) = given.clocked
        inner = Translation(given, roots, self._compiler)
        if inner.open:
            raise OpenOrderError("the order of triggered failures is open")
        return Conditioned(inner.tree, given.hub, law)

    def _by_large_chain(self, outputs: list[int], machine: Machine) -> list[int]:
        try:
            return self._by_chain(outputs, solve(machine, limits.STATES))
        except TooLargeError as error:
            name = self._name(outputs[-1])
            raise LimitError(f"the dependent part at {name} has {error}, the limit") from None

    def _by_chain(self, outputs: list[int], solution: Solution) -> list[int]:
        self._solutions.append(solution)
        if solution.chain.count > _MOST_CLASSES:
            name = self._name(outputs[-1])
            raise LimitError(
                f"the rest of the tree sees the dependent part at {name} "
                f"in more than {_MOST_CLASSES:,} ways, the limit"
            )
        if solution.extremes:
            self.open[self._name(outputs[0])] = solution.extremes
        return self._encoded(outputs, solution.chain, solution.patterns)

    def _encoded(self, outputs: list[int], whole: Classes, patterns: list[list[bool]]) -> list[int]:
        logic, name = self._logic, self._name(outputs[-1])
        is_plain = patterns == [[True], [False]]
        literals = [TRUE if state else FALSE for state in patterns[-1]]
        for law, pattern in reversed(list(zip(whole.laws, patterns))):
            key = name if is_plain else Choice(name, law.index)
            # Like parts share their laws, so only the key tells them apart.
            self._laws[key], variable = law, logic.variable(key)
            literals = [
                logic.any_of([variable, later]) if state else logic.all_of([variable ^ 1, later])
                for state, later in zip(pattern, literals)
            ]
        leaves = [n for n in self._couplings.logic.cone(outputs) if 2 * n + 1 in self._signs]
        if not self._couplings.keys(leaves) and self._couplings.only_rises(outputs):
            self._rising.update(Choice(name, law.index) for law in whole.laws)
        return literals

    def _by_integral(self, outputs: list[int], gate: int) -> list[int]:
        couplings, logic = self._couplings, self._logic
        laws = integrals.input_laws(couplings, gate, self._without, self._subtree)
        node = couplings.logic.nodes[gate]
        if node.op != SPARE:
            self._laws[self._name(outputs[0])] = integrals.priority(couplings, gate, laws)
            return [logic.variable(self._name(outputs[0]))]
        if outputs == [2 * gate]:
            return self._encoded(
                outputs, integrals.standby(couplings, gate, laws, False), [[True], [False]]
            )
        # A unit has failed if a later one runs, or if it failed waiting and an earlier one runs.
        size, waiting = len(laws), integrals.waiting_laws(couplings, gate)
        patterns = [[unit < size - j for unit in range(size)] for j in range(size + 1)]
        passed = self._encoded([2 * gate], integrals.standby(couplings, gate, laws, True), patterns)
        found = {2 * gate: passed[-1], node.inputs[0]: passed[0]}
        for unit, literal in enumerate(node.inputs[1:], 1):
            key = f"{couplings.names.get(literal >> 1)} in standby"
            self._laws[key] = waiting[unit]
            idle = logic.all_of([passed[unit - 1] ^ 1, logic.variable(key)])
            found[literal] = logic.any_of([passed[unit], idle])
        return [found[output] for output in outputs]

    def _subtree(self, roots: Sequence[int], without: Collection[Coupling]) -> Tree:
        inner = Translation(self._couplings, roots, self._compiler, without=without)
        if inner.open:
            raise OpenOrderError(
                "the order of triggered failures is open below a gate that is integrated"
            )
        return inner.tree


def translate(
    couplings: Couplings, root: int, compiler: Compiler, absorbs: bool = True
) -> Translation:
    """An open order can be bounded only for one output, so then the whole root is one part."""
    try:
        return Translation(couplings, [root], compiler, absorbs)
    except OpenOrderError:
        whole = couplings.logic.ordered(PAND, [root])  # of one input, so just that input
        couplings.names.setdefault(whole >> 1, couplings.names.get(root >> 1, "the top event"))
        if not couplings.only_rises([root]):
            raise
        return Translation(couplings, [whole], compiler, absorbs)
