"""Variable orders. The order decides a BDD's size, and no one rule wins on every tree."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from faulttree.logic.graph import NETWORK
from faulttree.logic.modules import Problem

_MOST_FOR_MASKS = 20_000  # nodes; a bit mask of variables for each takes memory by their square


class Shape:
    """A module as a graph. Nodes 1 to `count` are its variables, and its gates follow."""

    def __init__(self, problem: Problem) -> None:
        self.count = problem.variables
        self.roots = [literal >> 1 for literal in problem.outputs][::-1]
        self.children: list[list[int]] = [[] for _ in range(self.count + 1)]
        self.children += [[literal >> 1 for literal in gate.inputs] for gate in problem.gates]
        self.parents = Counter([child for children in self.children for child in children])
        gates = enumerate(problem.gates, self.count + 1)
        self.networks = {index for index, gate in gates if gate.op == NETWORK}
        self.has_masks = len(self.children) <= _MOST_FOR_MASKS

    @cached_property
    def masks(self) -> list[int]:
        masks: list[int] = []
        for index, children in enumerate(self.children):
            mask = 0 if children else 1 << index
            for child in children:
                mask |= masks[child]
            masks.append(mask)
        return masks

    @cached_property
    def sizes(self) -> list[int]:
        """How many variables lie below each node; in a huge module, repeats count again."""
        if self.has_masks:
            return [mask.bit_count() for mask in self.masks]
        sizes: list[int] = []
        for children in self.children:
            sizes.append(min(self.count, sum(sizes[child] for child in children)) or 1)
        return sizes

    def walk(self, inputs_of: Callable[[int], Iterator[int]]) -> Iterator[int]:
        """Variables as a depth-first walk first meets them."""
        seen, stack = set[int](), [iter(self.roots)]
        while stack:
            index = next(stack[-1], None)
            if index is None:
                stack.pop()
            elif index not in seen:
                seen.add(index)
                if index <= self.count:
                    yield index
                elif index in self.networks:  # its links are already in a good order
                    stack.append(iter(self.children[index]))
                else:
                    stack.append(inputs_of(index))

    def depth_first(self, key: Callable[[int], Any]) -> list[int]:
        return list(self.walk(lambda index: iter(sorted(self.children[index], key=key))))


def shared_first(shape: Shape) -> list[int]:
    """Depth first, taking the most shared input first, and then the largest."""
    return shape.depth_first(lambda index: (-shape.parents[index], -shape.sizes[index]))


def large_first(shape: Shape) -> list[int]:
    """Depth first, taking a gate's own variables and then its largest input."""
    return shape.depth_first(lambda i: (i > shape.count, -shape.sizes[i], -shape.parents[i]))


@lru_cache(maxsize=1)  # two other orders start from it
def least_new_first(shape: Shape) -> list[int]:
    return _least_new(shape, size_sign=-1)


def small_first(shape: Shape) -> list[int]:
    """A small part that shares variables with a large one then leaves few cases for it."""
    return _least_new(shape, size_sign=1)


def _least_new(shape: Shape, size_sign: int) -> list[int]:
    """Depth first, taking next the input with the smallest share of unplaced variables.

    Ties go to the most shared input, and then to the least of size_sign × size.
    """
    if not shape.has_masks or max(map(len, shape.children)) > 300:
        return shared_first(shape)
    order, unplaced = list[int](), -1

    def key(index: int) -> tuple[float, int, int]:
        share = (shape.masks[index] & unplaced).bit_count() / shape.sizes[index]
        return share, -shape.parents[index], size_sign * shape.sizes[index]

    def inputs_of(index: int) -> Iterator[int]:
        remaining = list(shape.children[index])
        while remaining:
            remaining.remove(best := min(remaining, key=key))
            yield best

    for variable in shape.walk(inputs_of):
        order.append(variable)
        unplaced ^= 1 << variable
    return order


def supports_first(shape: Shape) -> list[int]:
    """Variables by how many of the large gates use them, so that support systems come first."""
    order = least_new_first(shape)
    if shape.networks or not shape.has_masks:
        return order
    large = [mask for mask, size in zip(shape.masks, shape.sizes) if size > shape.count / 4]
    groups: dict[tuple[int, ...], list[int]] = {}
    for variable in order:
        users = tuple([mask >> variable & 1 for mask in large[-200:]])
        groups.setdefault(users, []).append(variable)
    most_used_first = sorted(groups, key=sum, reverse=True)
    return [variable for users in most_used_first for variable in groups[users]]


def interleaved(shape: Shape) -> list[int]:
    """Depth first, putting each new variable just after the last one met, old or new.

    Redundant trains that share support systems then lie side by side (Fujii et al., 1993).
    """
    following: dict[int, int] = {}  # a linked list that starts and ends at 0
    left_at: dict[int, int] = {}
    cursor, pending = 0, shape.roots[::-1]
    while pending:
        index = pending.pop()
        if index < 0:
            left_at[~index] = cursor
        elif index in left_at:
            cursor = left_at[index]
        elif index <= shape.count:
            following[index], following[cursor] = following.get(cursor, 0), index
            cursor = left_at[index] = index
        else:
            by_size = sorted(shape.children[index], key=lambda child: -shape.sizes[child])
            pending += [~index, *by_size[::-1]]
    order = [following[0]]
    while following[order[-1]]:
        order.append(following[order[-1]])
    return order


def brief_force(shape: Shape) -> list[int]:
    return _force(shape, least_new_first(shape), rounds=6)


def long_force(shape: Shape) -> list[int]:
    start = shape.depth_first(lambda index: (-shape.parents[index], shape.sizes[index]))
    return _force(shape, start, rounds=30)


def _force(shape: Shape, start: list[int], rounds: int) -> list[int]:
    """FORCE (Aloul et al., 2003): moves each node to the mean centre of the gates it touches."""
    total = len(shape.children)
    place = np.zeros(total)
    place[start] = np.arange(len(start))
    gates = range(shape.count + 1, total)
    for index in gates:
        place[index] = place[shape.children[index]].mean()
    gate, node = np.array([(g, n) for g in gates for n in (g, *shape.children[g])]).T
    pins, touches = (np.maximum(np.bincount(ends, minlength=total), 1) for ends in (gate, node))
    for _ in range(rounds):
        centre = np.bincount(gate, place[node], total) / pins
        pull = np.bincount(node, centre[gate], total) / touches
        place[np.argsort(pull, kind="stable")] = np.arange(total)
    return sorted(start, key=place.tolist().__getitem__)


Order = Callable[[Shape], list[int]]
ORDERS: tuple[Order, ...] = (
    supports_first,
    interleaved,
    brief_force,
    shared_first,
    long_force,
    least_new_first,
    large_first,
    small_first,
)
