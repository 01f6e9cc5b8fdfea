"""Reads the standard's parameters of a voted group from the laws of its channels."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from faulttree.analysis.iec61508.formulas import Channel
from faulttree.errors import NotDefinedError
from faulttree.laws.base import Law
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.repaired.modes import Modes
from faulttree.laws.repaired.repair import Repairable, Tested, TestedWithRepair
from faulttree.laws.repaired.staggered import Staggered, StaggeredWithRepair


class Upkeep(NamedTuple):
    """How a failure is found and put right. An interval of 0 is at once; of infinity, never."""

    interval: float
    repair_time: float
    first: float


Rates = dict[Upkeep, float]


def modes(law: Law) -> Iterator[Law]:
    yield from law.modes.values() if isinstance(law, Modes) else [law]


def is_proof_tested(law: Law | None) -> bool:
    return law is not None and any(isinstance(m, Tested | TestedWithRepair) for m in modes(law))


def like_channel(
    channels: Sequence[set[Hashable]], laws: Mapping[Hashable, Law], time: float, is_redundant: bool
) -> tuple[Channel, float]:
    """The parameters that channels with these variables share, and the time of their first test.

    Raises NotDefinedError, with the reason, if they are not as the formulas assume.
    """
    common = set.intersection(*channels) if is_redundant else set()
    apart = [channel - common for channel in channels]
    if is_redundant and sum(map(len, apart)) > len(set.union(*apart)):
        raise NotDefinedError("a common cause fails only some of its channels")
    shared, (own, *others) = _rates(common, laws), (_rates(keys, laws) for keys in apart)
    if not all(_are_alike(own, other, 3) for other in others):
        is_staggered = all(_are_alike(own, other, 2) for other in others)
        why = "are tested at different times" if is_staggered else "are not alike"
        raise NotDefinedError(f"its channels {why}")
    return _parameters(own, shared, time)


def _rates(keys: Collection[Hashable], laws: Mapping[Hashable, Law]) -> Rates:
    rates: Rates = defaultdict(float)
    for law in (mode for key in keys for mode in modes(laws[key])):
        if isinstance(law, Staggered | StaggeredWithRepair):
            raise NotDefinedError("its channels are tested at different times")
        if isinstance(law, Tested | TestedWithRepair):
            repair = 1 / law.repair_rate if isinstance(law, TestedWithRepair) else 0.0
            upkeep = (law.interval, repair, law.first or law.interval)
        elif isinstance(law, Repairable) and law.repair_rate:
            upkeep = (0.0, 1 / law.repair_rate, 0.0)
        elif isinstance(law, Exponential):
            upkeep = (math.inf, 0.0, 0.0)
        else:
            raise NotDefinedError("it is not made of channel, tested or repairable events")
        if law.rate:
            # Rounded, so that 12 months and a year are one interval.
            rates[Upkeep(*(float(f"{round(time, 30):.12g}") for time in upkeep))] += float(law.rate)
    return rates


def _are_alike(ours: Rates, theirs: Rates, fields: int) -> bool:
    """In their rates, and in so many of the first fields of their upkeep."""
    return len(ours) == len(theirs) and all(
        a[:fields] == b[:fields] and math.isclose(ours[a], theirs[b])
        for a, b in zip(sorted(ours), sorted(theirs))
    )


def _parameters(own: Rates, shared: Rates, time: float) -> tuple[Channel, float]:
    total = {upkeep: own[upkeep] + shared[upkeep] for upkeep in sorted({*own, *shared})}
    detected = [upkeep for upkeep in total if not upkeep.interval]
    hidden = [upkeep for upkeep in total if upkeep.interval]
    if not total:
        raise NotDefinedError("it never fails")
    if hidden and math.isinf(hidden[0].interval):
        raise NotDefinedError("no proof test finds its undetected failures")
    repairs = {upkeep.repair_time for upkeep in hidden if math.isfinite(upkeep.interval)}
    betas = [shared[upkeep] / total[upkeep] for upkeep in hidden] or [0.0]
    if (
        len(detected) > 1
        or len(repairs) > 1
        or len(hidden) > min(2, len({upkeep.interval for upkeep in hidden}))
        or not math.isclose(betas[0], betas[-1])
    ):
        raise NotDefinedError("the parts of a channel differ in their tests, repair times or β")
    du, dd = (sum(total[upkeep] for upkeep in kind) for kind in (hidden, detected))
    test, overhaul = (hidden[0], hidden[-1]) if hidden else [Upkeep(0.0, 0.0, 0.0)] * 2
    channel = Channel(
        du=du,
        dd=dd,
        interval=test.interval,
        coverage=total[test] / du if du else 1.0,
        overhaul=time if math.isinf(overhaul.interval) else overhaul.interval,
        mrt=test.repair_time,
        mttr=detected[0].repair_time if dd else 0.0,
        beta=betas[0],
        beta_detected=shared[detected[0]] / dd if dd else 0.0,
    )
    return channel, test.first
