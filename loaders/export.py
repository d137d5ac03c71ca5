"""Tables as CSV and as workbooks. Figures keep their digits, and text never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from engine.errors import DamriskError

MAX_ROWS = 1_048_575
MAX_CHARACTERS = 32_767
"""What Excel holds: rows under the heading of a sheet, and characters in a cell."""

Cell = str | int | float | bool | None
CellFormats = Mapping[tuple[int, int], str]
"""Number formats by row and column, from 0."""

# Where Excel would start a cell, which in much of the world is also after a semicolon.
_FORMULA_START = re.compile(r"^(?=\s*[=+\-@])|(?<=;)(?=[=+\-@])")
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")


@dataclass(frozen=True)
class ColumnStyle:
    heading: str
    number_format: str = "General"
    meaning: str = ""


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 with the byte-order mark that Excel needs.

    CSV has no types, so text that Excel would run as a formula gets an apostrophe in front.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    rows: list[Sequence[Cell]] = [list(map(str, frame.columns)), *_rows(frame)]
    for row in rows:
        writer.writerow(_FORMULA_START.sub("'", c) if isinstance(c, str) else c for c in row)
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(
    sheets: Mapping[str, pd.DataFrame],
    styles: Mapping[str, ColumnStyle],
    notes: Sequence[str] = (),
    exceptions: Callable[[pd.DataFrame], CellFormats] = lambda _: {},
) -> bytes:
    """An xlsx file: a sheet for each frame, then one with the notes and what the columns mean.

    `exceptions` gives those cells of a frame whose number format is not their column's.
    """
    file = io.BytesIO()
    glossary = {style.heading: style.meaning for style in styles.values() if style.meaning}
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        *names, last = _sheet_names([*sheets, "Notes"])
        for name, frame in zip(names, sheets.values(), strict=True):
            shown = [styles.get(str(key), ColumnStyle(str(key))) for key in frame.columns]
            _write_table(book, name, frame, shown, exceptions(frame))
        if notes or glossary:
            _write_notes(book, last, notes, glossary)
    return file.getvalue()


def _write_table(
    book: xlsxwriter.Workbook,
    name: str,
    frame: pd.DataFrame,
    styles: list[ColumnStyle],
    formats: CellFormats,
) -> None:
    if len(frame) > MAX_ROWS:
        raise DamriskError(
            f'"{name}" has {len(frame):,} rows, and a sheet holds {MAX_ROWS:,}. Save it as CSV.'
        )
    sheet = book.add_worksheet(name)
    heading = book.add_format(
        {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DCE9F2", "bottom": 1}
    )
    text = book.add_format({"quote_prefix": True})  # so it stays text after it is edited
    rows = list(_rows(frame))
    own = {code: book.add_format({"num_format": code}) for code in sorted(set(formats.values()))}
    for j, style in enumerate(styles):
        figure = book.add_format({"num_format": style.number_format})
        _write_text(sheet, 0, j, style.heading, heading)
        width = max(15, len(style.heading) // 2 + 5)
        for i, row in enumerate(rows, 1):
            cell = row[j]
            if isinstance(cell, bool):
                sheet.write_boolean(i, j, cell)
            elif isinstance(cell, int | float) and math.isfinite(cell):
                code = formats.get((i - 1, j))
                sheet.write_number(i, j, cell, own[code] if code else figure)
                width = max(width, 22) if abs(cell) >= 1e10 else width
            elif cell is not None:
                _write_text(sheet, i, j, str(cell), text)
                width = max(width, min(len(str(cell)) + 2, 60))
        sheet.set_column(j, j, width)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 0)
    if styles:
        sheet.autofilter(0, 0, len(rows), len(styles) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_notes(
    book: xlsxwriter.Workbook, name: str, notes: Sequence[str], glossary: Mapping[str, str]
) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "valign": "top", "text_wrap": True})
    wrapped = book.add_format({"text_wrap": True, "valign": "top", "quote_prefix": True})
    lines = [("" if i else "How the figures were made", note) for i, note in enumerate(notes)]
    for i, (term, meaning) in enumerate([*lines, *glossary.items()]):
        _write_text(sheet, i, 0, term, bold)
        _write_text(sheet, i, 1, meaning, wrapped)
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, 1, 100)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format) -> None:
    if len(text) > MAX_CHARACTERS:
        raise DamriskError(
            f'Row {row + 1} of "{sheet.name}" has a text of {len(text):,} characters, '
            f"and a cell holds {MAX_CHARACTERS:,}. Save it as CSV."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter takes such a string for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _rows(frame: pd.DataFrame) -> Iterator[list[Cell]]:
    return ([_cell(value) for value in row] for row in frame.itertuples(index=False, name=None))


def _cell(value: object) -> Cell:
    if isinstance(value, np.bool_ | np.number):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, str | int | float):
        return None if value != value else value
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return value.isoformat() if isinstance(value, date) else str(value)


def _sheet_names(wanted: Sequence[str]) -> list[str]:
    """The nearest names that Excel allows: short, distinct in any letter case, and not its own."""
    names: dict[str, str] = {}
    for text in wanted:
        name = stem = _NOT_IN_SHEET_NAMES.sub(" ", text).strip()[:31] or "Sheet"
        copy = 1
        while name.casefold() in (*names, "history"):
            copy += 1
            name = f"{stem[:25]} ({copy})"
        names[name.casefold()] = name
    return list(names.values())
