"""A sheet with its rows as columns, whose places are still named as its author sees them."""

from collections.abc import Collection
from dataclasses import dataclass

from loaders.tables.grid import Grid, letters


@dataclass(frozen=True)
class Turned(Grid):
    def origin(self, row: int, column: int | None = None) -> str:
        if column is None:
            return f"{self.place}, column {letters(row)}"
        return super().origin(column, row)


def turned(grid: Grid, rows: Collection[int]) -> Turned:
    """Only these rows are kept, each in its place."""
    width, height = max(len(grid.rows[row]) for row in rows), max(rows) + 1
    return Turned(
        grid.file,
        [[grid.cell(r, c) if r in rows else "" for r in range(height)] for c in range(width)],
        grid.sheet,
        grid.separator,
        struck=frozenset((column, row) for row, column in grid.struck if row in rows),
        hidden_rows=grid.hidden_columns,
        hidden_columns=grid.hidden_rows,
        notes=grid.notes,
        warnings=grid.warnings,
    )
