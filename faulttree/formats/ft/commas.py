"""Catches a comma that may be part of a number, as in `0,01` or `10,000`."""

import re

from faulttree.checking.numbers import catalog
from faulttree.errors import ModelError
from faulttree.formats.ft.layout import Layout

_BEFORE = re.compile(
    r"(?<![\w.])(?<![\d.][eEdD][-+])(?<!10\^)(?<!10\^[-+])(\d+|[1-9]\d{0,2}(?:\.\d{3})+)$"
)
_AFTER = re.compile(r"\d{3}(?:,\d{3})*(?:\.\d+)?(?![\d.])|\d+(?:[eE][-+]?\d+)?(?![\d.])")


def suspect(layout: Layout, at: int) -> ModelError | None:
    """The error to give if the comma at this offset could belong to a number."""
    before = _BEFORE.search(layout.mask, max(0, at - 40), at)
    after = _AFTER.match(layout.mask, at + 1)
    if layout.mask[at : at + 1] != "," or not (before and after):
        return None
    left, right = before.group(), after.group()
    readings = []
    if re.fullmatch(r"[1-9]\d{0,2}", left) and re.match(r"\d{3}(?!\d)", right):
        readings.append(left + right.replace(",", ""))
    if not re.search("[,.]", right):
        readings.append(f"{left.replace('.', '')}.{right}")
    if not readings:
        return None
    message = f"the comma in {left},{right} may be part of the number"
    fix = f"write {' or '.join(readings)}; to separate two numbers, put a space after the comma"
    return ModelError(message, layout.place(before.start()), fix)


def check(layout: Layout, at: int, function: str, count: int, after_name: bool) -> None:
    """Allows such a comma between arguments only where the call has no other reading."""
    if error := suspect(layout, at):
        leading_zero = re.match(r"0\d", layout.mask[at + 1 : at + 3])
        if leading_zero or after_name or count > catalog.fewest_arguments(function):
            raise error
