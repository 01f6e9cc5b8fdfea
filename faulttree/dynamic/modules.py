"""Finds the modules of a large dependent part: subtrees that share nothing with the rest.

Only the time at which a module fails matters outside it, so it can be solved apart.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from faulttree import budget
from faulttree.dynamic.couplings import Coupling, Couplings, Scope, connected

_LEAST_COMPONENTS = 3  # taking out a smaller module saves few states


def _is_module(
    couplings: Couplings, index: int, users: dict[int, set[object]], without: Collection[Coupling]
) -> Scope | None:
    """The node's scope, if nothing outside uses what is below it or acts on it; else None."""
    inner = couplings.scope([2 * index], without)
    within = {*inner.nodes, *inner.couplings}
    is_closed = all(users[node] <= within for node in inner.nodes if node != index)
    others = users[index].difference(inner.own_coupling(index))
    return inner if is_closed and within.isdisjoint(others) else None


def modules(couplings: Couplings, scope: Scope, without: Collection[Coupling]) -> dict[int, Scope]:
    """Every module by its node, top down. Basic events and nested modules are included."""
    users = defaultdict[int, set[object]](set)
    for index in scope.nodes:
        for literal in couplings.logic.nodes[index].inputs:
            users[literal >> 1].add(index)
    for coupling in scope.couplings:
        for literal in coupling.literals:
            users[literal >> 1].add(coupling)
    for literal in scope.roots:
        users[literal >> 1].add(None)
    found = {}
    for index in filter(None, reversed(scope.nodes)):
        budget.check("looking for modules")
        if inner := _is_module(couplings, index, users, without):
            found[index] = inner
    return found


def _failing(couplings: Couplings, index: int) -> int | None:
    """The node or its negation, whichever stays true once true; None if both or neither do."""
    rising = [n for n in (2 * index, 2 * index + 1) if couplings.only_rises([n])]
    return rising[0] if len(rising) == 1 else None


def outermost(couplings: Couplings, scope: Scope, without: Collection[Coupling]) -> list[int]:
    """The largest modules within a part, as literals."""
    found, covered, size = [], set[int](), len(scope.components)
    for index, inner in modules(couplings, scope, without).items():
        is_worth_it = index not in covered and _LEAST_COMPONENTS <= len(inner.components) < size
        if is_worth_it and (literal := _failing(couplings, index)):
            found.append(literal)
            covered.update(inner.nodes)
    return found


def hub(
    couplings: Couplings, scope: Scope, members: Sequence[str], without: Collection[Coupling]
) -> int | None:
    """The module whose removal splits the part `members` into the smallest pieces, if any does."""
    groups = couplings.ties(scope)
    part, best, least = set(members), None, 2 * len(members) / 3
    for index, inner in modules(couplings, scope, without).items():
        rest = part.difference(inner.components)
        if rest and len(rest) < len(part) and (literal := _failing(couplings, index)):
            pieces = connected([[name for name in group if name in rest] for group in groups])
            sizes = Counter(pieces.values()).values()
            if len(sizes) > 1 and max(sizes) < least:
                best, least = literal, max(sizes)
    return best
