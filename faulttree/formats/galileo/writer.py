"""Writes Galileo, in hours and with every value worked out."""

import math
from collections import deque
from collections.abc import Iterator

from faulttree.checking.system import System
from faulttree.errors import Findings, Place
from faulttree.formats.exporting import Names, cannot_hold, warn_of_losses, without
from faulttree.formats.galileo.spares import Modules
from faulttree.laws.base import Law
from faulttree.laws.constant import Constant
from faulttree.laws.lifetimes import Exponential, PowerHazard, Weibull
from faulttree.laws.repaired.repair import Repairable
from faulttree.laws.special import Gamma, Lognormal
from faulttree.model import units
from faulttree.model.definitions import Event, Gate, House, Markov
from faulttree.model.formulas import Formula, Input
from faulttree.model.notation import law_text, number_text
from faulttree.model.statements import Crews, Trigger

_TARGET = "Galileo"
_WORDS = {"series": "or", "parallel": "and", "inhibit": "and", "spare": "wsp"}
_WORDS |= {kind: kind for kind in ("and", "or", "pand", "por")}
allowed = without(r'[\s"“”;\x00-\x1f]|/[/*]')


def write(system: System, findings: Findings) -> str:
    if not system.tops:
        fix = "mark a gate as the top, to write its fault tree alone"
        raise cannot_hold(_TARGET, "event trees", system.model.event_trees[0].place, fix)
    if len(system.tops) > 1:
        raise cannot_hold(_TARGET, "several top events", None, "mark just one as the top")
    if system.groups or system.is_uncertain:
        place = system.groups[0].place if system.groups else None
        raise cannot_hold(_TARGET, "common cause" if system.groups else "uncertain numbers", place)
    if system.alternatives:
        raise cannot_hold(_TARGET, "exclusive", system.alternatives[0].place)
    has_labels = system.model.title or any(known.label for known in system.definitions.values())
    lost = ["labels"] * bool(has_labels) + ["the names of parameters"] * bool(system.parameters)
    lost += ["the event trees"] * bool(system.event_trees or system.initiators)
    warn_of_losses(system, _TARGET, findings, lost)
    return "".join(f"{line};\n" for line in _Writer(system, findings).lines())


