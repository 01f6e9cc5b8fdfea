"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from faulttree.model.powers import with_e

# Digits, in which a space or an apostrophe can only group thousands; then the rest of the cell.
_NUMERAL = re.compile(
    r"([-+]?[.,]?\d(?:[.,]?\d|[ '’](?=\d{3}(?!\d)))*[.,]?(?:[eE][-+]?\d+)?) ?(.*)", re.ASCII
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?![^{mark}]))(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def half_width(text: str) -> str:
    """With ASCII for the full-width digits and brackets of East Asian keyboards."""
    return text.translate(_FULL_WIDTH)


def split(cell: str) -> tuple[str, str] | None:
    """The numeral at the start of a cell, and what follows it."""
    found = _NUMERAL.fullmatch(with_e(half_width(cell).replace("−", "-")))
    return (re.sub("[ '’]", "", found[1]), found[2]) if found else None


def readings(numeral: str) -> dict[str, float]:
    """Its value under each decimal mark that fits: `1,500` is 1500 by `.` and 1.5 by `,`."""
    return {
        mark: float(numeral.replace("," if mark == "." else ".", "").replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(numeral)
    }


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The table's decimal mark, if its unambiguous numbers all use the same one."""
    found = (readings(parts[0]) for cell in cells if (parts := split(cell)))
    shown = {mark for marks in found if len(marks) == 1 for mark in marks}
    return shown.pop() if len(shown) == 1 else None
