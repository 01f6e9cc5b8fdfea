"""Sets headings, paragraphs, tables and workings as Markdown."""

import re
from collections.abc import Iterable, Iterator

from faulttree.document.blocks import Block, Heading, Paragraph, Table, Working
from faulttree.text import printable

_MARKUP = re.compile(r"[\\`*_{}\[\]<>#|~$&!:@]|^[-+=]|(?<=\d)[.)](?= )")


def lines(blocks: Iterable[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Heading):
            aside = f": {_text(block.aside)}" if block.aside else ""
            yield f"{'#' * block.level} {_text(block.text)}{aside}"
        elif isinstance(block, Working):
            longest = max(map(len, re.findall("`+", " ".join(block.lines))), default=0)
            fence = "`" * max(3, longest + 1)
            yield from (f"{fence}text", *map(printable, block.lines), fence)
        elif isinstance(block, Table):
            yield from _table(block)
        else:
            assert isinstance(block, Paragraph)
            yield _text(block.text)
        yield ""


def _table(table: Table) -> Iterator[str]:
    columns = table.shown("text")
    yield f"| {' | '.join(_text(column.header) for column in columns)} |"
    yield f"|{'|'.join('--:' if column.number else '---' for column in columns)}|"
    for row in table.rows:
        yield f"| {' | '.join(_text(column.text(row)) for column in columns)} |"


def _text(text: str) -> str:
    escaped = _MARKUP.sub(r"\\\g<0>", printable(text).strip())
    return escaped.replace("\\: ", ": ").replace("\\<", "&lt;")
