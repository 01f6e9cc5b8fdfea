"""Compares two checked models, and gathers all that differs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from faulttree import budget
from faulttree.analysis.comparison.logic import Side, TopChange, TopComparison
from faulttree.analysis.comparison.requirements import RequirementChange, changed_requirements
from faulttree.analysis.comparison.ties import Ties
from faulttree.analysis.comparison.values import changed_values, in_hours, is_equal
from faulttree.analysis.comparison.versions import Change, Version, paired
from faulttree.analysis.event_trees.sequences import sequence_results
from faulttree.analysis.section import AT_ONE_INSTANT
from faulttree.analysis.top_event import TopEvent, top_events
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.document.numbers import duration
from faulttree.errors import LimitError, NotDefinedError
from faulttree.model import units


class OutcomeChange(NamedTuple):
    """A sequence or an end state after one initiator. The probabilities are given that."""

    initiator: str
    is_end_state: bool
    found: TopChange


@dataclass
class Comparison:
    unit: str  # of the new model, and of `end_states`
    results: list[TopChange] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    requirements: list[RequirementChange] = field(default_factory=list)
    outcomes: list[OutcomeChange] = field(default_factory=list)
    end_states: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    undecided: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def differs(self) -> bool | None:
        """None if no difference was found, but something is undecided."""
        tops = [*self.results, *(outcome.found for outcome in self.outcomes)]
        if self.changes or any(top.same_logic is False for top in tops):
            return True
        if any(requirement.change for requirement in self.requirements):
            return True
        return None if self.undecided else False


def against_nothing(system: System, is_new: bool) -> Comparison:
    """For a model that was added or deleted as a whole."""
    names = {"top": system.tops, "law": [*system.events, *system.markov_blocks]}
    names["initiator"] = list(system.initiators)
    states = (None, "") if is_new else ("", None)
    changes = [Change(kind, name, *states) for kind in names for name in sorted(names[kind])]
    return Comparison(system.unit, changes=changes)


def compare(
    old: System, new: System, tops: Sequence[str], times: Sequence[float | None] | None
) -> Comparison:
    """`times` is the time of analysis in each model's unit. By default, each has its mission."""
    return _Comparer(old, new, tops, times, Compiler()).run()


