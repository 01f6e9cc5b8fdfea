"""Builds lark parsers from the grammars that ship with the package."""

from pathlib import Path
from typing import Any

from lark import Lark, Transformer

_PACKAGE = Path(__file__).parent.parent


def grammar_text(name: str) -> str:
    # A wheel holds the grammars inside the package; a checkout holds them beside it.
    folder = _PACKAGE / "grammars"
    folder = folder if folder.is_dir() else _PACKAGE.parent / "grammars"
    return (folder / f"{name}.lark").read_text(encoding="utf-8")


def parser(name: str, starts: list[str], builder: Transformer[Any, Any]) -> Lark:
    """An LALR parser that hands each rule to the builder as it is read, with no recursion."""
    return Lark(grammar_text(name), parser="lalr", start=starts, transformer=builder)
