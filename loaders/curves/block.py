"""A block of numbers under a row of headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from engine.errors import refusal
from loaders.curves.curve import MAX_CELLS
from loaders.curves.frequency import Frequency
from loaders.tables.columns import TITLE_ROWS, aligned_rows
from loaders.tables.decimal_marks import decimal_mark
from loaders.tables.grid import CellError, Grid
from loaders.tables.headers import key, stacked, unit_power
from loaders.tables.numbers import Notation, is_number
from loaders.tables.problem_log import ProblemLog

_UNIT = re.compile(r"[(\[].*[)\]]|%|\$\w*|ft|feet|m|g|cfs|cms|years?|yrs?|lives|percent|-|1/yr")


@dataclass(frozen=True)
class Block:
    grid: Grid
    start: int
    """The first row of numbers."""
    headers: Sequence[str]
    """Of every column, but empty where it has none."""
    headed: bool

    def numeric_columns(self) -> list[int]:
        rows = list(islice(self.grid.filled_rows(self.start), 20))
        columns = range(min(len(self.headers), 1000))
        return [c for c in columns if any(is_number(self.grid.cell(row, c)) for row in rows)]

    def numbers(self, columns: Sequence[int], forms: Sequence[Frequency]) -> list[list[float]]:
        """The rows of these columns, each converted as its form says."""
        grid, log = self.grid, ProblemLog(self.grid)
        rows = list(aligned_rows(grid, self.start - 1, len(self.headers), log))
        while rows and _is_remark(grid, rows[-1]):
            rows.pop()
        if len(rows) * len(columns) > MAX_CELLS:
            raise refusal(grid.place, f"A curve has at most {MAX_CELLS:,} numbers. Thin it out.")
        mark = decimal_mark((grid.cell(r, c) for r in rows for c in columns), grid.separator)
        notations = [
            Notation(
                "probability" if form.form in ("probability", "percent") else "number",
                mark,
                _power(self.headers[column], form),
            )
            for column, form in zip(columns, forms, strict=True)
        ]
        table: list[list[float]] = []
        for row in rows:
            if not any(grid.text(row, column) for column in columns):
                continue  # a longer curve stands beside this one
            table.append([])
            for column, form, notation in zip(columns, forms, notations, strict=True):
                try:
                    if (number := notation.number(grid.cell(row, column))) is None:
                        raise CellError("The cell is blank, and a blank is not read as 0.")
                    table[-1].append(form.annual(number))
                except CellError as error:
                    log.problem(row, column, str(error))
        log.settle()
        return table


def find_block(grid: Grid, names: Sequence[str] = ()) -> Block | None:
    """The first rows of numbers. `names` are headers that are expected above them."""
    top = list(islice(grid.filled_rows(), TITLE_ROWS))
    first = _first_of_data(grid, top, names)
    if first is None:
        return None
    lower = grid.texts(top[first - 1]) if first else []
    filled = [typed for typed in lower if typed]
    if first > 1 and _is_units(lower):
        lower = [f"({typed.strip('()[]')})" if typed else "" for typed in lower]
    elif len(filled) < 2:
        return Block(grid, top[first], [""] * len(grid.rows[top[first]]), headed=False)
    if first > 1 and (len(set(filled)) < len(filled) or _is_units(lower)):
        lower = stacked(grid.texts(top[first - 2]), lower)
    return Block(grid, top[first], lower, headed=True)


def _first_of_data(grid: Grid, top: Sequence[int], names: Sequence[str]) -> int | None:
    """Its place in `top`. Whatever stands below a named header is data, or is refused."""
    wanted = {key(name) for name in names}
    for at, row in enumerate(top[:-1]):
        if wanted and wanted <= set(map(key, grid.texts(row))):
            return at + 1 + (at + 2 < len(top) and _is_units(grid.texts(top[at + 1])))
    first = next((at for at, row in enumerate(top) if _is_data(grid, row)), None)
    while first and first > 1 and _is_damaged_data(grid, top[first - 1], top[first - 2]):
        first -= 1
    return first


def _is_data(grid: Grid, row: int) -> bool:
    cells = [typed for typed in grid.texts(row)[:100] if typed]
    return len(cells) > 1 and any(map(is_number, cells)) and not cells[0][0].isalpha()


def _is_damaged_data(grid: Grid, row: int, above: int) -> bool:
    """Whether a row that would pass for the header has numbers, and a header above itself."""
    cells, upper = ([typed for typed in grid.texts(r) if typed] for r in (row, above))
    return any(map(is_number, cells)) and len(upper) >= max(2, len(cells))


def _is_units(texts: Sequence[str]) -> bool:
    return all(_UNIT.fullmatch(typed.lower()) for typed in texts if typed)


def _is_remark(grid: Grid, row: int) -> bool:
    cells = [typed for typed in grid.texts(row) if typed]
    return not cells[0][0].isdigit() and not any(map(is_number, cells))


def _power(header: str, form: Frequency) -> int:
    if form.form == "percent":
        return -2
    power = unit_power(header)
    if form.form in ("probability", "rate"):
        return -abs(power) if abs(power) > 2 else 0
    # "Stage (m)" is in meters, and "Storage (thousand acre-ft)" is looked up in thousands.
    return power if power > 0 and re.search(r"[$€£]|usd|dollar|damage|cost", header.lower()) else 0
