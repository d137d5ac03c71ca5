"""Excel's older .xls workbooks, through xlrd."""

import io
from typing import Any

from loaders.tables.grid import Cell, Grid
from loaders.tables.workbooks.number_formats import BUILT_IN, EPOCH, MAC_EPOCH, shown_by
from loaders.tables.workbooks.sheet import Book, Font, Sheet, shown

_UNSEEN = (
    "formulas, filters and conditional formatting cannot be seen in an .xls file, so a sum is "
    "known only by its label and its value, and text that a rule strikes out is read. Save it as "
    ".xlsx to have those checked."
)
_RAISED = 1


def read_xls(data: bytes, book: Book) -> list[Grid]:
    import xlrd

    try:
        with xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        ) as workbook:
            return [_grid(workbook, number, book) for number in range(workbook.nsheets)]
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError, TypeError) as error:
        raise ValueError(error) from None


def _grid(workbook: Any, number: int, book: Book) -> Grid:
    source = workbook.sheet_by_index(number)
    workbook.unload_sheet(number)
    if source.visibility:
        return book.hidden_sheet(source.name)
    sheet = Sheet(book, source.name, notes=[_UNSEEN])
    sheet.hidden_rows.update(row for row, how in source.rowinfo_map.items() if how.hidden)
    sheet.hidden_columns.update(column for column, how in source.colinfo_map.items() if how.hidden)
    sheet.merged += [
        ((top, left), (below - 1, beyond - 1)) for top, below, left, beyond in source.merged_cells
    ]
    fonts = [Font(bool(font.struck_out), font.escapement == _RAISED) for font in workbook.font_list]
    for row in range(source.nrows):
        for column, cell in enumerate(source.row(row)):
            if cell.value == "":
                continue
            style = workbook.xf_list[cell.xf_index]
            if changes := source.rich_text_runlist_map.get((row, column)):
                starts = [(0, style.font_index), *changes]
                ends = [start for start, _ in changes] + [None]
                runs = zip(starts, ends, strict=True)
                text = shown((cell.value[start:end], fonts[font]) for (start, font), end in runs)
                sheet.put(row, column, *text)
            else:
                sheet.put(
                    row, column, _value(workbook, cell, style), fonts[style.font_index].struck
                )
    return sheet.grid()


def _value(workbook: Any, cell: Any, style: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value)
    own = workbook.format_map.get(style.format_key)
    code = BUILT_IN.get(style.format_key) or (own and own.format_str) or ""
    number = shown_by(code, MAC_EPOCH if workbook.datemode else EPOCH)
    return number(float(cell.value)) if number else float(cell.value)
