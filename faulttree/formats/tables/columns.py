"""What a table's header says: the meaning of each column, and its unit."""

import re
from typing import NamedTuple

from faulttree.formats.tables.numerals import half_width
from faulttree.model import units
from faulttree.model.expressions import Call, Expression, Number

TEXTS = ("name", "label", "law")
RATES = ("rate", "repair_rate")
TIMES = ("mttf", "mttr", "interval", "scale")
_SPELLINGS = {
    word: word for word in (*TEXTS, "probability", "rate", "mttf", "mttr", "shape", "scale")
} | {
    "description": "label",
    "event": "name",
    "event name": "name",
    "prob": "probability",
    "failure probability": "probability",
    "failure rate": "rate",
    "lambda": "rate",
    "λ": "rate",
    "mtbf": "mttf",
    "mean time to failure": "mttf",
    "mean time to repair": "mttr",
    "repair time": "mttr",
    "repair rate": "repair_rate",
    "test interval": "interval",
    "proof test interval": "interval",
}
_HEADER = re.compile(rf"({'|'.join(sorted(_SPELLINGS, key=len, reverse=True))})(?!\w)[ ,:]*(.*)")
_RATE = re.compile(
    r"(?:failures? ?|f ?)?(?:(?P<factor>1|1e-\d\d?) ?)?(?:/|per ) ?"
    r"(?:(?:1e|10\^)(?P<power>\d\d?) ?)?(?P<unit>\w+)"
    r"|(?P<inverse>[a-z]+) ?(?:\^?-1|⁻¹)"
)


class Column(NamedTuple):
    meaning: str
    unit: str | None = None
    is_inverse: bool = False
    factor: float = 1.0

    def value(self, number: float) -> Expression:
        number = number if self.factor == 1 else float(f"{number * self.factor:.15g}")
        if self.is_inverse:
            return Call("/", [Number(number), Number(1.0, self.unit)])
        return Number(number, self.unit)


def column_of(header: str) -> Column | str | None:
    """Reads a header such as `MTTR (h)`. Gives None if unknown, or the unit if that is wrong."""
    found = _HEADER.fullmatch(" ".join(half_width(header).replace("_", " ").casefold().split()))
    if not found:
        return None
    meaning, rest = _SPELLINGS[found[1]], found[2]
    unit = rest.strip("()[] ").removeprefix("in ")
    if unit in ("", "-"):
        return Column(meaning)
    if meaning in TEXTS:
        return None
    return _with_unit(meaning, unit) or (
        unit if rest[0] in "([/" or rest.startswith(("per ", "in ")) else None
    )


def is_unit(text: str) -> bool:
    """Whether a cell names a unit of a time or a rate."""
    return any(_with_unit(meaning, text.casefold()) for meaning in ("rate", "mttf"))


def _with_unit(meaning: str, text: str) -> Column | None:
    if meaning == "probability":
        return {"%": Column(meaning, "%"), "per demand": Column(meaning)}.get(text)
    if meaning in TIMES:
        return Column(meaning, unit) if (unit := units.unit_named(text)) in units.SECONDS else None
    if meaning not in RATES:
        return None
    if units.unit_named(text) == units.FIT:
        return Column(meaning, units.FIT)
    found = _RATE.fullmatch(text.replace("fpmh", "/1e6 h").replace("million", "1e6"))
    unit = units.unit_named(found["unit"] or found["inverse"]) if found else None
    if not found or unit not in units.SECONDS:
        return None
    return Column(meaning, unit, True, float(found["factor"] or 1) / 10 ** int(found["power"] or 0))
