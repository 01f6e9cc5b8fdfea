"""What a simulation gives: estimates, each with its 95% interval."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from faulttree.numerics.arrays import Array

Stop = Literal["precision", "runs", "time", "interrupt"]


class Estimate(NamedTuple):
    """A simulated figure, and the ends of its 95% interval."""

    estimate: float
    low: float
    high: float


class Band(NamedTuple):
    """An estimate at each time of a curve."""

    estimate: Array
    low: Array
    high: Array


class Curve(NamedTuple):
    times: Array
    probability: Band
    unreliability: Band | None


@dataclass(frozen=True)
class Simulation:
    """A figure is None where it was not estimated, and one of the `notes` then says why."""

    runs: int
    seed: int
    probability: Estimate | None
    unreliability: Estimate | None
    mean_unavailability: Estimate | None
    mttf: Estimate | None
    curve: Curve | None
    stopped_by: Stop
    notes: tuple[str, ...]
