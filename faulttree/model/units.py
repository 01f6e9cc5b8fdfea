"""Units of time."""

from faulttree.errors import ModelError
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
SYMBOLS = {"second": "s", "minute": "min", "hour": "h"}
FIT = "FIT"  # failures in 1e9 hours

_SHORT = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour"}
_SHORT |= {"d": "day", "y": "year", "yr": "year"}
_SINGULAR = {name: name for name in SECONDS} | _SHORT | {"fit": FIT}
_SPELLINGS = _SINGULAR | {f"{word}s": unit for word, unit in _SINGULAR.items() if len(word) > 1}


def unit_named(word: str) -> str | None:
    """The unit that a word spells, such as `hour` for `Hrs`."""
    return _SPELLINGS.get(word.lower())


def time_unit(word: str) -> str:
    unit = unit_named(word)
    if unit not in SECONDS:
        fix = choose_from(word, [f"{name}s" for name in SECONDS])
        raise ModelError(f"{word} is not a unit of time", place_of(word), fix)
    return unit


def convert(value: float, unit: str, target: str) -> float:
    """A time in another unit, with one rounding where the units divide."""
    ours, theirs = SECONDS[unit], SECONDS[target]
    return value * (ours / theirs) if ours >= theirs else value / (theirs / ours)
