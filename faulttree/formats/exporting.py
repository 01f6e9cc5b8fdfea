"""What the writers share: refusals, warnings of what a format leaves out, and legal names."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from faulttree.checking.system import System, checked
from faulttree.errors import Findings, ModelError, Place
from faulttree.model import units
from faulttree.text import listed


def cannot_hold(target: str, what: str, place: Place | None, fix: str | None = None) -> ModelError:
    return ModelError(f"{target} cannot hold {what}", place, fix or "keep the model in .ft")


def warn_of_losses(
    system: System, target: str, findings: Findings, lost: Iterable[str] = ()
) -> None:
    """Warns of what the target format leaves out although no result changes, such as labels.

    A count is refused, because the format's readers would take it for hours.
    """
    if system.unit in units.COUNTS:
        raise cannot_hold(target, f"life that is counted in {units.plural(system.unit)}", None)
    model = system.model
    is_one_year = system.mission is not None and system.in_years(system.mission) == 1
    loses_mission = system.mission is not None and not (is_one_year and target == "Open-PSA")
    left_out = ["the mission"] * loses_mission + ["the requirements"] * bool(model.requirements)
    left_out += lost
    if left_out:
        findings.warn(f"{target} has no place for {listed(left_out)}", None)


def leave_out_event_trees(system: System, why: ModelError, findings: Findings) -> System:
    """The fault trees alone, with a warning. Raises `why` if they cannot stand alone.

    All the event trees go, since some of them would give too low a frequency for an end state.
    """
    model, reason = system.model, why.errors[0]
    if not system.tops or any(system.is_outcome(wanted.name) for wanted in model.requirements):
        raise why
    findings.warn(f"the event trees are left out: {reason.message}", reason.place)
    return checked(replace(model, tops=system.tops, initiators=(), event_trees=()))


class Names:
    """Maps the model's names to ones that the format allows, and makes up new, unused ones."""

    def __init__(
        self, names: Collection[str], allowed: Callable[[str], str], findings: Findings
    ) -> None:
        self._given = {name: name for name in names if allowed(name) == name}
        self._taken, self._numbers = set(self._given), Counter[str]()
        changed = [name for name in names if name not in self._given]
        self._given.update((name, self.fresh(allowed(name))) for name in changed)
        if changed:
            examples = [f"{name} to {self._given[name]}" for name in changed]
            findings.warn(
                f"names that the format does not allow are changed: {listed(examples, most=3)}",
                None,
            )

    def __getitem__(self, name: str) -> str:
        return self._given[name]

    def fresh(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._numbers[stem] += 1
            name = f"{stem}_{self._numbers[stem]}"
        self._taken.add(name)
        return name


def without(pattern: str) -> Callable[[str], str]:
    return lambda name: re.sub(pattern, "_", name) or "_"
