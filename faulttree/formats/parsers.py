"""Builds lark parsers from the grammars that ship with the package."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from lark import Lark, Transformer

from faulttree.version import VERSION

_GRAMMARS = Path(__file__).parent.parent / "grammars"


def grammar_text(name: str) -> str:
    return (_GRAMMARS / f"{name}.lark").read_text(encoding="utf-8")


def parser(name: str, starts: list[str], builder: Transformer[Any, Any]) -> Lark:
    """An LALR parser that hands each rule to the builder as it is read, with no recursion."""
    options = {"parser": "lalr", "start": starts, "transformer": builder}
    with suppress(OSError, RuntimeError):  # no home, or one that cannot be written
        return Lark(grammar_text(name), cache=_cache_file(name), **options)
    return Lark(grammar_text(name), **options)


def _cache_file(name: str) -> str:
    """Where lark keeps its parse tables, which take longer to make than a small analysis.

    They are a pickle, so they go in the user's own folder and never in a shared one.
    """
    home = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    folder = Path(home or Path.home() / ".cache") / "faulttree"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if sys.platform != "win32" and folder.stat().st_uid != os.getuid():
        raise PermissionError(folder)
    return str(folder / f"{name}-{VERSION}-{sys.implementation.cache_tag}.tables")
