"""What a table's header says: the meaning of each column, and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from faulttree.formats.tables.numerals import half_width
from faulttree.model import units
from faulttree.model.expressions import Call, Expression, Number
from faulttree.model.powers import with_e


class Meaning(NamedTuple):
    kind: str  # text, number, share (which may be in %), time or rate
    spellings: tuple[str, ...]


MEANINGS = {
    # Where a table has several columns of names, the spelling that is first here wins.
    "name": Meaning(
        "text",
        ("name", "event name", "event", "event id", "tag", "tag no", "tag number", "id"),
    ),
    "label": Meaning("text", ("label", "description")),
    "law": Meaning("text", ("law",)),
    "probability": Meaning("share", ("probability", "prob", "failure probability")),
    "rate": Meaning("rate", ("rate", "failure rate", "lambda", "λ", "λd")),
    "du": Meaning("rate", ("λdu", "du")),
    "dd": Meaning("rate", ("λdd", "dd")),
    "dc": Meaning("share", ("dc", "diagnostic coverage")),
    "mttf": Meaning("time", ("mttf", "mtbf", "mean time to failure")),
    "mttr": Meaning(
        "time", ("mttr", "mean time to repair", "mean time to restoration", "repair time")
    ),
    "mrt": Meaning("time", ("mrt", "mean repair time")),
    "repair_rate": Meaning("rate", ("repair rate",)),
    "interval": Meaning(
        "time", ("test interval", "proof test interval", "interval", "pti", "ti", "t1")
    ),
    "first": Meaning("time", ("first test", "first proof test", "first")),
    "coverage": Meaning(
        "share", ("proof test coverage", "test coverage", "coverage", "ptc", "cpt")
    ),
    "overhaul": Meaning("time", ("overhaul", "overhaul interval")),
    "shape": Meaning("number", ("shape",)),
    "scale": Meaning("time", ("scale",)),
    "ef": Meaning("number", ("error factor", "ef")),
}
SPELLINGS = {word: key for key, meaning in MEANINGS.items() for word in meaning.spellings}
TEXTS = [key for key, meaning in MEANINGS.items() if meaning.kind == "text"]
UNIT_FIX = "write a rate's unit like 1/h or FIT, a time's like h or days, and a probability's as %"
_HEADER = re.compile(rf"({'|'.join(sorted(SPELLINGS, key=len, reverse=True))})(?!\w)[ ,:.]*(.*)")
# The rate of one mode of failure, as certificates head it: λ_DU, lambda (DU), DU failure rate.
_MODE_RATE = re.compile(
    r"(?:failure rate |rate )?(?:λ|lambda|failure rate|rate) ?(\()?(?P<after>[ds][du]?)(?(1)\)|\b)"
    r"|(?P<before>[ds][du])(?: failures?)?(?: rate)?\b"
)
_MODE_WORDS = re.compile(r"\b(dangerous|safe),? (detected|undetected)\b")
_ASIDE = re.compile(r" ?[(\[]([^()\[\]]+)[)\]]| (\w+)")
_LONE_POWER = re.compile(r"(?:[x×·*] ?)?10(?=[\^⁻⁰¹²³⁴-⁹])")  # as in ×10⁻⁶/h, or per 10^6 h
_ROUND_COUNT = re.compile(r"\b1((?:0|[ ,](?=000))+)(?= ?[a-df-z])")  # as in per 100,000 km
_RATE = re.compile(
    r"(?:failures? ?|f ?)?(?:(?P<factor>1|1e-\d\d?) ?)?(?:/|per ) ?"
    r"(?:1e(?P<power>\d\d?) ?)?(?P<unit>\w+)"
    r"|(?P<inverse>[a-z]+) ?(?:\^?-1|⁻¹)"
)


class Column(NamedTuple):
    meaning: str
    unit: str | None = None
    is_inverse: bool = False
    factor: float = 1.0

    @property
    def kind(self) -> str:
        return MEANINGS[self.meaning].kind

    def value(self, number: float) -> Expression:
        number = number if self.factor == 1 else float(f"{number * self.factor:.15g}")
        if self.is_inverse:
            return Call("/", [Number(number), Number(1.0, self.unit)])
        return Number(number, self.unit)


def folded(text: str) -> str:
    return " ".join(half_width(text).replace("_", " ").casefold().split()).removesuffix(".")


def _respelled(heading: str) -> str:
    """Gives each mode's rate one spelling, such as λdu, and takes the hyphen from proof-test."""
    heading = re.sub(r"\bproof[-‐‑]?test\b", "proof test", heading)
    heading = _MODE_WORDS.sub(lambda words: words[1][0] + words[2][0], heading)
    mode = _MODE_RATE.match(heading)
    return f"λ{mode['after'] or mode['before']}{heading[mode.end() :]}" if mode else heading


