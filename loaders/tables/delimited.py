"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from engine.errors import refusal
from loaders.tables.grid import MAX_CELLS, MAX_ROWS, TOO_LARGE, Grid
from loaders.tables.spaced import is_spaced, spaced_rows
from loaders.text import decode

_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_SAMPLE = 100_000


def read_delimited(data: bytes, name: str) -> Grid:
    content = _without_blank_end(decode(data, name))
    if declared := _DECLARED.match(content):
        separator, content = declared[1], content[declared.end() :]
    elif is_spaced(content[:_SAMPLE]):
        separator = " "
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _fit(content[:_SAMPLE], candidate))
    if content.count("\n") > MAX_ROWS or content.count(separator) > MAX_CELLS:
        raise refusal(name, TOO_LARGE)
    rows = spaced_rows(content) if separator == " " else _rows(content, separator, name)
    return Grid(name, rows, separator=separator)


def _without_blank_end(content: str) -> str:
    """Excel can save a million rows of separators below a table."""
    end = content.find("\n", len(content.rstrip(_SEPARATORS + " \n")))
    return content if end < 0 else content[:end]


def _lines(content: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(content))


def _fit(sample: str, separator: str) -> int:
    """How many cells this separator gives, less those that hold what is likelier to be one.

    A comma in a cell counts for nothing, since it may be a decimal mark.
    """
    rivals = re.compile("[" + '\t;"'.replace(separator, "") + "]")
    score = 0
    with suppress(csv.Error):
        for row in islice(
            csv.reader(_lines(sample), delimiter=separator, skipinitialspace=True), 200
        ):
            if len(row) > 1:
                score += sum(-1 if rivals.search(cell.strip()) else 1 for cell in row)
    return score


def _rows(content: str, separator: str, name: str) -> list[list[str]]:
    """The rows, unless a stray quotation mark would swallow some of them."""
    reader = csv.reader(_lines(content), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    lines = content.split("\n") if '"' in content else []
    start = 0
    try:
        for row in reader:
            if reader.line_num > start + 1 and not _well_quoted(
                "\n".join(lines[start : reader.line_num]), row, separator
            ):
                raise csv.Error
            rows.append(row)
            start = reader.line_num
    except csv.Error:
        raise refusal(
            f"{name}, row {len(rows) + 1}",
            "A quotation mark opens a cell here and is not closed, or the cell is far too long. "
            "Close the quotation or remove the mark.",
        ) from None
    return rows


def _well_quoted(record: str, row: list[str], separator: str) -> bool:
    """Whether a row that spans lines has a line break in a cell, and not two stray marks."""
    if any("\n" in cell and cell.startswith(separator) for cell in row):  # ditto marks
        return False
    tidy = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', record)
    try:
        next(csv.reader([tidy], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True
