"""A lowest and a highest probability, where no exact one can be given."""

from collections.abc import Callable, Hashable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from faulttree import budget
from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.laws.table import LawTable
from faulttree.numerics.arrays import Array

_MOST_CORNERS = 8  # parts under NOT, each of which doubles the cases
# The share of the remaining time for the exact BDD; and, if that fails, for bounds.
_EXACT_SHARE, _BOUNDS_SHARE = 0.6, 0.9


class Bounds(NamedTuple):
    lower: Any
    upper: Any


class Bracketed(NamedTuple):
    why: str
    at: Callable[[Array], Bounds]


def open_order_bounds(
    structure: StructureFunction, ranges: Mapping[Hashable, tuple[Law, Law]], t: Array
) -> Bounds:
    """`ranges` holds each part's lowest and highest law. P is linear in each, so try the ends."""
    either = [key for key in ranges if key in structure.negated]
    if len(either) > _MOST_CORNERS:
        raise NotDefinedError("too many parts with an open order lie under NOT")
    found = []
    for end, *ends in product((0, 1), repeat=1 + len(either)):
        chosen = dict.fromkeys(ranges, end) | dict(zip(either, ends))
        laws: dict[Hashable, Law] = {key: ranges[key][which] for key, which in chosen.items()}
        found.append(
            StructureFunction(
                structure.logic, structure.roots, {**structure.laws, **laws}, structure.compiler
            )
            .chances(t)
            .true
        )
    return Bounds(np.min(found, axis=0), np.max(found, axis=0))


def solved_or_bracketed(
    structure: StructureFunction, time: float, tops_left: int
) -> Bracketed | None:
    """Builds the BDD; or, if that does not fit the limits, spends the rest on bounds."""
    try:
        with budget.share(_EXACT_SHARE):
            structure.compile()
        return None
    except (budget.OutOfTimeError, budget.OutOfMemoryError) as error:
        limit = "time" if isinstance(error, budget.OutOfTimeError) else "memory"
    with budget.share(_BOUNDS_SHARE / tops_left):
        return Bracketed(
            f"the exact BDD does not fit the {limit} limit", _bracketed(structure, time)
        )


def _bracketed(structure: StructureFunction, time: float) -> Callable[[Array], Bounds]:
    """Tightens bounds at this time while the budget lasts. They hold at every time."""
    from faulttree.bdd.bounds.bracket import Bracket

    bracket = Bracket(structure.compiler, structure.logic, structure.roots)
    table = LawTable([structure.laws[key] for key in bracket.circuit.keys])
    tuned = table.at(np.array([time]))
    tightest = bracket.tighten(tuned.true[:, 0], tuned.false[:, 0])

    def at(t: Array) -> Bounds:
        lower, upper = (np.full(len(t), end) for end in tightest)
        if structure.timed and (other := t != time).any():
            lower[other], upper[other] = bracket.bounds(*table.at(t[other])[:2])
        return Bounds(lower, upper)

    return at
