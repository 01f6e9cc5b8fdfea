"""The one way in which samples, sweep points and simulation runs reach the job's executor.

The work must be a pure function of its item, and both are pickled. The results are then the
same for any number of workers, or none.
"""

import math
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from faulttree import budget

if TYPE_CHECKING:
    from faulttree.sharing.dispatch import Dispatch

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_SLICES_A_WORKER = 8  # so that one slow slice does not leave the other workers idle for long


def is_shared() -> bool:
    return budget.limits().executor is not None


def in_order(
    work: Callable[[Item], Outcome], items: Iterable[Item]
) -> Generator[Outcome, None, None]:
    """Like `map`, under the running job's limits. Items are taken only a little ahead.

    A worker keeps its copy of `work` from one item to the next, with all that it has cached.
    """
    dispatch = _dispatch(work)
    if dispatch is None:
        yield from map(work, items)
        return
    with closing(dispatch.outcomes(items)) as outcomes:
        for outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome
            yield outcome


def _dispatch(work: Callable[[Item], Outcome]) -> "Dispatch | None":
    if (executor := budget.limits().executor) is None:
        return None
    from pickle import PicklingError

    from faulttree.sharing.dispatch import Dispatch

    try:
        return Dispatch(executor, work)
    except (RecursionError, AttributeError, PicklingError):
        # Work that is nested too deeply, or holds a law written with time(), is done here.
        return None


def slices(count: int, most: int = 200) -> list[range]:
    """Cuts up so many cheap things, for work whose results do not depend on the cuts."""
    from faulttree.sharing.dispatch import workers_of

    wanted = _SLICES_A_WORKER * workers_of(budget.limits().executor)
    size = max(1, min(most, math.ceil(count / wanted)))
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
