"""Dates, in the spellings that agencies and spreadsheets use."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from loaders.tables.grid import Cell, CellError, quoted, text

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*")
_IN_FIGURES = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})[-/.] ?(\d{4}|\d\d)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d|(?<=\D)\d(?=\D))[-/.]?(\d\d?)")
_DAY_FIRST = re.compile(r"(\d{1,2})(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})[-., /]*(\d{4}|\d\d)")
_MONTH_FIRST = re.compile(r"([a-z]{3,9})[-. ]+(\d{1,2})(?:st|nd|rd|th)?[-, ]+(\d{4}|\d\d)")
_EXCEL_EPOCH = date(1899, 12, 30)


def day_comes_first(cells: Iterable[Cell]) -> bool | None:
    """Whether dates such as 1/2/2024 start with the day, if any of these cells shows it."""
    dates = [found for cell in set(cells) if (found := _IN_FIGURES.fullmatch(_tidied(cell)))]
    days_first = sum(int(found[1]) > 12 for found in dates)
    months_first = sum(int(found[3]) > 12 for found in dates)
    if days_first != months_first:
        return days_first > months_first
    if all(found[2] == "." or int(found[1]) == int(found[3]) for found in dates):
        return True  # dots go with the day first; for the rest, the order makes no difference
    return None


def day_and_month(cell: Cell) -> tuple[int, int, str] | None:
    """The first two numbers of a date such as 1/2/2024, in their order, and what parts them."""
    found = _IN_FIGURES.fullmatch(_tidied(cell))
    return (int(found[1]), int(found[3]), found[2]) if found else None


def read_date(cell: Cell, day_first: bool, *, past: bool = True) -> date:
    """Whether it is of something that has happened settles the century of `30-SEP-48`."""
    if isinstance(cell, date):
        return cell
    typed = _tidied(cell)
    try:
        if re.fullmatch(r"\d{5}(\.\d+)?", typed):
            return _EXCEL_EPOCH + timedelta(int(typed[:5]))
        year, month, day = _parts(typed, day_first)
        number = int(year)
        if len(year) == 2:
            latest = date.today().year + (1 if past else 50)
            number += 2000 if 2000 + number <= latest else 1900
        return date(number, int(month) if month.isdigit() else month_number(month) or 0, int(day))
    except ValueError:
        raise CellError(f"{quoted(cell)} is not a date. Write it as 2024-01-31.") from None


def month_number(word: str) -> int | None:
    """1 for `January` or `jan`."""
    word = word.lower()
    months = (n for n, month in enumerate(MONTHS, 1) if len(word) > 2 and month.startswith(word))
    return next(months, None)


def _parts(typed: str, day_first: bool) -> tuple[str, str, str]:
    if found := _IN_FIGURES.fullmatch(typed):
        return (found[4], found[3], found[1]) if day_first else (found[4], found[1], found[3])
    if found := _YEAR_FIRST.fullmatch(typed):
        return found[1], found[2], found[3]
    if found := _DAY_FIRST.fullmatch(typed):
        return found[3], found[2], found[1]
    if found := _MONTH_FIRST.fullmatch(typed):
        return found[3], found[1], found[2]
    raise ValueError(typed)


def _tidied(cell: Cell) -> str:
    return re.sub(r"^[a-z]+day,? ", "", _TIME.sub("", text(cell)[:60].lower()))
