import io
import re
import zipfile
from datetime import date

import openpyxl
import pytest

from loaders.tables import read_grids
from loaders.tables.grid import Percent
from tests.loaders.samples import lines, refusal, workbook


def texts(data):
    (grid,) = read_grids(data, "t")
    return [grid.texts(row) for row in range(len(grid.rows))]


def rewritten(data, change):
    """The workbook with its first sheet's XML changed."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return file.getvalue()


def test_a_cell_may_hold_separators_and_line_breaks():
    data = lines("a,b,c", '1,"x; y,', 'z" ,3', '4,6" pipe,5')
    assert texts(data) == [["a", "b", "c"], ["1", "x; y, z", "3"], ["4", '6" pipe', "5"]]


@pytest.mark.parametrize(
    "rows", [('"Cedar,1', "Oak,2"), ('"Cedar,1', '"Oak,2', "Elm,3"), ('",1', '",2', "Elm,3")]
)
def test_a_stray_quotation_mark_swallows_no_row(rows):
    assert "t, row 2  A quotation mark" in refusal(texts, lines("a,b", *rows))


def test_a_million_blank_rows_below_a_table_are_no_part_of_it():
    assert texts(b"a,b\n1,\n" + b",\n" * 1_000_000) == [["a", "b"], ["1", ""]]


def test_too_many_rows():
    assert "more than 500,000 rows" in refusal(texts, b"1,2\n" * 500_002)


def test_a_workbook_keeps_what_excel_shows():
    def finish(book, sheet):
        sheet.write(1, 1, 123, book.add_format({"num_format": "00000"}))
        sheet.write(1, 2, 0.05, book.add_format({"num_format": "0.0%"}))
        sheet.write(1, 3, 5, book.add_format({"num_format": '0"%"'}))
        sheet.write_formula(1, 4, "=NA()", None, "#N/A")
        sheet.write_formula(1, 5, "=2*3", None, 6)
        sheet.write_formula(1, 6, "=2*3")

    data = workbook(finish, Data=[])
    assert texts(data)[1] == ["", "00123", "5%", "5%", "#N/A", "6", "#NOT CALCULATED"]
    assert isinstance(read_grids(data, "t")[0].cell(1, 2), Percent)


def test_merged_cells_repeat_downwards_only():
    def finish(_, sheet):
        sheet.merge_range("A1:B1", "Title")
        sheet.merge_range("A2:A3", "Cedar")

    data = workbook(finish, Data=[[], ["", 1], ["", 2]])
    assert texts(data) == [["Title", ""], ["Cedar", "1"], ["Cedar", "2"]]


def test_a_far_cell_is_refused_before_memory_is_taken_for_the_rectangle():
    data = workbook(lambda _, sheet: sheet.write("XFD400000", 1), Data=[[1]])
    assert "t, sheet Data  The table has more than" in refusal(texts, data)


def test_cells_without_addresses_count_towards_the_size():
    far = b'<row r="400000">' + b"<c><v>1</v></c>" * 1000 + b"</row></sheetData>"
    data = rewritten(workbook(Data=[[1]]), lambda xml: xml.replace(b"</sheetData>", far))
    assert "The table has more than" in refusal(texts, data)


def test_a_far_cell_that_is_only_formatted_does_no_harm():
    def finish(book, sheet):
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert texts(workbook(finish, Data=[[1]])) == [["1"]]


def test_the_limit_is_on_the_unpacked_size(monkeypatch):
    monkeypatch.setattr("loaders.tables.workbooks.archive.MAX_UNPACKED_BYTES", 1_000_000)
    data = rewritten(workbook(Data=[[1]]), lambda xml: xml + b" " * 2_000_000)
    assert len(data) < 10_000
    assert "unpacks to more than 1 MB" in refusal(texts, data)


def test_damaged_and_old_workbooks():
    assert "damaged" in refusal(texts, workbook(Data=[[1]])[:-200])
    assert "save it as .xlsx" in refusal(texts, b"\xd0\xcf\x11\xe0" + bytes(600))


def test_a_workbook_from_another_writer():
    book = openpyxl.Workbook()
    book.active.append([7, 0.25, "=1+1", "#DIV/0!", date(2024, 1, 31), True, "text"])
    book.active["A1"].number_format, book.active["B1"].number_format = "000", "0%"
    book.save(file := io.BytesIO())
    expected = ["007", "25%", "#NOT CALCULATED", "#DIV/0!", "2024-01-31", "True", "text"]
    assert texts(file.getvalue()) == [expected]


def test_a_formula_saved_without_its_value_is_not_a_blank():
    file = io.BytesIO()
    book = openpyxl.Workbook()
    book.active.append(["a", "=A1"])
    book.calculation.fullCalcOnLoad = False
    book.save(file)
    data = rewritten(file.getvalue(), lambda xml: re.sub(rb"<v ?/>|<v></v>", b"", xml))
    assert texts(data) == [["a", "#NOT CALCULATED"]]
