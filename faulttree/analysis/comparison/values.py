"""Compares the numbers of two models by value: in hours, and with their uncertainty."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from faulttree import budget
from faulttree.analysis.comparison.versions import Change, Version
from faulttree.checking import markov
from faulttree.checking.numbers.binding import Binder
from faulttree.checking.numbers.distributions import Distribution
from faulttree.checking.numbers.quantities import Calculator, FollowOnError, NeedsTimeError
from faulttree.checking.numbers.signatures import A_RATE, PROBABILITY
from faulttree.checking.statements import common_cause
from faulttree.checking.system import System
from faulttree.errors import ModelError, Place
from faulttree.graphs import post_order
from faulttree.laws.base import Law
from faulttree.laws.constant import Constant, constant
from faulttree.laws.openpsa import OfTime, PeriodicTest
from faulttree.laws.repaired.repair import TestedWithRepair
from faulttree.model import notation, units
from faulttree.model.definitions import Event, House, Initiator, Markov
from faulttree.model.expressions import Call, Expression, parameters_in, subexpressions
from faulttree.model.statements import CommonCause
from faulttree.numerics.arrays import Value

_ROUNDING = 1e-12  # relative; a change of unit costs a few of the last digits
_QUANTILES = (0.01, 0.3, 0.6, 0.99)  # at which distributions are compared, beside their means


def is_equal(old: Any, new: Any) -> bool:
    """For numbers, laws, and lists and mappings of them."""
    if isinstance(old, float | np.ndarray) and isinstance(new, float | np.ndarray):
        return math.isclose(float(old), float(new), rel_tol=_ROUNDING)
    if isinstance(old, Constant) and isinstance(new, Constant):
        # 1 − p loses p's last digits, which are no change.
        close = math.isclose(old.complement, new.complement, rel_tol=1e-9, abs_tol=3e-16)
        return close and is_equal(old.probability, new.probability)
    if is_dataclass(old) and type(old) is type(new):
        return all(is_equal(getattr(old, f.name), getattr(new, f.name)) for f in fields(old))
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        return old.keys() == new.keys() and all(is_equal(old[key], new[key]) for key in old)
    if isinstance(old, list | tuple) and isinstance(new, list | tuple):
        return len(old) == len(new) and all(map(is_equal, old, new))
    return bool(old == new)


def in_hours(time: float, system: System) -> float:
    """A count, such as of cycles, stays as it is."""
    return time if system.unit in units.COUNTS else units.convert(time, system.unit, "hour")


class _InHours(Calculator):
    """Reads a bare number as the model does, and gives it in hours."""

    def __init__(self, system: System) -> None:
        super().__init__(system.unit if system.unit in units.COUNTS else "hour", system.sources)
        self._own = system.binder.calculator

    def file_unit(self, place: Place | None) -> str | None:
        return self._own.file_unit(place)


class _AtQuantile(NamedTuple):
    """A sampler that gives every uncertain number its value at one quantile."""

    share: float
    is_batch: bool = False

    def draw(self, key: Hashable, distribution: Distribution) -> Value:
        return float(distribution.quantile(np.asarray(self.share)))

    def moved(self, which: Value) -> None:
        pass


class _Datum(NamedTuple):
    bind: Callable[[Binder], Any]  # gives what is compared
    text: Callable[[], str]
    written: list[Expression]


class Values:
    """`data` holds each thing of a model that has numbers, by its kind and its shared name."""

    def __init__(self, version: Version, with_quantiles: bool) -> None:
        self._version, self._system = version, version.whole
        samplers = [None, *map(_AtQuantile, _QUANTILES if with_quantiles else ())]
        self._binders = [self._binder(sampler) for sampler in samplers]
        self._laws: dict[tuple[int, int], Any] = {}
        self.data = dict(self._data())

    def _binder(self, sampler: _AtQuantile | None) -> Binder:
        binder = Binder(_InHours(self._system), sampler)
        binder.calculator.parameters = dict.fromkeys(self._system.parameters)
        for name, parameter in self._system.parameters.items():
            if parameter.value is not None:
                try:
                    binder.calculator.define(name, parameter.value, parameter.place)
                except (FollowOnError, ModelError):
                    continue  # what uses it is compared as it is written
        return binder

    def _data(self) -> Iterator[tuple[tuple[str, str], _Datum]]:
        system, shared = self._system, self._version.shared
        for name, known in system.definitions.items():
            if isinstance(known, House):
                state = bool(known.state)
                datum = _Datum(partial(_given, state), str(state).lower, [])
                yield ("house", shared(name)), datum
            elif isinstance(known, Event) and name not in system.named_modes:
                written = [law for law in (known.law, known.standby) if law is not None]
                text = partial(notation.law_text, known)
                yield ("law", shared(name)), _Datum(partial(self._event, known), text, written)
            elif isinstance(known, Markov):
                written = [move.rate for move in known.transitions]
                datum = _Datum(partial(_chain, known), partial(_chain_text, known), written)
                yield ("law", shared(name)), datum
        for name, start in self._version.system.initiators.items():
            written = [] if start.frequency is None else [start.frequency]
            datum = _Datum(partial(_frequency, start), partial(_joined, written), written)
            yield ("initiator", shared(name)), datum
        for group in system.groups:
            written = [*group.factors, *([] if group.detected is None else [group.detected])]
            datum = _Datum(
                partial(self._shares, group), partial(notation.group_text, group), written
            )
            yield ("ccf", ", ".join(sorted(map(shared, group.names)))), datum

    def _event(self, event: Event, binder: Binder) -> Any:
        return [self._law(law, event.place, binder) for law in (event.law, event.standby)]

    def _law(self, written: Expression | None, place: Place | None, binder: Binder) -> Any:
        if written is None or isinstance(written, bool):
            return None if written is None else str(written)
        key = id(written), id(binder)  # events that are declared together share their law
        if key not in self._laws:
            law = binder.law(written, place)
            is_formula = isinstance(law, OfTime)
            self._laws[key] = self._of_time(written, binder) if is_formula else _plain(law)
        return self._laws[key]

    def _of_time(self, written: Expression, binder: Binder) -> Any:
        """A formula of time() as it is written, with the value of each part that has one."""
        try:
            return binder.calculator.quantity(written)[:2]
        except (NeedsTimeError, ModelError):
            if isinstance(written, str):
                return self._of_time(self._system.parameters[written].value or 0.0, binder)
            assert isinstance(written, Call)
            parts = dict(enumerate(written.arguments)) | dict(written.named)
            inner = {key: self._of_time(part, binder) for key, part in parts.items()}
            return written.function, self._system.unit, inner

    def _shares(self, group: CommonCause, binder: Binder) -> Any:
        """The share of each size of common cause, whichever model gave it."""
        written = [*group.factors, group.factors[0] if group.detected is None else group.detected]
        *factors, detected = (binder.value(f, PROBABILITY, "factor", group.place) for f in written)
        law = self._system.laws.get(group.names[0])
        splits_hazard = bool(law and law.timed and not group.splits_probability)
        each = ([first, *factors[1:]] for first in (factors[0], detected))
        return splits_hazard, [common_cause.laws_by_order(group, f, constant(0.5)) for f in each]

    def value(self, key: tuple[str, str]) -> list[Any]:
        """At the means, and then at each quantile."""
        found = []
        for binder in self._binders:
            try:
                found.append(self.data[key].bind(binder))
            except (FollowOnError, ModelError):  # a parameter has no value yet
                found.append(self.text(key))
        return found

    def _parameters(self, written: list[Expression]) -> list[str]:
        known = self._system.parameters
        used = [name for part in written for name in parameters_in(part) if name in known]
        return post_order(
            used, lambda name: [n for n in parameters_in(known[name].value or 0.0) if n in known]
        )

    def text(self, key: tuple[str, str]) -> str:
        """As it is written, with the parameters that it uses."""
        datum, known = self.data[key], self._system.parameters
        values = ((name, known[name].value) for name in self._parameters(datum.written))
        given = [f"{n} {notation.assignment_text(v)}" for n, v in values if v is not None]
        return (datum.text() or "no data") + f" where {', '.join(given)}" * bool(given)

    def sampled_together(self, keys: Collection[tuple[str, str]]) -> set[str]:
        """For each uncertain parameter that several of these share, their names."""
        users = defaultdict(list)
        for key in sorted(keys) if self._system.is_uncertain else ():
            for name in self._parameters(self.data[key].written):
                parts = subexpressions(self._system.parameters[name].value or 0.0)
                if any(getattr(part, "function", "") == "~" for part in parts):
                    users[name].append(key[1])
        return {", ".join(names) for names in users.values() if len(names) > 1}


def _plain(law: Law) -> Law:
    """Open-PSA's periodic test, if it is instant and perfect, is the language's tested(…)."""
    if not isinstance(law, PeriodicTest):
        return law
    if any((law.duration, law.test_failure, law.bad_restart, 1 - law.coverage)):
        return law
    return TestedWithRepair(law.rate, law.interval, law.first, law.repair_rate)


def _given(state: bool, binder: Binder) -> bool:
    return state


def _joined(written: list[Expression]) -> str:
    return ", ".join(map(notation.expression_text, written))


def _frequency(start: Initiator, binder: Binder) -> Any:
    rate = start.frequency
    return None if rate is None else binder.value(rate, A_RATE, "frequency", start.place)


def _chain(block: Markov, binder: Binder) -> Any:
    chain, rates = markov.bind(block, binder), defaultdict[tuple[str, str], float](float)
    states = list(chain.states)
    for start, end, rate in chain.moves:
        rates[states[start], states[end]] += rate
    return block.start, set(block.failed), chain.step, rates


def _chain_text(block: Markov) -> str:
    moves = [f"{m.start} -> {m.end} : {_joined([m.rate])}" for m in block.transitions]
    step = [] if block.step is None else [f"every {_joined([block.step])}"]
    return "; ".join([*step, f"start {block.start}", *moves, f"failed {', '.join(block.failed)}"])


def changed_values(old: Version, new: Version, scope: Collection[str] | None) -> list[Change]:
    """Of events and house events, only those in `scope` count, if it is given."""
    is_uncertain = old.whole.is_uncertain or new.whole.is_uncertain
    before, after = Values(old, is_uncertain), Values(new, is_uncertain)
    changes, common = [], []
    for key in sorted(before.data.keys() | after.data.keys()):
        budget.check()
        kind, name = key
        if scope is not None and not any(n in scope for n in (name, *name.split(", "))):
            continue
        if key in before.data and key in after.data:
            common.append(key)
            if is_equal(before.value(key), after.value(key)):
                continue
        elif kind == "house":  # by itself it changes nothing; the logic shows what it does
            continue
        was, now = (side.text(key) if key in side.data else None for side in (before, after))
        if was == now:
            was, now = (f"{was} (unit {units.plural(v.system.unit)})" for v in (old, new))
        changes.append(Change(kind, name, was, now))
    ours, theirs = before.sampled_together(common), after.sampled_together(common)
    shared = "share an uncertain parameter"
    changes += [Change("uncertainty", names, shared, None) for names in sorted(ours - theirs)]
    return changes + [Change("uncertainty", names, None, shared) for names in sorted(theirs - ours)]
