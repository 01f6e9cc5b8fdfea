"""A model's gates as Boolean logic over its basic events."""

from collections.abc import Sequence

from faulttree.bdd import networks
from faulttree.bdd.logic import FALSE, TRUE, Logic
from faulttree.model.definitions import Event, Gate, House
from faulttree.model.formulas import Input, Network
from faulttree.model.system import System


class Lowering:
    """`literals` holds the named gates and events, and all below them."""

    def __init__(self, system: System, names: Sequence[str]) -> None:
        self.logic = Logic()
        self.literals: dict[str, int] = {}
        for name in system.below(names):
            definition = system.definitions[name]
            if isinstance(definition, Gate):
                self.literals[name] = self.formula(definition.formula)
            elif isinstance(definition, House):
                self.literals[name] = TRUE if definition.state else FALSE
            elif isinstance(definition, Event) and isinstance(definition.law, bool):
                self.literals[name] = TRUE if definition.law else FALSE
            else:
                self.literals[name] = self.logic.variable(definition.name)

    def formula(self, formula: Input) -> int:
        if isinstance(formula, str):
            return self.literals[formula]
        if isinstance(formula, Network):
            return self._network(formula)
        logic, inputs = self.logic, [self.formula(part) for part in formula.inputs]
        match formula.kind:
            case "and" | "parallel" | "inhibit":
                return logic.all_of(inputs)
            case "or" | "series":
                return logic.any_of(inputs)
            case "not" | "nand":
                return logic.all_of(inputs) ^ 1
            case "nor":
                return logic.any_of(inputs) ^ 1
            case "xor":
                return logic.odd_of(inputs)
            case "exactly":
                k = formula.failures_needed
                return logic.all_of([logic.at_least(k, inputs), logic.at_least(k + 1, inputs) ^ 1])
        return logic.at_least(formula.failures_needed, inputs)

    def _network(self, network: Network) -> int:
        """A node that fails cuts each of its links."""
        numbers = networks.numbered(network.source, network.target)
        failing = {node: self.formula(formula) for node, formula in network.nodes}
        edges = []
        for link in network.links:
            own = FALSE if link.formula is None else self.formula(link.formula)
            cut = self.logic.any_of(
                [own, failing.get(link.start, FALSE), failing.get(link.end, FALSE)]
            )
            edges.append(
                networks.Edge(numbers[link.start], numbers[link.end], not link.one_way, cut)
            )
        return self.logic.no_path(edges)
