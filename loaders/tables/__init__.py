"""The one reader of tables: delimited text and workbooks, from bytes."""

from engine.errors import refusal
from loaders.tables.delimited import read_delimited
from loaders.tables.grid import MAX_BYTES, Grid
from loaders.tables.workbooks import is_workbook, read_workbook

__all__ = ["Grid", "read_grids"]


def read_grids(data: bytes, name: str) -> list[Grid]:
    """Each sheet of a workbook, or the one table of a text file. The bytes tell which it is."""
    if len(data) > MAX_BYTES:
        raise refusal(name, f"The file is larger than {MAX_BYTES // 10**6} MB. Split it.")
    return read_workbook(data, name) if is_workbook(data) else [read_delimited(data, name)]
