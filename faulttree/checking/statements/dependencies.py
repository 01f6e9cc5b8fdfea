"""Checks of crews, triggers, restrictions and standby laws."""

from collections import Counter
from collections.abc import Mapping

from faulttree.checking.mode_names import modes_of
from faulttree.errors import Findings
from faulttree.laws.base import Law
from faulttree.laws.constant import Constant
from faulttree.laws.repaired.modes import Modes
from faulttree.laws.repaired.renewal import Renewal
from faulttree.laws.repaired.repair import Repairable, TestedWithRepair
from faulttree.model.definitions import Definition, Event
from faulttree.model.expressions import place_of
from faulttree.model.statements import Crews, Dependency, Restriction, Trigger

_REPAIRED = (Repairable, Renewal, TestedWithRepair)


def _takes_repair(law: Law) -> bool:
    modes = law.modes.values() if isinstance(law, Modes) else [law]
    return any(isinstance(mode, _REPAIRED) for mode in modes)


class DependencyCheck:
    def __init__(
        self, definitions: Mapping[str, Definition], laws: Mapping[str, Law], findings: Findings
    ) -> None:
        self._definitions, self._laws, self._findings = definitions, laws, findings
        self._crewed: set[str] = set()

    def check(self, statement: Dependency) -> None:
        names = statement.dependents if isinstance(statement, Trigger) else statement.names
        for name, times in Counter(names).items():
            if times > 1:
                self._findings.error(f"{name} is listed twice", statement.place, "remove one")
        if not names:
            self._findings.error("this list is empty", statement.place)
        if isinstance(statement, Crews):
            self._crews(statement)
        elif isinstance(statement, Restriction):
            if statement.kind not in ("seq", "mutex", "exclusive"):
                self._findings.error("a restriction is seq, mutex or exclusive", statement.place)
            elif statement.kind == "mutex":
                self._warn_of_race(statement)
        else:
            for name in names:
                self._event(name, statement, "only a basic event can be made to fail")

    def check_standby(self, laws: Mapping[str, Law]) -> None:
        for name, law in laws.items():
            if law.clears:
                fix = "write standby exponential(…); the working law says how it is repaired"
                message = "a standby law cannot have repair or tests"
                self._findings.error(message, self._definitions[name].place, fix)

    def _warn_of_race(self, mutex: Restriction) -> None:
        laws = map(self._laws.get, mutex.names)
        if sum(isinstance(law, Constant) and 0 < law.probability < 1 for law in laws) > 1:
            self._findings.warn(
                "mutex is a race, so these events do not keep their constant probabilities",
                mutex.place,
                "for alternatives that do, such as operating modes, write exclusive in a .ft file",
            )

    def _event(self, name: str, statement: Dependency, rule: str) -> bool:
        known = self._definitions.get(name)
        if known and not isinstance(known, Event):
            message = f"{name} is a {known.noun}, and {rule}"
            self._findings.error(message, place_of(name, statement.place))
        return isinstance(known, Event)

    def _crews(self, crews: Crews) -> None:
        if crews.count < 1:
            self._findings.error("there must be at least one crew", crews.place)
        for name in dict.fromkeys(crews.names):
            place, law = place_of(name, crews.place), self._laws.get(name)
            if name in self._crewed:
                self._findings.error(f"{name} already has crews", place, "list it in one statement")
            self._crewed.add(name)
            known = self._definitions.get(name)
            is_set = isinstance(known, Event) and isinstance(known.law, bool)
            is_event = self._event(name, crews, "crews repair basic events")
            is_channel = isinstance(known, Event) and modes_of(known.law)
            if is_event and law and not (is_set or is_channel or _takes_repair(law)):
                fix = "give it the law repairable(rate, mttr = …), or leave it out"
                self._findings.error(f"{name} is not repairable, so it has no crew", place, fix)
