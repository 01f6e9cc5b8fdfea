"""A document as plain blocks, which text, Markdown, CSV and HTML each set in their own way."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple


class Heading(NamedTuple):
    level: int  # 1 the model, 2 a top event, 3 a section
    text: str
    aside: str = ""


Fact = tuple[str, str, str]  # a name, a value and a remark


class Facts(NamedTuple):
    rows: Sequence[Fact]


class Column(NamedTuple):
    """CSV shows the columns that have a `key`; people see those that have a `header`."""

    key: str
    header: str = ""
    number: Callable[[Any], str] | None = None  # writes a cell that is a number
    value: Callable[[Any], Any] | None = None  # takes the cell from a row; by default, row[key]
    only: str = ""  # "text" or "page", where it suits just one

    def of(self, row: Any) -> Any:
        return self.value(row) if self.value else row.get(self.key)

    def text(self, row: Any) -> str:
        return (self.number or str)(self.of(row))


class Table(NamedTuple):
    columns: Sequence[Column]
    rows: Iterable[Any]  # perhaps millions, made as they are read
    events: Callable[[Any], Sequence[str]] | None = None  # that a row lights on the page

    def shown(self, view: str) -> list[Column]:
        return [column for column in self.columns if column.header and column.only in ("", view)]


class Paragraph(NamedTuple):
    text: str
    is_note: bool = False


class Working(NamedTuple):
    """Lines of a calculation, kept as they are."""

    lines: Sequence[str]


Block = Heading | Facts | Table | Paragraph | Working
