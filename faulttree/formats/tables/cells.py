"""The cells and rows of a table, whichever kind of file they came from."""

from typing import NamedTuple

from faulttree.errors import ModelError, Place, Source

_BLANKS = ("", "-", "–", "—", "n/a", "na")


class Cell(NamedTuple):
    """CSV has only `text`; the rest is what a workbook adds."""

    text: str = ""
    number: float | None = None
    unit: str = ""  # what the number format prints beside the number
    doubt: str = ""  # why it cannot be taken as data
    is_struck: bool = False
    is_hidden: bool = False  # with its column

    @property
    def is_blank(self) -> bool:
        return self.text.lower() in _BLANKS and not self.doubt


EMPTY = Cell()


def text_cell(text: str) -> Cell:
    return Cell(" ".join(text.split())) if text else EMPTY


class Row(NamedTuple):
    line: int  # in the file, where a quoted cell may take several lines
    number: int  # in the spreadsheet
    cells: list[Cell]
    sheet: str = ""
    is_hidden: bool = False

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else EMPTY

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]

    @property
    def of_sheet(self) -> str:
        return f" of sheet {self.sheet}" if self.sheet else ""


def column_letters(index: int) -> str:
    letters, number = "", index + 1
    while number:
        number, rest = divmod(number - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def cell_error(
    source: Source, row: Row, index: int, message: str, fix: str | None = None
) -> ModelError:
    where = f"cell {column_letters(index)}{row.number}{row.of_sheet}"
    return ModelError(f"{where}: {message}", Place(source, row.line), fix)
