"""Each law and Markov model as a part: a few states, and the moves between them.

A run begins at `START`, before time 0. What has a constant probability p happens in that prelude,
at the rate −ln(1 − p). So every chance is a hazard, and one method can make any of them less rare.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from faulttree.checking.markov import StateModel
from faulttree.laws.base import Law, LifeLaw
from faulttree.laws.constant import Constant
from faulttree.laws.lifetimes import Exponential
from faulttree.laws.openpsa import Glm, PeriodicTest
from faulttree.laws.repaired.renewal import Fixed, Renewal
from faulttree.laws.repaired.repair import Repairable, Tested, TestedWithRepair
from faulttree.laws.special import Gamma
from faulttree.simulation.plans.durations import Calendar, time_at

START = -1.0
_CERTAIN = 50.0  # a cumulative hazard that leaves no chance of survival in floating point
_MOST_STAGES = 1000

Ends = Sequence[tuple[int, float]]  # the states that a move may lead to, with their probabilities


@dataclass(frozen=True)
class State:
    """It is left for one of the `ends` after a time of its `law`, or at a tick if that is first."""

    failed: bool = False
    law: LifeLaw | None = None
    ends: Ends = ()
    is_early: bool = False  # its law runs only in the prelude
    is_repair: bool = False
    calendar: Calendar | None = None
    after_tick: Ends = ()
    waiting: int | None = None  # the state that takes its place while the part waits as a spare
    in_use: int | None = None  # the reverse
    shows: int | None = None  # the state of a Markov model that it stands for, if not itself


@dataclass(frozen=True)
class Part:
    """It starts in state 0. A trigger or a common cause puts it in the state `broken`."""

    name: str
    states: Sequence[State]
    broken: int = 1
    outage: float = math.inf  # about how long a failure lasts
    stages: int = 1  # of wear, which are its first states

    @property
    def clears(self) -> bool:
        return self.outage < math.inf


def _to(state: int) -> Ends:
    return ((state, 1.0),)


def _race(rates: Ends) -> State:
    total = sum(rate for _, rate in rates)
    ends = [(end, rate / total) for end, rate in rates if rate > 0]
    return State(law=Exponential(float(total)), ends=ends) if ends else State()


def _within(span: float, chances: Ends, left: float | None = None) -> State:
    """A race in which each move is made within the span with its probability."""
    total = sum(chance for _, chance in chances)
    left = 1 - total if left is None else left
    hazard = -math.log1p(-total) if total < 0.5 else -math.log(left) if left > 1e-20 else _CERTAIN
    return _race([(end, hazard / span * chance / total) for end, chance in chances if chance > 0])


def alternatives(name: str, chances: Sequence[float], left: float | None = None) -> Part:
    """From time 0 it is in state j + 1 with the j-th probability."""
    first = _within(-START, list(enumerate(chances, 1)), left)
    return Part(name, [replace(first, is_early=True), *(State(True) for _ in chances)])


def latch(name: str) -> Part:
    """It fails only when it is made to."""
    return Part(name, [State(), State(True)])


def strikes(name: str, law: Law) -> Part:
    """A common cause that comes again and again, at the failure rate of this law."""
    life = law.life if isinstance(law, Renewal) else Exponential(vars(law)["rate"])
    return Part(name, [State(law=life, ends=_to(0))], 0)


def _repair(law: LifeLaw, ends: Ends = ((0, 1.0),)) -> State:
    return State(True, law, ends, is_repair=True)


def _median(law: LifeLaw) -> float:
    return float(time_at(law, np.array([math.log(2)]))[0])


def of_law(name: str, law: Law, in_stages: bool = False) -> Part | None:
    """None if the law describes no process. `in_stages` tells an Erlang law's stages apart."""
    match law:
        case Constant():
            return alternatives(name, [float(law.probability)], float(law.complement))
        case Gamma() if in_stages and law.shape % 1 == 0 and law.shape <= _MOST_STAGES:
            stages = [_race([(stage + 1, law.rate)]) for stage in range(int(law.shape))]
            return Part(name, [*stages, State(True)], len(stages), stages=len(stages))
        case LifeLaw():
            return Part(name, [State(law=law, ends=_to(1)), State(True)])
        case Renewal():
            states = [State(law=law.life, ends=_to(1)), _repair(law.repair)]
            return Part(name, states, outage=_median(law.repair))
        case Repairable():
            repair = Exponential(law.repair_rate)
            return Part(name, [_race([(1, law.rate)]), _repair(repair)], outage=_median(repair))
        case Tested() | TestedWithRepair():
            return _tested(name, law)
        case Glm():
            return _with_demand(name, law)
        case PeriodicTest():
            return _periodic_test(name, law)
    return None


