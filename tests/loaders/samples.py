"""Small files for the tests of the loaders, and the ways in which people save them."""

import csv
import io
from pathlib import Path

import pytest
import xlsxwriter

from engine.errors import InputError
from loaders.register import assemble
from loaders.sheets import read_sheets

SHARED = Path(__file__).parents[3] / "shared" / "data"
HEADER = "dam,pfm,loading,afp,life_loss"


def published(name):
    if not (SHARED / name).exists():
        pytest.skip(f"the published file {name} is not part of the project")
    return (SHARED / name).read_bytes()


def lines(*rows):
    return "\n".join(rows).encode()


def delimited(rows, separator=",", encoding="utf-8", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue().encode(encoding)


def workbook(finish=None, **sheets):
    """`finish(book, first_sheet)` may add formats and merged cells."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        if finish:
            finish(book, book.worksheets()[0])
    return file.getvalue()


def _typed(cell):
    try:
        return cell if cell.startswith("00") else float(cell)
    except ValueError:
        return cell


def _each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


def _comma(cell):
    return cell.replace(".", ",") if isinstance(_typed(cell), float) else cell


def _titled(rows):
    return [["Dam safety program, 2026 review"], [], ["Prepared by:", "JM"], [], *rows]


SAVINGS = {
    "byte-order mark": lambda rows: delimited(rows, encoding="utf-8-sig"),
    "windows-1252": lambda rows: delimited(rows, encoding="cp1252"),
    "unicode text": lambda rows: delimited(rows, "\t", "utf-16"),
    "semicolons": lambda rows: delimited(rows, ";"),
    "bars": lambda rows: delimited(rows, "|"),
    "declared separator": lambda rows: b"sep=;\r\n" + delimited(rows, ";"),
    "decimal commas": lambda rows: delimited(_each(rows, _comma), ";"),
    "decimal commas and tabs": lambda rows: delimited(_each(rows, _comma), "\t"),
    "decimal commas in quotes": lambda rows: delimited(_each(rows, _comma)),
    "all quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "old mac line ends": lambda rows: delimited(rows, lineterminator="\r"),
    "stray spaces": lambda rows: delimited(_each(rows, lambda cell: f" {cell}\xa0 ")),
    "titles": lambda rows: delimited(_titled(rows)),
    "titles and semicolons": lambda rows: delimited(_titled(_each(rows, _comma)), ";"),
    "blank rows": lambda rows: delimited(r for row in rows for r in (row, [""] * len(row))),
    "blank margins": lambda rows: delimited(["", *row, "", ""] for row in rows),
    "footnote": lambda rows: delimited([*rows, [], ["Note: draft figures."]]),
    "workbook": lambda rows: workbook(Data=_each(rows, _typed)),
    "workbook of text": lambda rows: workbook(Data=rows),
    "workbook with titles": lambda rows: workbook(
        Empty=[], Data=[["", *row] for row in _titled(_each(rows, _typed))]
    ),
}
"""Each takes rows of text, and gives a file that means the same as the plain CSV."""


def rows_of(text):
    return list(csv.reader(text.strip().splitlines()))


def imported(*files, stored=(), replace_trees=False, columns=None, scale=None):
    """The dams by id, and all the notes and warnings as one text."""
    sheets = [read_sheets(data, "register.csv", columns, scale=scale) for data in files]
    assembly = assemble(
        sheets,
        {dam.id: dam for dam in stored}.get,
        replace_trees,
        {dam.id: dam.name or dam.id for dam in stored},
    )
    notes = [*(note for file in sheets for note in file.notes), *assembly.notes]
    warnings = [*(each for file in sheets for each in file.warnings), *assembly.warnings]
    notes += [f"Warning: {each}" for each in warnings]
    return {dam.id: dam for dam in assembly.dams}, "\n".join(notes)


def refusal(work, *arguments, **options):
    with pytest.raises(InputError) as caught:
        work(*arguments, **options)
    return str(caught.value)
