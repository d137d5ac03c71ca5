"""An xlsx workbook's sheets, with their cells as Excel shows them."""

import io
import zipfile
import zlib
from datetime import date
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from engine.errors import refusal
from loaders.tables.grid import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, TOO_LARGE, Cell, Grid
from loaders.tables.sheet_xml import SheetDetails, sheet_details

_DAMAGE = (
    *(CalamineError, ParseError, zipfile.BadZipFile, zlib.error),
    *(OSError, EOFError, LookupError, ValueError, OverflowError, RuntimeError),
)
_UNREADABLE = (
    "The file is damaged, or is not an .xlsx workbook. Open it in Excel and save it as .xlsx."
)
_MAX_MERGED = 1_000_000


def read_workbook(data: bytes, name: str) -> list[Grid]:
    try:
        by_sheet = _details_within_limits(data, name)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
            return [
                _grid(name, workbook.get_sheet_by_name(sheet.name), by_sheet[sheet.name])
                if sheet.visible == SheetVisibleEnum.Visible
                else Grid(name, [], sheet.name, hidden=True)
                for sheet in workbook.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]
    except _DAMAGE:
        raise refusal(name, _UNREADABLE) from None
    except BaseException as error:
        # A panic in calamine's Rust comes as a class that cannot be imported.
        if type(error).__name__ == "PanicException":
            raise refusal(name, _UNREADABLE) from None
        raise


def _details_within_limits(data: bytes, name: str) -> dict[str, SheetDetails]:
    """Hold the workbook to the limits, before calamine takes memory for it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 10**6
            raise refusal(name, f"The workbook unpacks to more than {limit} MB. Split it.")
        for part in archive.infolist():
            # A part that is longer than it declares fails its checksum here.
            with archive.open(part) as stream:
                while stream.read(1 << 20):
                    pass
        by_sheet = {}
        cells = 0
        for sheet, details in sheet_details(archive):
            cells += details.height * details.width
            if details.height > MAX_ROWS or cells > MAX_CELLS:
                raise refusal(f"{name}, sheet {sheet}", TOO_LARGE)
            by_sheet[sheet] = details
        return by_sheet


def _grid(name: str, sheet: CalamineSheet, details: SheetDetails) -> Grid:
    rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    details.restore(rows)
    copied: list[tuple[int, int]] = []
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if rows and column < len(rows[0]):
            for row in range(top + 1, min(bottom + 1, len(rows))):
                rows[row][column] = rows[top][column]
                copied.append((row, column))
        if len(copied) > _MAX_MERGED:
            message = f"The sheet has more than {_MAX_MERGED:,} merged cells. Unmerge them."
            raise refusal(f"{name}, sheet {sheet.name}", message)
    return Grid(name, rows, sheet.name, copied=frozenset(copied))


def _cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    return float(value) if type(value) is int else str(value)
