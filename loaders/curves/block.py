"""Where a sheet has its block of numbers, and the headers above it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from loaders.curves import meanings
from loaders.curves.frequency import from_header
from loaders.tables.grid import Grid, letters
from loaders.tables.header_rows import TITLE_ROWS
from loaders.tables.headers import key, listed, stacked
from loaders.tables.numbers import failed_formula, is_blank, is_number
from loaders.tables.row_account import is_remark, shown_rows

_UNIT = re.compile(
    r"[(\[].*[)\]]|%|\$ ?\w*|(?:ft|feet|m)\b.*|g|[k]?cfs|cms|m[3\xb3]/s|years?|yrs?|lives|percent|-"
    r"|(?:1 ?/|per) ?y(?:ea)?r|1 in [a-z]"
)
_NEARLY_A_NUMBER = re.compile(
    r"(?:[<>~\u2248\u2264\u2265]=?|below|above|over|under) ?[-\d.].*|[\d.,]+[^\d\s%]?[\d.,]*"
    r"|o[\d.]+|[\d.,]+ ?(?:-|to) ?[\d.,]+"
)
_PERIOD = re.compile(r"[\d,.]+[ -]?(?:years?|yrs?)", re.IGNORECASE)
_MEASURED = re.compile(r"-?[\d,.]+ ?(?:ft|m|g|cfs|cms)")
_LEVEL = re.compile(r"[1-9]\d?(?:[.,]\d)? ?%?")
_WIDEST = 1000
_HEADER_ROWS = 3


@dataclass(frozen=True)
class Block:
    grid: Grid
    start: int
    """The first row that may hold a point."""
    header_rows: Sequence[int]
    headers: Sequence[str]
    """Of every column, but empty where it has none."""
    numeric_columns: Sequence[int]

    def names(self, column: int) -> set[str]:
        """The keys of each part of a column's header, with and without its unit."""
        parts = [self.headers[column], *(self.grid.text(row, column) for row in self.header_rows)]
        return {name for part in parts for name in _keys(part)}

    def origin(self, column: int) -> str:
        """The cell of a column's header."""
        rows = [row for row in self.header_rows if self.grid.text(row, column)]
        return self.grid.origin(rows[-1] if rows else self.start, column)

    def shown(self, columns: Sequence[int]) -> str:
        noun = "columns" if columns[1:] else "column"
        return f"the {noun} {listed(self.headers[c] or letters(c) for c in columns)}"


def has_numbers(grid: Grid) -> bool:
    return any(_starts_with_numbers(grid, row, 1) for row in islice(grid.filled_rows(), TITLE_ROWS))


def is_nearly_number(typed: str) -> bool:
    """A number, or what a person or a formula has left in the place of one."""
    marked = failed_formula(typed) or (is_blank(typed) and typed not in ("", "-"))
    nearly = _PERIOD.fullmatch(typed) or _NEARLY_A_NUMBER.fullmatch(typed[:100].lower())
    return bool(is_number(typed) or marked or nearly)


def find_block(
    grid: Grid,
    names: Sequence[str] = (),
    two_way: bool = False,
    is_formula: Callable[[str], bool] = lambda _: False,
) -> Block | None:
    """The first rows of numbers. `names` are headers that are expected above them."""
    return _Search(grid, two_way, is_formula).block(names)


