"""Turns the probabilities that the paths of a fork carry into basic events."""

from collections.abc import Sequence
from typing import NamedTuple

from faulttree.checking.event_trees.gates import GateMaker
from faulttree.checking.numbers.binding import Binder
from faulttree.checking.numbers.quantities import FUNCTIONS
from faulttree.errors import Findings
from faulttree.laws.constant import Constant
from faulttree.model.event_trees import Multiply
from faulttree.model.expressions import Call, Expression
from faulttree.model.formulas import Formula, Input
from faulttree.model.statements import Restriction

_WHOLE = 1 + 1e-9  # allows for rounding


class Option(NamedTuple):
    """One path of a fork."""

    name: str
    numbers: Sequence[Multiply]
    has_formula: bool

    @property
    def probability(self) -> Expression:
        first, *others = [number.probability for number in self.numbers]
        return Call("*", list(map(_as_number, [first, *others]))) if others else first


def _as_number(law: Expression) -> Expression:
    is_law = isinstance(law, Call) and law.function not in FUNCTIONS
    return Call("at", [law, Call("time")]) if is_law else law


def path_events(
    options: Sequence[Option], maker: GateMaker, binder: Binder, findings: Findings
) -> list[list[Input]]:
    """For each path, what must hold for it to be taken.

    Paths that only their numbers tell apart are alternatives, so that they add up if they meet.
    """
    numbered = [option for option in options if option.numbers]
    for number in (number for option in numbered for number in option.numbers):
        binder.law(*number)  # raises if it is no probability
    place = numbered[0].numbers[0].place if numbered else None
    laws = {option.name: binder.law(option.probability, place) for option in numbered}

    def total(some: Sequence[Option]) -> float:
        own = (laws[option.name] for option in some)
        return sum(float(law.probability) for law in own if isinstance(law, Constant))

    # Numbers beside formulas may be conditional on them, and need not be shares of one whole.
    are_shares = total(numbered) <= _WHOLE and not any(law.timed for law in laws.values())
    rivals = [option for option in numbered if are_shares or not option.has_formula]
    if total(rivals) > _WHOLE:
        message = f"the paths of this fork add up to {total(rivals):.6g}, which is above 1"
        findings.warn(f"{message}, so they are taken as independent events", place)
        rivals = []
    events: dict[str, list[Input]] = {}
    if len(rivals) > 1 and any(laws[option.name].timed for option in rivals):
        events, rivals = _in_turn(rivals, maker), []
    for option in options:
        if option.numbers and option.name not in events:
            event = maker.event(option.name, option.probability, option.numbers[0].place)
            events[option.name] = [event]
    if len(rivals) > 1:
        names = [str(events[option.name][0]) for option in rivals]
        maker.alternatives.append(Restriction("exclusive", names, place=place))
    return [events.get(option.name, []) for option in options]


def _in_turn(rivals: Sequence[Option], maker: GateMaker) -> dict[str, list[Input]]:
    """Alternatives that change with time: none before it, and then it, with p/(1 − Σ earlier p)."""
    events, passed, earlier = {}, list[Input](), list[Expression]()
    for option in rivals:
        own = _as_number(option.probability)
        left = Call("max", [Call("-", [1.0, 0.0, *earlier]), 1e-300])
        # Only rounding is cut off: a sum above 1 gives no probability, and so is refused.
        place, whole = option.numbers[0].place, Call("+", [own, 0.0, *earlier])
        share = Call("min", [1.0, Call("/", [own, left])])
        share = Call("ite", [Call("leq", [whole, _WHOLE]), share, whole], place=place)
        event = maker.event(option.name, share, place)
        events[option.name] = [*passed, event]
        passed.append(Formula("not", [event]))
        earlier.append(own)
    return events
