"""Two-terminal networks: series and parallel reduction, and a link order for a small BDD."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from faulttree.graphs import post_order

SOURCE, TARGET = 0, 1
NEVER, ALWAYS = 0, 1  # the `cut` of a link that never fails, and of one that is always failed


class Edge(NamedTuple):
    start: int
    end: int
    two_way: bool
    cut: int  # the Boolean literal that is true when the link has failed


def reached(edges: Iterable[Edge], start: int, backwards: bool = False) -> set[int]:
    onward = defaultdict(list)
    for edge in edges:
        ends = (edge.end, edge.start) if backwards else (edge.start, edge.end)
        for here, there in (ends, ends[::-1]) if edge.two_way else (ends,):
            onward[here].append(there)
    return set(post_order([start], onward.__getitem__))


def numbered(source: Hashable, target: Hashable) -> dict[Hashable, int]:
    """Gives each node a number when it is first looked up."""
    numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers))
    numbers.update({source: SOURCE, target: TARGET})
    return numbers


Combine = Callable[[list[int]], int]


def reduced(edges: Sequence[Edge], all_of: Combine, any_of: Combine) -> list[Edge]:
    """The same network in fewer links. No path of perfect links may join its terminals."""
    edges = _contracted([edge for edge in edges if edge.cut != ALWAYS])
    useful = reached(edges, SOURCE) & reached(edges, TARGET, backwards=True)
    graph = _Graph(all_of)
    for edge in edges:
        if {edge.start, edge.end} <= useful:
            graph.add(edge)
    pending = sorted(useful)
    while pending:
        node = pending.pop()
        if node > TARGET and len(graph.at[node]) <= 2:
            pending += graph.bypass(node, any_of)
    return [Edge(*key, cut) for key, cut in graph.cuts.items()]


def _contracted(edges: list[Edge]) -> list[Edge]:
    """Merges the nodes that are joined by a two-way link that never fails."""
    twins = defaultdict(list)
    for edge in edges:
        if edge.cut == NEVER and edge.two_way:
            twins[edge.start].append(edge.end)
            twins[edge.end].append(edge.start)
    same: dict[int, int] = {}
    for node in sorted(twins):
        if node not in same:
            same.update(dict.fromkeys(post_order([node], twins.__getitem__), node))
    return [e._replace(start=same.get(e.start, e.start), end=same.get(e.end, e.end)) for e in edges]


class _Graph:
    """Merges parallel links as they are added."""

    def __init__(self, all_of: Combine) -> None:
        self._all_of = all_of
        self.cuts: dict[tuple[int, int, bool], int] = {}
        self.at: dict[int, dict[tuple[int, int, bool], None]] = defaultdict(dict)

    def add(self, edge: Edge) -> None:
        ends = sorted(edge[:2]) if edge.two_way else edge[:2]
        key = (ends[0], ends[1], edge.two_way)
        if edge.start != edge.end:
            self.cuts[key] = self._all_of([edge.cut, self.cuts.get(key, ALWAYS)])
            self.at[edge.start][key] = self.at[edge.end][key] = None

    def bypass(self, node: int, any_of: Combine) -> list[int]:
        """Removes a dead end, or joins two links in series. Gives the neighbours."""
        edges = [Edge(*key, self.cuts.pop(key)) for key in self.at.pop(node)]
        others = [edge.start + edge.end - node for edge in edges]
        for edge, other in zip(edges, others):
            del self.at[other][edge[:3]]
        if len(edges) == 2:
            enters = [edge.two_way or edge.end == node for edge in edges]
            leaves = [edge.two_way or edge.start == node for edge in edges]
            forward, back = enters[0] and leaves[1], enters[1] and leaves[0]
            if forward or back:
                start, end = others if forward else others[::-1]
                self.add(Edge(start, end, forward and back, any_of([edge.cut for edge in edges])))
        return others


def narrow_order(edges: Sequence[Edge]) -> list[Edge]:
    """Orders the links so that few nodes have links both before and after any point."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for edge in edges:
        neighbours[edge.start].add(edge.end)
        neighbours[edge.end].add(edge.start)
    orders = [list(edges)]
    farthest = _swept(neighbours, SOURCE, greedy=False)[-1]
    for start in dict.fromkeys((SOURCE, TARGET, farthest)):
        for greedy in (True, False):
            rank = {node: index for index, node in enumerate(_swept(neighbours, start, greedy))}
            ranks = {edge: (rank[edge.start], rank[edge.end]) for edge in edges}
            for late_end_first in (True, False):
                orders.append(sorted(edges, key=lambda e: sorted(ranks[e], reverse=late_end_first)))
    return min(orders, key=_frontier_cost)


def _swept(neighbours: dict[int, set[int]], start: int, greedy: bool) -> list[int]:
    """The nodes breadth first; or, if `greedy`, next the one that widens the frontier least."""
    placed: dict[int, None] = {}
    unplaced = {node: len(near) for node, near in neighbours.items()}
    waiting = {start: None}

    def growth(node: int) -> int:
        closed = sum(near in placed and unplaced[near] == 1 for near in neighbours[node])
        return (unplaced[node] > 0) - closed

    while waiting:
        node = min(waiting, key=growth) if greedy and len(waiting) < 500 else next(iter(waiting))
        placed[node] = waiting.pop(node)
        for near in sorted(neighbours[node]):
            unplaced[near] -= 1
            if near not in placed:
                waiting.setdefault(near)
    return list(placed)


def _frontier_cost(edges: list[Edge]) -> int:
    """Estimates the BDD's size as Σ 4ʷ, where w is the frontier's width after each link."""
    last = {node: index for index, edge in enumerate(edges) for node in edge[:2]}
    front, total = set[int](), 0
    for index, edge in enumerate(edges):
        front |= {edge.start, edge.end}
        front -= {node for node in edge[:2] if last[node] == index}
        total += 1 << 2 * min(len(front), 200)
    return total
