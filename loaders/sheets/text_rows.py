"""Rows that hold only text: the name of the dam below, a heading, or a remark."""

import re
from dataclasses import dataclass
from typing import Literal

from loaders.sheets.dam_names import (
    dam_in_title,
    is_aside,
    is_heading,
    sounds_like_a_dam,
    without_continuation,
)
from loaders.sheets.naming import Naming, item_number
from loaders.sheets.rows import Named
from loaders.sheets.total_labels import mentions_total
from loaders.tables.columns import Columns
from loaders.tables.grid import Grid
from loaders.tables.numbers import is_number

_REMARK = re.compile(r"[*†‡¹²³⁴⁵]|notes?\b|sources?\b|\(?\d\)? [a-z]+ ", re.IGNORECASE)
_LOADING = re.compile(r"\b(?:flood|hydrologic|seismic|earthquake|static|normal)\b", re.IGNORECASE)


@dataclass(frozen=True)
class TextRow:
    kind: Literal["a dam", "a heading", "a remark", "text below the table"]
    text: str
    dam: Named | None = None


class TextRows:
    """Tells the rows of text of one table from those with figures."""

    def __init__(self, table: Columns, rows: list[int], dams: Naming, items: Naming) -> None:
        self._table, self._dams, self._items = table, dams, items
        self._last = next((row for row in reversed(rows) if self._only_text(row) is None), 0)

    def read(self, row: int, below: int | None) -> TextRow | None:
        """None for a row of an item or of a sum, even if it lacks its figures."""
        column, dam = self._only_text(row), self._dams.named(row)
        if column is not None:
            found = self._alone(row, column, dam)
        elif dam and not (self._items.named(row) or self._says_more(row) or mentions_total(dam.id)):
            found = _dam_or_heading(dam)
        else:
            return None
        if found and found.dam and not self._leaves_dam_blank(below):
            return TextRow("a heading", found.text)
        return found

    def _alone(self, row: int, column: int, dam: Named | None) -> TextRow | None:
        table, typed = self._table, self._table.grid.text(row, column)
        name = next((name for name, at in table.index.items() if at == column), None)
        fields = table.vocabulary.fields
        spans = (row, column + 1) in table.grid.merged
        leads = spans or not any(table.header.texts[:column])
        above = table.grid.text(row - 1, column)
        wraps = name in self._items.columns[-1:] and typed[0].islower() and above[:1].isupper()
        is_prose = name in ("notes", "source") or not name or fields[name].incidental
        if (wraps or is_prose) and not leads:
            return TextRow("a remark", typed)
        if self._items.of_records and name in self._items.columns and not leads:
            return None
        if leads and row > self._last:
            return TextRow("text below the table", typed)
        if leads and _REMARK.match(typed) and not sounds_like_a_dam(typed[:20]):
            return TextRow("a remark", typed)
        if dam and name in self._dams.columns:
            return _dam_or_heading(dam)
        if (leads or not self._dams.columns) and (titled := dam_in_title(typed)):
            return TextRow("a dam", typed, Named(titled))
        item = self._items.named(row)
        is_item = item is not None and item_number(item) is not None
        set_apart = leads and not any(table.grid.texts(row - 1))
        if not is_item and (
            spans or set_apart or is_heading(typed) or not without_continuation(typed)
        ):
            return TextRow("a heading", typed)
        return None

    def _only_text(self, row: int) -> int | None:
        """The column of the row's only cell, if that is text or a dam's id."""
        grid = self._table.grid
        column = only_cell(grid, row)
        if column is None or column == self._table.index.get(self._dams.column):
            return column
        return None if is_number(grid.cell(row, column)) else column

    def _says_more(self, row: int) -> bool:
        names = (*self._table.figures, "loading", "center", "pfms", "informs")
        if self._items.of_records:
            names += ("kind", "status", "due", "finished", "next_due", "class")
        return not all(self._table.blank(row, name) for name in names)

    def _leaves_dam_blank(self, row: int | None) -> bool:
        return row is not None and (not self._dams.named(row) or self._only_text(row) is not None)


def only_cell(grid: Grid, row: int) -> int | None:
    """The column of a row's only cell. Those merged with the row above do not count."""
    filled = (
        column
        for column, cell in enumerate(grid.rows[row])
        if cell != "" and (row, column) not in grid.merged and grid.text(row, column)
    )
    column = next(filled, None)
    return column if next(filled, None) is None else None


def loading_of(heading: str) -> str | None:
    """Empty where the heading names several."""
    loadings = _LOADING.findall(heading)
    return (loadings[0] if len(loadings) == 1 else "") if loadings else None


def _dam_or_heading(dam: Named) -> TextRow:
    if dam.name is None and (is_heading(dam.id) or is_aside(dam.id)):
        return TextRow("a heading", dam.id)
    titled = dam.name is None and dam_in_title(dam.id)
    if titled and is_heading(dam.id.replace(titled, "")):  # as in "Birch Dam failure modes"
        return TextRow("a dam", dam.id, Named(titled))
    return TextRow("a dam", dam.id, dam)