class _Comparer:
    def __init__(
        self,
        old: System,
        new: System,
        asked: Sequence[str],
        times: Sequence[float | None] | None,
        compiler: Compiler,
    ) -> None:
        self.old, self.new, notes = paired(old, new)
        self._asked, self._compiler, self._ties = asked, compiler, Ties(compiler)
        self.found = Comparison(new.unit, notes=notes)
        self._compare_missions()
        if times:
            self.old.time, self.new.time = times
        self._old_names = {self.old.shared(name): name for name in self.old.names}
        self._tops = self._paired_tops()

    def run(self) -> Comparison:
        found, old, new = self.found, self.old, self.new
        for age, version in (("old", old), ("new", new)):
            if changes := version.system.changes:
                found.notes.append(f"the {age} model is taken with {'; '.join(changes)}")
        found.changes += changed_values(old, new, self._scope())
        found.changes += self._ties.changes(old, new)
        has_same_data = not found.changes
        for done, (before, after) in enumerate(self._tops):
            # A hard top may take most of the time, but leaves some for the others.
            with budget.share(1.0 if done + 1 == len(self._tops) else 0.7):
                comparison = self._comparison(before, after)
                found.results.append(self._noted(comparison.decide(), after))
                comparison.add_probabilities(has_same_data)
                comparison.try_other_houses()
        self._compare_outcomes()
        self._compare_requirements()
        self._compare_phases()
        return found

    def _noted(self, change: TopChange, name: str) -> TopChange:
        self.found.undecided += [f"the logic of {name}"] * (change.same_logic is None)
        return change

    def _comparison(self, before: str, after: str) -> TopComparison:
        old, new = (
            Side(version, top_events(version.system, [name], self._compiler)[0])
            for version, name in ((self.old, before), (self.new, after))
        )
        return TopComparison(after, old, new, self._ties)

    def _compare_missions(self) -> None:
        old, new = self.old, self.new
        old.time, new.time = old.system.mission, new.system.mission
        ours, theirs = old.system.unit, new.system.unit
        if ours != theirs and (ours in units.COUNTS or theirs in units.COUNTS):
            self.found.changes.append(Change("unit", "", ours, theirs))
        elif old.holds_statements and new.holds_statements:
            hours = [None if v.time is None else in_hours(v.time, v.system) for v in (old, new)]
            if not is_equal(*hours):
                texts = [
                    None if v.time is None else duration(v.time, v.system.unit) for v in (old, new)
                ]
                self.found.changes.append(Change("mission", "", *texts))
        else:
            # Open-PSA's one year is only a default, which gives way to a mission that is stated.
            lead, other = sorted((old, new), key=lambda v: (v.time is None, not v.holds_statements))
            if lead.time is not None:
                own, unit = other.time, other.system.unit
                other.time = units.convert(lead.time, lead.system.unit, unit)
                if lead.holds_statements and not is_equal(own, other.time):
                    both = f"both are taken at {duration(lead.time, lead.system.unit)}"
                    self.found.notes.append(f"one format has no place for a mission, so {both}")

    def _paired_tops(self) -> list[tuple[str, str]]:
        old, new = self.old.system, self.new.system
        if self._asked:
            names = [name for name in dict.fromkeys(self._asked) if not self._is_outcome(name)]
            return [(self._old_names.get(name, name), name) for name in names]
        if len(old.tops) == len(new.tops) == 1:
            return [(old.tops[0], new.tops[0])]
        before = self.old.tops_beside(new.tops)
        after = self.new.tops_beside([self.old.shared(name) for name in old.tops])
        self.found.changes += [Change("top", n, "", None) for n in before if n not in after]
        self.found.changes += [Change("top", n, None, "") for n in after if n not in before]
        return [(before[name], own) for name, own in after.items() if name in before]

    def _is_outcome(self, name: str) -> bool:
        return name in self.old.outcomes or name in self.new.outcomes

    def _scope(self) -> set[str] | None:
        """With tops asked for by name, all that can bear on them."""
        if not self._asked or any(map(self._is_outcome, self._asked)):
            return None
        found = set[str]()
        for version, names in zip((self.old, self.new), zip(*self._tops)):
            for top in top_events(version.system, names, self._compiler):
                found.update(map(version.shared, top.system.below([top.name, *top.system.coupled])))
        return found

    def _outcome_gates(self, version: Version) -> dict[tuple[str, str], str]:
        return {
            (version.shared(name), version.shared(initiator)): gate
            for name, gates in version.outcomes.items()
            for initiator, gate in gates.items()
            if not self._asked or version.shared(name) in self._asked
        }

    def _compare_outcomes(self) -> None:
        old, new, found = self.old, self.new, self.found
        for version in (old, new):
            if version.system.event_trees and (why := version.system.trees.refusal):
                found.undecided.append(f"the event trees ({why.errors[0].message})")
        before, after = self._outcome_gates(old), self._outcome_gates(new)
        ends = {
            version.shared(row.end_state)
            for version in (old, new)
            for row in (version.system.trees.sequences if version.outcomes else ())
            if row.end_state
        }
        spelled_out = _rows_for_forks(old, new) | _rows_for_forks(new, old)
        for key in before | after:
            name, initiator = key
            if name in spelled_out:
                continue
            title = f"{name} after {initiator}"
            if key not in before or key not in after:
                states = ("" if key in side else None for side in (before, after))
                found.changes.append(
                    Change("end state" if name in ends else "sequence", title, *states)
                )
                continue
            ours = Side(old, TopEvent(old.whole, before[key], self._compiler))
            theirs = Side(new, TopEvent(new.whole, after[key], self._compiler))
            change = TopComparison(name, ours, theirs, self._ties).decide(
                name in ends or bool(self._asked)
            )
            found.outcomes.append(
                OutcomeChange(initiator, name in ends, self._noted(change, title))
            )
        if before and after:
            self._compare_endings({name for name, _ in before | after})
        if before or after:
            self._add_frequencies(ends & {name for name, _ in before | after})

    def _compare_endings(self, names: set[str]) -> None:
        """Tells which sequences have gone from one end state to another."""
        was, now = (
            {
                v.shared(r.name): v.shared(r.end_state)
                for r in v.system.trees.sequences
                if r.end_state
            }
            for v in (self.old, self.new)
        )
        for name, end in now.items():
            if was.get(name, end) != end and names & {name, end, was[name]}:
                self.found.changes.append(Change("sequence", name, f"-> {was[name]}", f"-> {end}"))

    def _add_frequencies(self, ends: set[str]) -> None:
        (was, ours), (now, theirs) = self._figures(self.old), self._figures(self.new)
        self.found.end_states = {name: (ours.get(name), theirs.get(name)) for name in sorted(ends)}
        for initiator, _, change in self.found.outcomes:
            change.old, change.new = (side.get((change.top, initiator)) for side in (was, now))

    def _figures(self, version: Version) -> tuple[dict[tuple[str, str], float], dict[str, float]]:
        """Each outcome's probability by initiator, and each end state's frequency."""
        system, shared, chances = version.system, version.shared, dict[tuple[str, str], float]()
        if not version.outcomes:
            return {}, {}
        try:
            with budget.share(0.5):
                results = sequence_results(system, version.time, self._compiler)
        except (LimitError, NotDefinedError) as error:
            self.found.notes.append(
                f"sequences have no figures: {getattr(error, 'message', error)}"
            )
            return {}, {}
        self.found.notes += [AT_ONE_INSTANT] * system.has_tested_headings
        for initiator, rows in results.initiators.items():
            for name, row in rows.items():
                if row.bounds:
                    self.found.notes.append(f"the figures that rest on {name} are upper bounds")
                for outcome in {name, row.end_state or name}:
                    key = shared(outcome), shared(initiator)
                    chances[key] = chances.get(key, 0.0) + row.probability
        scale = in_hours(1.0, self.new.system) / in_hours(1.0, system)
        rates = results.end_states.items()
        return chances, {shared(name): rate * scale for name, rate in rates if rate is not None}

    def _compare_requirements(self) -> None:
        old, new = self.old, self.new
        if not (old.holds_statements and new.holds_statements):
            if old.system.model.requirements or new.system.model.requirements:
                note = "one format has no place for requirements, so they were not compared"
                self.found.notes.append(note)
            return
        tops = dict(self._tops)
        before = {
            r.name: tops.get(r.name, old.shared(r.name)) for r in old.system.model.requirements
        }
        after = {r.name: str(r.name) for r in new.system.model.requirements}
        if self._asked:
            before = {own: name for own, name in before.items() if name in self._asked}
            after = {own: name for own, name in after.items() if name in self._asked}
        self.found.requirements = changed_requirements(old, new, (before, after), self._compiler)
        for own, name in before.items():
            if name in after and own not in tops and not self._is_outcome(name):
                change = self._noted(self._comparison(own, name).decide(False), name)
                if change.same_logic is False:
                    self.found.changes.append(Change("required gate", name, "", "other logic"))

    def _compare_phases(self) -> None:
        """A phase sets house events and parameters, and so may bring other logic into play."""
        before, after = (
            {f"{a.name}.{p.name}": p for a in version.system.model.alignments for p in a.phases}
            for version in (self.old, self.new)
        )
        for name in before | after:
            ours, theirs = before.get(name), after.get(name)
            was, now = (p and f"{p.fraction:.12g} of the time" for p in (ours, theirs))
            if was != now:
                self.found.changes.append(Change("phase", name, was or None, now or None))
            elif ours and theirs:
                systems = self.old.system.in_phase(ours), self.new.system.in_phase(theirs)
                times = self.old.time, self.new.time
                differs = _Comparer(*systems, self._asked, times, self._compiler).run().differs
                self.found.undecided += [f"the phase {name}"] * (differs is None)
                if differs:
                    self.found.changes.append(Change("phase", name, "", "other logic or data"))


def _rows_for_forks(rows: Version, forks: Version) -> set[str]:
    """The rows that a conversion adds where it makes end states of Open-PSA's sequences.

    Those end states are compared. A row with none only fills a path that Open-PSA left out.
    """
    if forks.holds_statements or not (rows.outcomes and forks.outcomes):
        return set()
    theirs = {forks.shared(row.name) for row in forks.system.trees.sequences}
    ours = {rows.shared(r.name): r.end_state for r in rows.system.trees.sequences}
    became_ends = {end for end in ours.values() if end and rows.shared(end) in theirs}
    if not became_ends:
        return set()
    return {name for name in ours.keys() - theirs if ours[name] in (None, *became_ends)}
