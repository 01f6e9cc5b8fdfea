"""Rewrites that keep each formula's meaning and make its BDD cheaper to build."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from faulttree import budget
from faulttree.logic.graph import AND, FALSE, TRUE, Logic, mapped

_MOST_ROUNDS = 8

Formulas = tuple[Logic, list[int]]


def simplify(logic: Logic, roots: Sequence[int]) -> Formulas:
    formulas, size = (logic, list(roots)), -1
    for _ in range(_MOST_ROUNDS):
        budget.check("simplifying")
        formulas = _absorb(*formulas)
        before, size = size, _edges(*formulas)
        if size == before or _is_tree(*formulas):
            break
        formulas = _group(*_factor(*formulas))
    return formulas


def _edges(logic: Logic, roots: list[int]) -> int:
    return sum(len(logic.nodes[index].inputs) for index in logic.cone(roots))


def _is_tree(logic: Logic, roots: list[int]) -> bool:
    return max(parent_counts(logic, logic.cone(roots)).values(), default=0) < 2


def parent_counts(logic: Logic, cone: list[int]) -> Counter[int]:
    return Counter([literal >> 1 for index in cone for literal in logic.nodes[index].inputs])


def _private_gates(logic: Logic, roots: list[int], cone: list[int]) -> set[int]:
    """The gates with one parent, which may be rewritten to suit it."""
    parents = parent_counts(logic, cone)
    gates = {index for index in cone if parents[index] == 1 and logic.nodes[index].inputs}
    return gates - {root >> 1 for root in roots}


def rebuild(
    logic: Logic, roots: list[int], conjoin: Callable[[Logic, int, dict[int, int]], int]
) -> Formulas:
    """A copy, in which `conjoin(new graph, node, image so far)` makes each AND."""
    new, image = Logic(), dict[int, int]()
    for index in logic.cone(roots):
        node = logic.nodes[index]
        if node.op == AND:
            image[index] = conjoin(new, index, image)
        else:
            image[index] = new.like(node, mapped(image, node.inputs))
    return new, mapped(image, roots)


def _absorb(logic: Logic, roots: list[int]) -> Formulas:
    """Merges nested ANDs, and absorbs: x·G = x·G[x := true] if nothing else uses the gate G."""
    cone = logic.cone(roots)
    private = _private_gates(logic, roots, cone)
    new, image = Logic(), dict[int, int]()
    assumed: dict[int, int] = {}

    def merged_inputs(index: int) -> list[int]:
        found, pending = [], list(logic.nodes[index].inputs[::-1])
        while pending:
            literal = pending.pop()
            node = logic.nodes[literal >> 1]
            if not literal & 1 and literal >> 1 in private and node.op == AND:
                pending += node.inputs[::-1]
            else:
                found.append(literal)
        return found

    def rewrite(index: int) -> Iterator[int]:
        """Yields each private input that must be rewritten first."""
        node = logic.nodes[index]
        inputs = merged_inputs(index) if node.op == AND else node.inputs
        inner = [literal for literal in inputs if literal >> 1 in private]
        seen = {n >> 1: assumed.get(n >> 1, image[n >> 1]) for n in inputs if n >> 1 not in private}
        facts = {
            literal >> 1: FALSE if literal & 1 else TRUE
            for literal in (inputs if node.op == AND and inner else ())
            if literal >> 1 not in private and literal >> 1 not in assumed
        }
        assumed.update(facts)
        yield from (literal >> 1 for literal in inner)
        for fact in facts:
            del assumed[fact]
        seen.update((literal >> 1, image[literal >> 1]) for literal in inner)
        image[index] = new.like(node, mapped(seen, inputs))

    for index in cone:
        stack = [] if index in private else [rewrite(index)]
        while stack:
            child = next(stack[-1], None)
            if child is None:
                stack.pop()
            else:
                stack.append(rewrite(child))
    return new, mapped(image, roots)


def _factor(logic: Logic, roots: list[int]) -> Formulas:
    """(a + b)·(a + c) = a + b·c, most common term first."""
    private = _private_gates(logic, roots, logic.cone(roots))

    def conjoin(new: Logic, index: int, image: dict[int, int]) -> int:
        kept, sums = [], []
        inputs = logic.nodes[index].inputs
        for old, literal in zip(inputs, mapped(image, inputs)):
            node = new.nodes[literal >> 1]
            if literal & 1 and node.op == AND and old >> 1 in private:
                sums.append(node.inputs)
            else:
                kept.append(literal)
        return new.all_of(kept + _factored(new, sums))

    return rebuild(logic, roots, conjoin)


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
    for index in logic.cone(roots):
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

    return rebuild(logic, roots, conjoin)
