"""What a workbook's number format (ECMA-376, 18.8.31) does to the meaning of a cell.

Rounding, colour and padding change nothing. Words, percent signs and scaling commas do.
"""

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from faulttree.formats.tables.cells import Cell, text_cell

_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|(?<=[0#?.])e[-+](?=[0#?])|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\]", re.I)
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}
_USUAL_CONDITIONS: dict[int, list[tuple[str, float] | None]] = {
    1: [None],
    2: [(">=", 0), None],
    3: [(">", 0), ("<", 0), None],
}
_DIGITS = ("0", "#", "?", "@", "general")
_ORNAMENT = re.compile(r"^(?:[~≈+]|ca\.|approx\.?|about|every|(?:λ|p|q|mtt[fr]|mtbf) ?=)", re.I)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\](?::mm?)?(?::ss?)?(?:\.0+)?(?:;@)?", re.I)
_ELAPSED_UNITS = {"h": ("h", 3600), "m": ("min", 60), "s": ("s", 1)}


class _Section(NamedTuple):
    """One of the parts, between semicolons, of which each serves a range of values."""

    condition: tuple[str, float] | None
    before: str
    after: str
    percents: int  # each multiplies by 100; a % in quotes is a mere word
    has_digits: bool
    is_rescaled: bool  # by a comma after the digits, or by words or a point among them
    is_for_text: bool

    @property
    def words(self) -> str:
        before = _ORNAMENT.sub("", self.before.strip())
        return " ".join(f"{before} {self.after}".split())


def _printed(token: str) -> str:
    if token[0] == "[":  # a colour or a condition prints nothing, and [$€-407] its symbol
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    if token[0] in "_*":
        return " "
    return token.strip('"') if token[0] == '"' else token[-1]


def _section(tokens: list[str]) -> _Section:
    found = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (found[1], float(found[2])) if found else None
    digits = [at for at, token in enumerate(tokens) if token.lower() in _DIGITS]
    first, end = (digits[0], digits[-1] + 1) if digits else (0, 0)
    first -= tokens[first - 1 : first] == ["."]
    end += tokens[end : end + 1] == ["."]
    among = "".join(token if token[0] in '"\\' else "" for token in tokens[first:end])
    is_rescaled = bool(among.strip("\"\\ \xa0'")) or bool(
        digits and re.search(r",\.|,\.?$", "".join(tokens[first:end]))
    )
    is_rescaled |= bool(digits) and "," in tokens[end:]
    before, after = ("".join(map(_printed, part)) for part in (tokens[:first], tokens[end:]))
    percents = tokens.count("%")
    return _Section(condition, before, after, percents, bool(digits), is_rescaled, "@" in tokens)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255] or "General"):  # Excel allows no more
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return list(map(_section, parts))


def _section_for(value: float, code: str) -> _Section | None:
    """With no conditions, the sections are for positive numbers, negative ones and zero."""
    sections = [s for s in _sections(code)[:3] if not s.is_for_text] or _sections(code)[:1]
    for section, otherwise in zip(sections, _USUAL_CONDITIONS[len(sections)]):
        condition = section.condition or otherwise
        if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
            return section
    return None


def adds_meaning(code: str) -> bool:
    """Whether the format may show a number as another quantity."""
    return any(
        section.is_rescaled or section.words.strip("()- ") not in ("", "%" * section.percents)
        for section in _sections(code)
    )


def shown_number(value: float, code: str) -> Cell:
    section, text = _section_for(value, code), f"{value:.15g}"
    if section and value == 0 and not section.has_digits and not section.words.strip("-–— "):
        return Cell(text, value)  # accountants show zero as a dash
    if section is None or not section.has_digits:
        return Cell(text, doubt=f"its format, {code}, does not show the {text} that it holds")
    if section.is_rescaled or section.percents > 1 or re.match(r"\d", section.after):
        return Cell(text, doubt=f"its format, {code}, shows {text} as another number")
    if section.percents:
        text = f"{100 * value:.15g}"
        value = float(text)
    words = section.words.strip("()- ") if value <= 0 else section.words
    return Cell(text, value, words if words.strip("() ") else "")


def shown_text(text: str, code: str) -> Cell:
    section = next((s for s in _sections(code) if s.is_for_text), None)
    return text_cell(f"{section.before}{text}{section.after}" if section and text else text)


def shown_duration(seconds: float, code: str) -> Cell | None:
    """Only elapsed time, such as [h]:mm, is a duration: a clock's h:mm drops whole days."""
    if not (found := _ELAPSED.fullmatch(code)):
        return None
    unit, length = _ELAPSED_UNITS[found[1][0].lower()]
    return Cell(f"{seconds / length:.15g}", seconds / length, unit)
