"""The cut sets with the highest mean probability, where a set's mean is that of its product."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from faulttree import budget
from faulttree.bdd.sets.families import Family
from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array

MOST_WEIGHED = 20_000  # sets that may be weighed without earning a place in the list
_TIE = 1e-9


def by_mean(
    family: Family,
    rows: list[Array],
    weights: Array,
    cost: Callable[[float], int],
    limit: int | None,
    cutoff: float,
) -> list[tuple[float, list[int]]]:
    """Each set's mean and members, highest first. `cost` turns a factor into a term of a sum."""
    return list(islice(_highest_first(family, rows, weights, cost, cutoff), limit))


def _highest_first(
    family: Family, rows: list[Array], weights: Array, cost: Callable[[float], int], cutoff: float
) -> Iterator[tuple[float, list[int]]]:
    """By Hölder's inequality, a set of up to k events has a mean of at most Π ‖p‖ₖ.

    The sets come in the order of that bound, and each waits until no later one can pass it.
    """
    order = max([1, *family.by_order])
    norms = [_norm(row, weights, order) for row in rows]
    waiting: list[tuple[float, list[int]]] = []
    cutoff *= 1 - _TIE
    is_bounded = family.count > 10 * MOST_WEIGHED
    for members in family.cheapest_first(list(map(cost, norms))):
        budget.check("ranking cut sets by their means")
        bound = math.prod(norms[i] for i in members)
        while waiting and -waiting[0][0] >= bound * (1 - _TIE):
            mean, best = heapq.heappop(waiting)
            yield -mean, best
        if bound < cutoff:
            break
        if is_bounded and len(waiting) > MOST_WEIGHED:
            raise NotDefinedError(f"more than {MOST_WEIGHED:,} cut sets come close to each other")
        product = weights
        for index in members:
            product = product * rows[index]
        if (mean := float(product.sum())) >= cutoff:
            heapq.heappush(waiting, (-mean, members))
    yield from ((-mean, members) for mean, members in sorted(waiting))


def _norm(row: Array, weights: Array, power: int) -> float:
    """Scaled by its peak, so that no power underflows."""
    peak = float(row.max())
    return peak and peak * float(np.sum(weights * (row / peak) ** power)) ** (1 / power)
