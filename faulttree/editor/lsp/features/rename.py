"""The edits that rename a symbol, or the reason why they would change the model's meaning."""

import re
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

from faulttree.editor.lsp.names import DOT, Found, Link, Names
from faulttree.editor.lsp.symbols import Role, Symbol
from faulttree.editor.lsp.text import Edit
from faulttree.editor.lsp.workspace import File, Project
from faulttree.model import notation
from faulttree.text import printable


class RefusedError(Exception):
    """Its message tells the user why."""


def places_to_rename(symbol: Symbol, models: list[Names]) -> list[Found]:
    """Every mention of the symbol, if all of them can be rewritten."""
    places = []
    for found in (found for names in models for found in names.all()):
        target, first, stop = found.link
        parts = found.name.split(".")[first:stop]
        if target is None and symbol.parent and f".{symbol.name}." in f".{'.'.join(parts)}.":
            raise RefusedError(
                f"{found.name} at {_where(found)} may or may not be this {symbol.name}, "
                "depending on what is passed in"
            )
        if target is None or target.identity != symbol.identity:
            continue
        if not found.file.is_ft:
            name = Path(found.file.path).name
            raise RefusedError(f"{symbol.name} is defined in {name}, and only .ft files are edited")
        if found.mention.is_range and "[" in found.file.text.text[slice(*found.span)]:
            raise RefusedError(
                f"{symbol.name} is part of the range {found.mention.written} at {_where(found)}; "
                "write its names out first"
            )
        places.append(found)
    return places


def new_name(typed: str, symbol: Symbol, models: list[Names]) -> str:
    name = normalize("NFC", typed.strip())
    name = name[1:-1] if re.fullmatch("`.*`", name) else name
    if not name or "`" in name or printable(name) != name:
        raise RefusedError("a name cannot be empty, or hold a backtick or a line end")
    for names in models:
        taken = names.table_of(symbol).get(name)
        if taken and taken.identity != symbol.identity and symbol.file in names.project.files:
            raise RefusedError(f"{name} is already the name of another {taken.kind}")
    return name


def edits(places: list[Found], name: str) -> dict[File, set[Edit]]:
    found: dict[File, set[Edit]] = {}
    for file, mention, (symbol, first, stop), _ in places:
        parts = DOT.split(mention.written)
        whole = ".".join([*parts[:first], name, *parts[stop:]])
        is_number = symbol and symbol.kind in ("param", "argument")
        if mention.role in (Role.MEMBER, Role.STATE):
            spelled = notation.state_text(whole)
        elif is_number or mention.role in (Role.NUMBER, Role.TERM):
            spelled = notation.parameter_text(whole)
        else:
            spelled = notation.name_text(whole)
        if mention.is_range and notation.name_text(f"x.{name}")[0] == "`":
            raise RefusedError(f"{name} needs backticks, which {mention.written} cannot have")
        edit = mention.start, mention.end, whole if mention.is_range else spelled
        found.setdefault(file, set()).add(edit)
    return found


def renamed(names: Names, changes: dict[File, set[Edit]]) -> Project:
    """The model after the edits, if every name in it still refers to the same thing."""
    files = {
        key: replace(file, text=file.text.edited(changes[file]), is_unsaved=True)
        if file in changes
        else file
        for key, file in names.project.files.items()
    }
    after = Names(Project(files))
    for (before, old), (_, new) in zip(_meanings(names), _meanings(after)):
        if old != new:
            raise RefusedError(f"{before.name} at {_where(before)} would then mean something else")
    return after.project


def _meanings(names: Names) -> list[tuple[Found, list[int]]]:
    """Each mention, with its symbols numbered in the order in which they first appear."""
    numbers: dict[Symbol | None, int] = {}
    meanings = []
    for file, mention in names.mentions():
        if mention.role is not Role.TERM:  # a new name may bring in a `-`, or take one away
            symbols = [found.link.symbol for found in names.of(file, mention)]
            whole = Found(file, mention, Link(None, 0, 1), mention.written)
            meanings.append((whole, [numbers.setdefault(one, len(numbers)) for one in symbols]))
    return meanings


def _where(found: Found) -> str:
    line = found.file.text.position(found.mention.start).line + 1
    return f"{Path(found.file.path).name}:{line}"


def check_other_formats(symbol: Symbol, project: Project) -> None:
    """For a model with errors, where no check can tell whether such a file refers to the name."""
    word = re.compile(rf"(?<!\w){re.escape(symbol.name)}(?!\w)")
    for file in project.files.values():
        if not file.is_ft and word.search(file.text.text):
            name = Path(file.path).name
            raise RefusedError(f"{name} may refer to {symbol.name}; mend the model's errors first")
