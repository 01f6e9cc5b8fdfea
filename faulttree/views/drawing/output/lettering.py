"""Measures and wraps text without knowing the reader's fonts."""

import re
import unicodedata
from functools import lru_cache

from faulttree.text import printable

FONTS = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif"

# Widths of ASCII from the space on, in hundredths of an em: DejaVu Sans, the widest of FONTS.
_WIDTHS = (
    *(32, 40, 46, 84, 64, 95, 78, 27, 39, 39, 50, 84, 32, 36, 32, 34, *[64] * 10, 34, 34, 84, 84),
    *(84, 56, 102, 68, 69, 72, 77, 67, 61, 78, 75, 29, 50, 67, 56, 86, 75, 79, 67, 79, 72, 67),
    *(61, 73, 68, 99, 69, 67, 69, 39, 34, 39, 84, 56, 50, 61, 63, 55, 63, 62, 35, 63, 63, 28, 28),
    *(58, 28, 97, 63, 61, 63, 63, 41, 52, 39, 63, 59, 82, 59, 59, 52, 64, 34, 64, 84),
)
_BROAD = "ЖШЩЮЫЉЊжшщюфыљњÆŒæœ—…‰™سشصض"
_BOLD = 1.15
_WORDS = re.compile(r"[^ _./-]*[ _./-]*")


@lru_cache(maxsize=4096)
def _em(character: str) -> float:
    base = unicodedata.normalize("NFD", character)[0]
    if " " <= base <= "~":
        return _WIDTHS[ord(base) - 32] / 100
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05 if ord(character) < 0x1F000 else 1.3
    if character in _BROAD or "\u0b80" <= character <= "\u0d7f":  # Tamil to Malayalam
        return 1.1
    return 0.72 if character.islower() else 0.9


def width(text: str, size: float, bold: bool = False) -> float:
    return sum(map(_em, text)) * size * (_BOLD if bold else 1)


def is_right_to_left(text: str) -> bool:
    """Whether the text reads from right to left, judged by its first letter as Graphviz does."""
    kinds = map(unicodedata.bidirectional, text)
    return next((kind for kind in kinds if kind in ("L", "R", "AL")), "L") != "L"


def wrap(text: str, room: float, size: float, bold: bool = False, most: int = 12) -> list[str]:
    """Lines that fit. A word too long for one is cut, and so is a text too long for `most`."""
    text = " ".join(printable(text[: 100 * most]).split())
    if width(text, size, bold) <= room:
        return [text] if text else []
    lines, current = [], ""
    for word in _WORDS.findall(text):
        if current and width((current + word).rstrip(), size, bold) > room:
            lines.append(current.rstrip())
            current = ""
        for character in word:
            if character != " " and width(current + character, size, bold) > room:
                lines.append(current)
                current = ""
            current += character
    lines += [current.rstrip()] if current.strip() else []
    if len(lines) <= most:
        return lines
    last = lines[most - 1]
    while last and width(last + "…", size, bold) > room:
        last = last[:-1]
    return [*lines[: most - 1], last + "…"]
