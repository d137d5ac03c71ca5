"""The rows of a block as points. Each row is used, left out with a reason, or refused."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import refusal
from loaders.curves import meanings
from loaders.curves.block import Block, is_nearly_number
from loaders.curves.curve import MAX_CELLS, Editor, Rows
from loaders.curves.frequency import Frequency
from loaders.curves.titles import check_titles
from loaders.tables.columns import aligned_rows
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import Cell, CellError, quoted, text
from loaders.tables.headers import unit_power
from loaders.tables.numbers import Notation, Quantity, is_number
from loaders.tables.row_account import RowAccount, is_remark, is_rule

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.IGNORECASE)
_COMMENTED_OUT = re.compile(r"#+ ?-?[\d.]")


@dataclass(frozen=True)
class Points:
    block: Block
    columns: Sequence[int]
    rows: list[int]
    """The sheet's row of each point."""
    values: Rows
    breaks: set[int]
    """The points that follow a repeated header or a remark."""
    notes: list[str]
    counts: str
    warnings: tuple[str, ...]


def read_points(
    block: Block,
    columns: Sequence[int],
    forms: Sequence[Frequency],
    editor: Editor | None,
    forms_given: bool,
) -> Points:
    """The rows of these columns, each converted as its form says.

    With `forms_given`, the model itself says what the units are.
    """
    grid, account = block.grid, RowAccount(block.grid)
    account.leave_out_above(block.header_rows[0] if block.header_rows else block.start)
    for row in block.header_rows:
        account.refuse_struck(row, columns)
    rows, totals, breaks = _sorted_out(block, columns, account)
    if len(rows) * len(columns) > MAX_CELLS:
        raise refusal(grid.place, f"A curve has at most {MAX_CELLS:,} numbers. Thin it out.")
    if rows and not forms_given:
        check_titles(block, zip(columns, forms, strict=True), account.left_out(), rows)
    separator = "\t" if grid.separator == " " else grid.separator
    mark = decimal_mark((grid.cell(r, c) for r in rows for c in columns), separator)
    readers = [
        _Column(form, Notation(_quantity(form), mark, _power(header, form)), _unit(header))
        for header, form in zip((block.headers[c] for c in columns), forms, strict=True)
    ]
    values: Rows = [[] for _ in rows]
    for row, point in zip(rows, values, strict=True):
        for column, reader in zip(columns, readers, strict=True):
            try:
                point.append(reader.value(grid.cell(row, column), editor))
            except CellError as error:
                account.log.problem(row, column, str(error))
    account.log.settle()
    for row in totals:
        for at, column in enumerate(columns[1:], 1):
            if message := readers[at].total_fault(grid.cell(row, column), [p[at] for p in values]):
                account.log.problem(row, column, message)
    account.leave_out(totals, "a total, which agrees")
    notes = account.settle()
    if not rows:
        raise refusal(grid.place, "These columns hold no numbers.")
    counts = account.counts(block.header_rows)
    return Points(block, columns, rows, values, breaks, notes, counts, account.warnings())


def _sorted_out(
    block: Block, columns: Sequence[int], account: RowAccount
) -> tuple[list[int], list[int], set[int]]:
    """The rows of points, those of totals, and the points that come after a break."""
    grid = block.grid
    body = list(aligned_rows(grid, block.start - 1, len(block.headers), account.log))
    cells = {row: [grid.text(row, column) for column in columns] for row in body}
    headers = [[grid.text(row, column) for column in columns] for row in block.header_rows]
    figured = [row for row in body if any(map(is_nearly_number, cells[row]))] or [-1]
    rows, totals, breaks = list[int](), list[int](), set[int]()
    for row in body:
        outside = not figured[0] <= row <= figured[-1]
        if not any(cells[row]):
            account.leave_out([row], "nothing in the curve's columns")
        elif is_rule(grid, row):
            account.leave_out([row], "a ruled line")
        elif min(columns) == 0 and _COMMENTED_OUT.match(grid.text(row, 0)):
            account.leave_out([row], "commented out")
        elif not account.take(row, columns):
            continue
        elif cells[row] in headers:
            account.leave_out([row], "the header again")
            breaks.add(len(rows))
        elif _TOTAL.fullmatch(cells[row][0]):
            totals.append(row)
        elif _is_remark(block, row, cells[row], outside):
            account.leave_out([row], "a remark")
            breaks.add(len(rows))
        elif _is_label(block, row):
            account.log.problem(
                row,
                next(column for column in columns if grid.text(row, column)),
                f"{quoted(''.join(cells[row]))} is not a point of the curve. If another curve "
                "starts here, give each its own columns, sheet or file. If it is a remark, start "
                'it with "Note:". Otherwise give its numbers.',
            )
        else:
            account.check_remarks(row, block.header_rows[-1] if block.header_rows else None)
            rows.append(row)
    return rows, totals, breaks


