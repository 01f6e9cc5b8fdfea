"""Boolean formulas as a graph in which equal parts are one node.

A literal is 2·node, plus 1 if negated. OR is a negated AND of negations, so each rule is
written once. A node's inputs always come before it.
"""

from collections.abc import Container, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from faulttree.logic import networks
from faulttree.logic.networks import SOURCE, TARGET, Edge

FALSE, TRUE = 0, 1
CONSTANT, VARIABLE, AND, ATLEAST, XOR, NETWORK, SPARE, PAND, POR = range(9)
ORDERED = (SPARE, PAND, POR)  # dynamic gates, which are replaced before a BDD is built


class Node(NamedTuple):
    op: int
    inputs: tuple[int, ...] = ()
    detail: Any = None  # a variable's key; the k of ATLEAST; a network's links (cut=1: can fail)


class Logic:
    def __init__(self) -> None:
        self.nodes = [Node(CONSTANT)]
        self._known: dict[Node, int] = {}

    def _literal(self, node: Node) -> int:
        literal = self._known.get(node)
        if literal is None:
            literal = self._known[node] = 2 * len(self.nodes)
            self.nodes.append(node)
        return literal

    def variable(self, key: Hashable) -> int:
        return self._literal(Node(VARIABLE, (), key))

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = set(inputs)
        distinct.discard(TRUE)
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        for literal in distinct:
            if literal == FALSE or literal ^ 1 in distinct:
                return FALSE
        return self._literal(Node(AND, tuple(sorted(distinct))))

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in inputs]) ^ 1

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(TRUE)
        inputs = [literal for literal in inputs if literal > TRUE]
        if k <= 0 or k > len(inputs):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(inputs)):
            return self.any_of(inputs) if k == 1 else self.all_of(inputs)
        return self._literal(Node(ATLEAST, tuple(sorted(inputs)), k))

    def odd_of(self, inputs: Iterable[int]) -> int:
        """XOR: true when an odd number of the inputs are."""
        negated, odd = 0, set[int]()
        for literal in inputs:
            negated ^= literal & 1
            odd ^= {literal & ~1}
        odd.discard(FALSE)
        if len(odd) < 2:
            return next(iter(odd), FALSE) ^ negated
        return self._literal(Node(XOR, tuple(sorted(odd)))) ^ negated

    def no_path(self, edges: Sequence[Edge]) -> int:
        """True when no uncut path leads from node 0 to node 1."""
        if TARGET in networks.reached([edge for edge in edges if edge.cut == FALSE], SOURCE):
            return FALSE
        kept = networks.reduced(edges, self.all_of, self.any_of)
        if any(edge.cut == TRUE for edge in kept) or len(kept) < len(edges):
            return self.no_path(kept)
        if len(kept) < 2:
            return kept[0].cut if kept else TRUE
        kept = networks.narrow_order(kept)
        links = tuple(edge._replace(cut=int(edge.cut != FALSE)) for edge in kept)
        return self._literal(Node(NETWORK, tuple(edge.cut for edge in kept if edge.cut), links))

    def ordered(self, op: int, inputs: Sequence[int]) -> int:
        return self._literal(Node(op, tuple(inputs)))

    def like(self, node: Node, inputs: Sequence[int]) -> int:
        """A node of the same kind as this one, on other inputs."""
        if node.op == AND:
            return self.all_of(inputs)
        if node.op == VARIABLE:
            return self._literal(node)
        if node.op == ATLEAST:
            return self.at_least(node.detail, inputs)
        if node.op == XOR:
            return self.odd_of(inputs)
        if node.op in ORDERED:
            return self.ordered(node.op, inputs)
        if node.op == NETWORK:
            node = node._replace(inputs=tuple(inputs))
            return self._literal(node) if min(inputs) > TRUE else self.no_path(edges_of(node))
        return FALSE

    def cone(self, roots: Iterable[int], stop: Container[int] = ()) -> list[int]:
        """The nodes that these literals depend on, inputs first. It goes no further than `stop`."""
        nodes, fresh, seen = self.nodes, {root >> 1 for root in roots}, set[int]()
        while fresh:
            seen |= fresh
            fresh = {n >> 1 for i in fresh if i not in stop for n in nodes[i].inputs} - seen
        return sorted(seen)

    def signs(self, roots: Sequence[int]) -> set[int]:
        """Each literal that can make a root true by becoming true. Under XOR, both signs can."""
        reached, pending = set(roots), list(roots)
        while pending:
            literal = pending.pop()
            node = self.nodes[literal >> 1]
            for sign in (0, 1) if node.op == XOR else (literal & 1,):
                fresh = [n ^ sign for n in node.inputs if n ^ sign not in reached]
                reached.update(fresh)
                pending += fresh
        return reached

    def copy_from(
        self, other: "Logic", roots: Sequence[int], replaced: dict[int, int] | None = None
    ) -> list[int]:
        """Copies formulas here, with some of their nodes replaced by literals of this graph."""
        return mapped(self.image_of(other, roots, replaced or {}), roots)

    def image_of(
        self, other: "Logic", roots: Sequence[int], replaced: dict[int, int]
    ) -> dict[int, int]:
        """Copies as `copy_from` does, and returns the literal here of each node of `other`."""
        image = dict(replaced)
        for index in other.cone(roots, stop=replaced):
            if index not in image:
                node = other.nodes[index]
                image[index] = self.like(node, mapped(image, node.inputs))
        return image


def edges_of(network: Node) -> list[Edge]:
    """A network's links, each with the literal that cuts it."""
    inputs = iter(network.inputs)
    return [edge._replace(cut=next(inputs)) if edge.cut else edge for edge in network.detail]


def mapped(image: dict[int, int], literals: Iterable[int]) -> list[int]:
    """Literals, with each node replaced by its image."""
    return [image[literal >> 1] ^ (literal & 1) for literal in literals]
