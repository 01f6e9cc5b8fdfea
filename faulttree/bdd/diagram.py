"""A finished BDD, free of the library that built it."""

from typing import NamedTuple

import numpy as np

from faulttree.numerics.arrays import Indices


class Diagram(NamedTuple):
    """Entry i of each array is node i + 1; node 0 is false. An edge is 2·node, +1 if negated."""

    order: list[int]  # the problem's variable at each level that is used, from the top
    level: Indices
    high: Indices
    low: Indices
    roots: list[int]

    @staticmethod
    def of(order: list[int], table: Indices, roots: list[int]) -> "Diagram":
        """From rows of level, high and low; levels with no node are dropped."""
        level, high, low = table.reshape(-1, 3).T
        used = np.bincount(level, minlength=len(order)) > 0
        kept = [variable for variable, is_used in zip(order, used.tolist()) if is_used]
        return Diagram(kept, (np.cumsum(used) - 1)[level], high, low, roots)


def product(count: int) -> Diagram:
    """The AND of variables 1 to `count`, which needs no library."""
    level = np.arange(count)
    high = np.append(2 * level[1:] + 2, 1)
    return Diagram(list(range(1, count + 1)), level, high, np.zeros_like(level), [2])
