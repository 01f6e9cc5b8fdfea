"""Splits `.ft` text into statements.

The parser sees a mask of the text, of the same length, so that every offset still holds:
comments and continued line ends are spaces, the inside of a string or a backticked name is
`_`, and so is a combining mark. Names and labels are then taken from the real text.
"""

import re
import sys
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from faulttree.errors import ModelError, Place, Source, new_place

_LEXEME = re.compile(
    r"""(?=[^\w\x20\n=(),.-]|[^\x00-\x7f])  # passes over most of the text at a glance
    (?: (?P<comment>(?:\#|//).*)
      | (?P<string>"(?:\\.|[^"\\\n])*"|[“”„](?:\\.|[^“”\\\n])*[“”]
                  |[“„](?:\\.|[^"\\\n])*"|"(?:\\.|[^”\\\n])*”)
      | (?P<name>`[^`\n]*`)
      | (?P<open>["“”„`])
      | (?P<other>[^\x20-\x7e\n]))""",
    re.VERBOSE,
)
_STRUCTURE = re.compile(r"[(){};]|\n[ \n]*")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_OPERATOR = r"and|or|xor"
_OPEN_END = re.compile(rf"(?:[-,=+*/^&|!~:<>]|(?<![\w.-])(?:{_OPERATOR}|not))$", re.IGNORECASE)
_OPEN_START = re.compile(rf"""[-,=+*/^&|~:<>({{"]|(?:{_OPERATOR})(?![-.]*\w)""", re.IGNORECASE)
_STANDBY = re.compile(r"standby(?![-.]*\w)", re.IGNORECASE)
_STANDBY_END = re.compile(r"(?:[)%]\s*|[\w`]\s+)standby$", re.IGNORECASE)
_EVENT_WITH_LAW = re.compile(r"\s*(?:event|undeveloped)[\s`][^=]*[=~]", re.IGNORECASE)
_PARTNER = {")": "(", "}": "{"}


class Layout:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._line_starts = [
            0,
            *accumulate(len(line) + 1 for line in source.text.split("\n")),
            sys.maxsize,
        ]
        self._last_line = 0, 0, 0  # its number, start and end: most places are in the same line
        self.mask = _LEXEME.sub(self._masked, source.text)

    def place(self, offset: int) -> Place:
        line, start, end = self._last_line
        if not start <= offset < end:
            line = bisect_right(self._line_starts, offset)
            start, end = self._line_starts[line - 1], self._line_starts[line]
            self._last_line = line, start, end
        return new_place((self.source, line, offset - start + 1))

    def _masked(self, found: re.Match[str]) -> str:
        text = found.group()
        if found.lastgroup == "comment":
            return " " * len(text)
        if found.lastgroup == "open":
            what, mark = ("name", "`") if text == "`" else ("string", '"')
            place = self.place(found.start())
            message = f"this {what} is not closed"
            raise ModelError(message, place, f"it needs a {mark} at each end, on one line")
        if found.lastgroup == "other":
            return _plain(text)
        mark = '"' if found.lastgroup == "string" else "`"
        return mark + "_" * (len(text) - 2) + mark

    def statements(self) -> Iterator[tuple[int, str]]:
        """Each statement's offset and masked text. Within a block, lines end in `;`."""
        mask, start, pieces, copied = self.mask, 0, [], 0
        brackets: list[int] = []
        line = 0  # where the statement starts, or the line within a block
        for found in _STRUCTURE.finditer(mask):
            mark, at = found.group()[0], found.start()
            if mark in "({":
                brackets.append(at)
                line = at + 1 if mark == "{" else line
            elif mark in ")}":
                self._close(brackets, at)
            elif brackets and mask[brackets[-1]] == "(":
                continue
            elif mark == ";" or not self._continues(line, found):
                pieces.append(mask[copied:at])
                copied = line = at + 1
                if brackets:
                    pieces.append(";")
                    continue
                yield from _statement(start, pieces)
                start, pieces = copied, []
        if brackets:
            raise self._unclosed(brackets[-1])
        yield from _statement(start, [*pieces, mask[copied:]])

    def _close(self, brackets: list[int], at: int) -> None:
        mark = self.mask[at]
        if brackets and self.mask[brackets[-1]] == _PARTNER[mark]:
            brackets.pop()
        elif brackets and mark == "}":
            raise self._unclosed(brackets[-1])
        else:
            fix = f"remove it, or add {_PARTNER[mark]} before it"
            raise ModelError(f"this {mark} closes nothing", self.place(at), fix)

    def _unclosed(self, at: int) -> ModelError:
        mark = self.mask[at]
        fix = f"add the missing {')' if mark == '(' else '}'}, or remove this {mark}"
        return ModelError(f"this {mark} is never closed", self.place(at), fix)

    def _continues(self, start: int, line_end: re.Match[str]) -> bool:
        end = line_end.start()
        while end > start and self.mask[end - 1] == " ":
            end -= 1
        return bool(
            _OPEN_END.search(self.mask, max(start, end - 3), end)
            or _OPEN_START.match(self.mask, line_end.end())
            or self._breaks_at_standby(start, end, line_end.end())
        )

    def _breaks_at_standby(self, start: int, end: int, next_line: int) -> bool:
        """`standby` is a good name too, so it joins lines only after an event's law."""
        last, first = self.mask[end - 1 : end], self.mask[next_line : next_line + 1]
        if last not in "yY" and first not in "sS":
            return False
        ends_with_it = _STANDBY_END.search(self.mask, max(start, end - 40), end)
        is_at_break = ends_with_it or _STANDBY.match(self.mask, next_line)
        return bool(is_at_break and _EVENT_WITH_LAW.match(self.mask, start, end))


def split_outside_brackets(start: int, text: str, mark: str) -> Iterator[tuple[int, str]]:
    """The pieces of masked text between these marks, each with its offset."""
    depth = begin = 0
    for found in re.finditer(f"[(){{}}{mark}]", text):
        depth += (found[0] in "({") - (found[0] in ")}")
        if found[0] == mark and not depth:
            yield start + begin, text[begin : found.start()]
            begin = found.end()
    yield start + begin, text[begin:]


def _statement(start: int, pieces: list[str]) -> Iterator[tuple[int, str]]:
    text = "".join(pieces).replace("\n", " ")
    if not text.isspace() and text:
        yield start, text


def _plain(character: str) -> str:
    if character.isspace() or character in _INVISIBLE:
        return " "
    if unicodedata.category(character).startswith("M") or character in "\u200c\u200d":
        return "_"
    return "-" if character == "−" else character
