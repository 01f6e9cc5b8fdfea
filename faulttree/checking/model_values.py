"""A model's numbers: its parameters, laws and rates, at their means or as sampled."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from faulttree.checking import markov
from faulttree.checking.mode_names import modes_of
from faulttree.checking.numbers.binding import Binder, Sampler
from faulttree.checking.numbers.quantities import Calculator, FollowOnError
from faulttree.checking.numbers.signatures import A_RATE, PROBABILITY
from faulttree.checking.resolution import ResolvedModel
from faulttree.checking.statements import alternatives, common_cause
from faulttree.errors import Findings, ModelError
from faulttree.laws.base import Law
from faulttree.laws.openpsa import OfTime
from faulttree.laws.repaired import staggered
from faulttree.laws.repaired.modes import Modes
from faulttree.model.definitions import Event, Initiator
from faulttree.model.expressions import Call, Expression, Number
from faulttree.model.statements import CommonCause
from faulttree.numerics.arrays import Value


@contextmanager
def collecting(findings: Findings) -> Iterator[None]:
    """Records an error and goes on. One that only follows from an earlier error is dropped."""
    with findings.collecting(), suppress(FollowOnError):
        yield


def _check_no_law(initiator: Initiator) -> None:
    written = initiator.frequency
    if isinstance(written, Call) and written.function == "exponential":
        fix = f"give the rate alone: initiator {initiator.name} = 0.1/year"
        raise ModelError("an initiator takes a frequency, and no law", written.place, fix)


def _likeness(written: Expression) -> Hashable:
    """Equal for expressions that are written alike in one file, whose unit they may take."""
    place = getattr(written, "place", None)
    if place and isinstance(written, Number) and isinstance(written.value, float):
        return written.value, written.unit, place.source
    if place and isinstance(written, str):
        return written, place.source
    if place and isinstance(written, Call):
        parts = map(_likeness, written.operands)
        return written.function, tuple(written.named), place.source, *parts
    return id(written)


class ModelValues:
    def __init__(
        self,
        model: ResolvedModel,
        groups: Sequence[CommonCause],
        struck: Collection[str],
        findings: Findings,
        sampler: Sampler | None = None,
    ) -> None:
        self._model, self._findings = model, findings
        self.binder = Binder(Calculator(model.unit, model.sources), sampler)
        self.binder.calculator.parameters = dict.fromkeys(model.parameters)
        for name, parameter in model.parameters.items():
            if parameter.value is not None:
                with collecting(findings):
                    self.binder.calculator.define(name, parameter.value, parameter.place)
        events = model.events.values()
        self.laws = self._laws({event.name: event.law for event in events}, "law")
        waiting = {event.name: event.standby for event in events if event.standby is not None}
        self.standby = self._laws(waiting, "standby")
        self.markov: dict[str, markov.StateModel] = {}
        # A Markov model is solved for one set of rates at a time, so a batch of trials skips it.
        for name, block in () if sampler and sampler.is_batch else model.markov_blocks.items():
            with collecting(findings):
                self.binder.calculator.owner = name
                self.markov[name] = markov.bind(block, self.binder)
        for group in groups:
            with collecting(findings):
                self._split(group, struck)
        for statement in model.alternatives:
            with collecting(findings):
                alternatives.settle(model, statement, self.laws, sampler)
        self.frequencies: dict[str, Value] = {}
        for name, known in model.initiators.items():
            if known.frequency is not None:
                with collecting(findings):
                    self.binder.calculator.owner = (name, "frequency")
                    _check_no_law(known)
                    rate = self.binder.value(known.frequency, A_RATE, "frequency", known.place)
                    self.frequencies[name] = rate

    def _laws(self, written: Mapping[str, Expression | None], role: str) -> dict[str, Law]:
        """Events whose laws are written alike share one, but each draws its own samples."""
        known: dict[object, Law | None] = {}
        laws = {}
        for name, expression in written.items():
            if expression is None:
                continue
            if self.binder.sampler:
                law = self._law(name, expression, role)
            elif (law := known.get(alike := _likeness(expression))) is None:
                if (own := id(expression)) not in known:
                    known[own] = self._law(name, expression, role)
                law = known[own]
                # An error is told at each place, and a law of time() may yet have one to tell.
                if not isinstance(law, OfTime):
                    known[alike] = law
            if law:
                laws[name] = law
        return laws

    def _law(self, name: str, expression: Expression, role: str) -> Law | None:
        self.binder.calculator.owner = name, role
        try:
            return self.binder.law(expression, self._model.events[name].place)
        except ModelError as error:
            self._findings.record(error)
        except FollowOnError:
            pass
        return None

    def _have_one_law(self, first: Event, other: Event) -> bool:
        """But for the first test. Laws of time() cannot be compared, except as written."""
        ours, theirs = self.laws.get(first.name), self.laws.get(other.name)
        start = staggered.first_test(ours)
        if theirs and start is not None and staggered.first_test(theirs) is not None:
            theirs = staggered.tested_from(theirs, [start])
        return first.law == other.law if isinstance(ours, OfTime) else ours == theirs

    def _first_tests(self, group: CommonCause, members: Sequence[Event]) -> dict[str, Value]:
        """Each member's, if their tests are staggered."""
        found = {event.name: staggered.first_test(self.laws.get(event.name)) for event in members}
        firsts = {name: time for name, time in found.items() if time is not None}
        times = list(firsts.values())
        if all(event.law == members[0].law for event in members) or all(
            np.allclose(time, times[0], rtol=1e-12, atol=0) for time in times
        ):
            return {}
        if group.splits_probability:
            message = f"the members of {group.name} are tested at different times"
            message += ", so they have no one probability to split"
            raise ModelError(message, group.place, "remove split = probability")
        if not staggered.are_within_an_interval(self.laws[next(iter(firsts))], times):
            message = f"the first tests in {group.name} lie more than one interval apart"
            raise ModelError(message, group.place, "check each member's first")
        return firsts

    def _split(self, group: CommonCause, struck: Collection[str]) -> None:
        """Gives each of a common-cause group's independent events its share of the law."""
        self.binder.calculator.owner = group.name
        factors = [self.binder.value(f, PROBABILITY, "factor", group.place) for f in group.factors]
        # A member that is set to true or false no longer tells the group's law.
        events = [self._model.events[name] for name in group.names]
        with_law = [event for event in events if not isinstance(event.law, bool)]
        first, *others = with_law or events[:1]
        if not self.binder.sampler:
            common_cause.check_sum(group, factors)
            for other in others:
                if not self._have_one_law(first, other):
                    message = (
                        f"{first.name} and {other.name} are in one group, so they need the same law"
                    )
                    fix = "declare them together: event A, B = …"
                    if staggered.first_test(self.laws.get(first.name)) is not None:
                        fix += "; only first may differ"
                    raise ModelError(message, group.place, fix)
        detected = None
        if group.detected is not None:
            detected = self.binder.value(group.detected, PROBABILITY, "detected β", group.place)
        if law := self.laws.get(first.name):
            firsts = self._first_tests(group, with_law)
            if isinstance(law, Modes) and modes_of(first.law):
                by_order = common_cause.channels_by_order(group, factors, detected, law)
            else:
                by_order = common_cause.laws_by_order(group, factors, law)
            for name, members in common_cause.causes(group):
                share, times = by_order[len(members)], [firsts[m] for m in members if m in firsts]
                self.laws[name] = staggered.tested_from(share, times) if times else share
        # Only a member's own share waits, so that a hot spare equals a unit that runs.
        for name in group.names:
            if name in struck and name in self.standby:
                by_order = common_cause.laws_by_order(group, factors, self.standby[name])
                self.standby[name] = by_order[1]
