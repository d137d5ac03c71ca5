"""A workbook's sheets, with their cells as the spreadsheet shows them."""

import struct
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from engine.errors import refusal
from loaders.tables.grid import Grid
from loaders.tables.workbooks.archive import Archive
from loaders.tables.workbooks.ods import read_ods
from loaders.tables.workbooks.sheet import Book
from loaders.tables.workbooks.xls import read_xls
from loaders.tables.workbooks.xlsx import read_xlsx

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    *(ParseError, zipfile.BadZipFile, zlib.error, struct.error),
    *(OSError, EOFError, LookupError, ValueError, ArithmeticError, RuntimeError),
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(data: bytes, name: str) -> list[Grid]:
    book = Book(name)
    try:
        if data.startswith(_COMPOUND_FILE):
            return read_xls(data, book)
        archive = Archive(data, name)
        return (read_ods if archive.has("content.xml") else read_xlsx)(archive, book)
    except _DAMAGE:
        raise refusal(
            name,
            "The file is damaged, has a password, or is not an .xlsx, .xls or .ods workbook. "
            "Open it in Excel and save it as .xlsx, with no password.",
        ) from None
