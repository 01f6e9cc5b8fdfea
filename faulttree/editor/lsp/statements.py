"""Splits masked text into statements, however broken it is.

The reader stops at a bracket that is never closed. Here a line that plainly starts a statement
ends the one before it, so that one bad line costs only itself.
"""

import re
from dataclasses import dataclass, field

from faulttree.formats.ft.syntax_errors import EXAMPLES

_END = r"(?![-.]*\w)"
_STARTS_STATEMENT = re.compile(
    rf" *(?:(?:{'|'.join(EXAMPLES)}) +(?!(?:and|or|xor|is|standby|until){_END})[\w`]"
    r'|(?:title|include) *"_*"? *(?:;|$)|(?:seq|mutex|exclusive) *\()',
    re.IGNORECASE | re.MULTILINE,
)
_OPEN_END = re.compile(
    r"(?:[-,=+*/^&|!~:<>]|(?<![\w.-])(?:and|or|xor|not)|[\w)%`] +standby)$", re.IGNORECASE
)
_OPEN_START = re.compile(
    rf"""[-,=+*/^&|~:<>({{"]|(?:and|or|xor){_END}|standby +(?![-<:" ])""", re.IGNORECASE
)
_STRUCTURE = re.compile(r"[(){};]|\n[ \n]*|\Z")
_FIRST_WORD = re.compile(r"\w*(?:[-.]+\w+)*")


@dataclass
class Statement:
    start: int
    head_end: int  # where its block opens, if it has one
    end: int
    keyword: str
    lines: list["Statement"] = field(default_factory=list)


def split(mask: str) -> list[Statement]:
    found: list[Statement] = []
    blocks: list[Statement] = []
    start = depth = 0
    for mark in _STRUCTURE.finditer(mask):
        at, sign = mark.start(), mark[0][:1]
        if sign in ("(", ")"):
            depth = depth + 1 if sign == "(" else max(0, depth - 1)
            continue
        is_new = sign == "\n" and _STARTS_STATEMENT.match(mask, mark.end())
        if sign == "\n" and not is_new and (depth or _continues(mask, start, mark)):
            continue
        if statement := _statement(mask, start, at):
            (blocks[-1].lines if blocks else found).append(statement)
            for block in blocks:
                block.end = statement.end
            can_nest = not blocks or blocks[-1].keyword == "component" != statement.keyword
            if sign == "{" and can_nest:
                blocks.append(statement)
                statement.end = at + 1
        if sign == "}" and blocks:
            blocks.pop().end = at + 1
        while is_new and blocks and _is_left_open(blocks[-1], mask, mark.end()):
            blocks.pop()
        start, depth = mark.end(), 0
    return found


def statement_at(mask: str, offset: int) -> Statement:
    """The innermost one that starts at or before the offset."""
    found = Statement(0, 0, len(mask), "", split(mask))
    while earlier := [line for line in found.lines if line.start <= offset]:
        found = earlier[-1]
    return found


def _statement(mask: str, start: int, end: int) -> Statement | None:
    text = mask[start:end]
    if not text.strip():
        return None
    start, end = end - len(text.lstrip()), start + len(text.rstrip())
    word = _FIRST_WORD.match(mask, start, end)
    return Statement(start, end, end, word[0].lower() if word else "")


def _continues(mask: str, start: int, line_end: re.Match[str]) -> bool:
    end = line_end.start()
    while end > start and mask[end - 1] == " ":
        end -= 1
    is_open = _OPEN_END.search(mask, max(start, end - 12), end)
    return bool(is_open or _OPEN_START.match(mask, line_end.end()))


def _is_left_open(block: Statement, mask: str, at: int) -> bool:
    """Whether the statement that starts here stands after a block whose `}` is missing."""
    if block.keyword != "component":
        return True
    if mask[at - 1] == " ":
        return False
    depth = 1
    for brace in re.compile("[{}]").finditer(mask, at):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return False
    return True
