"""A column of dates, read without a guess: the day of something past, or a day that is due."""

import calendar
import re
from contextlib import suppress
from datetime import date

from loaders.tables.columns import Columns
from loaders.tables.dates import MONTHS, day_and_month, month_number, read_date
from loaders.tables.grid import Cell, CellError, Month, Year, quoted, text
from loaders.tables.headers import words
from loaders.tables.marks import without_footnotes
from loaders.tables.numbers import failed_formula, is_number

_EARLIEST_YEAR = 1920
"""A year or a month that is typed in a cell formatted as a date shows as a day before this."""
_NO_DEADLINE = (
    *("tba", "tbc", "to be determined", "none", "not set", "not scheduled", "unscheduled"),
    *("ongoing", "on going", "continuous", "continuing", "as needed", "as required"),
)
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_PERIODS = (
    re.compile(rf"(?:cy ?|end (?:of )?)?{_YEAR}"),
    re.compile(rf"(?:end (?:of )?)?(?P<month>[a-z]{{3,9}}|\d\d?) {_YEAR}"),
    re.compile(rf"{_YEAR} (?P<month>\d\d?)"),
    re.compile(rf"q(?P<quarter>[1-4]) ?(?:cy ?)?{_YEAR}"),
    re.compile(rf"{_YEAR} ?q(?P<quarter>[1-4])"),
)
_MONTH_AND_NUMBER = re.compile(r"(?P<month>[a-z]{3,9}) (?P<number>\d\d|\d{4})")
_FISCAL = re.compile(r"fy ?\d|\dfy|fiscal")


