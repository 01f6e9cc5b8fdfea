"""Solves a spare or priority gate over independent inputs by integration, for any life law."""

from collections.abc import Callable, Collection, Sequence
from functools import reduce

import numpy as np

from faulttree.bdd.structure_function import StructureFunction
from faulttree.dynamic.couplings import Coupling, Couplings, Scope
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Chances, Law
from faulttree.laws.constant import Constant, constant
from faulttree.laws.convolution import Gated, Standby
from faulttree.logic.graph import PAND, SPARE, VARIABLE
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks

# Gives the structure function of some literals, ignoring some couplings.
Translate = Callable[[Sequence[int], Collection[Coupling]], StructureFunction]


class StructureLaw(Law):
    """A whole structure function, used as the law of one event."""

    def __init__(self, structure: StructureFunction) -> None:
        self._structure = structure

    def at(self, t: Array) -> Chances:
        return self._structure.chances(t, with_slope=True)

    def kinks(self) -> Kinks:
        return self._structure.kinks()


def law_of(structure: StructureFunction) -> Law:
    node = structure.logic.nodes[structure.root >> 1]
    is_event = node.op == VARIABLE and not structure.root & 1
    return structure.laws[node.detail] if is_event else StructureLaw(structure)


def sole_gate(couplings: Couplings, scope: Scope, without: Collection[Coupling]) -> int | None:
    """The part's top gate, if its inputs are independent and only it or its units are outputs."""
    gates = couplings.ordered_gates(scope)
    if not gates or not couplings.only_rises([2 * gates[-1]]):
        return None
    gate, node = gates[-1], couplings.logic.nodes[gates[-1]]
    outer = [*without, *scope.own_coupling(gate)]
    inner = [couplings.scope([literal], outer) for literal in node.inputs]
    names = [name for part in inner for name in part.components]
    stands_apart = len(names) == len(set(names)) == len(scope.components)
    seen = {2 * gate}
    if node.op == SPARE:
        for literal, part in zip(node.inputs, inner):
            if len(part.nodes) == 1 and not part.couplings:
                seen.add(literal)
            elif literal != node.inputs[0]:  # a subtree can wait only if nothing in it ages
                is_cold = couplings.system.standby.keys().isdisjoint(part.components)
                stands_apart &= is_cold and all(c.statement is None for c in part.couplings)
    return gate if stands_apart and seen.issuperset(scope.roots) else None


def input_laws(
    couplings: Couplings, gate: int, without: Collection[Coupling], translate: Translate
) -> list[Law]:
    """The law of each input alone, cut loose from the gate and from a seq or mutex of just it."""
    above = [c for c in couplings.scope([2 * gate], without).couplings if c.literals == (2 * gate,)]
    inputs = couplings.logic.nodes[gate].inputs
    laws = [law_of(translate([literal], [*without, *above])) for literal in inputs]
    for name in couplings.components(inputs):
        if name in couplings.system.markov and couplings.system.markov[name].step:
            raise NotDefinedError(
                f"{couplings.names[gate]} cannot be integrated, since {name} moves in steps",
                couplings.system.place_of(name),
            )
    if any(law.kinks().periodic and isinstance(law, StructureLaw) for law in laws):
        raise NotDefinedError(f"{couplings.names[gate]} has a subtree with periodic renewals")
    return laws


def waiting_laws(couplings: Couplings, gate: int) -> list[Law]:
    """Each unit's law while it waits. A constant probability counts here, as it acts at time 0."""
    found: list[Law] = []
    for literal in couplings.logic.nodes[gate].inputs:
        unit = couplings.logic.nodes[literal >> 1]
        key = unit.detail if unit.op == VARIABLE else None
        law, own = couplings.system.standby.get(str(key)) if key else None, couplings.laws.get(key)
        if isinstance(own, Constant):
            law = _AnyOf(own, law) if law else own
        found.append(law or constant(0.0))
    return found


def standby(couplings: Couplings, gate: int, units: Sequence[Law], by_unit: bool) -> Standby:
    inputs = couplings.logic.nodes[gate].inputs
    working = list(units)
    for place, literal in enumerate(inputs[1:], 1):
        if isinstance(units[place], Constant) and couplings.keys([literal >> 1]):
            working[place] = constant(0.0)  # `waiting_laws` has counted it
    return Standby(working, waiting_laws(couplings, gate), by_unit)


class _AnyOf(Law):
    """The earlier of two independent failures."""

    def __init__(self, first: Law, second: Law) -> None:
        self._laws = first, second

    def at(self, t: Array) -> Chances:
        a, b = (law.at(t) for law in self._laws)
        return Chances(
            a.true + a.false * b.true, a.false * b.false, a.slope * b.false + b.slope * a.false
        )

    def kinks(self) -> Kinks:
        return Kinks.union([law.kinks() for law in self._laws])


def priority(couplings: Couplings, gate: int, inputs: Sequence[Law]) -> Law:
    """PAND(A, B) has F(t) = ∫₀ᵗ f_B·F_A, and POR(A, B) has F(t) = ∫₀ᵗ f_A·R_B."""
    if sum(law.at(np.zeros(1)).true[0] > 0 for law in inputs) > 1:
        name = couplings.names[gate]
        raise NotDefinedError(f"two inputs of {name} may both have failed at time 0, in no order")
    if len(inputs) == 1:
        return inputs[0]
    if couplings.logic.nodes[gate].op == PAND:
        return reduce(lambda earlier, law: Gated(law, earlier, other_has_failed=True), inputs)
    return Gated(inputs[0], reduce(_AnyOf, inputs[1:]), other_has_failed=False)
