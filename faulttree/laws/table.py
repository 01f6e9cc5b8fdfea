"""Evaluates many laws at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import is_dataclass

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.numerics.arrays import Array
from faulttree.numerics.kinks import Kinks


class LawTable:
    """One row a law. Laws of one kind are stacked, so 100,000 events cost a few numpy calls."""

    def __init__(self, laws: Sequence[Law], is_settled: bool = False) -> None:
        laws = [law.settled() for law in laws] if is_settled else laws
        self.laws, self._is_settled = laws, is_settled
        rows_by_kind: dict[object, list[int]] = defaultdict(list)
        for row, law in enumerate(laws):
            rows_by_kind[type(law) if _is_flat(law) else id(law)].append(row)
        self._groups = [
            (np.array(rows), _stacked([laws[row] for row in rows]))
            for rows in rows_by_kind.values()
        ]

    def at(self, t: Array) -> Chances:
        """Arrays with a row for each law and a column for each time."""
        chances = Chances(*np.empty((3, len(self.laws), len(t))))
        for rows, law in self._groups:
            for whole, part in zip(chances, law.at(times_for(law, t, self._is_settled))):
                whole[rows] = part
        return chances

    def rises(self, t: Array) -> Array:
        found = np.empty((len(self.laws), len(t)))
        for rows, law in self._groups:
            found[rows] = law.rises(times_for(law, t, self._is_settled))
        return found

    def kinks(self) -> Kinks:
        return Kinks.union([law.kinks() for law in self.laws])


def times_for(law: Law, t: Array, is_settled: bool) -> Array:
    """In the long run, only what is periodic still depends on the time."""
    return np.full(len(t), np.inf) if is_settled and not law.is_periodic else t


def _is_flat(law: Law) -> bool:
    """Whether all its arguments are plain floats, so that it can be stacked with its kind."""
    return is_dataclass(law) and all(isinstance(value, float) for value in vars(law).values())


def _stacked(laws: list[Law]) -> Law:
    """One law whose arguments are columns."""
    if not _is_flat(laws[0]):
        return laws[0]
    arguments = np.array([list(vars(law).values()) for law in laws])
    return type(laws[0])(*arguments.T[:, :, None])
