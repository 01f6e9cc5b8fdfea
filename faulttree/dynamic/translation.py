"""Replaces each dependent part by variables that are independent of all the rest.

A part's outputs are the formulas through which the static logic sees it. One output becomes one
variable. With several, each pattern of their values is a class, and variable j means "class j,
given no earlier class". Solving dynamic parts apart and joining them in a BDD follows Gulati and
Dugan, "A modular approach for analyzing static and dynamic fault trees" (1997).
"""

from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress

import numpy as np

from faulttree import limits
from faulttree.bdd.alternatives import encoded
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.structure_function import Choice, StructureFunction
from faulttree.dynamic import integrals, modules, to_machine
from faulttree.dynamic.common_trigger import CommonTriggerLaw
from faulttree.dynamic.couplings import Coupling, Couplings, Scope
from faulttree.dynamic.outputs import Outputs
from faulttree.dynamic.state_space.machine import Machine
from faulttree.dynamic.state_space.module_chains import HazardChain, HubChain
from faulttree.dynamic.state_space.solution import OpenOrderError, Solution, solve
from faulttree.errors import LimitError, NotDefinedError, TooLargeError
from faulttree.laws.base import Law
from faulttree.laws.multistate import Multistate
from faulttree.logic.graph import FALSE, PAND, SPARE, TRUE, Logic, mapped
from faulttree.text import listed

_FEW_COMPONENTS = 24  # past which modules are taken out of even a small chain
_MOST_CLASSES = 5000
_SMALL_CHAIN = 3000  # states, past which other methods are tried first
_MOST_MODULAR, _MOST_ON_HUB = 20_000, 2000  # states of a `HazardChain`, of a `HubChain`


