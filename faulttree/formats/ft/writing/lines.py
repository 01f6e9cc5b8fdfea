"""Lays out lines of `.ft`: labels, lists of names, long lines, uses and event trees."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from faulttree.formats.ft.writing.component_writer import call_text
from faulttree.model import notation
from faulttree.model.components import Use
from faulttree.model.event_trees import EventTree
from faulttree.model.notation import name_text, state_text
from faulttree.text import printable

_WIDTH = 100
_NUMBERED = re.compile(r"(.*\D)([1-9]\d{0,8})")


def label_text(text: str) -> str:
    return ' "' + re.sub(r'["\\]', r"\\\g<0>", printable(text)) + '"' if text else ""


def wrapped(line: str) -> str:
    """Breaks only after commas and operators, and never within a name or a label."""
    if len(line) <= _WIDTH:
        return line
    quoted = re.sub(
        r'"(?:\\.|[^"\\])*"|`[^`]*`', lambda found: found.group().replace(" ", "\0"), line
    )
    glued = re.sub(r"(?<![,=+*])(?<! and)(?<! or) ", "\0", quoted)
    lines = textwrap.wrap(
        glued, _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(lines).replace("\0", " ")


def name_list(names: Sequence[str]) -> str:
    """Joins names with commas, and shortens numbered runs to ranges such as Pump[1..4]."""

    def run_key(pair: tuple[int, str]) -> object:
        found = _NUMBERED.fullmatch(pair[1])
        is_numbered = found and name_text(found[1]) == found[1]
        return (found[1], int(found[2]) - pair[0]) if found and is_numbered else pair

    parts = []
    for _, pairs in groupby(enumerate(names), run_key):
        run = [name for _, name in pairs]
        if len(run) > 2 and (first := _NUMBERED.fullmatch(run[0])):
            parts.append(f"{first[1]}[{first[2]}..{int(first[2]) + len(run) - 1}]")
        else:
            parts += map(name_text, run)
    return ", ".join(parts)


def use_lines(uses: Sequence[Use]) -> Iterator[str]:
    for rest, alike in groupby(uses, lambda use: f"{label_text(use.label)} = {call_text(use)}"):
        yield wrapped(f"use {name_list([use.name for use in alike])}{rest}")


def event_tree_lines(tree: EventTree) -> Iterator[str]:
    """With the colons in one column, and the arrows too, except after a very long row."""
    head = f"eventtree {name_text(tree.name)}{label_text(tree.label)}"
    if tree.initiators:
        head += f" from {name_list(tree.initiators)}"
    if tree.houses:
        settings = (f"{name_text(h)} = {str(state).lower()}" for h, state in tree.houses.items())
        head += f" with {', '.join(settings)}"
    yield wrapped(f"{head} {{")
    names = [state_text(row.name) + label_text(row.label) for row in tree.rows]
    paths = [notation.path_text(row.path) for row in tree.rows]
    left = max(map(len, names))
    middle = max((len(path) for path in paths if len(path) <= _WIDTH), default=0)
    for name, path, row in zip(names, paths, tree.rows):
        end = f" -> {name_text(row.end)}" if row.end else ""
        yield f"  {name:{left}} : {path:{middle}}{end}".rstrip()
    yield "}\n"