def _tested(name: str, law: Tested | TestedWithRepair) -> Part:
    tests = Calendar((law.first, *getattr(law, "later", ())), law.interval)
    working, outage = _race([(1, law.rate)]), law.interval / 2
    if isinstance(law, Tested):
        return Part(name, [working, State(True, calendar=tests, after_tick=_to(0))], 1, outage)
    unseen, repair = State(True, calendar=tests, after_tick=_to(2)), Exponential(law.repair_rate)
    return Part(name, [working, unseen, _repair(repair)], 1, outage + _median(repair))


def _with_demand(name: str, law: Glm) -> Part:
    first = alternatives(name, [float(law.demand)]).states[0]
    first = replace(first, calendar=Calendar((0.0,), 1.0), after_tick=_to(2))
    repair = Exponential(law.law.repair_rate)
    states = [first, _repair(repair, _to(2)), _race([(1, law.law.rate)])]
    return Part(name, states, outage=_median(repair))


def _periodic_test(name: str, law: PeriodicTest) -> Part:
    """A test's findings go to repair when it ends. A unit in repair is not tested."""
    working, unseen, repair, in_test, missed, found = range(6)
    starts = Calendar((law.first,), law.interval)
    stops = Calendar((law.first + law.duration,), law.interval)
    seen, harm = law.coverage, law.test_failure
    verdict = [(found, seen), (missed, 1 - seen)]
    tested = [(in_test, 1 - harm), *((end, harm * chance) for end, chance in verdict)]
    after = {in_test: working, missed: unseen, found: repair}
    if not law.duration:
        verdict, tested = ([(after[end], p) for end, p in ends] for ends in (verdict, tested))
    strain = _race([(found, law.test_rate * seen), (missed, law.test_rate * (1 - seen))])
    mending = Exponential(law.repair_rate)
    states = [
        replace(_race([(unseen, law.rate)]), calendar=starts, after_tick=tested),
        State(True, calendar=starts, after_tick=verdict),
        _repair(mending, [(working, 1 - law.bad_restart), (unseen, law.bad_restart)]),
        replace(strain, failed=not law.available, calendar=stops, after_tick=_to(working)),
        State(True, calendar=stops, after_tick=_to(unseen)),
        State(True, calendar=stops, after_tick=_to(repair)),
    ]
    return Part(name, states, unseen, law.interval / 2)


def of_markov(name: str, model: StateModel) -> Part:
    leaving: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for start, end, rate in model.moves:
        leaving[start].append((end, float(rate)))
    count, decided = len(model.states), list[State]()
    if model.step is None:
        states = [_race(leaving[state]) for state in range(count)]
    else:
        # A step is decided at some time within it, and shows at its end.
        steps, states = Calendar((model.step,), model.step, True), []
        for state in range(count):
            moves = [(count + len(decided) + n, p) for n, (_, p) in enumerate(leaving[state])]
            states.append(_within(model.step, moves))
            decided += [
                State(state in model.failed, calendar=steps, after_tick=_to(end), shows=state)
                for end, _ in leaving[state]
            ]
    states = [replace(state, failed=n in model.failed) for n, state in enumerate(states)]
    # Only a move back to an earlier state can close a ring.
    back = [rate / (model.step or 1) for start, end, rate in model.moves if end < start]
    return Part(name, [*states, *decided], outage=1 / max(back) if back else math.inf)


def with_standby(part: Part, law: Law | None) -> Part:
    """The part as a spare. Its working state, or each of its stages, has a twin to wait in."""
    states, idle = list(part.states), State()
    first = states[0].after_tick[0][0] if states[0].is_early and states[0].calendar else 0
    if isinstance(law, Constant):
        idle = replace(_within(-START, [(part.broken, law.probability)]), is_early=True)
    elif isinstance(law, LifeLaw):
        idle = State(law=law, ends=_to(part.broken))
    for working in range(first, first + part.stages):
        states[working] = replace(states[working], waiting=len(states))
        states.append(replace(idle, failed=states[working].failed, in_use=working, shows=working))
    return replace(part, states=states)


def is_chance(state: State) -> bool:
    """Whether the state is left by a failure, or a Markov move, that has a hazard."""
    law = state.law
    is_never = isinstance(law, Exponential) and not law.rate
    return not (law is None or is_never or state.is_repair or isinstance(law, Fixed))
