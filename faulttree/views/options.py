"""Reads the options that the command line and Python share: tops, times, sections and rows."""

import re
from collections.abc import Sequence
from typing import Any

from faulttree import limits
from faulttree.analysis.questions.probability import checked_times, evenly
from faulttree.analysis.report import SECTIONS, SEQUENCES
from faulttree.analysis.subjects import Subject, as_top_events, subjects
from faulttree.analysis.top_event import TopEvent
from faulttree.bdd.compiler import Compiler
from faulttree.checking.system import System
from faulttree.errors import ModelError
from faulttree.formats.ft.reader import read_expression
from faulttree.model.units import reworded
from faulttree.numerics.arrays import Array
from faulttree.text import choose_from

Time = float | str | None  # a number in the model's unit, or text such as "2 years"
Names = str | Sequence[str] | None


def names_of(top: Names) -> list[str]:
    return [top] if isinstance(top, str) else list(top or ())


def asked(system: System, top: Names, compiler: Compiler) -> list[Subject]:
    """The named ones, or else the model's own. There is at least one."""
    return subjects(system, names_of(top) or system.tops or [system.top(None)], compiler)


def tops(system: System, top: Names, compiler: Compiler) -> list[TopEvent]:
    return as_top_events(asked(system, top, compiler))


def time_of(system: System, time: Time, option: str = "--time") -> float | None:
    """The given time, or else the mission."""
    if time is None:
        return system.mission
    if not isinstance(time, str):
        return system.check_tests_until(float(checked_times(time)))
    return system.check_tests_until(system.time(read_expression(time, option)))


def times_of(system: System, times: Any) -> Array | None:
    """From numbers, or from text: `0,10,100` or `start:stop:count`."""
    if times is None:
        return None
    if isinstance(times, str) and ":" in times:
        return _range(system, times)
    parts = times.split(",") if isinstance(times, str) else times
    _check_count(len(parts))
    if isinstance(times, str):
        if any(part[:1] == "0" and part[1:2].isdigit() for part in parts[1:]):
            fix = "write numbers with no comma inside them: 0.05 or 10000"
            raise ModelError(f"a comma in --times {times} seems to be part of a number", None, fix)
        nonzero = [part for part in parts if part.strip() != "0"]
        is_bare = [not re.search(r"[a-z]\s*$", part, re.IGNORECASE) for part in nonzero]
        if any(is_bare) and not is_bare[-1]:
            fix = reworded("give each time its unit, as in '2 years,5 years'", system.unit)
            message = f"in --times {times}, it is not clear whether the unit is for all"
            raise ModelError(message, None, fix)
        parts = [time_of(system, part, "--times") for part in parts]
    found = checked_times(parts).ravel()
    system.check_tests_until(float(found.max()))
    return found


def _range(system: System, text: str) -> Array:
    *ends, count = text.split(":")
    if len(ends) != 2 or not count.strip().isdecimal() or int(count[:20]) < 2:
        fix = "write start:stop:count with a count of 2 or more, as in 0:1000:101"
        raise ModelError(f"--times {text} is not a range", None, fix)
    _check_count(int(count[:20]))
    start, stop = (time_of(system, end, "--times") or 0.0 for end in ends)
    if stop <= start:
        raise ModelError(f"--times {text} does not rise", None, "write start:stop:count")
    return evenly(start, stop, int(count))


def _check_count(count: int) -> None:
    if not 0 < count <= limits.CURVE_POINTS:
        raise ModelError(f"a curve has from 1 point to the limit of {limits.CURVE_POINTS:,}")


def sections_of(show: Names) -> list[str]:
    words = show.split(",") if isinstance(show, str) else show or ()
    names = [word.strip().lower().replace("_", "-") for word in words]
    for name in names:
        if name not in (*SECTIONS, SEQUENCES, "all"):
            fix = choose_from(name, [*SECTIONS, SEQUENCES, "all"])
            raise ModelError(f"there is no section named {name!r}", None, fix)
    return list(dict.fromkeys(names))


def row_limit(limit: int | str | None) -> int | None:
    text = "all" if limit is None else str(limit).strip().lower()
    if text != "all" and not text.isdecimal():
        raise ModelError(f"--limit {limit} is not a number of rows", None, "give a number, or all")
    return None if text == "all" or len(text) > 18 else int(text)
