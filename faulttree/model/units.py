"""Units of life: those of time, and counts such as cycles or km."""

import re

from faulttree.errors import ModelError, Place
from faulttree.model.expressions import place_of
from faulttree.text import choose_from

SECONDS = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 24 * 3600,
    "week": 168 * 3600,
    "month": 730 * 3600,
    "year": 8760 * 3600,
}
SYMBOLS = {"second": "s", "minute": "min", "hour": "h", "km": "km"}
FIT, FPMH = "FIT", "FPMH"
RATE_HOURS = {FIT: 1e9, FPMH: 1e6}  # each counts failures in this many hours
# A count converts to no other unit, and is a plain name in a model that is not counted in it.
COUNTS = ("cycle", "demand", "flight", "revolution", "km", "mile")

_SHORT = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour"}
_SHORT |= {"d": "day", "y": "year", "yr": "year"}
_SINGULAR = {name: name for name in SECONDS} | _SHORT | {"fit": FIT}
_SPELLINGS = _SINGULAR | {f"{word}s": unit for word, unit in _SINGULAR.items() if len(word) > 1}
_COUNT_SPELLINGS = {f"{count}{end}": count for count in COUNTS for end in ("", "s")}
_COUNT_SPELLINGS |= dict.fromkeys(("kilometre", "kilometres", "kilometer", "kilometers"), "km")


def unit_named(word: str) -> str | None:
    """The unit that a word spells wherever it stands, such as `hour` for `Hrs`."""
    return _SPELLINGS.get(word.lower())


def count_named(word: str) -> str | None:
    return _COUNT_SPELLINGS.get(word.lower())


def unit_after_number(word: str) -> str | None:
    """As `unit_named`, and also the words that may name a parameter elsewhere."""
    return FPMH if word.upper() == FPMH else unit_named(word) or count_named(word)


def plural(unit: str) -> str:
    return unit if unit == "km" else f"{unit}s"


def life_unit(word: str) -> str:
    """The unit that a `unit` statement names."""
    unit = unit_named(word) or count_named(word)
    if unit is None or unit == FIT:
        fix = choose_from(word, map(plural, [*SECONDS, *COUNTS]))
        raise ModelError(f"{word} is not a unit of time or a count", place_of(word), fix)
    return unit


def check_convertible(unit: str, target: str, place: Place | None) -> None:
    """Refuses a number in `unit` where the model is in `target`, if either is a count."""
    if unit == target or (unit in SECONDS and target in SECONDS):
        return
    message = f"this is in {plural(unit)}, and the model is in {plural(target)}"
    fix = f"give it in {plural(target)}"
    if unit in COUNTS:
        fix += f", or write `unit {plural(unit)}` in the model's first file"
    raise ModelError(message, place, fix)


def reworded(advice: str, unit: str | None) -> str:
    """Advice whose examples, such as `1e-6/h` and `2 years`, suit a model in this unit."""
    if unit is None or unit not in COUNTS:
        return advice
    advice = re.sub(r"/h\b", f"/{unit}", advice)
    return re.sub(r"(?<=\d) (?:h|years)\b", f" {plural(unit)}", advice)


def convert(value: float, unit: str, target: str) -> float:
    """A time in another unit, with one rounding where the units divide."""
    if unit == target:
        return value * 1.0
    ours, theirs = SECONDS[unit], SECONDS[target]
    return value * (ours / theirs) if ours >= theirs else value / (theirs / ours)
