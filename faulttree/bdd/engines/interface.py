"""What faulttree needs of a BDD library."""

from collections.abc import Sequence
from typing import Any, Protocol

from faulttree.numerics.arrays import Indices

BYTES_PER_NODE = 56  # the node, and its share of the unique table and of the cache
Function = Any  # a library's own handle on a BDD, which `~` negates


class Overflow(Exception):
    """An operation needs more nodes than the manager has room for."""


class Algebra(Protocol):
    """Variables are numbered from 0, and start with 0 at the top."""

    true: Function

    def variables(self, count: int) -> list[Function]: ...

    def both(self, left: Function, right: Function) -> Function: ...  # AND

    def choose(self, test: Function, high: Function, low: Function) -> Function: ...  # if-then-else

    def level(self, function: Function) -> int:
        """The level of its top node; a constant lies below every variable."""


class Manager(Algebra, Protocol):
    def size(self, function: Function) -> int: ...

    def flatten(self, roots: Sequence[Function]) -> tuple[list[int], Indices, list[int]]:
        """The variable at each level; rows of level, high and low; and the roots' literals."""
