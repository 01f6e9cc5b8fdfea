"""Sets blocks as text, a line at a time."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from faulttree.document.blocks import Block, Facts, Heading, Paragraph, Table, Working
from faulttree.text import printable

_WIDTH = 96
_MEASURED_ROWS = 2000  # a longer table streams, with the widths of these
_BOLD, _DIM, _ACCENT, _NOTE = "1", "2", "1;36", "33"


def lines(blocks: Iterable[Block], styled: bool = False) -> Iterator[str]:
    def style(text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if styled and text else text

    before: Block | None = None
    for block in blocks:
        if before is not None and _stands_apart(before, block):
            yield ""
        before = block
        if isinstance(block, Heading):
            text = style(printable(block.text), _ACCENT if block.level == 2 else _BOLD)
            yield f"{'  ' * (block.level > 2)}{text}  {printable(block.aside)}".rstrip()
        elif isinstance(block, Facts):
            for name, value, remark in _aligned(block.rows, "lll"):
                value = value if remark else value.rstrip()
                yield f"  {name}   {style(value, _BOLD)}   {style(remark, _DIM)}".rstrip()
        elif isinstance(block, Table):
            columns = block.shown("text")
            cells = ([column.text(row) for column in columns] for row in block.rows)
            align = "".join("r" if column.number else "l" for column in columns)
            rows = _aligned(chain([[column.header for column in columns]], cells), align)
            yield "    " + style("  ".join(next(rows)).rstrip(), _DIM)
            yield from (f"    {'  '.join(row)}".rstrip() for row in rows)
        elif isinstance(block, Working):
            yield from (f"    {printable(line)}".rstrip() for line in block.lines)
        else:
            text = printable(f"Note: {block.text}." if block.is_note else block.text)
            for line in textwrap.wrap(text, _WIDTH, break_on_hyphens=False, break_long_words=False):
                yield "  " + (style(line, _NOTE) if block.is_note else line)


def _stands_apart(before: Block, block: Block) -> bool:
    if isinstance(before, Paragraph) and isinstance(block, Paragraph):
        return not (before.is_note and block.is_note)
    return isinstance(block, Heading) or not (isinstance(before, Heading) and before.level > 2)


def _aligned(rows: Iterable[Sequence[str]], align: str) -> Iterator[list[str]]:
    cleaned = ([printable(cell) for cell in row] for row in rows)
    first = list(islice(cleaned, _MEASURED_ROWS))
    widths = [max(map(_width, column)) for column in zip(*first)]
    if align[-1] == "l":
        widths[-1] = 0
    for row in chain(first, cleaned):
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths)]
        yield [c + gap if side == "l" else gap + c for c, gap, side in zip(row, gaps, align)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
