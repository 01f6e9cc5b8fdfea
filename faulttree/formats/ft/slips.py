"""Common slips of typing and of habit, each with its repair.

A slip's advice is given only if its repair makes the statement parse, so that it cannot mislead.
The patterns are matched against masked text (see `layout.py`).
"""

import re
from collections.abc import Callable
from typing import NamedTuple


class Slip(NamedTuple):
    pattern: str
    repair: str
    advice: str  # may name the pattern's groups, as the repair does


_NAME = r"[^\W\d][\w.-]*"
_RANGE = r"\[ *\d+ *\.\. *\d+ *\]"
_DECLARED = r"^( *(?:gate|top|event|undeveloped|house|param) +)"
_LABEL = r'"_*"'
_SLIPS = (
    Slip(
        r"(?<![\w.])(\d+) *(?:oo|-? *out[ -]*of[ -]*|of|/) *\d+ *(?:of *)?(?=\()"
        r"|(?<![\w.])(\d+)[ -]*out[ -]*of *(?=\()",
        r"\1\2 of ",
        r"write \1\2 of (…) if that many must fail, or needs \1\2 of (…) if that many must work",
    ),
    Slip(
        r"(?<![\w.])(\d+) *(?:oo|-? *out[ -]*of[ -]*|of) *\d+ *$",
        r"\1 of (A)",
        r"list the inputs: \1 of (…) if that many must fail, needs \1 of (…) if they must work",
    ),
    Slip(
        r"^( *top +)(?!(?!needs|exactly)\w+ +\d)(?=[^=]*$)",
        r"\1T = ",
        "a top event needs a name: top T = A or B",
    ),
    Slip(
        r"(?<![\w.-])(and|or|not|xor)(?= *(?:$|[,=\"]))",
        r"`\1`",
        r"\1 is reserved; as a name it goes in backticks: `\1`",
    ),
    Slip(r"\+(?! *of\b)", " or ", "write or for +"),
    Slip(r"[*·]", " and ", "write and for *"),
    Slip(r"[+*·]", " or ", "write or for +, and write and for *"),
    Slip(r"(?<=[\w)`]) +(nand|nor) +", " or ", r"write \1(A, B)"),
    Slip(rf"(\w) +({_RANGE})", r"\1\2", "write the range with no space before its ["),
    Slip(rf"{_NAME}{_RANGE}", "A", "a range stands only in a list, as in or(Disk[1..3])"),
    Slip(r"(?<=\w)\[[^\],)=\"]*\]*", "[1..3]", "write a range as Disk[1..3]"),
    Slip(r" per +", "/", "write a rate as 1e-6/h"),
    Slip(r"\*\*", "^", "write ^ for a power"),
    Slip(r"(?<=[\d.]) *[x×·] *10 *([-–]\d+)", "e-3", r"write the power of ten as e\1 or ×10^\1"),
    Slip(r"[×·]", "*", "write * to multiply"),
    Slip(r"['‘’][^'‘’]*['‘’]", '"_"', 'a label goes in double quotes: "like this"'),
    Slip(
        rf'^([^="]*)(=[^="]*)({_LABEL})', r"\1\3\2", "a label goes after the name and before the ="
    ),
    Slip(
        r"(?<![\w.])(?<![eE][-+])(\d{1,3})(?: \d{3})+\b", r"\1", "write the number without spaces"
    ),
    Slip(
        rf"{_DECLARED}(\d[\w.-]*)(?= *(?:$|[,=~\"]))",
        r"\1`\2`",
        r"a name that starts with a digit goes in backticks: `\2`",
    ),
    Slip(r"(?<![\w.-])([\w.]+|[-=,:/])( +)\1(?![\w.-])", r"\1", r"\1 is written twice"),
    Slip(
        rf"{_DECLARED}({_NAME}(?: +{_NAME})+)(?= *(?:$|[,=~\"]))",
        r"\1`\2`",
        "a name with a space goes in backticks, and names in a list need commas",
    ),
)
_LONGEST = 5000  # a longer statement was not typed by hand, and is slow to match


def advice(text: str, at: int, parses: Callable[[str], bool]) -> str | None:
    """The advice for the first known slip that explains the error at this offset."""
    for slip in _SLIPS if len(text) <= _LONGEST else ():
        pattern = re.compile(slip.pattern, re.IGNORECASE)
        found = [match for match in pattern.finditer(text) if match.start() <= at + 1]
        if found and parses(pattern.sub(slip.repair, text)):
            return found[-1].expand(slip.advice)
    return None
