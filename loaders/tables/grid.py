"""A sheet's cells as they are shown, and the names of its places."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 500_000
MAX_CELLS = 15_000_000
TOO_LARGE = (
    f"The table has more than {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. "
    "Delete stray cells far below it or to its right, or split it."
)

NOT_CALCULATED = "#NOT CALCULATED"

Cell = str | float | date
Place = tuple[int, int]
"""The row and column of a cell."""
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


class Whole(float):
    """A number whose format in a workbook carries its unit, so that no header's unit applies."""


class Percent(Whole):
    """A fraction that is shown as a percentage."""


class Month(date):
    """The first of a month that is shown with no day, which is how a workbook holds `Dec 2026`."""


class Year(date):
    """The first of January, shown as its year alone."""


def as_shown(day: date, *, shows_month: bool) -> date:
    """Of a date that is shown with no day. Any but the first was typed whole."""
    if day.day > 1:
        return day
    return (Month if shows_month or day.month > 1 else Year)(day.year, day.month, 1)


class CellError(ValueError):
    """A cell that cannot be read. The message says why and how to mend it."""


@dataclass(frozen=True)
class Grid:
    """Rows and columns count from 0, at cell A1. Rows may differ in length."""

    file: str
    rows: Sequence[Sequence[Cell]]
    sheet: str | None = None
    separator: str | None = None
    """None for a workbook."""
    hidden: bool = False
    merged: Mapping[Place, Place] = field(default_factory=dict)
    """The first cell of its merged range, for each other cell. Those below it repeat its value."""
    struck: frozenset[Place] = frozenset()
    """The cells that are wholly struck out. Other cells have lost their struck text."""
    sums: frozenset[Place] = frozenset()
    """The cells whose formula adds up other rows of their column."""
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    filtered: bool = False
    """Whether a filter hides rows."""
    notes: tuple[str, ...] = ()
    """What cannot be seen in this format of file."""
    warnings: tuple[str, ...] = ()
    """Why the cells may not be those that their author sees."""

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"

    def origin(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.place}, row {row + 1}"
        return f"{self.place}, cell {letters(column)}{row + 1}"

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        return text(self.cell(row, column))

    def texts(self, row: int) -> list[str]:
        return [text(cell) for cell in self.rows[row]]

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        """The rows that are not blank."""
        return (row for row in range(start, len(self.rows)) if any(map(text, self.rows[row])))


def text(cell: Cell) -> str:
    """A cell as it reads, on one line and without stray spaces. The number 123.0 reads `123`."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        return " ".join(cell.split())
    if isinstance(cell, date):
        return cell.isoformat()
    return f"{cell * 100:.15g}%" if isinstance(cell, Percent) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """A cell for a message."""
    shown = text(cell)
    return f'"{shown}"' if len(shown) <= 60 else f'"{shown[:57]}..."'


def letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)
