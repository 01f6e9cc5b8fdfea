"""A document as plain blocks, which text, Markdown and HTML each set in their own way."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Heading(NamedTuple):
    level: int  # 1 the model, 2 a top event, 3 a section
    text: str
    aside: str = ""


class Facts(NamedTuple):
    """Rows of a name, a value and a remark."""

    rows: Sequence[tuple[str, str, str]]


class Table(NamedTuple):
    headers: Sequence[str]
    rows: Iterable[Sequence[str]]
    align: str  # `l` or `r` for each column


class Paragraph(NamedTuple):
    text: str
    is_note: bool = False


class Working(NamedTuple):
    """Lines of a calculation, kept as they are."""

    lines: Sequence[str]


Block = Heading | Facts | Table | Paragraph | Working
