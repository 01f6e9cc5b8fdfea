"""Whether a simulation agrees with the exact figures beside it."""

from collections.abc import Sequence
from typing import NamedTuple

from faulttree.analysis.section import SIMULATION, Result
from faulttree.document.numbers import between, figure
from faulttree.text import listed

NAMES = {
    "probability": "probability",
    "unreliability": "reliability",
    "mean_unavailability": "mean unavailability",
    "mttf": "MTTF",
}
_ROUNDING = 1e-6  # the accuracy of the exact figures
# Twice the interval's reach is 3.9 standard errors, which chance passes once in 10,000 times.
_BY_CHANCE = 2.0


def exact_range(result: Result, key: str) -> tuple[float, float] | None:
    """What the exact sections say of a simulated figure: its value twice, or its bounds."""
    if key == "probability" and (bounds := result.get("bounds")) and bounds["lower"] is not None:
        return bounds["lower"], bounds["upper"]
    value = result.get(key)
    if key == "unreliability":
        value = result.get("_unreliability")
    elif key == "mean_unavailability":
        value = (result.get("safety") or {}).get("pfd", (result.get("availability") or {}).get(key))
    return None if value is None else (value, value)


class Opinion(NamedTuple):
    lower: float
    upper: float
    is_inside: bool  # the simulation's 95% interval
    is_near: bool  # as near to it as chance explains

    def __str__(self) -> str:
        value = figure(self.lower) if self.lower == self.upper else between(self.lower, self.upper)
        return value + ("" if self.is_inside else ", just outside" if self.is_near else ", DIFFERS")


def opinion(result: Result, key: str) -> Opinion | None:
    found, exact = result[SIMULATION][key], exact_range(result, key)
    if not (found and exact):
        return None
    middle, (lower, upper) = found["estimate"], exact

    def meets(stretch: float) -> bool:
        low, high = (
            end if end == middle else middle + stretch * (end - middle)
            for end in (found["low"], found["high"])
        )
        return bool(low <= upper * (1 + _ROUNDING) and lower * (1 - _ROUNDING) <= high)

    return Opinion(lower, upper, meets(1), meets(_BY_CHANCE))


def in_words(opinions: Sequence[Opinion]) -> str:
    if not all(one.is_near for one in opinions):
        return "The simulation and the exact method DISAGREE."
    if all(one.is_inside for one in opinions):
        return "The simulation agrees with the exact method."
    return (
        "The simulation agrees with the exact method as well as chance allows: "
        "one interval in twenty just misses."
    )


def note_disagreement(result: Result) -> None:
    if far := [NAMES[k] for k in NAMES if (one := opinion(result, k)) and not one.is_near]:
        result.note(
            f"the simulated and the exact {listed(far)} differ by more than chance explains; "
            "if another --seed does the same, trust neither, and please report the model"
        )
