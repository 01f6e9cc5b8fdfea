"""The value at which the requirements go from met to not met: a scan, and then bisection.

Bisection asks only whether they are met, so a SIL or an order serves as well as a smooth figure.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import pairwise
from typing import NamedTuple

from faulttree import budget
from faulttree.analysis.questions.probability import evenly
from faulttree.analysis.report import judged
from faulttree.analysis.section import AT_ONE_INSTANT, Result
from faulttree.analysis.studies.axes import Axis, geometric
from faulttree.analysis.studies.points import Job
from faulttree.bdd.compiler import Compiler
from faulttree.errors import ModelError

SCAN_POINTS = 49
_USUAL_TRIALS = 80  # the scan, and the bisection of one crossing
_WIDE = 20  # a range whose ends are this many times apart is scanned logarithmically
_TOLERANCE, _OTHERS_TOLERANCE = 1e-9, 1e-5
_DIGITS, _MOST_DIGITS = 4, 10
_MOST_STEPS = 100  # reached only where the crossing is at 0


class Trial(NamedTuple):
    value: float
    met: bool
    verdicts: Result


class Crossing(NamedTuple):
    trial: Trial  # on the side that meets the requirements
    side: str  # where they are met: "below" or "above"


class Solution(NamedTuple):
    job: Job
    scan: list[Trial]
    crossings: list[Crossing]
    given: Crossing | None
    rounded: Trial | None  # at the given value in a few digits, which meets them too
    notes: list[str]

    @property
    def holds(self) -> str:
        if self.given:
            return self.given.side
        return "everywhere" if self.scan[0].met else "nowhere"


def solve(job: Job, compiler: Compiler) -> Solution:
    """Of several crossings it gives the nearest to an end that meets, the low end first."""
    if not job.model.requirements:
        fix = "add one to the model, such as: require TOP < 1e-3"
        raise ModelError("--solve needs a requirement to meet, and the model has none", None, fix)
    search = _Search(job, compiler)
    try:
        return _solved(job, search)
    except budget.OutOfTimeError as error:
        raise budget.OutOfTimeError(
            f"{error}. --solve had tried {search.trials} of about {_USUAL_TRIALS} values. If the "
            "model gives only bounds, use --sweep, which shares the time among a few values"
        ) from None


def _solved(job: Job, search: "_Search") -> Solution:
    ends = [search.trial(value) for value in job.axes[0].values]
    scan = [ends[0], *map(search.trial, _scanned(*job.axes[0].values)[1:-1]), ends[1]]
    if all(row["value"] is None for trial in scan for row in trial.verdicts["requirements"]):
        raise ModelError(f"nothing can be solved for: {scan[0].verdicts['notes'][-1]}")
    gaps = [(low, high) for low, high in pairwise(scan) if low.met != high.met]
    chosen = len(gaps) - 1 if scan[-1].met and not scan[0].met else 0
    crossings = [
        search.crossing(*gap, _TOLERANCE if number == chosen else _OTHERS_TOLERANCE)
        for number, gap in enumerate(gaps)
    ]
    given = crossings[chosen] if gaps else None
    return Solution(job, scan, crossings, given, given and search.rounded(given), search.notes())


def safely_rounded(axis: Axis, crossing: Crossing, digits: int = _DIGITS) -> float:
    """In the user's unit, toward the side on which the requirements are met."""
    value, size = crossing.trial.value, axis.unit_for(crossing.trial.value).size
    way = ROUND_FLOOR if crossing.side == "below" else ROUND_CEILING
    return float(Context(prec=digits, rounding=way).create_decimal(f"{value / size:.15g}")) * size


def _scanned(low: float, high: float) -> list[float]:
    if low > 0 and high >= _WIDE * low:
        return geometric(low, high, SCAN_POINTS)
    return list(map(float, evenly(low, high, SCAN_POINTS)))


class _Search:
    def __init__(self, job: Job, compiler: Compiler) -> None:
        self._job, self._compiler = job, compiler
        self._undecided: dict[str, float] = {}
        self.trials, self._is_instant = 0, False

    def trial(self, value: float) -> Trial:
        system, request = self._job.at((value,))
        with self._job.naming((value,)):
            found = judged(system, request, self._compiler)
        # A requirement that ran out of time must not count as a crossing.
        budget.check(f"solving: {self._job.words((value,))}")
        self.trials += 1
        self._is_instant |= AT_ONE_INSTANT in found["notes"]
        for note in (note for note in found["notes"] if "cannot be decided" in note):
            self._undecided.setdefault(note, value)
        return Trial(value, all(row["met"] for row in found["requirements"]), found)

    def crossing(self, low: Trial, high: Trial, tolerance: float) -> Crossing:
        for _ in range(_MOST_STEPS):
            if math.isclose(low.value, high.value, rel_tol=tolerance):
                break
            middle = self.trial((low.value + high.value) / 2)
            low, high = (middle, high) if middle.met == low.met else (low, middle)
        return Crossing(low, "below") if low.met else Crossing(high, "above")

    def rounded(self, crossing: Crossing) -> Trial:
        """More digits are taken if rounding would leave the range, or a narrow stretch."""
        axis = self._job.axes[0]
        for digits in range(_DIGITS, _MOST_DIGITS):
            value = safely_rounded(axis, crossing, digits)
            if axis.values[0] <= value <= axis.values[1] and (found := self.trial(value)).met:
                return found
        return crossing.trial

    def notes(self) -> list[str]:
        found = [f"at {self._job.words((x,))}, {note}" for note, x in self._undecided.items()]
        return found + [AT_ONE_INSTANT] * self._is_instant
