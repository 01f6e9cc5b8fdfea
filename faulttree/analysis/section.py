"""What a section of the report is: what it is asked, what it fills in, and how it is shown."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from faulttree.checking.system import System
from faulttree.document.blocks import Block, Column, Fact, Table
from faulttree.document.numbers import duration
from faulttree.errors import LimitError, NotDefinedError
from faulttree.numerics.arrays import Array
from faulttree.text import counted

SIMULATION = "simulation"
AT_ONE_INSTANT = (
    "a proof-tested heading is taken at the time of analysis, when it may be far above or below "
    "its mean; for the mean, give the heading its PFDavg as a probability"
)


@dataclass
class Series:
    """What the simulations of one request share, over its tops and the points of a sweep."""

    has_figures: bool = False
    is_interrupted: bool = False  # one Ctrl-C stops them all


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
    precision: float | None = None
    is_brief: bool = False  # the default report lists nothing of a top that has a probability
    tops_left: int = 1  # this top and those after it, which share the remaining time
    series: Series = field(default_factory=Series, compare=False)

    @property
    def simulates(self) -> bool:
        return SIMULATION in self.show

    def insists_on(self, section: str) -> bool:
        """Whether the section was asked for, and so may take as long as it needs."""
        if section == SIMULATION:  # `all` leaves it out
            return self.simulates
        is_sampled = section == "uncertainty" and self.samples is not None and not self.show
        return self.show_all or section in self.show or is_sampled


class Result(dict[str, Any]):
    """One top event's part of the JSON report. Keys that start with `_` are for the views."""

    def __init__(self, system: System, **keys: Any) -> None:
        super().__init__(keys, notes=[], requirements=[])
        self.system, self.unit = system, system.unit

    def note(self, text: str) -> None:
        if text not in self["notes"]:
            self["notes"].append(text)

    def note_substitutions(self) -> None:
        if count := len(self.system.model.substitutions):
            self.note(
                f"states that break the model's {counted(count, 'substitution')} are left out"
            )

    def ranked_when(self, by_means: bool) -> str:
        """Ends the title of a ranking of what is proof-tested, where the two ways differ."""
        time = duration(self["time"], self.unit)
        return f", by their means over {time}" if by_means else f", at the instant {time}"

    @contextmanager
    def or_note(self, *also: type[Exception]) -> Iterator[None]:
        """Turns a question with no answer into a note, leaving its values null."""
        try:
            yield
        except NotDefinedError as error:
            self.note(error.message + (f"; {error.fix}" if error.fix else ""))
        except also as error:
            self.note(f"some figures are left out, since {error}")

    @contextmanager
    def or_without(self, what: str) -> Iterator[None]:
        """For a part that a section can do without, whether it has no answer or costs too much."""
        try:
            yield
        except (NotDefinedError, LimitError) as error:
            self.note(f"no {what}: {getattr(error, 'message', error)}")


class Section(NamedTuple):
    """`fill` sets the result's `keys`, or raises `NotDefinedError` if the section cannot apply.

    The rest describe the filled result, and every view follows from them.
    """

    name: str
    keys: tuple[str, ...]
    fill: Callable[[Any, Request, Result], None]  # takes a `TopEvent`, or else an `Outcome`
    table: Callable[[Result], Table]  # all of it, for CSV
    is_default: Callable[[Any], bool] = lambda top: False
    headline: Callable[[Result], Iterable[Fact]] = lambda result: ()  # joins the first lines
    figures: Callable[[Result], Iterable[Block]] = lambda result: ()  # under the headline
    details: Callable[[Result], Iterable[Block]] = lambda result: ()  # long tables, at the end
    part_of: str = ""  # asking for that section shows this one too, where it is a default


def one_row(keys: Iterable[str], row: Mapping[str, Any] | None) -> Table:
    return Table([Column(key) for key in keys], [row] if row else [])
