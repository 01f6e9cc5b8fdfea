"""Says in an engineer's words why a statement did not parse."""

import re
from collections.abc import Callable

from lark import UnexpectedInput, UnexpectedToken

from faulttree.errors import ModelError
from faulttree.formats.ft import commas, slips
from faulttree.formats.ft.layout import Layout
from faulttree.model import units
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
    "initiator": 'initiator Leak "label" = 0.1/year',
    "eventtree": "eventtree T from Leak { S1 : not A -> Safe; S2 : A -> Fire }",
    "component": 'component Train(power, p = 0.01) "label" { event X = p; top F = X or power }',
    "use": 'use A "label" = Train(Bus, p = 0.02)',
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
_UNIT = re.compile(r"\bunits? +(\w+) *(?:;|$)", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r'"_*"|`_*`|[\w.]+(?:-\w+)*|\S')


def explain(
    error: UnexpectedInput,
    layout: Layout,
    start: int,
    text: str,
    is_statement: bool,
    parses: Callable[[str], bool],
) -> ModelError:
    """`text` is the masked statement, and `start` its offset in the file.

    `parses` tries other text in its place.
    """
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    within = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    at = start + within
    if comma_error := commas.suspect(layout, at):
        return comma_error
    span = _WORD.match(text, within)
    found = shortened(layout.source.text[at : start + span.end()]) if span else ""
    keyword = text.split()[0].lower()
    if is_statement and not text[:within].strip():
        message = f"{found} does not start a statement"
        return ModelError(message, layout.place(at), _start(text, parses))
    wanted = _wanted(error)
    message = "this ends too soon" if at_end else f"{found} cannot stand here"
    message = "this line ends too soon" if found == "\n" else message
    message += f"; expected {listed(wanted, 'or')}" if 0 < len(wanted) < 5 else ""
    fix = _runs_on(layout, start, at) or slips.advice(text, within, parses)
    if fix is None and keyword in EXAMPLES:
        fix = f"write it like this: {EXAMPLES[keyword]}"
    stated = _UNIT.search(layout.mask)
    unit = units.count_named(stated[1]) if stated else None
    return ModelError(message, layout.place(at), fix and units.reworded(fix, unit))


def _wanted(error: UnexpectedInput) -> list[str]:
    allowed = getattr(error, "accepts", None) or getattr(error, "allowed", None) or ()
    words = list(dict.fromkeys(word for name, word in _WANTED.items() if name in allowed))
    # After a name in a formula, a number could only be the k of `needs k of`.
    hidden = {"a word": "a number", "a number": "`and`"}
    return [word for word in words if hidden.get(word) not in words]


def _start(text: str, parses: Callable[[str], bool]) -> str:
    """The keyword that was mistyped or left out, if the statement parses with it."""
    first, _, rest = text.strip().partition(" ")
    if parses(f"eventtree T {{ {text} }}"):
        return "the rows of an event tree stand between { and }"
    close = did_you_mean(first, [word for word in EXAMPLES if parses(f"{word} {rest}")])
    fitting = [word for word in EXAMPLES if parses(f"{word} {text}")]
    if fitting and "=" in text and not close:
        return f"put {listed(fitting, 'or')} before the name"
    return close or f"a statement starts with {listed(list(EXAMPLES), 'or', most=30)}"


def _runs_on(layout: Layout, start: int, at: int) -> str | None:
    """A line that ends in an operator or a comma takes in the statement after it."""
    line = layout.mask.rfind("\n", start, at) + 1
    first = _WORD.search(layout.mask, line)
    is_new = (
        line and layout.mask[start:line].strip() and first and first.group().lower() in EXAMPLES
    )
    return "is the line before this one unfinished?" if is_new else None
