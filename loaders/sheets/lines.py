"""Going down a sheet as its author does: which dam and which item each row is about.

A row that is about none is left out, with its reason: it is struck out, a heading or a footnote.
"""

import re
from dataclasses import dataclass
from itertools import groupby

from loaders.sheets.dam_names import (
    NID_ID,
    could_be_of_any_dam,
    dam_in_title,
    is_aside,
    is_heading,
    likeness,
    sounds_like_a_dam,
    without_continuation,
)
from loaders.sheets.naming import Naming
from loaders.sheets.rows import Named
from loaders.sheets.total_labels import is_total, mentions_total, of_every_dam
from loaders.sheets.vocabularies import ATTRIBUTES
from loaders.tables.columns import Columns
from loaders.tables.grid import Cell, quoted
from loaders.tables.numbers import is_number

_REMARK = re.compile(r"[*†‡¹²³⁴⁵]|notes?\b|sources?\b|\(?\d\)? [A-Z][a-z]+ ", re.IGNORECASE)
_NO_RISK = re.compile(r"exclu|no[nt].?credible|ruled out|screened|mitigated|supersed", re.I)
_LOADING = re.compile(r"\b(?:flood|hydrologic|seismic|earthquake|static|normal)\b", re.IGNORECASE)
_LABELS = ("center", "pfms", "informs")


@dataclass(frozen=True)
class Line:
    """A row with figures."""

    row: int
    dam: Named
    item: Named | None
    """None where it is left blank."""
    total: bool = False
    """Whether its label or its formula says that it adds up other rows."""
    of_every_dam: bool = False
    section: int = 0
    """How many headings stand above it."""

    @property
    def dam_key(self) -> str:
        """The same for every spelling of the dam."""
        return likeness(self.dam.id)


def read_lines(table: Columns, item: str, dam: Named | None = None) -> list[Line]:
    """`dam` is the one that is named above the table, if it has no column of dams."""
    return _Walk(table, item, dam).lines()


def report_unnamed(table: Columns, line: Line, item: str) -> None:
    """Report a row whose item is blank and that cannot continue the row above."""
    naming = Naming(table, item)
    table.problem(
        line.row,
        naming.column,
        f"The {naming.noun} is blank in this row of {quoted(line.dam.id)}. Name it, or write "
        '"Total" here if the row is a sum of others.',
    )


def is_part(item: Named, whole: Named) -> bool:
    """Whether its id is as `3a` or `3.1` is to `3`."""
    rest = item.id.casefold().removeprefix(whole.id.casefold())
    is_longer = len(rest) < len(item.id) and whole.id[-1].isdigit()
    return is_longer and bool(re.fullmatch(r"[ .-]?[a-z]|[.-]\d+| ?\((?:\w|[ivx]+)\)", rest))


