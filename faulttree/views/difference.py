"""All that `faulttree diff` finds, and its JSON."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from faulttree import budget, files
from faulttree.analysis.comparison.compare import Comparison, against_nothing, compare
from faulttree.analysis.comparison.logic import TopChange
from faulttree.analysis.minimal_sets import EventSets
from faulttree.bdd import engines
from faulttree.checking.system import checked
from faulttree.errors import ModelError
from faulttree.model import units
from faulttree.model.model import Model
from faulttree.text import choose_from
from faulttree.views import options
from faulttree.views.data import json_format
from faulttree.views.options import Names, Time
from faulttree.views.text import terminal
from faulttree.views.text.difference import document

_FORMATS = ("text", "json")


class Difference:
    """Made by `diff`. `str` gives the text report."""

    def __init__(self, found: Comparison, limit: int | None) -> None:
        self._found, self._limit = found, limit

    def __str__(self) -> str:
        return self.render()

    @property
    def same(self) -> bool | None:
        """False if anything differs that can change a result, and None if that is undecided."""
        return None if self._found.differs is None else not self._found.differs

    def to_dict(self) -> dict[str, Any]:
        """What the JSON holds."""
        found = self._found
        laws = [change for change in found.changes if change.kind == "law"]
        tops = [change for change in found.changes if change.kind == "top"]
        return {
            "format": json_format.FORMAT,
            "unit": found.unit,
            "same": self.same,
            "events_added": sorted(c.name for c in laws if c.old is None),
            "events_removed": sorted(c.name for c in laws if c.new is None),
            "laws_changed": sorted(c.name for c in laws if None not in (c.old, c.new)),
            "tops_added": sorted(c.name for c in tops if c.old is None),
            "tops_removed": sorted(c.name for c in tops if c.new is None),
            "results": [self._top(change) for change in found.results],
            "changes": [change._asdict() for change in found.changes],
            "requirements": [
                {
                    "measure": measure,
                    "change": change,
                    "old": old and old._asdict(),
                    "new": new and new._asdict(),
                }
                for measure, change, old, new in found.requirements
            ],
            "outcomes": [
                {"initiator": initiator, "is_end_state": is_end} | self._top(change)
                for initiator, is_end, change in found.outcomes
            ],
            "end_states": {
                n: {"old": old, "new": new} for n, (old, new) in found.end_states.items()
            },
            "undecided": list(found.undecided),
            "notes": list(dict.fromkeys(found.notes)),
        }

    def _top(self, change: TopChange) -> dict[str, Any]:
        return {
            "top": change.top,
            "same_logic": change.same_logic,
            "old": change.old,
            "new": change.new,
            "cut_sets_added": change.added and self._sets(change.added),
            "cut_sets_removed": change.removed and self._sets(change.removed),
            "notes": list(change.notes),
        }

    def _sets(self, sets: EventSets) -> dict[str, Any]:
        singles = sets.filtered(1) if 1 in sets.by_order else ()
        return {
            "count": sets.count,
            "by_order": {str(order): count for order, count in sets.by_order.items()},
            "sets": [
                {"events": list(events), "probability": probability}
                for events, probability in islice(sets, self._limit)
            ],
            "single_points": sorted(name for one in singles for name in one.events),
        }

    def render(self, format: str = "text") -> str:
        """As `text` or `json`."""
        return "".join(self._pieces(format))

    def save(self, path: files.PathLike, format: str | None = None) -> None:
        """The format goes by the file's suffix, unless it is given."""
        files.write(path, self._pieces(format or format_of(path)))

    def _pieces(self, format: str, styled: bool = False) -> Iterator[str]:
        if format not in _FORMATS:
            message = f"a difference cannot be written as {format}"
            raise ModelError(message, None, choose_from(format, _FORMATS))
        if format == "json":
            return iter([*json_format.pieces(self.to_dict()), "\n"])
        return (f"{line}\n" for line in terminal.lines(document(self.to_dict()), styled))


def format_of(path: files.PathLike | None) -> str:
    suffix = str(path).rpartition(".")[2].lower()
    if suffix in ("csv", "html", "pdf", "png", "svg", "xlsx"):
        raise ModelError(f"a difference cannot be written as .{suffix}", None, "use .txt or .json")
    return "json" if suffix == "json" else "text"


def diff(
    old: Model | None,
    new: Model | None,
    top: Names = None,
    *,
    time: Time = None,
    limit: int | str | None = 10,
    time_limit: float = budget.DEFAULT_SECONDS,
    memory_limit: float | None = None,
    engine: str | None = None,
) -> Difference:
    """Compares two models by meaning. None stands for a model that is absent."""
    rows = options.row_limit(limit)
    engines.check(engine)
    if old is None or new is None:
        if (model := old or new) is None:
            raise ModelError("there is no model on either side")
        return Difference(against_nothing(checked(model), is_new=old is None), rows)
    before, after, times = checked(old), checked(new), None
    if time is not None:
        moment = options.time_of(after, time)
        assert moment is not None
        is_count = before.unit in units.COUNTS or after.unit in units.COUNTS
        converted = moment if is_count else units.convert(moment, after.unit, before.unit)
        times = before.check_tests_until(converted), moment
    held = before.footprint + after.footprint
    with budget.within(budget.Limits(time_limit, memory_limit, engine), held):
        return Difference(compare(before, after, options.names_of(top), times), rows)