class _Writer:
    def __init__(self, system: System, findings: Findings) -> None:
        self._system, self._findings = system, findings
        self._names = Names([*system.definitions], allowed, findings)
        self._modules = Modules(system.gates, system.tops[0])
        self._hours = units.convert(1.0, system.unit, "hour")  # in one of the model's units

    def _quoted(self, *names: str) -> str:
        return " ".join(f'"{self._names[name]}"' for name in names)

    def lines(self) -> list[str]:
        system = self._system
        for gate in self._modules.running_spare_gates():
            what = f"{gate.name}, which waits although an ordinary gate uses it too"
            raise cannot_hold(_TARGET, what, gate.place)
        lines = [f"toplevel {self._quoted(system.tops[0])}"]
        for known in sorted(
            system.definitions.values(), key=lambda known: not isinstance(known, Gate)
        ):
            with self._findings.collecting():
                if isinstance(known, Gate):
                    lines += self._gate(self._names[known.name], known.formula)
                elif isinstance(known, House):
                    lines.append(f"{self._quoted(known.name)} prob={int(known.state)}")
                elif isinstance(known, Event):
                    lines.append(f"{self._quoted(known.name)} {self._event(known)}")
                elif isinstance(known, Markov):
                    raise cannot_hold(_TARGET, f"the Markov model {known.name}", known.place)
        for statement in system.dependencies:
            if isinstance(statement, Crews):
                raise cannot_hold(_TARGET, "crews", statement.place)
            chance = system.chance_of(statement) if isinstance(statement, Trigger) else None
            word = getattr(statement, "kind", "fdep") if chance in (None, 1) else f"pdep={chance!r}"
            lines.append(
                f'"{self._names.fresh(word[:4].upper())}" {word} {self._quoted(*statement.names)}'
            )
        return lines

    def _gate(self, stem: str, whole: Input) -> Iterator[str]:
        pending, named = deque([(stem, whole)]), dict[Input, str]()
        while pending:
            name, formula = pending.popleft()
            formula = Formula("or", [formula]) if isinstance(formula, str) else formula
            word = _word(formula)
            for part in formula.inputs:
                if not isinstance(part, str) and part not in named:
                    named[part] = self._names.fresh(stem)
                    pending.append((named[part], part))
            inputs = (
                self._quoted(part) if isinstance(part, str) else f'"{named[part]}"'
                for part in formula.inputs
            )
            yield f'"{name}" {word} {" ".join(dict.fromkeys(inputs))}'

    def _event(self, event: Event) -> str:
        law, place = self._system.laws.get(event.name), event.place
        if law is None:
            raise cannot_hold(_TARGET, f"{event.name}, which has no law", place, "give it one")
        standby = self._system.standby.get(event.name)
        if isinstance(law, Constant) and standby is None:
            return f"prob={number_text(law.probability)}"
        found = self._attributes(law)
        if found is None:
            raise cannot_hold(_TARGET, f"the law {law_text(event)}", place)
        if event.name in self._modules.waiting:
            found["dorm"] = self._dormancy(event.name, law, standby, place)
        elif "lambda" in found:
            found["dorm"] = 0.0
        return " ".join(f"{key}={number_text(value)}" for key, value in found.items())

    def _attributes(self, law: Law) -> dict[str, float] | None:
        hours = self._hours
        if isinstance(law, Exponential):
            return {"lambda": law.rate / hours}
        if isinstance(law, Repairable):
            return {"lambda": law.rate / hours, "repair": law.repair_rate / hours}
        if isinstance(law, Gamma) and law.shape % 1 == 0:
            return {"lambda": law.rate / hours, "phases": law.shape}
        if isinstance(law, Weibull) and law.location == 0:
            return {"shape": law.shape, "rate": law.scale * hours}
        if isinstance(law, PowerHazard) and law.rate > 0:
            scale = law.reference * (law.shape / law.rate / law.reference) ** (1 / law.shape)
            return {"shape": law.shape, "rate": scale * hours}
        if isinstance(law, Lognormal):
            return {"mean": law.mu + math.log(hours), "stddev": law.sigma}
        return None

    def _dormancy(self, name: str, law: Law, standby: Law | None, place: Place | None) -> float:
        law = Exponential(law.rate) if isinstance(law, Repairable) else law
        dormancy = _dormancy_factor(law, standby)
        if dormancy is None or dormancy > 1:
            raise cannot_hold(_TARGET, f"the standby law of {name}", place)
        if name in self._modules.always_active and not (
            dormancy == 1 and isinstance(law, Exponential)
        ):
            what = f"the spare {name}, which waits although an ordinary gate uses it too"
            raise cannot_hold(_TARGET, what, place)
        return dormancy


def _dormancy_factor(law: Law, standby: Law | None) -> float | None:
    """The dormancy factor, if the standby law is the working law slowed down.

    An Erlang has none: in Galileo it keeps its phases when it is called on, and here it does not.
    """
    match law, standby:
        case _, None:
            return 0.0
        case Exponential(), Exponential() if law.rate > 0:
            pace = standby.rate / law.rate
        case Weibull(), Weibull() if (standby.shape, standby.location) == (law.shape, 0):
            pace = law.scale / standby.scale
        case Lognormal(), Lognormal() if standby.sigma == law.sigma:
            pace = math.exp(min(law.mu - standby.mu, 1.0))
        case _:
            return 1.0 if standby == law and not isinstance(law, Gamma) else None
    return float(f"{pace:.14g}")


def _word(formula: Input) -> str:
    if not isinstance(formula, Formula):
        raise cannot_hold(_TARGET, "a network or a Markov state", getattr(formula, "place", None))
    if formula.kind in ("atleast", "needs"):
        return f"{formula.failures_needed}of{len(formula.inputs)}"
    if formula.kind not in _WORDS:
        raise cannot_hold(_TARGET, f"the gate {formula.kind}", formula.place)
    return _WORDS[formula.kind]
