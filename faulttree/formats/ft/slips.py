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
    Slip(r"^( *)event[ _-]+tree\b", r"\1eventtree", "write eventtree as one word"),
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
        rf"(?<![\w.-])(?!(?:needs|exactly) +of\b)({_NAME}) +(of|for) *(?=\()",
        r"2 \2 ",
        r"write a whole number for \1: this count cannot be a parameter or an argument",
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
    Slip(
        r"^( *)(?:gate|top)(?= [^=]*= *[\d.][\d.eE%+-]* *$)",
        r"\1event",
        "a gate combines events; write event for something that has a probability",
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
_ROW = r"([{;\n] *)"  # where a row of an event tree starts
_ROW_SLIPS = (
    Slip(rf"{_ROW}([\w.]+ *(?:{_LABEL} *)?)=", r"\1\2:", "a colon follows the row's name: S1 : …"),
    Slip(
        rf"{_ROW}(?!not\b)([\w.]+) +(?=[^\W\d][^:;\n]*[;\n}}])",
        r"\1\2 : ",
        r"put a colon after the row's name: \2 : …",
    ),
    Slip(
        rf"{_ROW}(?=[^\W\d][^:;\n]*[;\n}}])",
        r"\1S : ",
        "start each row with a name and a colon: S1 : not A -> Safe",
    ),
    Slip(r" +and +", ", ", "in a row, commas stand between the headings: S1 : not A, B"),
    Slip(
        r" +x?or +", ", ", "a heading is one name: define a gate for the formula, and name it here"
    ),
    Slip(r"(?<=[:,]) */", " not ", "write not for a success branch: S1 : not A"),
    Slip(r"=>|→|⇒|[–—]>|(?<![-=])>", "->", "write the arrow as ->"),
    Slip(rf",(?=\s*(?:[;}}]|[\w.]+ *(?:{_LABEL} *)?:))", ";", "a row ends without a comma"),
    Slip(
        rf"-> *(?:{_LABEL}|{_NAME}(?: +{_NAME})+)",
        "-> A",
        "an end state is a name; one with a space goes in backticks: -> `No harm`",
    ),
    Slip(rf"(-> *{_NAME}) *{_LABEL}", r"\1", 'a label goes after the row\'s name: S1 "label" : …'),
    Slip(rf"\bwith +({_NAME})(?= *[,{{])", r"with \1 = true", r"write with \1 = true"),
    Slip(r"^( *eventtree) +(?=from\b)", r"\1 T ", "an event tree needs a name: eventtree T from …"),
)
_LONGEST = 5000  # a longer statement was not typed by hand, and is slow to match


def advice(text: str, at: int, parses: Callable[[str], bool]) -> str | None:
    """The advice for the first known slip that explains the error at this offset."""
    known = _ROW_SLIPS + _SLIPS if text.lstrip().lower().startswith("eventtree") else _SLIPS
    for slip in known if len(text) <= _LONGEST else ():
        pattern = re.compile(slip.pattern, re.IGNORECASE)
        found = [match for match in pattern.finditer(text) if match.start() <= at + 1]
        if found and parses(pattern.sub(slip.repair, text)):
            return found[-1].expand(slip.advice)
    return None
