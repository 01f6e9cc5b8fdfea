"""What a summary should hold, and the result that each section adds to."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from faulttree.errors import NotDefinedError
from faulttree.numerics.arrays import Array


@dataclass(frozen=True)
class Request:
    time: float | None = None
    times: Array | None = None
    show: tuple[str, ...] = ()  # none means the default report
    show_all: bool = False
    limit: int | None = 10
    max_order: int | None = None
    cutoff: float | None = None
    samples: int | None = None
    seed: int | None = None
    tops_left: int = 1  # that share the time that is left, this one among them

    def insists_on(self, section: str) -> bool:
        """Whether the section was asked for, and so may take as long as it needs."""
        is_sampled = section == "uncertainty" and self.samples is not None and not self.show
        return self.show_all or section in self.show or is_sampled


class Result(dict[str, Any]):
    """One top event's part of the JSON report. Keys that start with `_` are for the views."""

    def note(self, text: str) -> None:
        if text not in self["notes"]:
            self["notes"].append(text)

    @contextmanager
    def or_note(self, *also: type[Exception]) -> Iterator[None]:
        """Turns a question with no answer into a note, leaving its values null."""
        try:
            yield
        except NotDefinedError as error:
            self.note(error.message + (f"; {error.fix}" if error.fix else ""))
        except also as error:
            self.note(f"some figures are left out, since {error}")


def defined(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
