"""What the readers of all workbook formats share: fonts, sums, merged cells and the limits."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.errors import InputError, refusal
from loaders.tables.grid import MAX_BYTES, MAX_CELLS, MAX_ROWS, TOO_LARGE, Cell, Grid, Place
from loaders.tables.marks import raised

STRUCK_BY_A_RULE = (
    "the workbook has conditional formatting that strikes text out. It cannot be seen here, so "
    "rows that it strikes out are read."
)
_MAX_MERGED = 1_000_000
_REFERENCE = re.compile(r"(?<![\w!])([A-Z]{1,3})(\d+)(?![\w(])")
_ADDITION = re.compile(
    r"\+?(?:ROUND\()?(?:(?:SUM|SUMIFS?|SUBTOTAL|AGGREGATE|1-PRODUCT)\([^()]*\)"
    r"|\(?[A-Z]+\d+(?:\+[A-Z]+\d+)+\)?"
    r"|1-\(*1-[A-Z]+\d+\)(?:\*\(1-[A-Z]+\d+\)+)+)(?:[,;]\d+\))?"
)


class Font(NamedTuple):
    struck: bool = False
    raised: bool = False


def shown(runs: Iterable[tuple[str, Font]]) -> tuple[str, bool]:
    """A cell's text without the runs that are struck out, and whether all of it is."""
    parts = list(runs)
    struck = all(font.struck for text, font in parts if text.strip())
    kept = [(text, font) for text, font in parts if struck or not font.struck]
    all_raised = all(font.raised for text, font in kept if text.strip())
    whole = "".join(raised(text) if font.raised and not all_raised else text for text, font in kept)
    return whole, struck and bool(whole.strip())


def adds_up(formula: str, column: str) -> bool:
    """Whether a formula in this column adds other rows of it, as `SUM(D2:D9)` and `D2+D3` do."""
    plain = re.sub(r"[$\s]", "", formula[:2000].upper())
    rows = {row for letters, row in _REFERENCE.findall(plain) if letters == column}
    return len(rows) > 1 and "!" not in plain and bool(_ADDITION.fullmatch(plain))


@dataclass
class Book:
    """How much of the limits a workbook's sheets have used."""

    file: str
    cells: int = 0
    letters: int = 0

    def hidden_sheet(self, name: str) -> Grid:
        return Grid(self.file, [], name, hidden=True)


@dataclass
class Sheet:
    """A `Grid` while it is read."""

    book: Book
    name: str
    struck: set[Place] = field(default_factory=set)
    sums: set[Place] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """The first and the last cell of each range."""
    filtered: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _rows: list[list[Cell]] = field(default_factory=list)
    _width: int = 0

    def put(self, row: int, column: int, cell: Cell, struck: bool = False) -> None:
        if isinstance(cell, str):
            if not cell:
                return
            self.book.letters += len(cell)
            if self.book.letters > MAX_BYTES:
                limit = f"{MAX_BYTES // 10**6} million"
                raise self._refusal(f"The cells hold more than {limit} characters. Split the file.")
        if row < 0 or column < 0:
            raise ValueError("no such cell")
        if row >= len(self._rows) or column >= self._width:
            self.make_room(row + 1, column + 1)
        cells = self._rows[row]
        if column >= len(cells):
            cells.extend([""] * (self._width - len(cells)))
        cells[column] = cell
        if struck:
            self.struck.add((row, column))

    def make_room(self, height: int, width: int) -> None:
        height, width = max(height, len(self._rows)), max(width, self._width)
        if height > MAX_ROWS or self.book.cells + height * width > MAX_CELLS:
            raise self._refusal(TOO_LARGE)
        self._rows.extend([] for _ in range(len(self._rows), height))
        self._width = width

    def grid(self) -> Grid:
        for cells in self._rows:
            cells.extend([""] * (self._width - len(cells)))
        merged = self._merge()
        self.book.cells += len(self._rows) * self._width
        return Grid(
            self.book.file,
            self._rows,
            self.name,
            merged=merged,
            struck=frozenset(self.struck),
            sums=frozenset(self.sums),
            hidden_rows=frozenset(self.hidden_rows),
            hidden_columns=frozenset(self.hidden_columns),
            filtered=self.filtered,
            notes=tuple(self.notes),
            warnings=tuple(self.warnings),
        )

    def _merge(self) -> dict[Place, Place]:
        """A range shows its first cell alone, whatever the others hold. It repeats downwards."""
        merged: dict[Place, Place] = {}
        covered = 0
        for (top, left), (bottom, right) in self.merged:
            rows = range(top, min(bottom + 1, len(self._rows)))
            columns = range(left, min(right + 1, self._width))
            covered += len(rows) * len(columns)
            if covered > _MAX_MERGED:
                message = f"The sheet has more than {_MAX_MERGED:,} merged cells. Unmerge them."
                raise self._refusal(message)
            for row, column in [(row, column) for row in rows for column in columns][1:]:
                merged[row, column] = top, left
                self._rows[row][column] = ""
                self.struck.discard((row, column))
                if column == left:
                    self.put(row, column, self._rows[top][left], (top, left) in self.struck)
        return merged

    def _refusal(self, message: str) -> InputError:
        return refusal(f"{self.book.file}, sheet {self.name}", message)
