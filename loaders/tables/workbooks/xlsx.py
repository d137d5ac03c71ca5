"""Excel's .xlsx and .xlsm workbooks, from their XML.

No library gives all of raised and struck text, hidden rows, merged ranges, and a formula beside
its result, without holding the whole workbook in memory.
"""

import posixpath
import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from loaders.tables.grid import NOT_CALCULATED, Cell, Grid, Place, letters
from loaders.tables.workbooks.archive import Archive, attributes, local
from loaders.tables.workbooks.number_formats import BUILT_IN, EPOCH, MAC_EPOCH, Shown, shown_by
from loaders.tables.workbooks.sheet import STRUCK_BY_A_RULE, Book, Font, Sheet, adds_up, shown

Text = str | tuple[tuple[str, Font | None], ...]
"""Plain, or in runs. A run with no font of its own has the cell's."""

_YES = ("1", "true")
_LAST_COLUMN = 16384
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_STALE = (
    "the workbook calculates only when asked, and not on saving, so the results of its formulas "
    "may be old. In Excel, press F9 and save it."
)


class _Style(NamedTuple):
    font: Font = Font()
    number: Shown | None = None


@dataclass(frozen=True)
class _Workbook:
    """What the cells of every sheet refer to."""

    strings: list[Text]
    styles: dict[str, _Style]
    strikes_by_rule: bool
    calculation: dict[str, str] | None

    @property
    def calculated(self) -> bool:
        """A program that writes formulas cannot work them out, and stores 0 as each result."""
        how = self.calculation
        return (
            how is not None
            and how.get("fullCalcOnLoad") not in _YES
            and how.get("calcId") != "0"
            and not self.may_be_stale
        )

    @property
    def may_be_stale(self) -> bool:
        how = self.calculation or {}
        return how.get("calcMode") == "manual" and how.get("calcOnSave", "1") not in _YES


def read_xlsx(archive: Archive, book: Book) -> list[Grid]:
    (main,) = (part for kind, part in _links(archive, "").values() if kind == "officeDocument")
    root, links = archive.tree(main), _links(archive, main)
    sheets = [part for kind, part in links.values() if kind == "worksheet"]
    if len(set(sheets)) < len(sheets):
        raise ValueError("two sheets share a part")
    workbook = _workbook(archive, root, dict(links.values()))
    grids = []
    for entry in map(attributes, root.iterfind("{*}sheets/{*}sheet")):
        kind, part = links.pop(entry["id"])
        if kind == "worksheet" and entry.get("state", "visible") != "visible":
            grids.append(book.hidden_sheet(entry["name"]))
        elif kind == "worksheet":
            grids.append(_SheetReader(workbook, Sheet(book, entry["name"])).read(archive, part))
    return grids


