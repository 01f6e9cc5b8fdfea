"""The structure function of "the top event has occurred by t": unreliability despite repair.

For independent A and B, ever(A or B) = ever(A) or ever(B); for a constant C, ever(C and A) =
C and ever(A). Any other formula that can clear becomes a Markov chain with absorbing failed states,
which proof tests reset.
"""

from collections import Counter, defaultdict
from dataclasses import replace

from faulttree.bdd import frequency
from faulttree.bdd.alternatives import cases
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.structure_function import StructureFunction
from faulttree.dynamic import proof_tests, to_machine
from faulttree.dynamic.couplings import Couplings, connected
from faulttree.dynamic.state_space.machine import Machine
from faulttree.dynamic.state_space.solution import Solution, solve
from faulttree.dynamic.translation import translate
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.logic.graph import AND, ATLEAST, FALSE, VARIABLE, Logic

_DEEPEST = 30
_MOST_CASES = 300


def single_causes(logic: Logic, root: int) -> set[int]:
    """The nodes of variables that alone make the root true, as its AND, OR and votes show."""
    found: dict[int, set[int]] = defaultdict(set)
    for literal in sorted(logic.signs([root])):
        node, sign = logic.nodes[literal >> 1], literal & 1
        if node.op == VARIABLE and not sign:
            found[literal] = {literal >> 1}
        elif node.op in (AND, ATLEAST):
            needed = node.detail or len(node.inputs)
            needed = len(node.inputs) + 1 - needed if sign else needed
            votes = Counter(cause for n in node.inputs for cause in found[n ^ sign])
            found[literal] = {cause for cause, count in votes.items() if count >= needed}
    return found[root]


class FirstFailure:
    def __init__(self, couplings: Couplings, compiler: Compiler, most_states: int) -> None:
        self._couplings, self._compiler, self._most_states = couplings, compiler, most_states
        self._logic = couplings.logic
        self._solutions: list[Solution] = []
        self._tested: dict[Machine, Law] = {}
        self._cases = 0

    def structure(self, root: int) -> StructureFunction:
        structure = translate(self._couplings, self._ever(root, 0), self._compiler).structure
        return replace(structure, solutions=[*structure.solutions, *self._solutions])

    def _ever(self, literal: int, depth: int) -> int:
        """A literal that is true from the first time that this one is."""
        couplings, node = self._couplings, self._logic.nodes[literal >> 1]
        if couplings.only_rises([literal]):
            return literal
        if node.op == VARIABLE and not literal & 1 and not couplings.scope([literal]).couplings:
            own = couplings.laws.get(node.detail)
            if own and (law := own.first_failure()):
                return self._variable(literal, law)
        can_split = node.op == AND and depth < _DEEPEST
        if can_split and (apart := self._apart(literal, depth)) is not None:
            return apart
        structure = translate(couplings, literal, self._compiler).structure
        if not frequency.can_clear(structure.folded):
            return literal
        below = set(couplings.components([literal]))
        for group in couplings.alternatives:
            if members := [name for name in group if name in below]:
                return self._by_cases(literal, members, depth)
        if depth < _DEEPEST and (causes := self._common_causes(literal)):
            logic = self._logic
            (rest,) = logic.copy_from(logic, [literal], dict.fromkeys(causes, FALSE))
            return logic.any_of(
                [self._ever(n, depth + 1) for n in (*(2 * i for i in causes), rest)]
            )
        return self._by_chain(literal)

    def _common_causes(self, literal: int) -> list[int]:
        """Events that alone fail a tested group. Without them, its like channels can be merged."""
        couplings, scope = self._couplings, self._couplings.scope([literal])
        if couplings.ties(scope) or len(scope.components) == 1:
            return []
        is_tested = any(couplings.laws[name].is_periodic for name in scope.components)
        return sorted(single_causes(self._logic, literal)) if is_tested else []

    def _by_cases(self, literal: int, alternatives: list[str], depth: int) -> int:
        """Which alternative holds never changes, so each case has a first failure of its own."""
        logic, found = self._logic, cases(self._logic, literal, alternatives)
        self._cases += len(found)
        if self._cases > _MOST_CASES:
            raise NotDefinedError(f"its alternatives make more than {_MOST_CASES} cases")
        return logic.any_of([logic.all_of([case, self._ever(rest, depth)]) for case, rest in found])

    def _apart(self, literal: int, depth: int) -> int | None:
        """Applies the two rules above to an AND node (an OR, if negated); None if neither fits."""
        logic, is_or = self._logic, literal & 1
        groups = [logic.all_of(group) ^ is_or for group in self._independent(literal >> 1)]
        if len(groups) == 1:
            return None
        if is_or:
            return logic.any_of([self._ever(group, depth + 1) for group in groups])
        fixed = [group for group in groups if self._is_constant(group)]
        rest = logic.all_of([group for group in groups if group not in fixed])
        return logic.all_of([*fixed, self._ever(rest, depth + 1)]) if fixed else None

    def _is_constant(self, literal: int) -> bool:
        return self._couplings.only_rises([literal, literal ^ 1])

    def _independent(self, index: int) -> list[list[int]]:
        """The inputs of an AND, and of the ANDs within it, in groups that share nothing."""
        inputs, pending = dict[int, bool](), [2 * index]
        while pending:
            literal = pending.pop()
            if literal not in inputs:
                node = self._logic.nodes[literal >> 1]
                inputs[literal] = node.op != AND or bool(literal & 1)
                pending += () if inputs[literal] else node.inputs
        leaves = sorted(literal for literal, is_leaf in inputs.items() if is_leaf)
        supports = [self._couplings.scope([literal]).components or [""] for literal in leaves]
        numbers, groups = connected(supports), defaultdict(list)
        for literal, support in zip(leaves, supports):
            groups[numbers[support[0]]].append(literal)
        return list(groups.values())

    def _by_chain(self, literal: int) -> int:
        self._couplings.refuse_alternatives(self._couplings.scope([literal]))
        try:
            machine = to_machine.machine(
                self._couplings, self._couplings.scope([literal]), stops=True
            )
        except to_machine.NoChainError as error:
            raise NotDefinedError(f"there is no Markov chain for it, as {error.message}") from None
        if machine.schedules:
            if machine not in self._tested:
                self._tested[machine] = proof_tests.first_failure(machine, self._most_states)
            return self._variable(literal, self._tested[machine])
        self._solutions.append(solution := solve(machine, self._most_states))
        if solution.extremes:
            raise NotDefinedError("it depends on an order that the model leaves open")
        return self._variable(literal, solution.chain.laws[0])

    def _variable(self, literal: int, law: Law) -> int:
        key = ("ever", literal)
        self._couplings.laws[key] = law
        return self._logic.variable(key)
