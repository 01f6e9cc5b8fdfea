"""The times at which a curve jumps or bends, where an integral must be split."""

import math
from typing import NamedTuple

_MOST_LISTED = 1000


class Kinks(NamedTuple):
    """Where a law is not smooth: at `times`, and at start + n·period for each of `periodic`."""

    times: tuple[float, ...] = ()
    periodic: tuple[tuple[float, float], ...] = ()

    @staticmethod
    def union(all_kinks: "list[Kinks]") -> "Kinks":
        return Kinks(
            tuple(sorted({time for kinks in all_kinks for time in kinks.times})),
            tuple(sorted({pair for kinks in all_kinks for pair in kinks.periodic})),
        )

    def count_in(self, span: float) -> float:
        """About how many periodic kinks lie in a span of time."""
        return sum(span / period for _, period in self.periodic)

    def before(self, stop: float) -> "Kinks":
        """For a law that is used only until then. A short run of periodic kinks is listed."""
        times, periodic = [time for time in self.times if time < stop], []
        for first, period in self.periodic:
            if (count := (stop - first) / period) > _MOST_LISTED:
                periodic.append((first, period))
            else:
                times += [first + n * period for n in range(math.ceil(count))]
        return Kinks(tuple(times), tuple(periodic))
