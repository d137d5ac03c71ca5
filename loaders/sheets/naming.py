"""The cells that name a row's dam and its item, and a dam that is named above its table."""

import re

from loaders.sheets.dam_names import (
    NID_ID,
    could_be_of_any_dam,
    dam_in_title,
    without_continuation,
)
from loaders.sheets.rows import Named
from loaders.sheets.vocabularies import REGISTER
from loaders.tables.columns import Columns
from loaders.tables.grid import Grid
from loaders.tables.header_rows import Header
from loaders.tables.marks import without_footnotes


class Naming:
    """The columns that identify a dam, or an item such as a PFM: its id, its name, or both."""

    def __init__(self, table: Columns, thing: str) -> None:
        self._table = table
        present = [n for n in (f"{thing}_id", thing, f"{thing}_name") if n in table.index]
        self.column = present[0] if present else thing
        self._name_column = present[-1] if present[1:] else None
        self.columns = present
        self.noun = "PFM" if thing == "pfm" else thing
        table.pass_over(*present[1:-1])

    def typed(self, row: int) -> tuple[str | None, str | None]:
        name = self._name_column and self._text(row, self._name_column)
        return self._text(row, self.column), name

    def _text(self, row: int, column: str) -> str | None:
        typed = self._table.text(row, column)
        if typed is None or self._table.is_ditto(row, column):
            return None
        # "N/A" in a column of ids is no id: as one, it would join unrelated dams.
        if column.endswith("_id") and (self._table.blank(row, column) or typed.lower() == "none"):
            return None
        return typed.upper() if NID_ID.fullmatch(typed) else without_continuation(typed) or None

    def named(self, row: int) -> Named | None:
        key, name = self.typed(row)
        if key:
            return Named(key, name)
        return Named(name) if name else None

    def is_placeholder(self, row: int) -> bool:
        """Whether the cell says `N/A` or `TBD`, which does not mean the same as the row above."""
        typed = self._table.text(row, self.column)
        return bool(
            typed and without_continuation(typed) and not self._table.is_ditto(row, self.column)
        )


def dam_above(grid: Grid, header: Header) -> Named | None:
    """The dam that the titles name: after a label such as `Dam:`, or as in `Alder Dam PFMs`."""
    labelled: dict[str, str] = {}
    titles: list[str] = []
    for row in range(header.top):
        cells = [without_footnotes(typed) for typed in grid.texts(row)[:50] if typed]
        titles += cells
        for typed, beside in zip(cells, [*cells[1:], ""], strict=False):
            label, _, value = typed.partition(":")
            found = REGISTER.recognise(label, {})
            if (
                found
                and found[0].startswith("dam")
                and found[0] != "dam_type"
                and not REGISTER.fields[found[0]].quantity
                and (value := value.strip() or beside)
            ):
                labelled.setdefault(found[0], value)
    name = labelled.get("dam_name") or labelled.get("dam")
    name = name or next(filter(None, map(dam_in_title, titles)), None)
    name = name or next(
        (
            t
            for t in titles
            if t.casefold() == (grid.sheet or "").casefold() and not could_be_of_any_dam(t)
        ),
        None,
    )
    if key := labelled.get("dam_id"):
        return Named(key.upper() if NID_ID.fullmatch(key) else key, name or dam_of_tab(grid))
    return Named(without_continuation(name)) if name else None


def dam_of_tab(grid: Grid) -> str | None:
    """The sheet's name, unless it is one such as `PFMs` or `Sheet1`."""
    name = re.sub(r"[ _-]+(?:pfms?|register|failure modes)$", "", grid.sheet or "", flags=re.I)
    return None if could_be_of_any_dam(name) else name.strip()
