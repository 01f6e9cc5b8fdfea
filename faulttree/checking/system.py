"""A model once it has been checked: names resolved, tops found, laws worked out."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from faulttree import limits
from faulttree.checking import markov
from faulttree.checking.mode_names import mode_label, named_modes
from faulttree.checking.model_values import ModelValues, collecting
from faulttree.checking.numbers.bare_rates import warn_of_times_as_rates
from faulttree.checking.numbers.binding import Sampler
from faulttree.checking.numbers.signatures import A_TIME, PROBABILITY
from faulttree.checking.resolution import ResolvedModel
from faulttree.checking.statements import (
    alternatives,
    channels,
    common_cause,
    configurations,
    requirements,
)
from faulttree.checking.statements.dependencies import DependencyCheck
from faulttree.checking.structure import StructureCheck
from faulttree.checking.tops import find_tops, named_top, only_top, warn_of_unused
from faulttree.errors import Findings, ModelError, NotDefinedError
from faulttree.laws.repaired.modes import Modes
from faulttree.model import units
from faulttree.model.configurations import Phase
from faulttree.model.definitions import Gate
from faulttree.model.expressions import Expression, place_of
from faulttree.model.formulas import subformulas
from faulttree.model.model import Model
from faulttree.model.statements import Requirement, Restriction, Trigger
from faulttree.text import did_you_mean, listed

if TYPE_CHECKING:
    from faulttree.checking.event_trees.trees import EventTrees


class System(ResolvedModel):
    """Making one checks the model, and raises a `ModelError` that lists every fault found.

    `model` is the one given, with each use of a component replaced by copies of its statements.
    `laws` holds each basic event's law, and `standby` its law as a waiting spare. `causes` holds,
    for each member of a common-cause group, the events that fail it: first its own share, then the
    causes that it has in common with others. These have their laws in `laws` too.

    A member is the OR of those events, unless it is in `struck`. It then fails by its own share,
    of which `standby` holds the law while it waits, and whenever one of its other causes occurs.
    """

    def __init__(self, model: Model) -> None:
        findings = Findings(model._reading_warnings)
        if model.components or model.uses:
            model = _without_components(model, findings)
        super().__init__(model, findings)
        self.groups, self.causes = common_cause.checked_groups(model, self.events, findings)
        by_channel, self.modes = channels.split_into_modes(self, self.causes, findings)
        channels.check_groups(self, self.groups, findings)
        self.tied_channels = channels.checked_ties(self, by_channel, self.causes, findings)
        self.causes |= by_channel
        self.struck = common_cause.struck_members(self, [] if findings.errors else self.groups)
        self._set_values(ModelValues(self, self.groups, self.struck, findings))
        warn_of_times_as_rates(self.events.values(), findings)
        markov.check_blocks(self.markov_blocks, self.asked_states, findings)
        self._check_dependencies()
        self.mission = self._mission()
        configurations.check(self, findings)
        self._phases: dict[Phase, System] = {}
        self._unconstrained: System | None = None
        self._written_names: dict[str, str] = {}
        self.event_trees = self._expanded_event_trees()
        self._check_requirements()
        findings.raise_errors()
        self.tops = find_tops(self, self.event_trees.row_headings if self.event_trees else ())
        for phase in (p for found in model.alignments for p in found.phases if p.parameters):
            self.in_phase(phase)  # raises if a new value is out of range
        if not self.is_library:
            self._warn_of_unused()
        self.warnings = tuple(findings.warnings)

    def _set_values(self, values: ModelValues) -> None:
        self.binder, self.laws = values.binder, values.laws
        self.standby, self.markov = values.standby, values.markov
        for name, (whole, mode) in self.modes.items():
            if isinstance(law := self.laws.get(whole), Modes) and mode in law.modes:
                self.laws[name] = law.modes[mode]
        self.frequencies = values.frequencies  # of the initiators that have one

    def sampled(self, sampler: Sampler) -> "System":
        """A copy whose uncertain numbers are random samples, in place of their means."""
        other, findings = copy(self), Findings()
        other._set_values(ModelValues(self, self.groups, self.struck, findings, sampler))
        if findings.errors:
            message = f"in some trial {findings.errors[0].message}"
            raise NotDefinedError(message, findings.errors[0].place)
        return other

    @property
    def is_uncertain(self) -> bool:
        return self.binder.is_uncertain

    @property
    def what_if(self) -> str:
        """The words that mark every view of a changed model; or none."""
        return f"What if {'; '.join(self.changes)}" if self.changes else ""

    @property
    def is_library(self) -> bool:
        """Whether it holds components for other files to use, and no top of its own."""
        return not (self.tops or self.event_trees)

    def label(self, name: str) -> str:
        if name not in self.modes:
            return super().label(name)
        whole, mode = self.modes[name]
        return mode_label(super().label(whole), mode)

    def with_modes(self, names: Sequence[str]) -> "System":
        """The system in which those of these names that are modes of channels can be tops."""
        modes = named_modes(names, self.definitions)
        return System(replace(self.model, tops=[*self.tops, *modes])) if modes else self

    @cached_property
    def _most_tested(self) -> tuple[float, str] | None:
        """The shortest interval between proof tests, and the event that has it."""
        laws = [(name, law) for name, law in self.laws.items() if name in self.events]
        tested = [(name, law.kinks()) for name, law in laws if law.is_periodic and law.clears]
        return min(((gap, name) for name, k in tested for _, gap in k.periodic), default=None)

    def check_tests_until(self, time: float) -> float:
        """Gives the time back, unless an event has too many proof tests until then."""
        if self._most_tested:
            interval, name = self._most_tested
            if time / interval > limits.PROOF_TESTS:
                raise ModelError(
                    f"{name} has {time / interval:.3g} proof tests until the time of analysis, "
                    f"past the limit of {limits.PROOF_TESTS:,}",
                    self.place_of(name),
                    "check the units of its interval and of the time; a failure that is found "
                    "almost at once is repairable(rate, mttr = …)",
                )
        return time

    @property
    def trees(self) -> "EventTrees":
        if self.event_trees is None:
            raise NotDefinedError("the model has no event tree")
        return self.event_trees

    @cached_property
    def with_sequences(self) -> "System":
        """The system in which each sequence and end state is a plain gate."""
        return System(self.trees.expanded)

    @cached_property
    def under_headings(self) -> set[str]:
        """The gates and events that can bear on a sequence."""
        return self.reached([*self.trees.used, *self.coupled])

    @cached_property
    def has_timed_headings(self) -> bool:
        names = self.under_headings
        return any(n in self.markov or (n in self.laws and self.laws[n].timed) for n in names)

    @cached_property
    def has_tested_headings(self) -> bool:
        return any(self.laws[n].is_periodic for n in self.under_headings if n in self.laws)

    def in_phase(self, phase: Phase) -> "System":
        if phase not in self._phases:
            self._phases[phase] = System(configurations.in_phase(self.model, phase))
        return self._phases[phase]

    @cached_property
    def constraints(self) -> list[Gate]:
        return configurations.constraints(self)

    def constrained(self, tops: Sequence[str]) -> tuple["System", list[str]]:
        """A copy in which these tops obey the substitutions, and their names in it.

        Its `model` is still the one that was written.
        """
        if not self.constraints:
            return self, list(tops)
        base = self._unconstrained or self
        gates = configurations.constrained_tops(base, tops, base.coupled)
        other = copy(base)
        other._add_gates([*base.constraints, *gates])
        other._unconstrained = base
        other._written_names = {gate.name: name for gate, name in zip(gates, tops)}
        return other, [gate.name for gate in gates]

    def written_name(self, top: str) -> str:
        """The model's own name for a top that `constrained` gave."""
        return self._written_names.get(top, top)

    def is_outcome(self, name: str) -> bool:
        """Whether it names a sequence or an end state."""
        trees = self.event_trees
        return trees is not None and name in trees.outcome_names and name not in self.definitions

    def top(self, name: str | None) -> str:
        """The named gate or event, or the only top event."""
        if name is None:
            return only_top(self.tops, self.event_trees)
        return named_top(self, self.defined_name(name), self.tops, self.event_trees)

    def in_years(self, time: float) -> float:
        """Only for a model whose unit is one of time."""
        return units.convert(time, self.unit, "year")

    def time(self, expression: Expression, name: str = "time") -> float:
        """Evaluates a time, such as `2 years`, in the model's unit."""
        return float(self.binder.value(expression, A_TIME, name, None))

    @cached_property
    def coupled(self) -> list[str]:
        """The names that spare gates and dependencies tie together, whichever top is analysed."""
        names = [name for statement in self.dependencies for name in statement.names]
        for gate in () if self.is_static else self.gates.values():
            if any(getattr(part, "kind", "") == "spare" for part in subformulas(gate.formula)):
                names.append(gate.name)
        return names

    def tied_channel_near(self, names: Sequence[str]) -> str | None:
        """A channel or mode that depends on other events, if these names may depend on one."""
        is_near = self.tied_channels and not self.dependent_events.isdisjoint(self.below(names))
        return next(iter(self.tied_channels)) if is_near else None

    @cached_property
    def dependent_events(self) -> set[str]:
        """Events whose own law may not give their probability: coupled, or with a common cause."""
        return (set(self.below(self.coupled)) & self.events.keys()) | self.causes.keys()

    @cached_property
    def ruled_out(self) -> set[str]:
        """The alternatives of an event that is set to true."""
        return {name for group in self.alternatives for name in alternatives.ruled_out(self, group)}

    @cached_property
    def set_alternatives(self) -> set[str]:
        """The alternatives that are set to true or false, or are ruled out by one that is."""
        names = (name for group in self.alternatives for name in group.names)
        return self.ruled_out | {name for name in names if isinstance(self.events[name].law, bool)}

    @property
    def exclusions(self) -> list[Sequence[str]]:
        return [
            d.names for d in self.dependencies if isinstance(d, Restriction) and d.kind == "mutex"
        ]

    def chance_of(self, trigger: Trigger) -> float:
        """The probability that a trigger's failure fails its dependents."""
        self.binder.calculator.owner = trigger.names
        written = 1.0 if trigger.probability is None else trigger.probability
        return float(self.binder.value(written, PROBABILITY, "probability", trigger.place))

    def bound_of(self, requirement: Requirement) -> float:
        return requirements.bound_of(self.binder, requirement)

    def _check_dependencies(self) -> None:
        check = DependencyCheck(self.definitions, self.laws, self._findings)
        grouped = {name: self.causes[name] for group in self.groups for name in group.names}
        alternatives.check_members(self, grouped, self._findings)
        for statement in (*self.dependencies, *self.alternatives):
            check.check(statement)
            if isinstance(statement, Trigger):
                with collecting(self._findings):
                    self.chance_of(statement)
        check.check_standby(self.standby)

    def _expanded_event_trees(self) -> "EventTrees | None":
        if not self.model.event_trees:
            return None
        from faulttree.checking.event_trees.trees import EventTrees

        trees = EventTrees(self, self._findings)
        if not self._findings.errors:
            trees.expand(self.binder, set(self.below(self.coupled)))
        return trees

    def _check_requirements(self) -> None:
        structure = StructureCheck(self.definitions, self._findings)
        for requirement in self.model.requirements:
            if self.is_outcome(requirement.name):
                if not self.trees.check_requirement(requirement):
                    continue
            elif self.event_trees and (fix := self._outcome_meant(requirement.name)):
                place = place_of(requirement.name, requirement.place)
                self._findings.error(f"{requirement.name} is not defined", place, fix)
            elif not (self.event_trees and self._findings.errors):  # its row may be in error
                structure.reference(requirement.name, requirement.place)
            with collecting(self._findings):
                self.bound_of(requirement)

    def _outcome_meant(self, name: str) -> str | None:
        if name in self.definitions or self._findings.errors:
            return None
        return did_you_mean(name, [*self.definitions, *self.trees.outcomes])

    def _warn_of_unused(self) -> None:
        in_trees = self.event_trees.used if self.event_trees else ()
        used = warn_of_unused(self, [*self.tops, *in_trees], self._findings)
        if idle := [n for n in self.standby if n in used and n not in self.dependent_events]:
            message = f"the standby law of {listed(idle)} is not used, since no spare gate holds it"
            self._findings.warn(message, self.events[idle[0]].place)

    def _mission(self) -> float | None:
        if self.model.mission is not None:
            with collecting(self._findings):
                return self.check_tests_until(self.time(self.model.mission, "mission"))
        return None


def _without_components(model: Model, findings: Findings) -> Model:
    """The expansion. A component that it leaves out is checked by itself."""
    from faulttree.checking.components.expansion import expanded
    from faulttree.checking.components.unused import trial_model

    new, library = expanded(model, findings)
    for name, pattern in library.patterns.items():
        if name not in library.used:
            with findings.collecting():
                System(trial_model(pattern, model))
    return replace(new, _reading_warnings=tuple(findings.warnings))


def checked(model: Model) -> System:
    """The model with its names resolved and its laws worked out. Raises `ModelError`."""
    if not isinstance(model, Model):
        fix = "make one with load or parse"
        raise ModelError(f"a Model is needed, not {type(model).__name__}", None, fix)
    cache: dict[str, System] = vars(model)  # a model is immutable, so it is checked only once
    return cache.get("_system") or cache.setdefault("_system", System(model))
