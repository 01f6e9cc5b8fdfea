"""One top event of a model, and the structure functions that its questions take.

`structure` is true while the top holds, `first_failure` once it has ever held, and `skeleton`
ignores order and data, for cut sets. Each is built when first asked for, and then kept.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from faulttree import limits
from faulttree.analysis.bounds import Bounds, Bracketed, open_order_bounds, solved_or_bracketed
from faulttree.analysis.mission import Mission
from faulttree.analysis.mission_grid import Samples
from faulttree.bdd import frequency
from faulttree.bdd.alternatives import among, encoded, one_at_most
from faulttree.bdd.compiler import Compiler
from faulttree.bdd.structure_function import StructureFunction
from faulttree.checking.system import System
from faulttree.dynamic.couplings import Couplings
from faulttree.errors import NotDefinedError, TooLargeError
from faulttree.laws.base import Law
from faulttree.laws.openpsa import OfTime
from faulttree.logic import triggers
from faulttree.logic.lowering import Lowering, StateSet
from faulttree.model.statements import Trigger
from faulttree.numerics.arrays import Array
from faulttree.text import listed

if TYPE_CHECKING:
    from faulttree.dynamic.translation import Translation


class TopEvent:
    """`most_states` bounds the Markov chain of `first_failure`; a default report lowers it.

    `beside` names events that count among its components, though they are not below it.
    """

    def __init__(
        self, system: System, name: str, compiler: Compiler, beside: Sequence[str] = ()
    ) -> None:
        self._names = [name, *beside]
        self.system, self.name, self.compiler = system, name, compiler
        self.most_states = limits.STATES
        self._bracketed: Bracketed | None = None
        self._mission: Mission | None = None
        self._samples: tuple[float, Samples] | None = None

    def other(self, name: str) -> "TopEvent":
        return self if name == self.name else TopEvent(self.system, str(name), self.compiler)

    @property
    def written_name(self) -> str:
        return self.system.written_name(self.name)

    def other_top(self, name: str) -> "TopEvent":
        """Unlike `other`, which gives a part of this tree, it obeys the substitutions."""
        if name == self.written_name:
            return self
        return top_events(self.system, [name], self.compiler)[0]

    @property
    def label(self) -> str:
        return self.system.label(self.written_name)

    @cached_property
    def lowering(self) -> Lowering:
        """The logic with the order of failures ignored, and each trigger as an OR."""
        found = [d for d in self.system.dependencies if isinstance(d, Trigger)]
        lowering = Lowering(self.system, [*self._names, *(n for d in found for n in d.names)])
        triggers.apply_static(lowering, found)
        return lowering

    @cached_property
    def couplings(self) -> Couplings:
        return Couplings(self.system, self.name)

    @cached_property
    def components(self) -> list[str]:
        """The events and Markov models on which the top depends."""
        system = self.system
        below = [n for n in system.below(self._names) if n in system.events or n in system.markov]
        if system.is_static:
            return below
        scope = self.couplings.scope([self.couplings.root])
        return list(
            dict.fromkeys([*below, *filter(system.definitions.__contains__, scope.components)])
        )

    @cached_property
    def alternatives(self) -> list[list[str]]:
        """The `exclusive` groups, cut down to the events on which the top depends."""
        groups = [statement.names for statement in self.system.alternatives]
        return among(groups, set(self.components) - self.system.set_alternatives)

    @cached_property
    def is_timed(self) -> bool:
        laws, markov = self.system.laws, self.system.markov
        return any(
            name in markov or name in self.system.standby or (name in laws and laws[name].timed)
            for name in self.components
        )

    @cached_property
    def is_repaired(self) -> bool:
        """Whether something below the top is repaired or tested."""
        laws, markov = self.system.laws, self.system.markov
        return any(
            self.can_clear if name in markov else _is_restored(laws.get(name))
            for name in self.components
        )

    @cached_property
    def is_tested(self) -> bool:
        """Whether something below the top is proof-tested."""
        laws = self.system.laws
        return any(laws[name].is_periodic for name in self.components if name in laws)

    @cached_property
    def has_steps(self) -> bool:
        return any(
            self.system.markov[name].step for name in self.components if name in self.system.markov
        )

    def needed_time(self, time: float | None) -> float:
        """The time of analysis, which only a model with no timed event can do without."""
        if time is None and self.is_timed:
            raise NotDefinedError(
                "there is no time of analysis", None, "give a time, or a mission in the model"
            )
        return time or 0.0

    @cached_property
    def skeleton(self) -> StructureFunction:
        """Which failures the top needs, whether or not they have data."""
        lowering = self.lowering
        return StructureFunction(
            lowering.logic, [lowering.literals[self.name]], lowering.laws, self.compiler
        )

    @cached_property
    def possible_skeleton(self) -> StructureFunction:
        """The skeleton with impossible combinations ruled out, so that cut sets never hold them.

        Two states of one Markov model cannot hold at once, and nor can two events of a `mutex`
        or of an `exclusive` group.
        """
        structure, logic, groups = self.skeleton, self.skeleton.logic, defaultdict(list)
        for key, index in structure.variables.items():
            if isinstance(key, StateSet):
                groups[key.model].append(2 * index)
        exclusive = list(groups.values())
        for names in self.system.exclusions:
            exclusive.append(
                [self.lowering.literals[n] for n in names if n in self.lowering.literals]
            )
        rules = [logic.at_least(2, group) ^ 1 for group in exclusive if len(group) > 1]
        structure = one_at_most(structure, self.alternatives)
        return (
            structure.derived(logic, [logic.all_of([structure.root, *rules])])
            if rules
            else structure
        )

    @cached_property
    def lacking_data(self) -> list[str]:
        system = self.system
        return [
            name for name in self.components if name in system.events and name not in system.laws
        ]

    def require_data(self) -> None:
        for name, parameter in self.system.parameters.items():
            if parameter.value is None:
                fix = f"give it one: --set {name}=…"
                raise NotDefinedError(f"the parameter {name} has no value", parameter.place, fix)
        if missing := self.lacking_data:
            raise NotDefinedError(
                f"{listed(missing)} {'has' if len(missing) == 1 else 'have'} no probability or law",
                self.system.events[missing[0]].place,
                f"give it one, such as: event {missing[0]} = 0.01",
            )

    @cached_property
    def is_dependent(self) -> bool:
        """Whether some of it needs a Markov chain or an integral."""
        return self.has_dependent([self.name])

    def has_dependent(self, names: Sequence[str]) -> bool:
        """The same of gates below it, which a house event may have cut off from the top."""
        if self.system.is_static:
            return False
        if self.system.tied_channel_near(names):
            return True
        scope = self.couplings.scope([self.couplings.literals[name] for name in names])
        return bool(self.couplings.parts(scope) or self.couplings.ordered_gates(scope))

    def translated(self, absorbs: bool = True) -> "Translation":
        """The top's logic, with each dependent part replaced by independent variables."""
        from faulttree.dynamic.translation import translate

        self.require_data()
        self.couplings.refuse_tied_channels()
        return translate(self.couplings, self.couplings.root, self.compiler, absorbs)

    @cached_property
    def translation(self) -> "Translation":
        return self.translated()

    @property
    def has_open_order(self) -> bool:
        return self.is_dependent and bool(self.translation.open)

    @property
    def why_bounded(self) -> str | None:
        """Why the probability is known only within bounds, if it is."""
        if self.has_open_order:
            return "the result depends on an order of failures that the model leaves open"
        return self._bracketed.why if self._bracketed else None

    @property
    def is_exact(self) -> bool:
        return not (self.lacking_data or self.why_bounded)

    @property
    def structure(self) -> StructureFunction:
        """True while the top event holds."""
        self.require_data()
        if why := self.why_bounded:
            raise NotDefinedError(f"{why}, so only bounds on the probability can be given")
        return self.translation.structure if self.is_dependent else self._static

    @cached_property
    def _static(self) -> StructureFunction:
        return encoded(self.skeleton, self.alternatives)

    def solve_or_bound(self, time: float, tops_left: int = 1) -> None:
        """Builds the BDD; or, if that does not fit the limits, spends the rest on bounds."""
        if not self.why_bounded:
            self._bracketed = solved_or_bracketed(self.structure.folded, time, tops_left)

    def bounds(self, t: Array) -> Bounds:
        if self.has_open_order:
            return open_order_bounds(self.translation.structure, self.translation.open, t)
        return (
            self._bracketed.at(t)
            if self._bracketed
            else Bounds(*[self.structure.chances(t).true] * 2)
        )

    @cached_property
    def can_clear(self) -> bool:
        """Whether the top event may become false again."""
        return not self.why_bounded and frequency.can_clear(self.structure.folded)

    @cached_property
    def frequency(self) -> frequency.Frequency:
        return frequency.Frequency(self.structure)

    def over(self, time: float) -> Mission:
        """Its curve from 0 to this time. The last one asked for is kept."""
        if self._mission is None or self._mission.time != time:
            self._mission = Mission(self.structure, time)
        return self._mission

    def samples(self, time: float) -> Samples:
        """Its events' curves from 0 to this time, for the means of their products."""
        self.require_data()
        if self.is_dependent:
            raise NotDefinedError("it is not computed around a dependent part")
        if self._samples is None or self._samples[0] != time:
            self._samples = time, Samples(self.lowering.laws, time)
        return self._samples[1]

    @property
    def first_failure(self) -> StructureFunction:
        """True once the top event has ever held."""
        if isinstance(
            found := self._first_failure if self.can_clear else self.structure, StructureFunction
        ):
            return found
        raise NotDefinedError(
            "the top event can become false again, so reliability and MTTF do not follow from "
            f"its probability, and they cannot be computed exactly: {found}"
        )

    @property
    def has_tested_chain(self) -> bool:
        """Whether proof tests shape the first failure. JSON then has Vesely's figures as well."""
        return self.can_clear and self.is_tested and bool(self.first_failure.kinks().periodic)

    @cached_property
    def _first_failure(self) -> StructureFunction | str:
        """The structure function, or why there is none."""
        from faulttree.dynamic.first_failure import FirstFailure

        try:
            self.couplings.refuse_tied_channels()
            finder = FirstFailure(self.couplings, self.compiler, self.most_states)
            return finder.structure(self.couplings.root)
        except TooLargeError as error:
            more = f"; --show probability,mttf allows {limits.STATES:,}" * (
                self.most_states < limits.STATES
            )
            return f"the Markov chain has {error}{more}"
        except NotDefinedError as error:
            return error.message


def top_events(system: System, names: Sequence[str], compiler: Compiler) -> list[TopEvent]:
    """Each obeys the model's substitutions."""
    system = system.with_modes(names)
    system, gates = system.constrained([system.top(name) for name in dict.fromkeys(names)])
    return [TopEvent(system, gate, compiler) for gate in gates]


def _is_restored(law: Law | None) -> bool:
    """A law written with time() might fall, but nothing says that it is one of repair."""
    return law is not None and law.clears and not isinstance(law, OfTime)