def _links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to."""
    folder, file = posixpath.split(part)
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in archive.tree(posixpath.join(folder, "_rels", f"{file}.rels"))
    }


def _workbook(archive: Archive, root: Element, parts: dict[str, str]) -> _Workbook:
    present = {kind: part for kind, part in parts.items() if archive.has(part)}
    styles = archive.tree(present["styles"]) if "styles" in present else Element("")
    strings = archive.elements(present["sharedStrings"], "si") if "sharedStrings" in present else ()
    mac = any(each.get("date1904") in _YES for each in root.iterfind("{*}workbookPr"))
    calculation = root.find("{*}calcPr")
    return _Workbook(
        strings=[_text(item) for _, item in strings],
        styles=_styles(styles, MAC_EPOCH if mac else EPOCH),
        strikes_by_rule=any(_font(f).struck for f in styles.iterfind("{*}dxfs/{*}dxf/{*}font")),
        calculation=None if calculation is None else calculation.attrib,
    )


def _styles(root: Element, epoch: date) -> dict[str, _Style]:
    fonts = dict(enumerate(map(_font, root.iterfind("{*}fonts/{*}font"))))
    codes = BUILT_IN | {
        int(code.attrib["numFmtId"]): code.attrib["formatCode"]
        for code in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(index): _Style(
            fonts.get(int(style.get("fontId", 0)), Font()),
            shown_by(codes.get(int(style.get("numFmtId", 0)), ""), epoch),
        )
        for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


def _font(element: Element) -> Font:
    settings = {local(child.tag): child.get("val", "1") for child in element}
    return Font(settings.get("strike") in _YES, settings.get("vertAlign") == "superscript")


def _text(item: Element) -> Text:
    runs: list[tuple[str, Font | None]] = []
    for child in item:
        if child.tag.endswith("}t"):
            runs.append((_unescaped(child.text or ""), None))
        elif child.tag.endswith("}r"):
            font = child.find("{*}rPr")
            runs.append(
                (_unescaped(child.findtext("{*}t", "")), font if font is None else _font(font))
            )
    return runs[0][0] if len(runs) == 1 and runs[0][1] is None else tuple(runs)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _SheetReader:
    def __init__(self, workbook: _Workbook, sheet: Sheet) -> None:
        self._workbook, self._sheet = workbook, sheet
        self._shared_sums: set[str | None] = set()
        self._has_formulas = False

    def read(self, archive: Archive, part: str) -> Grid:
        sheet, row = self._sheet, -1
        wanted = ("row", "col", "mergeCell", "filterColumn", "cfRule")
        for name, element in archive.elements(part, *wanted):
            hidden = element.get("hidden") in _YES or "0" in (
                element.get("ht"),
                element.get("width"),
            )
            if name == "row":
                row = int(element.get("r", row + 2)) - 1
                self._read_row(element, row)
                if hidden:
                    sheet.hidden_rows.add(row)
            elif name == "col" and hidden:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                sheet.hidden_columns.update(range(max(first, 1) - 1, min(last, _LAST_COLUMN)))
            elif name == "mergeCell":
                corners = element.attrib["ref"].split(":")
                sheet.merged.append((_place(corners[0]), _place(corners[-1])))
            elif name == "filterColumn":
                sheet.filtered = True
            elif name == "cfRule" and self._workbook.strikes_by_rule:
                sheet.warnings[:] = [STRUCK_BY_A_RULE]
        if self._has_formulas and self._workbook.may_be_stale:
            sheet.warnings.append(_STALE)
        return sheet.grid()

    def _read_row(self, element: Element, row: int) -> None:
        """A cell with no address follows the one before it."""
        styles, plain, column = self._workbook.styles, _Style(), -1
        space = element.tag.removesuffix("row")
        value_tag, formula_tag = f"{space}v", f"{space}f"
        for cell in element.findall(f"{space}c"):
            address = cell.get("r")
            column = _column(address.rstrip("0123456789")) if address else column + 1
            if not len(cell):
                continue
            style = styles.get(cell.get("s", "0"), plain)
            stored, formula = cell.findtext(value_tag, ""), cell.find(formula_tag)
            value = self._value(cell, stored, style)
            if formula is not None:
                value = self._result(formula, cell.get("t"), stored, value, (row, column))
            if isinstance(value, tuple):
                runs = ((text, font or style.font) for text, font in value)
                self._sheet.put(row, column, *shown(runs))
            else:
                self._sheet.put(row, column, value, style.font.struck)

    def _value(self, cell: Element, stored: str, style: _Style) -> Cell | Text:
        kind = cell.get("t", "n")
        if kind == "inlineStr" and (inline := cell.find("{*}is")) is not None:
            return _text(inline)
        if not stored.strip():
            return "#N/A" if kind == "e" else ""
        if kind == "s":
            return self._workbook.strings[int(stored)]
        if kind == "n":
            return style.number(float(stored)) if style.number else float(stored)
        if kind == "b":
            return str(stored in _YES)
        return date.fromisoformat(stored[:10]) if kind == "d" else _unescaped(stored)

    def _result(
        self, formula: Element, kind: str | None, stored: str, value: Cell | Text, place: Place
    ) -> Cell | Text:
        self._has_formulas = True
        shared = formula.get("si")
        if formula.text and adds_up(formula.text, letters(place[1])):
            self._sheet.sums.add(place)
            self._shared_sums.add(shared)
        elif shared and shared in self._shared_sums:
            self._sheet.sums.add(place)
        if self._workbook.calculated:
            missing = value == "" and kind != "str"
        else:
            missing = value == "" or (kind in (None, "n") and float(stored) == 0)
        return NOT_CALCULATED if missing else value


def _place(address: str) -> Place:
    column = address.rstrip("0123456789")
    return max(int(address[len(column) :]) - 1, 0), _column(column)


@lru_cache(maxsize=_LAST_COLUMN)
def _column(name: str) -> int:
    if not re.fullmatch(r"\$?[A-Za-z]{1,3}\$?", name):
        raise ValueError(name)
    number = 0
    for letter in name.strip("$").upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
