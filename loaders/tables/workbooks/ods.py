"""OpenDocument .ods workbooks, as LibreOffice saves them, from their XML."""

import math
import re
from collections.abc import Iterator
from datetime import date
from xml.etree.ElementTree import Element

from loaders.tables.grid import NOT_CALCULATED, Cell, Grid, Percent, Whole, as_shown, letters
from loaders.tables.workbooks.archive import Archive, attributes, local
from loaders.tables.workbooks.number_formats import between
from loaders.tables.workbooks.sheet import Book, Font, Sheet, adds_up, shown

_UNSEEN = (
    "conditional formatting cannot be seen in an .ods file, so text that a rule strikes out is "
    "read. Other formatting is read as it is shown."
)
_CELLS = ("table-cell", "covered-table-cell")
_LAST_COLUMN = 16384
_SHOWN = re.compile(r"(1 ?(?:in|:|/) ?|\D*)(\d(?:[\d.,\s]*\d)?(?:E[-+]\d+)?)(.*)", re.DOTALL)


def read_ods(archive: Archive, book: Book) -> list[Grid]:
    styles = _Styles()
    if archive.has("styles.xml"):
        for _, style in archive.elements("styles.xml", "style"):
            styles.add(style)
    grids: list[Grid] = []
    reader = _SheetReader(styles, Sheet(book, _sheet_name(grids)))
    for name, element in archive.elements(
        "content.xml", "style", "table-column", "table-row", "table"
    ):
        if name == "style":
            styles.add(element)
        elif name == "table-column":
            reader.read_column(element)
        elif name == "table-row":
            reader.read_row(element)
        else:
            table = attributes(element)
            reader.sheet.name = table["name"]
            hidden = styles.get(table.get("style-name"), "display") == "false"
            grids.append(book.hidden_sheet(table["name"]) if hidden else reader.sheet.grid())
            reader = _SheetReader(styles, Sheet(book, _sheet_name(grids)))
    return grids


def _sheet_name(before: list[Grid]) -> str:
    """For a message about a limit. The sheet's own name is known only at its end."""
    return f"number {len(before) + 1}"


class _Styles:
    def __init__(self) -> None:
        self._settings: dict[str | None, dict[str, str]] = {}

    def add(self, style: Element) -> None:
        own = attributes(style)
        settings = dict(self._settings.get(own.get("parent-style-name"), {}))
        for part in style:
            given = attributes(part)
            lines = {given.get(f"text-line-through-{how}") for how in ("style", "type")} - {None}
            settings |= given | ({"line": "none" if "none" in lines else "yes"} if lines else {})
        self._settings[own.get("name", "")] = settings

    def get(self, style: str | None, setting: str) -> str | None:
        return self._settings.get(style, {}).get(setting)

    def font(self, style: str | None, around: Font) -> Font:
        line, height = self.get(style, "line"), self.get(style, "text-position")
        return Font(
            around.struck if line is None else line != "none",
            around.raised if height is None else bool(re.match(r"super|[1-9]", height)),
        )


class _SheetReader:
    def __init__(self, styles: _Styles, sheet: Sheet) -> None:
        self._styles, self.sheet = styles, sheet
        self._row = 0
        self._column_styles: list[str | None] = []
        sheet.notes.append(_UNSEEN)

    def read_column(self, element: Element) -> None:
        column, first = attributes(element), len(self._column_styles)
        count = min(int(column.get("number-columns-repeated", 1)), _LAST_COLUMN - first)
        self._column_styles += [column.get("default-cell-style-name")] * count
        if column.get("visibility", "visible") != "visible":
            self.sheet.hidden_columns.update(range(first, first + count))

    def read_row(self, element: Element) -> None:
        own = attributes(element)
        rows = range(self._row, self._row + int(own.get("number-rows-repeated", 1)))
        self._row = rows.stop
        column, filled = 0, False
        for cell in (child for child in element if local(child.tag) in _CELLS):
            how = attributes(cell)
            columns = range(column, column + int(how.get("number-columns-repeated", 1)))
            column = columns.stop
            if self._read_cells(cell, how, rows, columns, own.get("default-cell-style-name")):
                filled = True
        if filled and own.get("visibility", "visible") != "visible":
            self.sheet.hidden_rows.update(rows)
            self.sheet.filtered |= own["visibility"] == "filter"

    def _read_cells(
        self, cell: Element, how: dict[str, str], rows: range, columns: range, style: str | None
    ) -> bool:
        """One element stands for a whole block of equal cells. Whether they hold anything."""
        down, across = (int(how.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down * across > 1:
            last = rows.start + down - 1, columns.start + across - 1
            self.sheet.merged.append(((rows.start, columns.start), last))
        if _value(how, self._text(cell, Font())[0]) == "":
            return False
        formula = re.sub(r"^\w*:?=|\[\.|\]|(?<=:)\.", "", how.get("formula", ""))
        self.sheet.make_room(rows.stop, columns.stop)
        for column in columns:
            default = style or next(iter(self._column_styles[column : column + 1]), None)
            font = self._styles.font(how.get("style-name", default), Font())
            text, struck = self._text(cell, font)
            value = _value(how, text)
            for row in rows:
                self.sheet.put(row, column, value, struck or (font.struck and not text))
                if formula and adds_up(formula, letters(column)):
                    self.sheet.sums.add((row, column))
        return True

    def _text(self, cell: Element, font: Font) -> tuple[str, bool]:
        lines = (child for child in cell if local(child.tag) == "p")  # and not its comment
        text, struck = shown(
            run for line in lines for run in (*self._runs(line, font), ("\n", font))
        )
        return text.removesuffix("\n"), struck

    def _runs(self, element: Element, font: Font) -> Iterator[tuple[str, Font]]:
        yield " " if local(element.tag) in ("s", "tab", "line-break") else element.text or "", font
        for child in element:
            yield from self._runs(
                child, self._styles.font(attributes(child).get("style-name"), font)
            )
            yield child.tail or "", font


def _value(how: dict[str, str], text: str) -> Cell:
    kind = how.get("value-type")
    if "formula" in how and re.fullmatch(r"Err:\d+|#[A-Z/0]+[!?]?", text):
        return text if text.startswith("#") else "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        number = float(how["value"])
        return Percent(number) if kind == "percentage" else _as_shown(number, text)
    if kind == "date":
        return _date(date.fromisoformat(how["date-value"][:10]), text)
    return NOT_CALCULATED if "formula" in how and not kind and not len(text) else text


def _date(day: date, text: str) -> date:
    """Its text tells whether the day is shown."""
    parts = re.findall(r"\d+|[^\W\d]+", text)
    if len(parts) < 3 and {f"{day:%y}", str(day.year)} & set(parts):
        return as_shown(day, shows_month=len(parts) > 1)
    return day


def _as_shown(number: float, text: str) -> Cell:
    """The file holds each number's text too, which tells what its format adds."""
    if not (parts := _SHOWN.fullmatch(text)):
        return number
    before, digits, after = parts.groups()
    mantissa, _, exponent = digits.partition("E")
    if exponent and number and abs(math.log10(abs(number)) - int(exponent)) > 2:
        digits, after = mantissa, f"E{exponent}"  # the exponent is only text in its format
    whole = re.sub(r"\D", "", re.sub(r"[.,]\d\d?$", "", digits))
    if "E" not in digits and abs(number) >= 100 * (float(whole) or 1):
        return Whole(number)  # shown in thousands or millions
    read = between(before, len(digits) if re.fullmatch(r"0\d+", digits) else 0, after)
    return read(number) if read else number
