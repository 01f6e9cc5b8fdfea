"""BDD libraries, behind one narrow interface."""

from collections.abc import Sequence
from typing import Any, Protocol

from faulttree.bdd.diagram import Indices

# A library's own handle on a BDD. It has `&`, `|` and `~`.
Function = Any


class Overflow(Exception):
    """An operation needs more nodes than are allowed. It may be tried again with more."""


class Manager(Protocol):
    """Variables are numbered from 0, and start with 0 at the top."""

    true: Function

    def variables(self, count: int) -> list[Function]: ...

    def allow(self, nodes: int) -> None:
        """Sets how many nodes there may be, before `Overflow`."""

    def both(self, left: Function, right: Function) -> Function: ...

    def choose(self, test: Function, high: Function, low: Function) -> Function: ...

    def level(self, function: Function) -> int:
        """Of the top node; a constant lies below every variable."""

    def flatten(self, roots: Sequence[Function]) -> tuple[list[int], Indices, list[int]]:
        """The variable at each level; rows of level, high and low; and the roots' literals."""


def manager(sifting: bool = False) -> Manager:
    from faulttree.bdd.engines.dd_engine import DdManager

    return DdManager(sifting)
