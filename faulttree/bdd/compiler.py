"""Logic to a circuit. A module met again, in any top event or what-if, is not built again."""

import threading
from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import cached_property

from faulttree import budget
from faulttree.bdd import diagram, engines, frontier
from faulttree.bdd.build import Build
from faulttree.bdd.circuit import Assembly, Circuit
from faulttree.bdd.diagram import Diagram
from faulttree.bdd.logic import AND, NETWORK, VARIABLE, Logic, mapped
from faulttree.bdd.modules import Problem, isolate, lone_gate, split
from faulttree.bdd.orders import Shape, shared_first
from faulttree.bdd.race import race
from faulttree.bdd.simplify import simplify

_TOO_SMALL_TO_RACE = 14  # variables
# A library recurses once a level, in C. Past this many variables it gets a deeper stack.
_DEEP = 2000
_DEEP_STACK_BYTES = 250 * 2**20


class Compiler:
    def __init__(self) -> None:
        self._diagrams: dict[Problem, Diagram] = {}
        self._circuits: dict[object, Circuit] = {}

    def compile(self, logic: Logic, roots: Sequence[int], most_nodes: int | None = None) -> Circuit:
        """Raises `TooLargeError` if a module needs more than `most_nodes`."""
        key = (tuple(logic.nodes), tuple(roots))
        if key not in self._circuits:
            budget.check("simplifying")
            self._circuits[key] = self._assemble(*isolate(*simplify(logic, roots)), most_nodes)
        return self._circuits[key]

    def _assemble(self, logic: Logic, roots: list[int], most_nodes: int | None) -> Circuit:
        variables = [index for index in logic.cone(roots) if logic.nodes[index].op == VARIABLE]
        assembly = Assembly([logic.nodes[index].detail for index in variables])
        image = {index: 2 * number for number, index in enumerate([0, *variables])}
        for module in split(logic, roots):
            found = self._diagrams.get(module.problem)
            if found is None:
                found = self._diagrams[module.problem] = self._build(module.problem, most_nodes)
            image.update(zip(module.outputs, assembly.add(found, mapped(image, module.inputs))))
        return assembly.circuit(mapped(image, roots))

    @cached_property
    def _scratch(self) -> engines.Manager:
        """One manager for all small modules, since making one costs more than they do."""
        return engines.manager()

    def _build(self, problem: Problem, most_nodes: int | None) -> Diagram:
        budget.check()
        if (gate := lone_gate(problem)) and gate.op == AND:
            return diagram.product(problem.variables)
        if gate and gate.op == NETWORK:
            return frontier.diagram(gate.detail, most_nodes)
        if problem.variables <= _TOO_SMALL_TO_RACE:
            build = Build(problem, shared_first(Shape(problem)), self._scratch)
            build.advance(2**40)
            return build.diagram()
        if problem.variables > _DEEP:
            return _on_deep_stack(lambda: race(problem, most_nodes))
        return race(problem, most_nodes)


def _on_deep_stack(job: Callable[[], Diagram]) -> Diagram:
    from concurrent.futures import ThreadPoolExecutor

    usual = threading.stack_size(_DEEP_STACK_BYTES)
    try:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(copy_context().run, job).result()
    finally:
        threading.stack_size(usual)
