"""BDD libraries, behind one narrow interface."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, Protocol

from faulttree import budget
from faulttree.errors import ModelError
from faulttree.numerics.arrays import Indices

ENGINES = ("dd", "oxidd")
BYTES_PER_NODE = 56  # the node, and its share of the unique table and of the cache

# A library's own handle on a BDD. `~` negates it.
Function = Any


class Overflow(Exception):
    """An operation needs more nodes than the manager has room for."""


class Algebra(Protocol):
    """Variables are numbered from 0, and start with 0 at the top."""

    true: Function

    def variables(self, count: int) -> list[Function]: ...

    def both(self, left: Function, right: Function) -> Function: ...

    def choose(self, test: Function, high: Function, low: Function) -> Function: ...

    def level(self, function: Function) -> int:
        """Of the top node; a constant lies below every variable."""


class Manager(Algebra, Protocol):
    def size(self, function: Function) -> int: ...

    def flatten(self, roots: Sequence[Function]) -> tuple[list[int], Indices, list[int]]:
        """The variable at each level; rows of level, high and low; and the roots' literals."""


def check(engine: str | None) -> None:
    if engine is not None and engine not in ENGINES:
        raise ModelError(f"there is no engine named {engine}", None, "use dd or oxidd")
    if engine is not None and find_spec(engine) is None:
        raise ModelError(f"the engine {engine} is not installed", None, f"pip install {engine}")


def chosen() -> str:
    """The one asked for; or else dd, unless it lacks CUDD and oxidd is there."""
    from faulttree.bdd.engines.dd_engine import has_cudd

    return budget.engine() or ("dd" if has_cudd() or find_spec("oxidd") is None else "oxidd")


def can_sift(engine: str) -> bool:
    from faulttree.bdd.engines.dd_engine import has_cudd

    return engine == "dd" and has_cudd()


def manager(nodes: int, engine: str | None = None, sifting: bool = False) -> Manager:
    """One with room for this many nodes."""
    if (engine or chosen()) == "oxidd":
        from faulttree.bdd.engines.oxidd_engine import OxiddManager

        return OxiddManager(nodes)
    from faulttree.bdd.engines.dd_engine import DdManager

    return DdManager(nodes, sifting)
