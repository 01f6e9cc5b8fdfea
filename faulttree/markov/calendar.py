"""When proof tests fall due: the stretches between them, and the cycle in which they repeat."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faulttree.numerics.arrays import Array

Schedule = tuple[float, float]  # the time of the first test, and the interval
ROUNDING = 1e-13  # times that differ by a smaller share are one instant


class Stretches(NamedTuple):
    """Stretch i runs from `edges[i]` to `edges[i + 1]`. The schedules `due[i]` test at its end."""

    edges: Array
    due: list[list[int]]

    def locate(self, t: Array, slack: Array | float) -> tuple[np.ndarray, Array]:
        """Each time's stretch, and the time since it began. At its instant a test is not done."""
        found = np.clip(np.searchsorted(self.edges, t - slack) - 1, 0, len(self.due) - 1)
        return found, np.maximum(t - self.edges[found], 0.0)


def periodic_from(schedules: Sequence[Schedule]) -> float:
    """The time from which no schedule still waits for a late first test."""
    return max(0.0, *(first - interval for first, interval in schedules))


def count_tests(schedules: Sequence[Schedule], stop: float) -> float:
    return sum(max(stop - first, 0.0) / interval for first, interval in schedules)


def stretches(schedules: Sequence[Schedule], start: float, stop: float) -> Stretches:
    """From just after the tests at `start` until just after those at `stop`."""
    slack, tests = 10 * ROUNDING * stop, []
    for number, (first, interval) in enumerate(schedules):
        low, high = (math.floor((end + slack - first) / interval) + 1 for end in (start, stop))
        tests += [(first + n * interval, number) for n in range(max(low, 0), high)]
    edges, due = [start], list[list[int]]()
    for time, number in sorted(tests):
        if not due or time > edges[-1] + slack:
            edges.append(time)
            due.append([])
        due[-1].append(number)
    if not due or stop > edges[-1] + slack:
        edges.append(stop)
        due.append([])
    return Stretches(np.array(edges), due)
