"""Rewrites that keep each formula's meaning and make its BDD cheaper to build."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from faulttree import budget
from faulttree.logic.graph import AND, FALSE, TRUE, Logic, mapped

_MOST_ROUNDS = 8
_WORTH_A_ROUND = 0.97  # another round follows if this one left a smaller share of the edges
_MOST_FACTS = 4096  # shared nodes that get bits in `_absorbed`; this bounds its memory

Formulas = tuple[Logic, list[int]]


class _Graph:
    """Formulas, and who uses each of their nodes."""

    def __init__(self, logic: Logic, roots: list[int]) -> None:
        self.logic, self.roots, self.cone = logic, roots, logic.cone(roots)
        self.parents = parent_counts(logic, self.cone)
        self.shared = [index for index, count in self.parents.items() if count > 1]
        ands = {i for i, count in self.parents.items() if count == 1 and logic.nodes[i].op == AND}
        # The ANDs with one parent, which may be rewritten to suit it.
        self.private = ands - {root >> 1 for root in roots}


def simplify(logic: Logic, roots: Sequence[int]) -> Formulas:
    graph = _Graph(*_absorb(_Graph(logic, list(roots))))
    for _ in range(_MOST_ROUNDS):
        budget.check("simplifying")
        if not graph.shared:
            break
        edges = graph.parents.total()
        graph = _Graph(*_absorb(_Graph(*_group(*_factor(graph)))))
        if graph.parents.total() > _WORTH_A_ROUND * edges:
            break
    return graph.logic, graph.roots


def parent_counts(logic: Logic, cone: list[int]) -> Counter[int]:
    return Counter([literal >> 1 for index in cone for literal in logic.nodes[index].inputs])


def rebuild(
    logic: Logic,
    roots: list[int],
    cone: list[int],
    conjoin: Callable[[Logic, int, dict[int, int]], int],
) -> Formulas:
    """A copy of the roots' cone, in which `conjoin(new graph, node, image)` makes each AND."""
    new, image = Logic(), dict[int, int]()
    for index in cone:
        node = logic.nodes[index]
        if node.op == AND:
            image[index] = conjoin(new, index, image)
        else:
            image[index] = new.like(node, node.inputs and mapped(image, node.inputs))
    return new, mapped(image, roots)


def _absorb(graph: _Graph) -> Formulas:
    """Merges nested ANDs, and absorbs: x·G = x·G[x := true] if G is used only beside x."""
    new, image = Logic(), {0: FALSE}
    for index, inputs in reversed(_absorbed(graph).items()):
        image[index] = new.like(graph.logic.nodes[index], inputs and mapped(image, inputs))
    return new, mapped(image, graph.roots)


def _absorbed(graph: _Graph) -> dict[int, Sequence[int]]:
    """The new inputs of each node that is still used, from the top down.

    A literal is a fact at a gate if every way down to the gate passes an AND with that input.
    Facts are kept as bit masks.
    """
    literals = [2 * index + sign for index in graph.shared[:_MOST_FACTS] for sign in (0, 1)]
    bit = {literal: 1 << number for number, literal in enumerate(literals)}
    facts = {root >> 1: 0 for root in graph.roots}
    found: dict[int, Sequence[int]] = {}
    for index in reversed(graph.cone):
        if (known := facts.pop(index, None)) is None:
            continue
        node = graph.logic.nodes[index]
        inputs = _merged_inputs(graph, index) if node.op == AND else node.inputs
        if known and inputs:
            inputs = [
                n
                if n not in bit
                else TRUE
                if known & bit[n]
                else FALSE
                if known & bit[n ^ 1]
                else n
                for n in inputs
            ]
        found[index] = inputs
        for literal in inputs if node.op == AND else ():
            if literal in bit:
                known |= bit[literal]
        for literal in inputs:
            facts[literal >> 1] = facts.get(literal >> 1, known) & known
    return found


def _merged_inputs(graph: _Graph, index: int) -> list[int]:
    """An AND's inputs, with each private AND among them replaced by its own."""
    found, pending = [], list(graph.logic.nodes[index].inputs)
    for literal in pending:  # it grows while it is read
        if not literal & 1 and literal >> 1 in graph.private:
            pending += graph.logic.nodes[literal >> 1].inputs
        else:
            found.append(literal)
    return found


def _factor(graph: _Graph) -> Formulas:
    """(a + b)·(a + c) = a + b·c, most common term first."""
    logic, private = graph.logic, graph.private

    def conjoin(new: Logic, index: int, image: dict[int, int]) -> int:
        kept, sums = [], []
        inputs = logic.nodes[index].inputs
        literals = mapped(image, inputs)
        for old, literal in zip(inputs, literals):
            node = new.nodes[literal >> 1]
            if literal & 1 and node.op == AND and old >> 1 in private:
                sums.append(node.inputs)
            else:
                kept.append(literal)
        return new.all_of(kept + _factored(new, sums) if len(sums) > 1 else literals)

    return rebuild(logic, graph.roots, graph.cone, conjoin)


def _factored(new: Logic, sums: list[tuple[int, ...]]) -> list[int]:
    """Literals whose AND is that of the sums. Each sum is the negated AND of its terms."""
    holders: dict[int, list[int]] = defaultdict(list)
    for number, terms in enumerate(sums):
        for term in terms:
            holders[term].append(number)
    remaining, found = dict(enumerate(sums)), []
    for term in sorted(holders, key=lambda term: -len(holders[term])):
        numbers = [number for number in holders[term] if number in remaining]
        if len(numbers) > 1:
            group = [remaining.pop(number) for number in numbers]
            common = set(group[0]).intersection(*group[1:])
            rests = [new.all_of([t for t in terms if t not in common]) for terms in group]
            found.append(new.all_of([*sorted(common), new.any_of(rests)]) ^ 1)
    return found + [new.all_of(terms) ^ 1 for terms in remaining.values()]


def _group(logic: Logic, roots: list[int]) -> Formulas:
    """Inputs that always appear together, in two or more ANDs, get a gate of their own."""
    parents: dict[int, list[int]] = defaultdict(list)
    for index in (cone := logic.cone(roots)):
        if logic.nodes[index].op == AND:
            for literal in logic.nodes[index].inputs:
                parents[literal].append(index)
    kinds: dict[tuple[int, ...], int] = {}
    kind_of = {
        literal: kinds.setdefault(tuple(gates), len(kinds))
        for literal, gates in parents.items()
        if len(gates) > 1
    }

    def conjoin(new: Logic, index: int, image: dict[int, int]) -> int:
        groups: dict[int, list[int]] = defaultdict(list)
        for literal in logic.nodes[index].inputs:
            groups[kind_of.get(literal, ~literal)].append(image[literal >> 1] ^ (literal & 1))
        return new.all_of([g[0] if len(g) == 1 else new.all_of(g) for g in groups.values()])

    return rebuild(logic, roots, cone, conjoin)
