"""What calamine does not tell about a workbook's sheets, taken from their XML.

It gives a cell with an error as blank and knows no number formats, so a `#N/A`, a percentage
and an id shown as `00123` would be misread. It also takes memory for the whole rectangle that a
sheet's cells span, so that has to be known first. Patterns are used because an XML parser
takes several times as long as calamine itself.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from loaders.tables.grid import Cell, Percent, Whole

NOT_CALCULATED = "#NOT CALCULATED"
_MAX_PART = 20_000_000
_OPEN = rb"<(?:\w+:)?"
_ADDRESS = rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["']"""
_FILLED = re.compile(_OPEN + rb"c(?=\s)[^<>]*?" + _ADDRESS + rb"[^<>]*+(?<!/)>")
_UNADDRESSED = re.compile(_OPEN + rb"c(?=[\s>/])(?![^<>]*?\sr\s*=)")
_ROW_NUMBER = re.compile(_OPEN + rb"""row(?=\s)[^<>]*?\sr\s*=\s*["'](\d+)""")
_ROW = re.compile(_OPEN + rb"row[\s>/]")
_CELL = re.compile(_OPEN + rb"c[\s>/]")
_ERROR = re.compile(rb"""\st=["']e["'][^<>]*>""")
_VALUE = re.compile(_OPEN + rb"v>([^<]*)")
_F = rb"<f(?:\s[^<>]*)?(?:/>|>[^<]*</f>)"
_FORMULA = re.compile(_F + rb"(?:<v\s*/>|<v>0?</v>|(?=</c>))")
_BARE_FORMULA = re.compile(_F + rb"(?=</c>)")
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]')
# Written after the number as plain text. A small m may be meters, so it is not among them.
_EXPONENTS = {"%": "e-2", "k": "e3", "K": "e3", "M": "e6", "MM": "e6", "B": "e9"}
_UNIT = re.compile(rf"[0#]({'|'.join(_EXPONENTS)})$")
_BUILT_IN = {"9": "0%", "10": "0.00%"}


@dataclass(frozen=True)
class SheetDetails:
    height: int
    width: int
    errors: dict[tuple[int, int], str]
    formats: dict[tuple[int, int], str]
    """Of the cells whose format has a `_meaning`."""

    def restore(self, rows: list[list[Cell]]) -> None:
        """Put back into calamine's rows what it left out."""
        for (row, column), code in self.formats.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = _formatted(rows[row][column], code)
        for (row, column), error in self.errors.items():
            rows.extend([""] * self.width for _ in range(len(rows), row + 1))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = error


def sheet_details(archive: ZipFile) -> Iterator[tuple[str, SheetDetails]]:
    workbook = _tree(archive, "xl/workbook.xml")
    targets = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))
        for link in _tree(archive, "xl/_rels/workbook.xml.rels")
    }
    # A library that writes formulas cannot compute them: it stores 0, and asks Excel to.
    uncomputed = workbook.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    styles = _styles(archive)
    seen = set()
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        links = [value for key, value in sheet.attrib.items() if key.endswith("}id")]
        part = targets[links[0]].lstrip("/")
        if part in seen:
            raise ValueError("two sheets share a part")
        seen.add(part)
        if sheet.get("state", "visible") == "visible":
            yield sheet.attrib["name"], _details(archive.read(part), styles, uncomputed)


def _tree(archive: ZipFile, part: str) -> Element:
    if archive.getinfo(part).file_size > _MAX_PART:
        raise ValueError("no workbook has so large a list of sheets or styles")
    return fromstring(archive.read(part))


def _styles(archive: ZipFile) -> dict[bytes, str]:
    """The number formats that change what a cell means, by the index of their style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _tree(archive, "xl/styles.xml")
    codes = _BUILT_IN | {
        code.attrib["numFmtId"]: code.attrib["formatCode"][:255]
        for code in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    found = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if meaning := _meaning(codes.get(style.get("numFmtId", ""), "")):
            found[b"%d" % index] = meaning
    return found


def _meaning(code: str) -> str | None:
    """`%`; `,` where the number is shown divided by thousands; a unit's exponent; or zeros."""
    bare = _LITERAL.sub("", code)
    if "%" in bare:
        return "%"
    if re.search(r"[0#?],+(?![,0#?])", bare):
        return ","
    if unit := _UNIT.search(re.sub(r'["\\ ]|_.', "", code.partition(";")[0])):
        return _EXPONENTS[unit[1]]
    return bare if re.fullmatch("00+", bare) else None


def _details(xml: bytes, styles: dict[bytes, str], uncomputed: bool) -> SheetDetails:
    height, width = _extent(xml)
    errors = {}
    for flag in _ERROR.finditer(xml):
        if place := _place(xml, flag.start()):
            value = _VALUE.search(xml, flag.end(), flag.end() + 9000)
            errors[place] = value[1].decode() if value else "#N/A"
    for formula in (_FORMULA if uncomputed else _BARE_FORMULA).finditer(xml):
        if place := _place(xml, formula.start() - 1):
            errors[place] = NOT_CALCULATED
    formats = {}
    for style in re.finditer(rb"""\ss=["'](\d+)["']""", xml) if styles else ():
        if style[1] in styles and (place := _place(xml, style.start())):
            formats[place] = styles[style[1]]
    return SheetDetails(height, width, errors, formats)


def _extent(xml: bytes) -> tuple[int, int]:
    """The rows and columns from A1 to the last cell that holds something, or more."""
    columns, rows = {b"A"}, {b"0"}
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        rows.add(cell[2])
    height, width = max(map(int, rows)), max(map(_column, columns)) + 1
    if _UNADDRESSED.search(xml):  # such a cell follows the one before it
        lines = _ROW.split(xml)
        height = max([height, *map(int, _ROW_NUMBER.findall(xml))]) + len(lines)
        width += max(len(_CELL.findall(line)) for line in lines)
    return height, width


def _place(xml: bytes, position: int) -> tuple[int, int] | None:
    """The row and column of the filled cell whose tag holds this position."""
    start = xml.rfind(b"<", max(0, position - 200), position)
    cell = _FILLED.match(xml, start) if start >= 0 else None
    return (int(cell[2]) - 1, _column(cell[1])) if cell else None


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def _formatted(cell: Cell, code: str) -> Cell:
    if not isinstance(cell, float):
        return cell
    if code == "%":
        return Percent(cell)
    if code == ",":
        return Whole(cell)
    if code.startswith("e"):
        shown = Decimal(repr(cell)).scaleb(int(code[1:]))
        return Percent(shown) if code == _EXPONENTS["%"] else Whole(shown)
    return f"{cell:0{len(code)}.0f}" if cell.is_integer() else cell
