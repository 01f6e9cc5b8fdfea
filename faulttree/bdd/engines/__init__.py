"""BDD libraries: a node limit in, a `Manager` out. Read `interface.py` first."""

from importlib.util import find_spec

from faulttree import budget
from faulttree.bdd.engines import dd_engine
from faulttree.bdd.engines.interface import Manager
from faulttree.errors import ModelError

ENGINES = ("dd", "oxidd")


def check(engine: str | None) -> None:
    if engine is not None and engine not in ENGINES:
        raise ModelError(f"there is no engine named {engine}", None, "use dd or oxidd")
    if engine is not None and find_spec(engine) is None:
        raise ModelError(f"the engine {engine} is not installed", None, f"pip install {engine}")


def chosen() -> str:
    """The engine asked for; or else dd, unless it lacks CUDD and oxidd is installed."""
    return budget.engine() or ("dd" if dd_engine.has_cudd() or not find_spec("oxidd") else "oxidd")


def can_sift(engine: str) -> bool:
    """Whether it can reorder the variables while it builds (sifting: Rudell, 1993)."""
    return engine == "dd" and dd_engine.has_cudd()


def manager(
    nodes: int, engine: str | None = None, sifting: bool = False, cache: int = 0
) -> Manager:
    """A new manager, with room for this many nodes, and a cache of at least so many results."""
    if (engine or chosen()) == "oxidd":
        from faulttree.bdd.engines.oxidd_engine import OxiddManager

        return OxiddManager(nodes, cache)
    return dd_engine.DdManager(nodes, sifting, cache)
