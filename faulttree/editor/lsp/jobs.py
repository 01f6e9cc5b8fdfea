"""What the child processes do: check a model, and work out a probability."""

from dataclasses import dataclass
from typing import NamedTuple

from faulttree import budget, limits
from faulttree.errors import Diagnostic, LimitError, ModelError, Place
from faulttree.formats import loading
from faulttree.model.model import Model

_CHECK_SECONDS = 60.0


@dataclass(frozen=True)
class Sources:
    """A model's first file, and by their identities the texts that count in place of files."""

    path: str
    unsaved: dict[str, str]

    def fetch(self, path: str) -> loading.Contents:
        identity = loading.identity_of(path) if "\0" not in path else ""
        if identity in self.unsaved:
            return identity, self.unsaved[identity].encode("utf-8-sig", "replace")
        return loading.from_disk(path)

    def load(self) -> Model:
        return loading.load_with(self.fetch, [self.path])


class Spot(NamedTuple):
    """A `Place` without its file's text."""

    path: str
    line: int = 0
    column: int = 0


class Problem(NamedTuple):
    severity: str
    message: str
    fix: str | None
    spot: Spot
    uses: tuple[tuple[str, Spot], ...] = ()  # of the components that it is in


def prepare_to_check() -> None:
    check(Sources("", {loading.identity_of(""): "top T = A or B; event A, B = 0.1"}))


def check(sources: Sources) -> list[Problem]:
    try:
        with budget.within(budget.Limits(_CHECK_SECONDS, is_worker=True)):
            found = sources.load().warnings
    except ModelError as error:
        found = (*error.errors, *error.warnings)
    except LimitError:
        message = "this model is too large to check as you type"
        found = (Diagnostic(message, None, "run faulttree check"),)
    return [_problem(one, sources.path) for one in found]


def _problem(found: Diagnostic, root: str) -> Problem:
    def spot(place: Place | None) -> Spot:
        return Spot(str(place.file), place.line, place.column) if place else Spot(root)

    within = found.place.uses() if found.place else ()
    uses = tuple((f"in {use.name}, a use of {use.component}", spot(use.place)) for use in within)
    return Problem(found.severity, found.message, found.fix, spot(found.place), uses)


def prepare_to_analyze() -> None:
    text = "mission 1; top T = A or B; event A, B = exponential(1)"
    probability(Sources("", {loading.identity_of(""): text}), "T")


def probability(sources: Sources, name: str) -> str:
    """A sentence with the exact probability, or with the reason why there is none."""
    from faulttree.analysis.analysis import analyze
    from faulttree.checking.system import checked
    from faulttree.document import numbers

    allowed = budget.Limits(limits.HOVER_SECONDS, limits.HOVER_GIB, is_worker=True)
    try:
        with budget.within(allowed):
            try:
                model = sources.load()
            except ModelError:
                return "No probability while the model has errors."
            system = checked(model)
            chance = numbers.chance(float(analyze(model, name).probability()))
    except ModelError as error:
        return f"No probability: {'; '.join(filter(None, [error.message, error.fix]))}."
    except LimitError:
        return "The probability takes too long to show here; run faulttree analyze."
    when = "" if system.mission is None else f" at {numbers.duration(system.mission, system.unit)}"
    given = ", given the initiator" if system.is_outcome(name) else ""
    return f"Probability{when}{given}: {chance}"
