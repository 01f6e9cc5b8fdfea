"""Says in an engineer's words why a statement did not parse."""

import re

from lark import UnexpectedInput, UnexpectedToken

from faulttree.errors import ModelError
from faulttree.formats.ft import commas
from faulttree.formats.ft.layout import Layout
from faulttree.text import did_you_mean, listed, shortened

EXAMPLES = {
    "title": 'title "Cooling system"',
    "unit": "unit hours",
    "mission": "mission 2 years",
    "include": 'include "pumps.ft"',
    "top": 'top T "label" = A or (B and C)',
    "gate": 'gate G "label" = A or (B and C)',
    "event": 'event A, B "label" = exponential(1e-6/h)',
    "undeveloped": 'undeveloped U "label" = 0.01',
    "house": 'house H "label" = true',
    "param": "param lam = 1e-4/h",
    "require": "require T < 1e-6, or require mttf(T) > 5 years",
    "markov": "markov M { start Up; Up -> Down : 1e-3/h; failed Down }",
    "ccf": "ccf Pumps = beta(0.1) of (A, B)",
    "crews": "crews 1 for (A, B)",
    "fdep": "fdep Power -> (A, B)",
    "seq": "seq (A, B)",
    "mutex": "mutex (A, B)",
    "exclusive": "exclusive (A, B)",
    "network": "network N from In to Out { In -- a : X; a -> Out : Y; node a : Z }",
}
_WANTED = {
    "NAME": "a name",
    "NUMBER": "a number",
    "WORD": "a word",
    "STRING": "text in quotes",
    "EQUAL": "=",
    "NODE": "a name",
    "ARROW": "an arrow",
    "COLON": "a colon",
    "_FROM": "from",
    "_TO": "to",
    "_FOR": "for",
    "LBRACE": "{",
    "RELATION": "<, <=, > or >=",
    "_OF": "`of`",
    "_AND": "`and`",
    "_OR": "`or`",
    "COMMA": "a comma",
    "_COMMA": "a comma",
    "LPAR": "(",
    "RPAR": ")",
}
_WORD = re.compile(r'"_*"|`_*`|[\w.]+(?:-\w+)*|\S')


def explain(
    error: UnexpectedInput, layout: Layout, start: int, text: str, is_statement: bool
) -> ModelError:
    """`text` is the masked statement, and `start` its offset in the file."""
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    within = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    at = start + within
    if comma_error := commas.suspect(layout, at):
        return comma_error
    span = _WORD.match(text, within)
    found = shortened(layout.source.text[at : start + span.end()]) if span else ""
    keyword = text.split()[0].lower()
    if is_statement and not text[:within].strip():
        return ModelError(f"{found} does not start a statement", layout.place(at), _start(text))
    wanted = _wanted(error)
    message = "this ends too soon" if at_end else f"{found} cannot stand here"
    message += f"; expected {listed(wanted, 'or')}" if 0 < len(wanted) < 5 else ""
    fix = _hint(text[:within], found, text[within:], keyword)
    if fix is None and keyword in EXAMPLES:
        fix = f"write it like this: {EXAMPLES[keyword]}"
    return ModelError(message, layout.place(at), fix)


def _wanted(error: UnexpectedInput) -> list[str]:
    allowed = getattr(error, "accepts", None) or getattr(error, "allowed", None) or ()
    words = list(dict.fromkeys(word for name, word in _WANTED.items() if name in allowed))
    # After a name in a formula, a number could only be the k of `needs k of`.
    hidden = {"a word": "a number", "a number": "`and`"}
    return [word for word in words if hidden.get(word) not in words]


def _start(text: str) -> str:
    first = _WORD.search(text)
    close = did_you_mean(first.group() if first else "", EXAMPLES)
    if re.match(r'\s*\S+\s*(?:"_*"\s*)?=', text):
        return "put gate, top, event or param before the name"
    return close or f"a statement starts with {listed(list(EXAMPLES), 'or', most=30)}"


def _hint(before: str, found: str, rest: str, keyword: str) -> str | None:
    in_formula = keyword in ("gate", "top") and "=" in before
    if found.lower() in ("and", "or", "not", "xor") and "=" not in before:
        if keyword == "top":
            return "a top event needs a name: top T = A or B"
        return f"{found} is reserved; as a name it goes in backticks: `{found}`"
    if in_formula and found in ("+", "*"):
        return f"write {'or' if found == '+' else 'and'} for {found}"
    if in_formula and (found == "[" or re.match(r"[\w.-]+\[\d+ *\.\.", rest)):
        return "a range stands only in a list, as in or(Disk[1..3])"
    if in_formula and re.match(r"oo\d", rest):
        return "for 2oo3 write needs 2 of (A, B, C), which fails when fewer than 2 work"
    if in_formula and found.lower() in ("nand", "nor"):
        return f"write {found.lower()}(A, B)"
    if re.search(r"\bper $", before, re.IGNORECASE):
        return "write a rate as 1e-6/h"
    if found[:1].isalpha() and "=" not in before and len(before.split()) == 2 and keyword != "unit":
        return "a name with a space goes in backticks, and names in a list need commas"
    if found == "[":
        return "write a range as Disk[1..3]"
    if found == "*" and before.endswith("*"):
        return "write ^ for a power"
    if found in ("'", "‘", "’"):
        return 'a label goes in double quotes: "like this"'
    if found.startswith(('"', "“")) and "=" in before:
        return "a label goes after the name and before the ="
    if found[:1].isdigit() and re.search(r"(?<![\w.])\d+ $", before):
        return "write the number without spaces"
    if found[:1].isdigit() and "=" not in before and keyword in ("gate", "top", "event"):
        return f"a name that starts with a digit goes in backticks: `{found}`"
    if found.lower() in EXAMPLES and not in_formula:
        return "is the line before this one unfinished?"
    return None