class Translation:
    """Builds `structure`; `image` maps the nodes of the old logic to its literals.

    With `absorbs`, static gates over one part's events join its chain, which keeps it small.
    """

    def __init__(
        self,
        couplings: Couplings,
        roots: Sequence[int],
        compiler: Compiler,
        absorbs: bool = True,
        without: Collection[Coupling] = (),
        most_states: int | None = None,
    ) -> None:
        self._most_states = most_states or limits.STATES
        self._couplings, self._compiler, self._without = couplings, compiler, without
        self._logic, self._laws = Logic(), dict(couplings.laws)
        self._rising: set[Hashable] = set()
        self._solutions: list[Solution] = []
        self._signs = couplings.logic.signs(roots)
        self.open: dict[Hashable, tuple[Law, Law]] = {}  # bounds, where an order is left open
        self.outputs: dict[str, int] = {}  # of every part, by name
        self._module_laws: dict[int, Law] = {}
        self._roots, self._on_hub = list(roots), dict[Machine, HubChain]()
        roots, found = Outputs(couplings, roots, without).find(absorbs)
        image = {0: FALSE}
        for outputs in found.values():
            solved = self._solve(couplings.scope(outputs, without))
            if isinstance(solved, Law):  # the law of the whole root, so no part is left
                roots, name = self._roots, self._name(self._roots[0])
                self._laws[name], literal = solved, self._logic.variable(name)
                image = {roots[0] >> 1: literal ^ (roots[0] & 1)}
                self.open, self.outputs = {}, {name: literal}
                break
            for output, literal in zip(outputs, solved):
                image[output >> 1] = literal ^ (output & 1)
                self.outputs[self._name(output)] = literal
        self.image = self._logic.image_of(couplings.logic, roots, image)
        roots = mapped(self.image, roots)
        self.plain = StructureFunction(  # in which each alternative is still one variable
            self._logic, roots, self._laws, compiler, self._rising, self._solutions
        )
        self.structure = encoded(self.plain, couplings.alternatives)

    def _name(self, output: int) -> str:
        names, literals = self._couplings.names, self._couplings.literals
        name = names.get(output >> 1)
        if name is None or literals.get(name, output) != output:
            return f"{listed(self._couplings.components([output]), most=4)} together #{output >> 1}"
        return name

    def _solve(self, part: Scope) -> list[int] | CommonTriggerLaw:
        """A literal of the new logic for each output of the part, or the law of the whole root."""
        couplings, name = self._couplings, self._name(part.roots[-1])
        couplings.refuse_alternatives(part)
        if couplings.hub in part.components:
            return self._by_hub_chain(part)
        gate = integrals.sole_gate(couplings, part, self._without)
        obstacle = to_machine.why_no_chain(couplings, part)
        if obstacle is None and (found := self._kept_small(part, gate is not None)):
            return found
        if gate is not None:
            try:
                return self._by_integral(part.roots, gate)
            except NotDefinedError:
                if obstacle:
                    raise
        if obstacle:
            raise NotDefinedError(
                f"the dependent part at {name} cannot be solved exactly: {obstacle}, so it is no "
                "Markov chain; and it is not a lone spare or priority gate over unrepaired "
                "inputs that nothing else uses, which could be integrated",
                couplings.system.place_of(name),
            )
        try:
            return self._by_chain(part, self._most_states)
        except TooLargeError as error:
            raise LimitError(f"the dependent part at {name} has {error}, the limit") from None

    def _kept_small(self, part: Scope, can_integrate: bool) -> list[int] | CommonTriggerLaw | None:
        """Tries each way to avoid a large chain, the cheapest first."""
        can_split = self._can_split(part)
        if not (can_split or can_integrate):
            return None
        is_wide = can_split and len(part.components) > _FEW_COMPONENTS
        small, large = (min(most, self._most_states) for most in (_SMALL_CHAIN, _MOST_MODULAR))
        with suppress(TooLargeError):
            if is_wide and (found := self._over_modules(part, small)):
                return found
            return self._by_chain(part, small)
        if can_split and not can_integrate and (whole := self._given_hub(part)):
            return whole
        with suppress(TooLargeError):
            return self._over_modules(part, large) if can_split else None
        return None

    def _can_split(self, scope: Scope) -> bool:
        """The methods for modules need a part with no repair, NOT or Markov model."""
        literals = [*scope.roots, *(n for coupling in scope.couplings for n in coupling.literals)]
        is_plain = self._couplings.system.markov.keys().isdisjoint(scope.components)
        return is_plain and self._couplings.only_rises(literals)

    def _over_modules(self, part: Scope, most_states: int) -> list[int] | None:
        """Solves a chain in which each module is one event, failing at the module's hazard."""
        with suppress(OpenOrderError):
            if found := modules.outermost(self._couplings, part, self._without):
                laws = {literal: self._law_of(literal) for literal in found}
                inner, outputs = self._couplings.with_events(laws, part)
                machine = to_machine.machine(inner, inner.scope(outputs))
                chain = HazardChain(machine, most_states, list(laws.values()))
                return self._encoded(part.roots, chain, chain.patterns)
        return None

    def _given_hub(self, part: Scope) -> CommonTriggerLaw | None:
        """The root's law, if the part falls into small ones given one module's failure time."""
        couplings, whole = self._couplings, self._couplings.scope(self._roots, self._without)
        if len(self._roots) > 1 or couplings.hub or not self._can_split(whole):
            return None
        with suppress(TooLargeError, NotDefinedError):
            if hub := modules.hub(couplings, whole, part.components, self._without):
                law = self._law_of(hub)
                given, roots = couplings.with_events({hub: law}, whole, is_hub=True)
                inner = Translation(given, roots, self._compiler, most_states=self._most_states)
                return None if inner.open else CommonTriggerLaw(inner.structure, given.hub, law)
        return None

    def _law_of(self, module: int) -> Law:
        if module not in self._module_laws:
            self._module_laws[module] = integrals.law_of(self._subtree([module], self._without))
        return self._module_laws[module]

    def _by_hub_chain(self, part: Scope) -> list[int]:
        """Solves a part that the hub (a common trigger) acts on, for any time of its failure."""
        machine = to_machine.machine(self._couplings, part)
        has_draws = any(trigger.literal == TRUE for trigger in machine.triggers)
        if has_draws and self._laws[self._couplings.hub].at(np.zeros(1)).true[0] > 0:
            raise OpenOrderError("the hub and another event may both have failed at time 0")
        if machine not in self._on_hub:
            self._on_hub[machine] = HubChain(machine, _MOST_ON_HUB)
        return self._encoded(part.roots, self._on_hub[machine], self._on_hub[machine].patterns)

    def _by_chain(self, part: Scope, most_states: int) -> list[int]:
        solution = solve(to_machine.machine(self._couplings, part), most_states)
        self._solutions.append(solution)
        if solution.chain.count > _MOST_CLASSES:
            raise LimitError(
                f"the rest of the tree sees the dependent part at {self._name(part.roots[-1])} "
                f"in more than {_MOST_CLASSES:,} ways, the limit"
            )
        if solution.extremes:
            self.open[self._name(part.roots[0])] = solution.extremes
        return self._encoded(part.roots, solution.chain, solution.patterns)

    def _encoded(
        self, outputs: list[int], whole: Multistate, patterns: list[list[bool]]
    ) -> list[int]:
        """Adds a variable for each class but the last, and writes each output in terms of them."""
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
            whole = integrals.standby(couplings, gate, laws, by_unit=False)
            return self._encoded(outputs, whole, [[True], [False]])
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

    def _subtree(self, roots: Sequence[int], without: Collection[Coupling]) -> StructureFunction:
        couplings, most_states = self._couplings, self._most_states
        inner = Translation(couplings, roots, self._compiler, True, without, most_states)
        if inner.open:
            raise OpenOrderError(
                "the order of triggered failures is open below a gate that is integrated"
            )
        return inner.structure


def translate(
    couplings: Couplings,
    root: int,
    compiler: Compiler,
    absorbs: bool = True,
    most_states: int | None = None,
) -> Translation:
    """Translates a root, as one part if need be: an open order is bounded for one output only."""
    try:
        return Translation(couplings, [root], compiler, absorbs, (), most_states)
    except OpenOrderError:
        whole = couplings.logic.ordered(PAND, [root])  # equals the root, but forces one part
        couplings.names.setdefault(whole >> 1, couplings.names.get(root >> 1, "the top event"))
        if not couplings.only_rises([root]):
            raise
        return Translation(couplings, [whole], compiler, absorbs, (), most_states)
