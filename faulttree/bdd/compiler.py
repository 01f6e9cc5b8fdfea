"""Logic to a circuit. A module met again, in any top event or what-if, is not built again."""

from collections.abc import Sequence
from contextlib import suppress

from faulttree import budget
from faulttree.bdd import diagram, engines
from faulttree.bdd.building import frontier, sifting
from faulttree.bdd.building.attempt import Build
from faulttree.bdd.building.orders import Shape, shared_first
from faulttree.bdd.building.race import race
from faulttree.bdd.circuit import Assembly, Circuit
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.engines.interface import Manager, Overflow
from faulttree.errors import TooLargeError
from faulttree.logic.graph import AND, NETWORK, VARIABLE, Logic, mapped
from faulttree.logic.modules import Problem, isolate, lone_gate, split
from faulttree.logic.simplify import Formulas, simplify

_TOO_SMALL_TO_RACE = 20  # variables
_SCRATCH_NODES = 300_000
_BYTES_PER_NODE = 250  # of a circuit, as it is laid out and evaluated


class Compiler:
    def __init__(self) -> None:
        self._diagrams: dict[Problem, Diagram] = {}
        self._sifted: dict[Problem, Diagram] = {}
        self._prepared: dict[object, Formulas] = {}
        self._circuits: dict[object, Circuit] = {}
        self._too_large: dict[Problem, int] = {}  # the node limit under which each one failed
        self._scratch: Manager | None = None

    def __getstate__(self) -> dict[str, object]:
        """A worker gets the diagrams, which are slow to build, and lays them out again."""
        return vars(Compiler()) | {"_diagrams": self._diagrams, "_too_large": self._too_large}

    def compile(self, logic: Logic, roots: Sequence[int], most_nodes: int | None = None) -> Circuit:
        """Raises `TooLargeError` if a module needs more than `most_nodes`."""
        prepared = self.prepare(logic, roots)
        if prepared[0] not in self._circuits:
            self._circuits[prepared[0]] = self.assemble(*prepared, most_nodes)
        return self._circuits[prepared[0]]

    def compile_for(self, columns: int, logic: Logic, roots: Sequence[int]) -> Circuit:
        """As `compile`, with the same variables, but smaller if so many columns repay the work."""
        circuit, prepared = self.compile(logic, roots), self.prepare(logic, roots)
        if not any(sifting.pays(found, columns) for found in self._diagrams.values()):
            return circuit
        if (prepared[0], columns) not in self._circuits:
            self._circuits[prepared[0], columns] = self.assemble(*prepared, columns=columns)
        return self._circuits[prepared[0], columns]

    def prepare(self, logic: Logic, roots: Sequence[int]) -> Formulas:
        """Simplified, and with every module a gate of its own."""
        key = (tuple(logic.nodes[: max(roots, default=0) // 2 + 1]), tuple(roots))
        found = self._prepared.get(key)
        if found is None:
            found = self._prepared[key] = isolate(*simplify(logic, roots))
        return found

    def assemble(
        self, logic: Logic, roots: list[int], most_nodes: int | None = None, columns: int = 0
    ) -> Circuit:
        variables = [index for index in logic.cone(roots) if logic.nodes[index].op == VARIABLE]
        assembly = Assembly([logic.nodes[index].detail for index in variables])
        image = {index: 2 * number for number, index in enumerate([0, *variables])}
        for module in split(logic, roots):
            found = self.diagram(module.problem, most_nodes)
            if sifting.pays(found, columns):
                if module.problem not in self._sifted:
                    self._sifted[module.problem] = sifting.sifted(found)
                found = self._sifted[module.problem]
            image.update(zip(module.outputs, assembly.add(found, mapped(image, module.inputs))))
        if assembly.size * _BYTES_PER_NODE > budget.memory():
            raise budget.out_of_memory()
        return assembly.circuit(mapped(image, roots))

    def diagram(self, problem: Problem, most_nodes: int | None = None) -> Diagram:
        found = self._diagrams.get(problem)
        if found is not None:
            return found
        if most_nodes is not None and most_nodes <= self._too_large.get(problem, -1):
            raise TooLargeError(f"its BDD needs more than {most_nodes:,} nodes")
        try:
            found = self._diagrams[problem] = self._build(problem, most_nodes)
        except (TooLargeError, budget.OutOfTimeError, budget.OutOfMemoryError):
            self._too_large[problem] = most_nodes or 10**6
            raise
        return found

    def _build(self, problem: Problem, most_nodes: int | None) -> Diagram:
        budget.check()
        if (gate := lone_gate(problem)) and gate.op == AND:
            return diagram.product(problem.variables)
        if gate and gate.op == NETWORK:
            return frontier.diagram(gate.detail, most_nodes)
        if problem.variables <= _TOO_SMALL_TO_RACE:
            # Small modules share a manager until it is full: making one costs more than they do.
            self._scratch = self._scratch or engines.manager(_SCRATCH_NODES)
            with suppress(Overflow):
                return Build(self._scratch).diagram(problem, shared_first(Shape(problem)))
            self._scratch = None
        return race(problem, most_nodes)
