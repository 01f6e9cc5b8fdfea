"""Evaluates many laws at once."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from typing import NamedTuple

import numpy as np

from faulttree.laws.base import Chances, Law
from faulttree.laws.repaired.renewal import Renewal
from faulttree.numerics.arrays import Array, Indices
from faulttree.numerics.kinks import Kinks

_CACHED_CELLS = 12_000  # arrays of this size stay in the processor's cache
_FEW_SCHEDULES = 16  # up to so many, laws that are tested together share their calendar's work


class _Group(NamedTuple):
    rows: Indices
    law: Law  # one law whose arguments are columns
    alike: Indices | None  # where equal laws are stacked just once, the one that each row has


class LawTable:
    """One row a law. Laws of one kind are stacked, so 100,000 events cost a few numpy calls."""

    def __init__(self, laws: Sequence[Law], is_settled: bool = False) -> None:
        laws = [law.settled() for law in laws] if is_settled else laws
        self.laws, self._is_settled = laws, is_settled
        rows_by_kind: dict[object, list[int]] = defaultdict(list)
        schedules = {
            row: law.kinks() for row, law in enumerate(laws) if law.is_periodic and _is_flat(law)
        }
        if len(set(schedules.values())) > _FEW_SCHEDULES:
            schedules = {}
        for row, law in enumerate(laws):
            kind = (type(law), schedules.get(row)) if _is_flat(law) else identity(law)
            rows_by_kind[kind].append(row)
        self._groups = [_group(laws, rows) for rows in rows_by_kind.values()]

    def at(self, t: Array) -> Chances:
        """Arrays with a row for each law and a column for each time."""
        return self._filled(t, lambda law, times: law.at(times))

    def with_rises(self, t: Array) -> Chances:
        """As `at`, with how often each event becomes true in place of the slope."""
        return self._filled(t, lambda law, times: law.with_rises(times))

    def _filled(self, t: Array, ask: Callable[[Law, Array], Chances]) -> Chances:
        chances = Chances(*np.empty((3, len(self.laws), len(t))))
        for rows, law, alike in self._groups:
            width = max(len(t), 1) if alike is None else max(_CACHED_CELLS // (alike.max() + 1), 64)
            for block in (slice(start, start + width) for start in range(0, len(t), width)):
                found = ask(law, times_for(law, t[block], self._is_settled))
                for whole, part in zip(chances, found):
                    whole[rows, block] = part if alike is None or _is_one_row(part) else part[alike]
        return chances

    def kinks(self) -> Kinks:
        return Kinks.union([law.kinks() for law in self.laws])


def _is_one_row(values: Array) -> bool:
    return values.ndim < 2 or len(values) == 1


def times_for(law: Law, t: Array, is_settled: bool) -> Array:
    """In the long run, only what is periodic still depends on the time."""
    return np.full(len(t), np.inf) if is_settled and not law.is_periodic else t


def identity(law: Law) -> object:
    """Equal for laws that are known to be the same."""
    if isinstance(law, Renewal) and not law.batch_shape:
        return law.key
    return (type(law), *vars(law).values()) if _is_flat(law) else id(law)


def _is_flat(law: Law) -> bool:
    """Whether all its arguments are plain floats, so that it can be stacked with its kind."""
    return is_dataclass(law) and all(isinstance(value, float) for value in vars(law).values())


def _group(laws: Sequence[Law], rows: list[int]) -> _Group:
    first, alike = laws[rows[0]], None
    if not _is_flat(first):
        return _Group(np.array(rows), first, alike)
    arguments = np.array([list(vars(laws[row]).values()) for row in rows])
    if not first.clears:
        return _Group(np.array(rows), type(first)(*arguments.T[:, :, None]), alike)
    # These are asked at very many times. Equal laws, and arguments that all share, count once.
    arguments, alike = np.unique(arguments, axis=0, return_inverse=True)
    columns = [one[:1] if (one == one[0]).all() else one for one in arguments.T[:, :, None]]
    return _Group(np.array(rows), type(first)(*columns), alike.ravel())
