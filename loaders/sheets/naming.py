"""The cells that name a row's dam and its item, and a dam that is named above its table."""

import re
from collections.abc import Iterator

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

_BULLETS = ("- ", "\u2013 ", "\u2022")
_NUMBERED = re.compile(r"(?:[a-z]{1,4}[ #-]*)?(\d{1,6})(?:[ .-]?[a-z]|\.\d+)?", re.IGNORECASE)


class Naming:
    """The columns that identify a dam, or an item such as a PFM: its id, its name, or both."""

    def __init__(self, table: Columns, thing: str) -> None:
        self._table = table
        present = [n for n in (f"{thing}_id", thing, f"{thing}_name") if n in table.index]
        self.column = present[0] if present else thing
        self._name_column = present[-1] if present[1:] else None
        self.columns = present
        self.noun = "PFM" if thing == "pfm" else thing
        self.of_records = thing in ("action", "date")
        """Whether its rows are actions or reviews, which need no figure and may say anything."""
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


def item_number(item: Named | None) -> int | None:
    """3 for `3`, `3a` and `PFM-03`."""
    found = item and _NUMBERED.fullmatch(item.id)
    return int(found[1]) if found else None


def is_part(item: Named, whole: Named) -> bool:
    """Whether its id is as `3a`, `3.1` or `3(i)` is to `3`, or it is listed with a dash."""
    if item.id.startswith(_BULLETS):
        return not whole.id.startswith(_BULLETS)
    rest = item.id.casefold().removeprefix(whole.id.casefold())
    is_longer = len(rest) < len(item.id) and whole.id[-1].isdigit()
    return is_longer and bool(re.fullmatch(r"[ .-]?[a-z]|[.-]\d+| ?\((?:\w|[ivx]+)\)", rest))


def dam_above(grid: Grid, header: Header) -> Named | None:
    """The dam that the titles name: after a label such as `Dam:`, or as in `Alder Dam PFMs`."""
    rows = [[without_footnotes(t) for t in grid.texts(row)[:50] if t] for row in range(header.top)]
    titles = [typed for cells in rows for typed in cells]
    labelled = dict(reversed([pair for cells in rows for pair in _labelled(cells)]))
    tab = dam_of_tab(grid)
    names = (
        labelled.get("dam_name") or labelled.get("dam"),
        *map(dam_in_title, titles),
        *(title for title in titles if tab and title.casefold() == tab.casefold()),
    )
    name = next(map(without_continuation, filter(None, names)), None)
    if key := labelled.get("dam_id"):
        return Named(key.upper() if NID_ID.fullmatch(key) else key, name or tab)
    return Named(name) if name else None


def _labelled(cells: list[str]) -> Iterator[tuple[str, str]]:
    """Our name for each label in a row, with what follows it in its cell or in the next."""
    for typed, beside in zip(cells, [*cells[1:], ""], strict=False):
        label, _, value = typed.partition(":")
        if (found := REGISTER.recognise(label, {})) and (value := value.strip() or beside):
            yield found[0], value


def dam_of_tab(grid: Grid) -> str | None:
    """The sheet's name, unless it is one such as `PFMs` or `Sheet1`."""
    name = re.sub(r"[ _-]+(?:pfms?|register|failure modes)$", "", grid.sheet or "", flags=re.I)
    return None if could_be_of_any_dam(name) else name.strip()
