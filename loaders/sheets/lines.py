"""Going down a sheet as its author does: which dam and which item each row is about.

A row that is about none is left out, with its reason: it is struck out, a heading or a footnote.
"""

from collections.abc import Container
from dataclasses import dataclass

from loaders.sheets.dam_names import (
    NID_ID,
    could_be_of_any_dam,
    is_aside,
    is_heading,
    likeness,
    sounds_like_a_dam,
    without_continuation,
)
from loaders.sheets.misgivings import question_heading
from loaders.sheets.naming import Naming, item_number
from loaders.sheets.rows import Named
from loaders.sheets.text_rows import TextRow, TextRows, loading_of
from loaders.sheets.total_labels import (
    is_for_comparison,
    is_total,
    mentions_total,
    of_every_dam,
    only_says_total,
)
from loaders.sheets.vocabularies import ATTRIBUTES
from loaders.tables.columns import Columns
from loaders.tables.grid import Cell, quoted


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


def read_lines(
    table: Columns, item: str, dam: Named | None = None, apart: Container[int] = ()
) -> list[Line]:
    """`dam` is the one that is named above the table, if it has no column of dams.

    The caller accounts for the rows that are `apart`.
    """
    return _Walk(table, item, dam).lines([row for row in table.rows() if row not in apart])


def use_line(table: Columns, line: Line) -> None:
    table.use(line.row)
    table.refuse_struck_cells(line.row)


def report_unnamed(table: Columns, line: Line, item: str) -> None:
    """Report a row whose item is blank and that cannot continue the row above."""
    naming = Naming(table, item)
    table.problem(
        line.row,
        naming.column,
        f"The {naming.noun} is blank in this row of {quoted(line.dam.id)}. Name it, or write "
        '"Total" here if the row is a sum of others.',
    )


