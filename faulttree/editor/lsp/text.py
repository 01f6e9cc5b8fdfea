"""One file's text, and the three ways to point into it.

An offset counts the characters of the text as the editor has it. The protocol's positions count
UTF-16 units, in lines that end only at CR and LF. The reader's places count composed (NFC)
characters, in lines that also end at U+0085, U+2028 and U+2029.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from unicodedata import normalize

from lsprotocol.types import Position, Range

from faulttree.errors import ModelError, Source
from faulttree.formats.decoding import LINE_END
from faulttree.formats.ft.layout import Layout

_PROTOCOL_LINE_END = re.compile("\r\n|\r|\n")
_READER_LINE_END = re.compile(f"{LINE_END.pattern}|\n")
_LINE = re.compile("[^\r\n\x85\u2028\u2029]+")

Edit = tuple[int, int, str]  # the offsets between which this new text goes


class Text:
    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def _lines(self) -> list[tuple[int, int]]:
        return self._spans(_PROTOCOL_LINE_END, 0)

    @cached_property
    def _reader_lines(self) -> list[tuple[int, int]]:
        return self._spans(_READER_LINE_END, len(self.text) - len(self.text.lstrip("\ufeff")))

    def _spans(self, line_end: re.Pattern[str], first: int) -> list[tuple[int, int]]:
        ends = [found.span() for found in line_end.finditer(self.text)]
        starts = [first, *(after for _, after in ends)]
        return list(zip(starts, [*(before for before, _ in ends), len(self.text)]))

    @cached_property
    def mask(self) -> str:
        """The text as `masked` shows each line, with newlines for all line ends."""
        lines = _LINE.sub(lambda found: masked(found[0]), self.text)
        return LINE_END.sub(lambda found: "\n" * len(found[0]), lines)

    def position(self, offset: int) -> Position:
        line = bisect_right(self._lines, offset, key=lambda span: span[0]) - 1
        return Position(line, len(_utf16(self.text[self._lines[line][0] : offset])) // 2)

    def range(self, start: int, end: int) -> Range:
        return Range(self.position(start), self.position(end))

    def offset(self, position: Position) -> int:
        """A position past the end of its line is that end, as the protocol asks."""
        if position.line >= len(self._lines):
            return len(self.text)
        start, end = self._lines[position.line]
        units = _utf16(self.text[start:end])[: 2 * position.character]
        return start + len(units.decode("utf-16-le", "surrogatepass"))

    def line_start(self, offset: int) -> int:
        """Of the reader's line."""
        lines = self._reader_lines
        return lines[max(1, bisect_right(lines, offset, key=lambda span: span[0])) - 1][0]

    def rest_of_line(self, line: int, column: int) -> tuple[int, int]:
        """The offsets from a place of the reader's to the end of its line."""
        start, end = self._reader_lines[min(max(line, 1), len(self._reader_lines)) - 1]
        text = self.text[start:end]
        if not column:
            return end - len(text.lstrip()), end
        # The longest beginning that composes to the characters before the column.
        sizes = range(len(text) + 1)
        size = bisect_right(sizes, column - 1, key=lambda n: len(normalize("NFC", text[:n]))) - 1
        return start + size, end

    def edited(self, edits: Iterable[Edit]) -> "Text":
        pieces, copied = [], 0
        for start, end, new in sorted(edits):
            pieces += [self.text[copied:start], new]
            copied = end
        return Text("".join([*pieces, self.text[copied:]]))


def masked(line: str) -> str:
    """The reader's mask of a line: spaces for a comment, and `_` within quotes and backticks.

    A quote or backtick that is not closed yet takes the rest of the line.
    """
    try:
        return Layout(Source("", line)).mask
    except ModelError as error:
        at = error.place.column - 1 if error.place else 0
        mark = "`" if line[at] == "`" else '"'
        return (masked(line[:at]) + mark).ljust(len(line), "_")


def _utf16(text: str) -> bytes:
    return text.encode("utf-16-le", "surrogatepass")
