"""Places in input files, and the errors and warnings that point at them."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

from faulttree.text import printable

_EXCERPT_WIDTH = 110


@dataclass(frozen=True, eq=False)
class Source:
    """An input file as it was read, kept so that an error can quote its line."""

    name: str
    text: str = field(default="", repr=False)
    sha256: str = field(default="", repr=False)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


class Within(NamedTuple):
    """The use of a component for which a line was copied: `A.Motor`, of `Motor`, at this place."""

    name: str
    component: str
    place: "Place | None"


class Place(NamedTuple):
    """A place in an input. Lines and columns count from 1; 0 means the whole file or line."""

    source: Source
    line: int = 0
    column: int = 0

    @property
    def within(self) -> Within | None:
        return None

    @property
    def file(self) -> str:
        return self.source.name

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self._column()}" if self.line else self.file

    def uses(self) -> Iterator[Within]:
        """The uses of components that led here, from the innermost."""
        within = self.within
        while within:
            yield within
            within = within.place.within if within.place else None

    def _text(self) -> str:
        lines = self.source.lines
        return lines[self.line - 1] if 0 < self.line <= len(lines) else ""

    def _column(self) -> int:
        return self.column or len(self._text()) - len(self._text().lstrip()) + 1

    def excerpt(self) -> list[str]:
        """The line itself, with a caret under the column."""
        from rich.cells import cell_len

        text, column = printable(self._text()).rstrip(), self._column() - 1
        if not text:
            return []
        start = max(0, column - _EXCERPT_WIDTH // 2) if len(text) > _EXCERPT_WIDTH else 0
        gutter = f"  {self.line} "
        return [
            f"{gutter}| {text[start : start + _EXCERPT_WIDTH]}",
            f"{' ' * len(gutter)}| {' ' * cell_len(text[start:column])}^",
        ]


# Place(source, line, column) from a tuple, at half the cost. Readers make one for every name.
new_place: Callable[[tuple[Source, int, int]], Place] = partial(tuple.__new__, Place)


class CopiedPlace(Place):
    """A place in a component, as one of its uses sees it. It equals the plain place."""

    within: Within | None = None


@dataclass(frozen=True)
class Diagnostic:
    """Something to tell the author of a model: an error, a warning or a note."""

    message: str
    place: Place | None = None
    fix: str | None = None
    severity: str = "warning"

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        kind = "" if self.severity == "error" and self.place else f"{self.severity}: "
        lines = [printable(f"{where}{kind}{self.message}")]
        lines += self.place.excerpt() if self.place else []
        for use in self.place.uses() if self.place else ():
            at = f", at {use.place}" if use.place else ""
            lines.append(printable(f"  in {use.name}, a use of {use.component}{at}"))
        lines += [f"  fix: {printable(self.fix)}"] if self.fix else []
        return "\n".join(lines)


class ModelError(Exception):
    """The input is wrong. `errors` holds every fault found; the rest describes the first."""

    def __init__(self, message: str, place: Place | None = None, fix: str | None = None) -> None:
        super().__init__(message)
        self.message, self.place, self.fix = message, place, fix
        self.errors: tuple[Diagnostic, ...] = (Diagnostic(message, place, fix, "error"),)
        self.warnings: tuple[Diagnostic, ...] = ()

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class NotDefinedError(ModelError):
    """The question has no answer for this model, or none that can be computed exactly."""


class LimitError(Exception):
    """A limit on time, memory, nodes or states was reached with no answer."""


class TooLargeError(LimitError):
    """The job needs more nodes or states than its caller would spend."""


class Findings:
    """Collects errors and warnings, so that one run can report them all."""

    MOST_ERRORS = 50
    MOST_REPEATS = 20  # of errors in a component, which each of thousands of uses might repeat

    def __init__(self, warnings: Sequence[Diagnostic] = ()) -> None:
        self.errors: list[Diagnostic] = []
        self.warnings = list(warnings)
        self._in_components: dict[object, Diagnostic] = {}
        self._repeats = 0

    def error(self, message: str, place: Place | None, fix: str | None = None) -> None:
        self._add(Diagnostic(message, place, fix, "error"))

    def warn(self, message: str, place: Place | None, fix: str | None = None) -> None:
        found = Diagnostic(message, place, fix)
        if not self._is_repeat(found):
            self.warnings.append(found)

    def note(self, message: str, place: Place | None, fix: str | None = None) -> None:
        self.warnings.append(Diagnostic(message, place, fix, "note"))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Records a `ModelError` raised in the block, and goes on after the block."""
        try:
            yield
        except ModelError as error:
            self.record(error)

    def record(self, error: ModelError) -> None:
        for found in error.errors:
            self._add(found)

    def _is_repeat(self, found: Diagnostic) -> bool:
        """Whether another use of a component has had the same said of the same line."""
        if not (found.place and found.place.within):
            return False
        words = found.message
        for use in found.place.uses():
            words = re.sub(r"[\w.-]+", partial(_without_use, use.name), words)
        key = (found.place, words)
        return self._in_components.setdefault(key, found) is not found

    def _add(self, error: Diagnostic) -> None:
        if self._is_repeat(error):
            self._repeats += 1
        elif error not in self.errors:
            self.errors.append(error)
        if len(self.errors) >= self.MOST_ERRORS or self._repeats >= self.MOST_REPEATS:
            self.raise_errors()

    def raise_errors(self) -> None:
        if not self.errors:
            return
        errors = sorted(self.errors, key=_reading_order)
        error = ModelError(errors[0].message, errors[0].place, errors[0].fix)
        error.errors, error.warnings = tuple(errors), tuple(self.warnings)
        raise error


def _without_use(use: str, word: re.Match[str]) -> str:
    return word[0][len(use) :] if f"{word[0]}.".startswith(f"{use}.") else word[0]


def _reading_order(found: Diagnostic) -> tuple[str, int, int]:
    place = found.place
    return (place.file, place.line, place.column) if place else ("", 0, 0)
