"""The old and the new model, with names that stand for the same thing in both."""

from collections.abc import Callable, Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from faulttree.checking.statements import common_cause
from faulttree.checking.system import System
from faulttree.errors import Findings, ModelError
from faulttree.formats.exporting import Names
from faulttree.formats.mode_events import modes_as_events
from faulttree.laws.constant import Constant
from faulttree.laws.repaired.modes import Modes
from faulttree.model.definitions import Definition, House

_WITHOUT_STATEMENTS = {".xml", ".opsa", ".dft", ".json", ".csv", ".tsv", ".xlsx", ".xlsm"}


class Change(NamedTuple):
    """`old` and `new` are for people to read; None where the thing is absent."""

    kind: str
    name: str
    old: str | None
    new: str | None


@dataclass(eq=False)
class Version:
    """`renamed` holds the other model's name for each thing that it spells differently."""

    system: System
    time: float | None = None
    renamed: dict[str, str] = field(default_factory=dict)

    def shared(self, name: Hashable) -> str:
        return self.renamed.get(str(name), str(name))

    @cached_property
    def whole(self) -> System:
        """With the gates and events that its event trees make."""
        trees = self.system.event_trees
        return self.system.with_sequences if trees and trees.every else self.system

    @property
    def outcomes(self) -> dict[str, dict[str, str]]:
        return self.system.trees.outcomes if self.system.event_trees else {}

    @property
    def holds_statements(self) -> bool:
        """Whether its format has a place for a mission and for requirements."""
        suffixes = {Path(source.name).suffix.lower() for source in self.system.sources}
        return not suffixes or not suffixes <= _WITHOUT_STATEMENTS

    def tops_beside(self, others: Collection[str]) -> dict[str, str]:
        """Its tops by shared name, less what Open-PSA adds to the other model's."""
        system = self.system
        tops = {self.shared(name): name for name in system.tops}
        if self.holds_statements:
            return tops
        is_unmarked = system.event_trees and not system.model.tops
        headings = set(system.trees.used) if is_unmarked else set()
        found = {}
        for name, own in tops.items():
            below = system.inputs(own)
            if name not in others and len(below) == 1 and own == f"{below[0]}_top":
                name = self.shared(below[0])  # the gate that an event needs to be a top
            if name in others or own not in headings:
                found[name] = own
        return found

    @property
    def names(self) -> list[str]:
        return [*self.whole.definitions, *self.system.initiators, *self.outcomes]


def paired(old: System, new: System) -> tuple[Version, Version, list[str]]:
    """The two versions, and notes on how they were paired. The new model's names prevail."""
    old, new = _with_switches_like(old, new), _with_switches_like(new, old)
    before, after = Version(_with_modes_like(old, new)), Version(_with_modes_like(new, old))
    before.renamed = _respelled(before.names, after.names)
    before.renamed |= {b: a for a, b in _respelled(after.names, before.names).items()}
    notes = []
    if written := [name for name in before.renamed if name not in old.gates]:
        example = f"{written[0]} and {before.renamed[written[0]]}"
        notes.append(f"names that an export spells differently are taken as one: {example}")
    lone = len(old.tops) == len(new.tops) == 1 and before.shared(old.tops[0]) != new.tops[0]
    if lone:
        notes.append(f"the only top was {old.tops[0]}, and is now {new.tops[0]}")
    causes = _causes(after)
    before.renamed |= {name: causes[key] for key, name in _causes(before).items() if key in causes}
    return before, after, notes


def _with_modes_like(system: System, other: System) -> System:
    """With its channels as OR gates, if the other model has them so, as an export does."""
    split = [name for name in system.events if isinstance(system.laws.get(name), Modes)]
    spelled = _respelled(split, other.gates)
    if any(spelled.get(name, name) in other.gates for name in split):
        with suppress(ModelError):
            return modes_as_events(system, "", Findings())
    return system


def _with_switches_like(system: System, other: System) -> System:
    """Galileo has no true or false, and so holds the other's switches as events of 1 or 0."""
    if Version(system).holds_statements:
        return system
    switches = {
        name: known
        for name, known in other.definitions.items()
        if isinstance(known, House) or isinstance(getattr(known, "law", None), bool)
    }
    spelled, found = _respelled(switches, system.events), dict[str, Definition]()
    for own, known in switches.items():
        name = spelled.get(own, own)
        law = system.laws.get(name)
        if name in system.events and isinstance(law, Constant) and law.probability in (0, 1):
            state, event = bool(law.probability), system.events[name]
            found[name] = (
                House(name, state) if isinstance(known, House) else replace(event, law=state)
            )
    if found:
        definitions = [found.get(known.name, known) for known in system.model.definitions]
        with suppress(ModelError):
            return System(replace(system.model, definitions=definitions))
    return system


def _respelled(ours: Collection[str], theirs: Collection[str]) -> dict[str, str]:
    """Our names that they lack, but have as Open-PSA or Galileo would be given them."""
    own, other = set(ours), set(theirs)
    lost = {name for name in own - other if not (name.isascii() and name.isidentifier())}
    found: dict[str, str] = {}
    for allowed in _spellings() if lost else ():
        names = Names(list(dict.fromkeys(ours)), allowed, Findings())
        free = other - own - set(found.values())
        found |= {n: names[n] for n in sorted(lost - found.keys()) if names[n] in free}
    return found


def _spellings() -> list[Callable[[str], str]]:
    from faulttree.formats.galileo import writer
    from faulttree.formats.openpsa import spelling

    return [spelling.allowed, writer.allowed]


def _causes(version: Version) -> dict[Hashable, str]:
    """The name of each common cause, by whom it fails and in which mode."""
    found: dict[Hashable, str] = {}
    members = {
        name: frozenset(map(version.shared, failed))
        for group in version.system.groups
        for name, failed in common_cause.causes(group)
    }
    for name, failed in members.items():
        found[failed, ""] = name
    for name, (whole, mode) in version.system.modes.items():
        if whole in members:
            found[members[whole], mode] = name
    return found
