"""Lets the grammar parse each shape of statement once, however many statements have it.

`event Pump "Stops" = 0.01` has the shape `event a "" = 0`. The parse tree of a shape says which of
the builder's methods to call, and on which words, for any statement of that shape. Whatever is
in doubt or in error has no such tree, and is left to the parser.
"""

import re
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

# A whole name, numeral, label or quoted name, in masked text.
_WORD = re.compile(
    r"""((?<![\w.])(?:[A-Za-z_]\w*+(?:[-.]\w++)*+|\d++(?:\.\d*+)?+(?:[eE][-+]?\d++)?+(?![\w.]))"""
    r"""|"_*"|`_+`)""",
    re.ASCII,
)
_STAND_INS = {'"': '""', "`": "`_`"} | dict.fromkeys("0123456789", "0")  # by first character
# What each may be read as. Any other terminal might not take every word that it stands for.
_TERMINALS = {
    "a": ("NAME", "WORD"),
    "a-a": ("NAME",),
    "`_`": ("NAME", "WORD"),
    "0": ("NUMBER",),
    '""': ("STRING",),
}
_MOST_PIECES = 300  # a plan recurses over its tree
_PARSED_FIRST = 2  # statements of a shape, since a plan costs about as much as two parses

# Takes a statement's pieces (words, and what stands between them) and where each starts.
Plan = Callable[[list[str], list[int]], Any]


class _UnclearError(Exception):
    """A token of the shape might end elsewhere in a statement."""


class Shapes:
    def __init__(self, recognizer: Lark, builder: object) -> None:
        self._recognizer, self._builder = recognizer, builder
        keywords = (t.pattern.to_regexp() for t in recognizer.terminals if t.priority > 1)
        self._keywords = {word for text in keywords for word in re.findall("[a-z]{2,}", text)}
        self._plans: dict[str, Plan] = {}
        self._sightings: dict[str, int] = {}

    def build(self, text: str) -> bool:
        """Hands a masked statement to the builder, or says that it needs parsing."""
        if "^" in text or not text.isascii():  # 2 x 10^3 is one token, and 2 x 11^3 is not
            return False
        pieces, keywords = _WORD.split(text), self._keywords
        if len(pieces) > _MOST_PIECES:
            return False
        shape = pieces.copy()
        shape[1::2] = [
            _STAND_INS.get(word[0])
            or (word if word.lower() in keywords else "a-a" if "-" in word else "a")
            for word in pieces[1::2]
        ]
        key = "\n".join(shape)
        plan = self._plans.get(key) or self._learned(key, shape)
        if plan:
            plan(pieces, [*accumulate(map(len, pieces), initial=0)])
        return plan is not None

    def _learned(self, key: str, shape: list[str]) -> Plan | None:
        seen = self._sightings[key] = self._sightings.get(key, 0) + 1
        if seen != _PARSED_FIRST + 1:
            return None
        try:
            tree = self._recognizer.parse("".join(shape), start="statement")
            self._plans[key] = self._plan(tree, shape)
        except (UnexpectedInput, _UnclearError):
            return None
        return self._plans[key]

    def _plan(self, node: Tree[Token] | Token | None, shape: list[str]) -> Plan:
        if node is None:
            return lambda pieces, starts: None
        if isinstance(node, Token):
            return _token_plan(node, shape)
        rule = getattr(self._builder, node.data)
        parts = [self._plan(child, shape) for child in node.children]
        if len(parts) == 1:
            [part] = parts
            return lambda pieces, starts: rule([part(pieces, starts)])
        return lambda pieces, starts: rule([part(pieces, starts) for part in parts])


def _token_plan(token: Token, shape: list[str]) -> Plan:
    index, offset, kind = 0, token.start_pos or 0, token.type
    while offset >= len(shape[index]):
        index, offset = index + 1, offset - len(shape[index])
    if index % 2 and shape[index] in _TERMINALS:
        if token != shape[index] or kind not in _TERMINALS[token]:
            raise _UnclearError
        end = None
    elif (end := offset + len(token)) > len(shape[index]):
        raise _UnclearError

    def make(pieces: list[str], starts: list[int]) -> Token:
        made = str.__new__(Token, pieces[index][offset:end])  # with only what a builder reads
        made.type, made.start_pos = kind, starts[index] + offset
        return made

    return make