class _Search:
    """A row that could be a point is never taken for a header: it is read, or refused."""

    def __init__(self, grid: Grid, two_way: bool, is_formula: Callable[[str], bool]) -> None:
        self._grid, self._two_way, self._is_formula = grid, two_way, is_formula
        self._top = list(islice(shown_rows(grid), TITLE_ROWS + 20))
        self._columns: list[int] = []

    def block(self, names: Sequence[str]) -> Block | None:
        grid, top = self._grid, self._top
        wanted = {key(name) for name in names}
        named = (
            at
            for at, row in enumerate(top[:-1])
            if wanted and wanted <= {k for typed in grid.texts(row)[:_WIDEST] for k in _keys(typed)}
        )
        floor = next(named, -1) + 1
        first = self._first_point(floor)
        if first is None:
            return None
        self._columns = self._numeric(top[first : first + 20])
        if top[first + 1 :] and self._heads_with_numbers(first):
            first = self._first_point(first + 1) or first + 1
        first = next(filter(self._is_damaged_point, range(floor, first)), first)
        while first > floor and self._is_point(first - 1):
            first -= 1
        header_rows = self._header_rows(first)
        headers: list[str] = []
        for row in header_rows:
            headers = stacked(headers, self._texts(row)) if headers else grid.texts(row)
        if not header_rows:
            headers = [""] * max(len(grid.rows[row]) for row in top[first:])
        points = top[first : first + 20]
        columns = [
            c for c, header in enumerate(headers[:_WIDEST]) if self._has_values(c, header, points)
        ]
        start = header_rows[-1] + 1 if header_rows else top[first]
        return Block(grid, start, header_rows, headers, columns)

    def _first_point(self, floor: int) -> int | None:
        """Its place among the top rows. The tests are ever looser: points may have labels."""
        grid, top = self._grid, self._top
        tests: list[Callable[[int], bool]] = [
            lambda row: _starts_with_numbers(grid, row, 2),
            lambda row: len(self._numeric([row])) > 1,
            lambda row: _starts_with_numbers(grid, row, 1),
            lambda _: floor > 0,
        ]
        found = (at for test in tests for at in range(floor, len(top)) if test(top[at]))
        return next(found, None)

    def _numeric(self, rows: Sequence[int]) -> list[int]:
        cells = (each for row in rows for each in enumerate(self._grid.texts(row)[:_WIDEST]))
        return sorted({c for c, typed in cells if self._is_value(typed)})

    def _is_value(self, typed: str) -> bool:
        with_unit = _PERIOD.fullmatch(typed) or _MEASURED.fullmatch(typed)
        return is_number(typed) or bool(with_unit) or self._is_formula(typed)

    def _has_values(self, column: int, header: str, rows: Sequence[int]) -> bool:
        """A column that should have numbers is not passed over because none can be read."""
        cells = [self._grid.text(row, column) for row in rows]
        if any(map(_PERIOD.fullmatch, cells)):  # or else "100-yr" is a label
            return from_header(header).is_period
        damaged = has_meaning(header) and any(map(is_nearly_number, cells))
        expected = damaged or meanings.percentile(header) is not None
        return expected or any(map(self._is_value, cells))

    def _cells(self, at: int) -> list[str]:
        return [self._grid.text(self._top[at], column) for column in self._columns]

    def _is_point(self, at: int) -> bool:
        """Whether the row above a point is another, however damaged. A label counts as one."""
        cells, row = self._cells(at), self._top[at]
        figured = any(map(is_nearly_number, cells)) or (cells and all(map(self._is_formula, cells)))
        if figured and not is_remark(self._grid, row):
            return not self._heads_with_numbers(at)
        if not at or is_units(cells):
            return False
        if self._is_aside(at):
            higher = (up for up in reversed(range(at)) if not self._is_aside(up))
            return any(sum(map(bool, self._cells(up))) > 1 for up in islice(higher, 1))
        return all(map(has_meaning, self._cells(at - 1))) and not any(map(has_meaning, cells))

    def _is_damaged_point(self, at: int) -> bool:
        """One that stands under a header is a point, whatever comes between it and the rest."""
        figured = any(map(is_nearly_number, self._cells(at))) and self._is_point(at)
        return figured and any(all(map(has_meaning, self._cells(up))) for up in range(at))

    def _is_aside(self, at: int) -> bool:
        """A title, a label or a remark."""
        row, cells = self._top[at], self._cells(at)
        alone = sum(map(bool, self._grid.texts(row))) == 1
        if is_remark(self._grid, row):
            return alone or not all(map(has_meaning, cells))
        return alone and not any(cells[1:]) and not is_units(cells)

    def _heads_with_numbers(self, at: int) -> bool:
        """As `Stage,5%,95%` does, and the top row of a two-way table."""
        cells = self._cells(at) or [""]
        if _are_levels([typed for typed in cells if is_nearly_number(typed)]):  # x may come last
            cells.sort(key=lambda typed: not has_meaning(typed) or is_nearly_number(typed))
        corner, *others = cells
        if is_nearly_number(corner) or self._is_formula(corner):
            return False
        numbers = [typed for typed in others if is_nearly_number(typed)]
        if corner and is_units([corner]):
            return at > 0 or _are_levels(numbers)
        above = self._cells(at - 1) if at else [""]
        if not _is_incomplete(above) and not is_remark(self._grid, self._top[at - 1]):
            return False
        if self._two_way or _are_levels(numbers):
            return True
        named = all(re.fullmatch(r"[1-9]\d?(?:\.\d)? ?%|(?:19|20)\d\d", n) for n in numbers)
        return has_meaning(corner) and (len(numbers) > 1 or named)

    def _header_rows(self, first: int) -> list[int]:
        """The row above the points, with those that it continues, such as a row of units."""
        rows: list[int] = []
        for at in range(first - 1, max(first - 1 - _HEADER_ROWS, -1), -1):
            row = self._top[at]
            if self._is_aside(at):
                break
            if rows and self._contradicts(at):
                break
            if rows and row + 1 != rows[0] and not _is_incomplete(self._cells(at + 1)):
                break
            rows.insert(0, row)
        return rows

    def _contradicts(self, at: int) -> bool:
        """A title that mentions return periods does not make `Life loss` below it one."""
        pairs = zip(self._cells(at), self._cells(at + 1), strict=True)
        return any(from_header(up).form != "number" and meanings.is_loss(low) for up, low in pairs)

    def _texts(self, row: int) -> list[str]:
        texts = self._grid.texts(row)
        return [f"({t.strip('()[]')})" if t and is_units([t]) else t for t in texts]


def _starts_with_numbers(grid: Grid, row: int, least: int) -> bool:
    cells = [typed for typed in grid.texts(row)[:100] if typed]
    return len(cells) > 1 and sum(map(is_number, cells)) >= least and not cells[0][0].isalpha()


def _keys(header: str) -> set[str]:
    return {key(header), key(re.split(r"[(\[]", header)[0])} - {""}


def has_meaning(header: str) -> bool:
    tests = (meanings.is_load, meanings.is_loss, meanings.is_response, meanings.is_statistic)
    return any(test(header) for test in tests) or from_header(header).form != "number"


def is_units(texts: Sequence[str]) -> bool:
    return any(texts) and all(_UNIT.fullmatch(typed.lower()) for typed in texts if typed)


def _is_incomplete(headers: Sequence[str]) -> bool:
    return is_units(headers) or not all(headers) or len(set(headers)) < len(headers)


def _are_levels(numbers: Sequence[str]) -> bool:
    """Whether these are percentiles: whole numbers that lie on both sides of the median."""
    if not all(map(_LEVEL.fullmatch, numbers)):
        return False
    levels = sorted(float(typed.strip(" %").replace(",", ".")) for typed in numbers)
    return (
        len(levels) > 1 and levels[0] < 50 < levels[-1] and all(a < b for a, b in pairwise(levels))
    )
