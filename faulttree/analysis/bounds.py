"""A lowest and a highest probability, where no exact one can be given."""

from collections.abc import Callable, Hashable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from faulttree.bdd.structure_function import StructureFunction
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.laws.table import LawTable
from faulttree.numerics.arrays import Array

_MOST_CORNERS = 8  # parts under NOT, each of which doubles the cases


class Bounds(NamedTuple):
    lower: Any
    upper: Any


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


def bracketed(structure: StructureFunction, time: float) -> Callable[[Array], Bounds]:
    """Tightens bounds at this time while the budget lasts. They hold at every time."""
    from faulttree.bdd.bounds.bracket import Bracket

    bracket = Bracket(structure.compiler, structure.logic, structure.roots)
    table = LawTable([structure.laws[key] for key in bracket.circuit.keys])
    at = table.at(np.array([time]))
    bracket.tighten(at.true[:, 0], at.false[:, 0])
    return lambda t: Bounds(*bracket.bounds(*table.at(t)[:2]))
