"""The simplified formulas of IEC 61508-6, Annex B, for a voted group of like channels."""

import math
from typing import NamedTuple

ARCHITECTURES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3")


class Channel(NamedTuple):
    """Proof tests find the share `coverage` of `du`. The rest stays hidden until `overhaul`."""

    du: float
    dd: float
    interval: float  # T1
    coverage: float  # PTC
    overhaul: float  # T2
    mrt: float  # the repair after a test
    mttr: float  # the repair after a detected failure
    beta: float
    beta_detected: float

    @property
    def independent_rate(self) -> float:
        return (1 - self.beta_detected) * self.dd + (1 - self.beta) * self.du

    def hidden_time(self, order: int) -> float:
        """The mean down time after an undetected failure that is the group's nth."""
        wait = self.coverage * self.interval + (1 - self.coverage) * self.overhaul
        return wait / (order + 1) + self.mrt

    def down_time(self, order: int) -> float:
        """tCE, tGE and tG2E, for the orders 1, 2 and 3."""
        return (self.du * self.hidden_time(order) + self.dd * self.mttr) / (self.du + self.dd)


class Group(NamedTuple):
    """It fails when `failures` of its `size` channels have."""

    failures: int
    size: int
    channel: Channel

    @property
    def orderings(self) -> int:
        """The formulas' leading factor: the orders in which enough channels can fail."""
        return math.perm(self.size, self.failures)

    def _failed_in_turn(self, count: int) -> float:
        rate = self.channel.independent_rate
        return math.prod(rate * self.channel.down_time(n + 1) for n in range(count))

    @property
    def pfd_terms(self) -> tuple[float, float, float]:
        """Of independent failures, of detected common causes, and of undetected ones."""
        c = self.channel
        return (
            self.orderings * self._failed_in_turn(self.failures),
            c.beta_detected * c.dd * c.mttr,
            c.beta * c.du * c.hidden_time(1),
        )

    @property
    def pfh_terms(self) -> tuple[float, float]:
        """Of independent failures, and of common causes. The last failure is an undetected one."""
        c = self.channel
        last = (1 - c.beta) * c.du
        return self.orderings * self._failed_in_turn(self.failures - 1) * last, c.beta * c.du