class _Walk:
    def __init__(self, table: Columns, item: str, dam: Named | None) -> None:
        self._table, self._dam = table, dam
        self._dams, self._items = Naming(table, "dam"), Naming(table, item)
        self._rows = list(table.rows())
        self._end = next((row for row in reversed(self._rows) if self._alone(row) is None), 0)
        self._figures = [n for n, how in table.notations.items() if how.quantity != "number"]
        self._lines: list[Line] = []
        self._above: Line | None = None
        """The last row with an item's figures, even if it is struck out."""
        self._items_of_dam: set[str] = set()
        self._named: dict[Named, int] = {}
        """The row that first names each dam."""
        self._from_heading: dict[str, Cell] = {}
        """What a heading says of the row below it."""
        self._struck_dams: dict[str, Line] = {}
        self._section = 0

    def lines(self) -> list[Line]:
        for row, below in zip(self._rows, [*self._rows[1:], None], strict=False):
            if not self._read_text(row, below):
                self._read_figures(row)
        self._question_dams()
        live = {line.dam_key for line in self._lines}
        for line in (line for key, line in self._struck_dams.items() if key not in live):
            self._table.log.warn(
                f"every row of {quoted(line.dam.id)} is struck out, so what the portfolio has of "
                "that dam stays as it is.",
                line.row,
            )
        return self._lines

    # Rows of text

    def _alone(self, row: int) -> int | None:
        """The column of the row's only cell, if that is text."""
        grid = self._table.grid
        filled = (
            column
            for column, cell in enumerate(grid.rows[row])
            if cell != "" and (row, column) not in grid.merged and grid.text(row, column)
        )
        column = next(filled, None)
        if column is None or next(filled, None) is not None:
            return None
        is_id = column == self._table.index.get(self._dams.column)
        return None if is_number(grid.cell(row, column)) and not is_id else column

    def _read_text(self, row: int, below: int | None) -> bool:
        """Whether the row is a heading or a remark, and has been dealt with."""
        table, column = self._table, self._alone(row)
        own, item = self._dams.named(row), self._items.named(row)
        if column is None:
            if own and not item and not self._has_figures(row) and not mentions_total(own.id):
                self._read_heading(row, own, below)
                return True
            return False
        typed = table.grid.text(row, column)
        name = next((name for name, at in table.index.items() if at == column), None)
        first = not any(table.header.texts[:column])
        spans = (row, column + 1) in table.grid.merged
        in_table = row < self._end
        if name in (None, "notes", "source") and not first:
            table.leave_out(row, "a remark")
        elif (first or spans) and not in_table:
            table.leave_out(row, "text below the table")
        elif (first or spans) and _REMARK.match(typed) and not sounds_like_a_dam(typed[:20]):
            table.leave_out(row, "a remark")
        elif own and name in self._dams.columns:
            self._read_heading(row, own, below)
        elif (first or spans or not self._dams.columns) and (dam := dam_in_title(typed)):
            self._read_heading(row, Named(dam), below)
        elif (
            spans
            or (is_heading(typed) and not (item and (item.name or _number(item))))
            or not without_continuation(typed)
        ):
            self._pass_heading(row, typed, below)
        else:
            return False
        return True

    def _read_heading(self, row: int, own: Named, below: int | None) -> None:
        """Text alone in the column of dams is the next dam, or a heading within this one."""
        table = self._table
        if (
            own.name is None
            and (named := dam_in_title(own.id))
            and not could_be_of_any_dam(own.id)
            and is_heading(own.id.replace(named, ""))
        ):
            own = Named(named)
        unused = below is None or (self._dams.named(below) and self._alone(below) is None)
        if unused or (own.name is None and (is_heading(own.id) or is_aside(own.id))):
            self._pass_heading(row, own.id, below)
            return
        assert below is not None
        if own != self._dam and self._is_unclear(row, own, below):
            table.problem(
                row,
                self._dams.column,
                f"{quoted(own.id)} could be a dam, or a heading within the dam above. Name the "
                "dam in the first row below it.",
            )
        if not any(table.is_struck(below, name) for name in table.index):
            table.refuse_struck_cells(row)
        table.use(row)
        table.log.note(f"a row with a dam but no {self._items.noun} names the dam below it.", row)
        self._turn_to(own, row)
        self._section += 1
        facts = (field.name for field in ATTRIBUTES if not table.blank(row, field.name))
        self._from_heading = {name: table.cell(row, name) for name in facts}

    def _is_unclear(self, row: int, own: Named, below: int) -> bool:
        item = self._items.named(below)
        if self._dam is None or own.name or self._repeats(item):
            return False
        if sounds_like_a_dam(own.id):
            return could_be_of_any_dam(own.id)
        others_do = all(sounds_like_a_dam(dam.name or dam.id) for dam in self._named)
        if others_do or self._continues(item):
            return True
        if self._above and self._named.get(self._dam, 0) in {
            line.row for line in self._lines[-len(self._items_of_dam) :]
        }:
            self._table.log.warn(
                f"{quoted(own.id)} is read as a dam. If it is a heading, name the dam below it.",
                row,
                self._table.index.get(self._dams.column),
            )
        return False

    def _pass_heading(self, row: int, typed: str, below: int | None) -> None:
        table = self._table
        table.leave_out(row, "a heading")
        if is_aside(typed) or not without_continuation(typed):
            return
        self._section += 1
        loadings = _LOADING.findall(typed)
        if loadings:
            self._from_heading["loading"] = loadings[0] if len(loadings) == 1 else ""
        if (
            _NO_RISK.search(typed)
            and below
            and table.blank(below, "status")
            and not table.is_struck(below, self._items.column)
        ):
            table.log.warn(
                f"the rows below {quoted(typed)} are counted. If they carry no risk, give them "
                'the status "excluded".',
                row,
            )

    def _has_figures(self, row: int) -> bool:
        names = (*self._figures, *_LABELS, "loading")
        return not all(self._table.blank(row, name) for name in names)

    # Rows of figures

    def _read_figures(self, row: int) -> None:
        table = self._table
        self._repeat_dittos(row)
        own, item = self._dams.named(row), self._items.named(row)
        total = is_total(table, row, own, item)
        everyone = total and bool(own and of_every_dam(own.id))
        if own and not (total and mentions_total(own.id)) and not everyone:
            self._read_dam(row, own, item)
        elif not total and (self._dam is None or self._dams.is_placeholder(row)):
            table.problem(row, self._dams.column, "The dam is missing. Name it.")
            return
        elif not total and self._dams.columns:
            table.log.note("a blank dam is taken to be the one above.", row)
        line = Line(
            row, self._dam or Named(""), item, total, everyone or not self._dam, self._section
        )
        self._repeat_blanks(
            line, named=bool(own) and not table.is_merged_from_above(row, self._dams.column)
        )
        if self._is_struck_out(row):
            table.leave_out(row, "a row that is struck out")
            self._struck_dams.setdefault(line.dam_key, line)
        else:
            self._lines.append(line)
        if not total or (item and _number(item) is not None):
            self._above = line
            self._items_of_dam.add(item.id if item else "")

    def _read_dam(self, row: int, own: Named, item: Named | None) -> None:
        table, dam = self._table, self._dam
        if dam and own.name is None and own.id.casefold() == (dam.name or "").casefold():
            return
        if dam and own.name is None and not self._repeats(item) and own not in self._named:
            is_its_id = NID_ID.fullmatch(own.id) and not NID_ID.fullmatch(dam.id) and not dam.name
            remark = f"{quoted(own.id)} is read as a remark on {quoted(dam.id)}, and not as a dam."
            if is_aside(own.id):
                table.log.note(remark, row)
                return
            if (is_its_id or is_heading(own.id)) and self._continues(item):
                table.log.warn(remark, row, table.index[self._dams.column])
                return
        if self._dams.typed(row)[0] is None:
            title = table.title(self._dams.column)
            table.log.note(f'"{title}" is blank, so the dam goes by its name.', row)
        self._turn_to(own, row)

    def _turn_to(self, dam: Named, row: int) -> None:
        if self._dam is None or likeness(dam.id) != likeness(self._dam.id):
            self._items_of_dam = set()
        self._dam = dam
        self._named.setdefault(dam, row)

    def _repeats(self, item: Named | None) -> bool:
        """Whether the dam above has an item with this id already."""
        return item is not None and item.id in self._items_of_dam

    def _continues(self, item: Named | None) -> bool:
        """Whether the item's number follows that of the row above."""
        last = _number(self._above.item) if self._above else None
        return last is not None and _number(item) == last + 1

    def _repeat_dittos(self, row: int) -> None:
        table = self._table
        for name in table.index:
            if name not in self._dams.columns and table.is_ditto(row, name):
                table.repeat(row, name, table.cell(self._above.row, name) if self._above else "")
                table.log.note("a ditto mark is read as the cell above.", row)

    def _repeat_blanks(self, line: Line, *, named: bool) -> None:
        """A loading may be left blank where its dam is, below a heading, or in a PFM's parts."""
        table, above = self._table, self._above
        for name, cell in self._from_heading.items():
            if table.blank(line.row, name):
                table.repeat(line.row, name, cell)
        after_heading, self._from_heading = "loading" in self._from_heading, {}
        if (
            line.total
            or after_heading
            or not above
            or above.dam_key != line.dam_key
            or not table.blank(line.row, "loading")
        ):
            return
        in_parts = (
            line.item
            and above.item
            and _number(line.item) is not None
            and _number(line.item) == _number(above.item)
        )
        if (in_parts or not named) and not table.blank(above.row, "loading"):
            table.repeat(line.row, "loading", table.cell(above.row, "loading"))
            table.log.note("a blank loading is taken to be the one above.", line.row)

    def _is_struck_out(self, row: int) -> bool:
        """Whether its name and all its figures are. Its dam and its notes need not be."""
        table = self._table
        if not table.grid.struck:
            return False

        def struck(names: list[str]) -> list[bool]:
            spanned = (
                n
                for n in names
                if table.is_merged_from_above(row, n) or table.is_merged_from_above(row + 1, n)
            )
            shared = set(spanned)
            own = (n for n in names if n in table.index and table.grid.text(row, table.index[n]))
            return [
                table.is_struck(row, n) for n in own if n not in shared or table.is_struck(row, n)
            ]

        labels, figures = struck([*self._items.columns, *_LABELS]), struck(self._figures)
        return all(figures) and (any(labels) or (bool(figures) and not labels))

    def _question_dams(self) -> None:
        """Where each dam numbers its PFMs afresh, one that counts on may be part of the last."""
        lines = [line for line in self._lines if not line.total and line.item]
        runs = [list(run) for _, run in groupby(lines, lambda line: line.dam_key)]
        seen: set[str] = set()
        counting_on, starts = [], []
        for before, run in zip([None, *runs], runs, strict=False):
            first, last = _number(run[0].item), before and _number(before[-1].item)
            if run[0].dam_key not in seen and first is not None:
                if before and isinstance(last, int) and first == last + 1 and first > 1:
                    counting_on.append((run[0], before[-1].dam))
                else:
                    starts.append(first)
            seen.add(run[0].dam_key)
        if len(starts) > 1 and len(set(starts)) == 1:
            for line, above in counting_on:
                if line.dam.name is None:
                    self._table.log.warn(
                        f"{quoted(line.dam.id)} is read as a dam, but its numbers go on from "
                        f"those of {quoted(above.id)}. If it is that dam, give it that name.",
                        line.row,
                        self._table.index.get(self._dams.column),
                    )


def _number(item: Named | None) -> int | None:
    """3 for `3`, `3a` and `PFM-03`."""
    found = item and re.fullmatch(
        r"(?:[a-z]{1,4}[ #-]*)?(\d{1,6})(?:[ .-]?[a-z]|\.\d+)?", item.id, re.I
    )
    return int(found[1]) if found else None
