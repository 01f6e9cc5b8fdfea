"""Which events of a tree wait as spares, by Galileo's rules."""

from collections.abc import Iterable, Mapping

from faulttree.model.definitions import Gate
from faulttree.model.formulas import names_in, subformulas
from faulttree.model.graphs import post_order


class Modules:
    """A module is a top or a spare's unit, with all below it down to the next spare gates."""

    def __init__(self, gates: Mapping[str, Gate], top: str) -> None:
        self._gates = gates
        spares = [
            part
            for gate in gates.values()
            for part in subformulas(gate.formula)
            if getattr(part, "kind", "") == "spare" and not isinstance(part, str)
        ]
        units = [name for spare in spares for unit in spare.inputs[1:] for name in names_in(unit)]
        self.waiting = set(
            post_order(units, lambda n: names_in(gates[n].formula) if n in gates else ())
        )
        # A spare that also feeds an ordinary gate under the top never waits.
        active = set(self._module([top]))
        modules = (self._module([unit]) for unit in dict.fromkeys(units))
        self.always_active = {
            name for module in modules if not active.isdisjoint(module) for name in module
        }

    def _module(self, heads: Iterable[str]) -> list[str]:
        return post_order(heads, self._ordinary_inputs)

    def _ordinary_inputs(self, name: str) -> list[str]:
        pending, found = [self._gates[name].formula] if name in self._gates else [], []
        while pending:
            if isinstance(part := pending.pop(), str):
                found.append(part)
            elif getattr(part, "kind", "") != "spare":
                pending += part.inputs
        return found