class _Walk:
    def __init__(self, table: Columns, item: str, dam: Named | None) -> None:
        self._table, self._dam = table, dam
        self._dams, self._items = Naming(table, "dam"), Naming(table, item)
        self._lines: list[Line] = []
        self._struck: list[Line] = []
        self._above: Line | None = None
        """The last row with an item's figures, even if it is struck out."""
        self._ids_of_dam: set[str] = set()
        self._dams_so_far: set[Named] = set()
        self._dam_from_heading = False
        self._for_next_row: dict[str, Cell] = {}
        """What stands in its blank cells, because of a heading or a total above it."""
        self._section = 0

    def lines(self, rows: list[int]) -> list[Line]:
        texts = TextRows(self._table, rows, self._dams, self._items)
        for row, below in zip(rows, [*rows[1:], None], strict=False):
            found = texts.read(row, below)
            if found is None:
                self._read_figures(row)
            elif found.dam and below is not None:
                self._read_dam_heading(row, found.dam, below)
            else:
                self._pass_text(row, found, below)
        self._question_struck_dams()
        return self._lines

    # Rows of text

    def _pass_text(self, row: int, found: TextRow, below: int | None) -> None:
        self._table.leave_out(row, found.kind)
        if (
            found.kind != "a heading"
            or is_aside(found.text)
            or not without_continuation(found.text)
        ):
            return
        self._section += 1
        if (loading := loading_of(found.text)) is not None:
            self._for_next_row["loading"] = loading
        if below is not None and not self._is_struck_out(below):
            question_heading(self._table, row, found.text, below)

    def _read_dam_heading(self, row: int, dam: Named, below: int) -> None:
        table = self._table
        self._question_dam_heading(row, dam, self._items.named(below))
        if not self._is_struck_out(below):
            table.refuse_struck_cells(row)
        table.use(row)
        table.log.note(f"a row with a dam but no {self._items.noun} names the dam below it.", row)
        self._turn_to(dam, from_heading=True)
        self._section += 1
        facts = (field.name for field in ATTRIBUTES if not table.blank(row, field.name))
        self._for_next_row = {name: table.cell(row, name) for name in facts}

    def _question_dam_heading(self, row: int, dam: Named, first_item: Named | None) -> None:
        """It may be a heading within the dam above, unless the items start afresh below it."""
        if self._dam in (None, dam) or dam.name or self._repeats(first_item):
            return
        if sounds_like_a_dam(dam.id):
            unclear = could_be_of_any_dam(dam.id)  # as "Saddle Dam" could
        else:
            others = (other.name or other.id for other in self._dams_so_far)
            unclear = self._counts_on(first_item) or all(map(sounds_like_a_dam, others))
        if unclear:
            self._table.problem(
                row,
                self._dams.column,
                f"{quoted(dam.id)} could be a dam, or a heading within the dam above. Name the "
                "dam in the first row below it.",
            )
        elif not (sounds_like_a_dam(dam.id) or self._dam_from_heading):
            self._table.log.warn(
                f"{quoted(dam.id)} is read as a dam. If it is a heading, name the dam below it.",
                row,
                self._table.index.get(self._dams.column),
            )

    # Rows of figures

    def _read_figures(self, row: int) -> None:
        table = self._table
        self._repeat_dittos(row)
        dam, item = self._dams.named(row), self._items.named(row)
        of_risk = self._items.noun == "PFM"
        is_record = self._items.of_records and item and not only_says_total(item.id)
        if not is_record and is_for_comparison(table, row, dam, item, of_risk=of_risk):
            table.leave_out(row, "a row for comparison")
            return
        total = not is_record and is_total(table, row, dam, item)
        every_dam = total and (of_every_dam(dam.id) if dam else self._dam is None)
        if dam and not every_dam and not (total and mentions_total(dam.id)):
            self._read_dam(row, dam, item)
        elif not total and not self._takes_dam_above(row):
            return
        line = Line(row, self._dam or Named(""), item, total, every_dam, self._section)
        names_dam = dam is not None and not table.is_merged_from_above(row, self._dams.column)
        self._fill_blanks(line, names_dam=names_dam)
        if self._is_struck_out(row):
            table.leave_out(row, "a row that is struck out")
            self._struck.append(line)
        else:
            self._lines.append(line)
        if total and item_number(item) is None:
            self._for_next_row = {"loading": ""}  # what follows a total does not go on from above
        else:
            self._above = line
            self._ids_of_dam.add(item.id if item else "")

    def _takes_dam_above(self, row: int) -> bool:
        if self._dam is None or self._dams.is_placeholder(row):
            self._table.problem(row, self._dams.column, "The dam is missing. Name it.")
            return False
        if self._dams.columns:
            self._table.log.note("a blank dam is taken to be the one above.", row)
        return True

    def _read_dam(self, row: int, dam: Named, item: Named | None) -> None:
        if self._dam and dam.name is None and self._is_about(self._dam, row, dam, item):
            return
        if self._dams.typed(row)[0] is None:
            title = self._table.title(self._dams.column)
            self._table.log.note(f'"{title}" is blank, so the dam goes by its name.', row)
        self._turn_to(dam, from_heading=False)

    def _is_about(self, above: Named, row: int, typed: Named, item: Named | None) -> bool:
        """Whether what is typed is only the name of the dam above, or a remark on it."""
        if typed.id.casefold() == (above.name or "").casefold():
            return True
        if self._repeats(item) or typed in self._dams_so_far:
            return False
        remark = f"{quoted(typed.id)} is read as a remark on {quoted(above.id)}, and not as a dam."
        if is_aside(typed.id):
            self._table.log.note(remark, row)
            return True
        its_id = NID_ID.fullmatch(typed.id) and not (NID_ID.fullmatch(above.id) or above.name)
        if (its_id or is_heading(typed.id)) and self._counts_on(item):
            self._table.log.warn(remark, row, self._table.index[self._dams.column])
            return True
        return False

    def _turn_to(self, dam: Named, *, from_heading: bool) -> None:
        if self._dam is None or likeness(dam.id) != likeness(self._dam.id):
            self._ids_of_dam, self._dam_from_heading = set(), from_heading
        self._dam = dam
        self._dams_so_far.add(dam)

    def _repeats(self, item: Named | None) -> bool:
        """Whether the dam above has an item with this id already."""
        return item is not None and item.id in self._ids_of_dam

    def _counts_on(self, item: Named | None) -> bool:
        """Whether the item's number follows that of the row above."""
        last = item_number(self._above.item) if self._above else None
        return last is not None and item_number(item) == last + 1

    def _repeat_dittos(self, row: int) -> None:
        table = self._table
        for name in table.index:
            if name not in self._dams.columns and table.is_ditto(row, name):
                table.repeat(row, name, table.cell(self._above.row, name) if self._above else "")
                table.log.note("a ditto mark is read as the cell above.", row)

    def _fill_blanks(self, line: Line, *, names_dam: bool) -> None:
        """A loading may be left blank below a heading, where its dam is, or in a PFM's parts."""
        table, above = self._table, self._above
        given, self._for_next_row = self._for_next_row, {}
        for name, cell in given.items():
            if table.blank(line.row, name) and not line.total:
                table.repeat(line.row, name, cell)
        if line.total or "loading" in given or above is None or above.dam_key != line.dam_key:
            return
        number = item_number(line.item)
        goes_on = not names_dam or (number is not None and number == item_number(above.item))
        goes_on = goes_on or "loading" not in table.index
        if goes_on and table.blank(line.row, "loading") and not table.blank(above.row, "loading"):
            table.repeat(line.row, "loading", table.cell(above.row, "loading"))
            table.log.note("a blank loading is taken to be the one above.", line.row)

    def _is_struck_out(self, row: int) -> bool:
        """Whether its name and all its figures are. Its dam and its notes need not be."""
        if not self._table.grid.struck:
            return False
        labels = self._struck_cells(row, [*self._items.columns, "center", "pfms", "informs"])
        figures = self._struck_cells(row, self._table.figures)
        return all(figures) and (any(labels) if labels else bool(figures))

    def _struck_cells(self, row: int, names: list[str]) -> list[bool]:
        """Whether each filled cell is, but for a live one that other rows share."""
        table = self._table
        filled = (name for name in names if name in table.index and table.cell(row, name) != "")
        own = (n for n in filled if table.is_struck(row, n) or not table.spans_rows(row, n))
        return [table.is_struck(row, name) for name in own]

    def _question_struck_dams(self) -> None:
        live = {line.dam_key for line in self._lines}
        for line in self._struck:
            if line.dam_key not in live:
                self._table.log.warn(
                    f"every row of {quoted(line.dam.id)} is struck out, so what the portfolio has "
                    "of that dam stays as it is.",
                    line.row,
                )
