"""Depth-first search without recursion, so that a deep tree cannot overflow the stack."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def post_order(
    roots: Iterable[T],
    children: Callable[[T], Iterable[T]],
    on_cycle: Callable[[list[T]], None] | None = None,
) -> list[T]:
    """All that the roots reach, each after its children. A cycle is reported as its path."""
    finished: dict[T, None] = {}
    for root in roots:
        if root in finished:
            continue
        path, on_path = [(root, iter(children(root)))], {root}
        while path:
            node, remaining = path[-1]
            for child in remaining:
                if child in on_path:
                    if on_cycle:
                        walked = [step for step, _ in path]
                        on_cycle([*walked[walked.index(child) :], child])
                elif child not in finished:
                    path.append((child, iter(children(child))))
                    on_path.add(child)
                    break
            else:
                finished[node] = None
                on_path.remove(node)
                path.pop()
    return list(finished)


def reached(roots: Iterable[T], children: Mapping[T, Iterable[T]]) -> set[T]:
    """All that the roots reach, in no order. A leaf need not be among the keys."""
    found: set[T] = set()
    pending = list(roots)
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += children.get(node, ())
    return found