class Days:
    """Only a column's own dates, and those of its `twins`, settle how they are written."""

    def __init__(self, table: Columns, name: str, *twins: str) -> None:
        self._table, self._name = table, name
        cells = {
            cell for each in (name, *twins) if each in table.index for cell in table.column(each)
        }
        months = filter(None, (_month_and_number(words(text(cell))) for cell in cells))
        self._shows_years = any(number > 31 for _, number in months)
        """Whether `Dec-25` is a month of 2025, and not a day of December."""
        pairs = [pair for cell in cells if (pair := day_and_month(cell))]
        self._orders = {first > 12 for first, second, _ in pairs if max(first, second) > 12}
        """Those that the column shows: True for the day first."""
        real = [cell for cell in cells if isinstance(cell, date)]
        only_misfits = pairs and all(max(first, second) > 12 for first, second, _ in pairs)
        if name in table.index and only_misfits and real and all(day.day <= 12 for day in real):
            table.log.warn(
                f'"{table.title(name)}" has some dates as text, and Excel has read the others. '
                "Check that it has not swapped their days and months."
            )

    def past(self, row: int) -> date | None:
        """None if the cell is blank, or is at fault and has been reported."""
        if self._table.blank(row, self._name):
            return None
        if words(text(self._table.cell(row, self._name))) in ("yes", "no", "y", "n"):
            message = 'This column is for dates. Give a status, such as "done", in a column Status.'
            self._table.problem(row, self._name, message)
            return None
        day = self._day(row, past=True)
        if day and day > date.today():
            message = f"{day} is in the future, but this column is for what has happened. Mend it."
            self._table.problem(row, self._name, message)
            return None
        return day

    def due(self, row: int) -> date | None:
        """What is due in a month, a quarter or a year is due on its last day."""
        table, name = self._table, self._name
        cell = table.cell(row, name)
        said = words(_shown(cell))
        if table.blank(row, name) or said in _NO_DEADLINE:
            if said:
                table.log.note(f"{quoted(cell)} is read as no date, so it is never overdue.", row)
            return None
        if _FISCAL.search(said):
            message = "is in a fiscal year, and those differ. Write its last day, as 2026-09-30."
            table.problem(row, name, f"{quoted(cell)} {message}")
            return None
        if (found := _month_and_number(said)) and found[1] < 100:
            month, number = found
            year = number + (2000 if 2000 + number <= date.today().year + 50 else 1900)
            if not self._shows_years:
                called = MONTHS[month - 1].title()
                message = (
                    f"could be {called} {year}, or day {number} of {called}. Write its year in "
                    f'full, as "{called} {year}" or 2024-01-31, or import the workbook, not a CSV.'
                )
                table.problem(row, name, f"{quoted(cell)} {message}")
                return None
            said = f"{year} {month}"
        if last := _last_day(said):
            table.log.note(
                "a month, a calendar quarter or a year is read as its last day: Q3 2025 is "
                "2025-09-30.",
                row,
            )
        return last or self._day(row, past=False)

    def _day(self, row: int, *, past: bool) -> date | None:
        cell = self._table.cell(row, self._name)
        cell = without_footnotes(text(cell)) if isinstance(cell, str) else cell
        try:
            if isinstance(cell, Month | Year) and cell.year >= _EARLIEST_YEAR:
                raise CellError(
                    f'"{_shown(cell)}" shows no day. Type the whole date, in a cell whose format '
                    "shows the day."
                )
            if _month_and_number(words(text(cell))) or _month_and_number(
                " ".join(words(text(cell)).split()[::-1])
            ):
                raise CellError(f"{quoted(cell)} lacks a day or a year. Write it as 2024-01-31.")
            day = read_date(cell, self._day_first(text(cell)), past=past)
            if day.year < _EARLIEST_YEAR:
                raise CellError(f"{day} is too long ago. Write the whole date, as 2024-01-31.")
        except CellError as error:
            self._table.problem(row, self._name, failed_formula(cell) or str(error))
            return None
        return day

    def _day_first(self, typed: str) -> bool:
        if re.fullmatch(r"\d\d-\d\d-\d\d", typed):
            raise CellError(f'"{typed}" could start or end with its year. Write it as 2024-01-31.')
        first, second, separator = day_and_month(typed) or (1, 1, "")
        if max(first, second) > 12 or first == second:
            return first > 12
        if len(self._orders) == 1:
            return True in self._orders
        if separator == "." and not self._orders:
            return True  # dots go with the day first
        cause = "has dates in both orders" if self._orders else "has no date that settles it"
        raise CellError(
            f'"{typed}" could have the day or the month first, and its column {cause}. Write the '
            "year first, as 2024-01-31, or the month in letters."
        )


def holds_dates(table: Columns, column: int) -> bool:
    """Whether a column that is not read has a date, a month or a quarter as any of its cells."""
    rows = range(table.header.row + 1, len(table.grid.rows))
    return any(map(_is_date, {table.grid.cell(row, column) for row in rows}))


def _is_date(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_number(cell):
        return isinstance(cell, date)
    if day_and_month(cell) or _month_and_number(words(cell)):
        return True
    with suppress(CellError):
        return bool(read_date(cell, day_first=True))
    return bool(_last_day(words(cell))) and not cell[:1].isdigit()  # 2016-01 may be an id


def _month_and_number(said: str) -> tuple[int, int] | None:
    found = _MONTH_AND_NUMBER.fullmatch(said)
    month = found and month_number(found["month"])
    return (month, int(found["number"])) if found and month else None


def _shown(cell: Cell) -> str:
    if isinstance(cell, Month | Year) and cell.year >= _EARLIEST_YEAR:
        return f"{cell:%Y-%m}" if isinstance(cell, Month) else str(cell.year)
    return text(cell)


def _last_day(said: str) -> date | None:
    found = next(filter(None, (period.fullmatch(said) for period in _PERIODS)), None)
    if found is None:
        return None
    parts = found.groupdict()
    typed = parts.get("month") or str(3 * int(parts.get("quarter", 4)))
    year, month = int(parts["year"]), int(typed) if typed.isdigit() else month_number(typed)
    if month is None or not 1 <= month <= 12:
        return None
    return date(year, month, calendar.monthrange(year, month)[1])