def _is_remark(block: Block, row: int, cells: Sequence[str], outside: bool) -> bool:
    """Words that say so; or, outside the points, a line of words or one that stands apart."""
    grid = block.grid
    if is_remark(grid, row) and sum(map(is_nearly_number, cells)) < len(cells):
        return not is_nearly_number(next(filter(None, cells)).lstrip("* "))
    if not outside:
        return False
    apart = row > 2 and [any(grid.texts(row - up)) for up in (3, 2, 1)] == [True, True, False]
    return _is_label(block, row) or (apart and _is_words(next(filter(None, cells))))


def _is_label(block: Block, row: int) -> bool:
    """Words alone, at the left."""
    filled = [(c, typed) for c, typed in enumerate(block.grid.texts(row)) if typed]
    if block.grid.separator == " " and any(map(is_number, filled[0][1].split())):
        return False  # a line that did not fall into the columns
    at_the_left = filled[0][0] <= min(block.numeric_columns, default=0)
    return len(filled) == 1 and at_the_left and _is_words(filled[0][1])


def _is_words(typed: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", typed)) and not is_nearly_number(typed)


@dataclass(frozen=True)
class _Column:
    form: Frequency
    notation: Notation
    unit: str
    """The header's, which a cell may repeat."""

    def value(self, cell: Cell, editor: Editor | None) -> object:
        try:
            return self._number(cell)
        except CellError as error:
            if editor is None:
                raise
            if not editor.is_formula(text(cell)):
                return editor.keep(text(cell), str(error))
            if self.notation.power or self.form.explained():
                reason = "A formula cannot be converted as its heading says. Give its final value."
                return editor.keep(text(cell), reason)
            return editor.keep(text(cell), None)

    def total_fault(self, cell: Cell, values: Sequence[object]) -> str | None:
        ours = math.fsum(value for value in values if isinstance(value, float))
        try:
            typed = Notation("number", self.notation.mark, self.notation.power).number(cell)
        except CellError as error:
            return str(error)
        if typed is None or math.isclose(typed, ours, rel_tol=0.01):
            return None
        return (
            f"This total is {typed:.4g}, but the curve's rows add up to {ours:.4g}. "
            "Mend the rows, or delete the total."
        )

    def _number(self, cell: Cell) -> float:
        if self.unit and isinstance(cell, str):
            cell = text(cell).removesuffix(self.unit)
        if (number := self.notation.number(cell)) is None:
            raise CellError("The cell is blank, and a blank is not read as 0.")
        return self.form.annual(number)


def _unit(header: str) -> str:
    found = re.search(r"[(\[](ft|m|g|cfs|cms)\b", header)
    return found[1] if found and not meanings.is_loss(header) else ""


def _quantity(form: Frequency) -> Quantity:
    return "probability" if form.is_probability else "years" if form.is_period else "number"


def _power(header: str, form: Frequency) -> int:
    if form.form == "percent":
        return -2
    power = unit_power(meanings.without_percentile(header))
    if form.form in ("probability", "rate"):
        is_span = form.years == 10**power  # "per 1000 years" is allowed for already
        return -abs(power) if abs(power) > 2 and not is_span else 0
    # "Stage (m)" is in meters, and "Storage (thousand acre-ft)" is looked up in thousands.
    is_loss = meanings.is_loss(header) or re.search(r"[$€£]|usd|dollar", header.lower())
    return power if power > 0 and is_loss else 0