def is_dangerous_rate(header: str) -> bool:
    """λD, λDU or λDD: the table is of device certificates."""
    return _respelled(folded(header)).startswith("λd")


def is_vague(header: str) -> bool:
    """Whether it could mean anything, outside a table of device certificates."""
    found = _HEADER.fullmatch(_respelled(folded(header)))
    return found is not None and found[1] in ("interval", "first", "coverage")


def _is_spelling(text: str, meaning: str) -> bool:
    return SPELLINGS.get(_respelled(text)) == meaning


def column_of(header: str) -> Column | str | None:
    """Reads a header such as `MTTR (h)`. Gives None if unknown, or the unit if that is wrong."""
    found = _HEADER.fullmatch(_respelled(folded(header)))
    if not found:
        return None
    meaning, rest = SPELLINGS[found[1]], found[2]
    aside = _ASIDE.match(f" {rest}")  # such as the (DC) of `Diagnostic coverage (DC) [%]`
    if aside and meaning not in TEXTS and _is_spelling(aside[1] or aside[2], meaning):
        rest = rest[aside.end() - 1 :].lstrip(" ,:")
    unit = rest.strip("()[] ").removeprefix("in ")
    if unit in ("", "-") or (meaning, unit.replace(" ", "")) == ("ef", "95%"):
        return Column(meaning)
    if meaning in TEXTS or meaning == "ef":
        return None
    return with_unit(meaning, unit) or (
        unit if rest[0] in "([/" or rest.startswith(("per ", "in ")) else None
    )


def is_unit(text: str) -> bool:
    """Whether a cell names a unit of a time or a rate."""
    return any(with_unit(meaning, text) for meaning in ("rate", "mttf"))


@lru_cache(maxsize=1024)
def with_unit(meaning: str, text: str) -> Column | None:
    """The column of this meaning in the unit that the text spells, if it can have that unit."""
    text = folded(text).replace("(s)", "s").strip("()[] ").removeprefix("in ")
    kind = MEANINGS[meaning].kind
    if kind == "share":
        plain = dict.fromkeys(("per demand", "/demand", "1/demand"), Column(meaning))
        return (plain | dict.fromkeys(("%", "percent"), Column(meaning, "%"))).get(text)
    if kind == "time":
        return Column(meaning, unit) if (unit := _life_unit(text)) else None
    if kind != "rate":
        return None
    if units.unit_named(text) == units.FIT:
        return Column(meaning, units.FIT)
    text = with_e(_LONE_POWER.sub("1×10", text)).replace("fpmh", "/1e6 h").replace("million", "1e6")
    text = _ROUND_COUNT.sub(lambda zeros: f"1e{zeros[1].count('0')}", text)
    found = _RATE.fullmatch(text)
    if not found or not (unit := _life_unit(found["unit"] or found["inverse"])):
        return None
    return Column(meaning, unit, True, float(found["factor"] or 1) / 10 ** int(found["power"] or 0))


def _life_unit(word: str) -> str | None:
    unit = units.unit_named(word)
    return unit if unit in units.SECONDS else units.count_named(word)
