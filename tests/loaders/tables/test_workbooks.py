"""What a cell shows, in each format of workbook."""

import io
import re
import zipfile
from datetime import date

import pytest
import xlwt

from loaders.tables import read_grids
from loaders.tables.grid import CellError, Month, Year
from loaders.tables.numbers import Notation
from tests.loaders.samples import refusal, workbook
from tests.loaders.tables.test_grids import rewritten, texts


def with_runs(*runs):
    def finish(book, sheet):
        fonts = {"^": {"font_script": 1}, "~": {"font_strikeout": True}}
        parts = [(book.add_format(fonts.get(run[0], {})), run.lstrip("^~")) for run in runs]
        sheet.write_rich_string("A1", *(each for part in parts for each in part))

    return read_grids(workbook(finish, Data=[]), "t")[0].cell(0, 0)


@pytest.mark.parametrize(
    ("runs", "number"),
    [
        (["30", "^1"], 30),
        (["110", "^2"], 110),
        (["30", "^(a)"], 30),
        (["3E-5", "^2"], 3e-5),
        (["3E-10", "^2"], 3e-10),
        (["2 x 10", "^\u22124"], 2e-4),
        (["2 x 10-", "^4"], 2e-4),
        (["2 x 10", "^-4", " ", "^1"], 2e-4),
        (["2.5x10", "^6"], 2.5e6),
        (["2E", "^-4"], 2e-4),
        (["10", "^-5"], 1e-5),
        (["~20", " 300"], 300),
        (["3", "~0", "5"], 35),
    ],
)
def test_raised_and_struck_text(runs, number):
    assert Notation().number(with_runs(*runs)) == number


@pytest.mark.parametrize("runs", [["10", "^2"], ["2", "^-4"], ["10", "^-4.5"], ["2 x 10", "^-41"]])
def test_raised_text_that_could_be_read_in_two_ways(runs):
    with pytest.raises(CellError):
        Notation().number(with_runs(*runs))


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (10000, '"1 in "#,##0', "1 in 10000"),
        (1e-6, '"<"0E+00', "<1e-06"),
        (4, '"PFM-"00', "PFM-04"),
        (2.5, '0.0"E-5"', "2.5e-05"),
        (2.5, '"$"0.0" million"', "2500000"),
        (2.5, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "2.5"),
        (2.5, "[$€-407] 0.00;[Red]-0.00", "2.5"),
        (100, '0" years"', "100"),
        (70 / 1440, "h:mm", "1:10:00"),
    ],
)
def test_number_formats(value, code, shown):
    def finish(book, sheet):
        sheet.write("A1", value, book.add_format({"num_format": code}))

    assert texts(workbook(finish, Data=[])) == [[shown]]


def test_prefixes_and_cells_without_addresses():
    def finish(book, sheet):
        sheet.write("B1", 0.05, book.add_format({"num_format": "0%"}))
        sheet.write_formula("C1", "=1/0", None, "#DIV/0!")
        sheet.write_formula("A2", "=2*3")

    def change(xml):
        xml = re.sub(rb' r="\w+"', b"", xml).replace(b' xmlns="', b' xmlns:x="')
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml)

    data = rewritten(workbook(finish, Data=[["a"]]), change)
    assert texts(data) == [["a", "5%", "#DIV/0!"], ["#NOT CALCULATED", "", ""]]


def test_results_that_may_be_old_are_told():
    def finish(book, sheet):
        book.set_calc_mode("manual")
        sheet.write_formula("A1", "=2*3", None, 6)

    assert "press F9" in read_grids(workbook(finish, Data=[]), "t")[0].warnings[0]


def test_a_merged_range_hides_what_its_other_cells_hold():
    def finish(_, sheet):
        sheet.merge_range("A1:B2", "shown")
        sheet.write("B2", "left over")

    assert texts(workbook(finish, Data=[])) == [["shown", ""], ["shown", ""]]


def test_one_string_repeated_past_the_limit():
    data = workbook(Data=[["x " * 16_000] * 100] * 70)
    assert len(data) < 100_000
    assert "more than 200 million characters" in refusal(read_grids, data, "t")


def check_what_is_shown(data):
    grid, hidden = read_grids(data, "t")
    assert [grid.texts(row) for row in range(3)] == [
        ["Oak", "5%", "30¹", "00123"],
        ["Oak", "7", "300", "#DIV/0!"],
        ["old", "", "", ""],
    ]
    assert (grid.struck, grid.hidden_rows, hidden.hidden) == ({(2, 0)}, {1}, True)
    assert "cannot be seen" in grid.notes[0]


def test_an_xls_workbook():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write_merge(0, 1, 0, 0, "Oak")
    sheet.write(0, 1, 0.05, xlwt.easyxf(num_format_str="0.0%"))
    sheet.write_rich_text(0, 2, ["30", ("1", xlwt.easyfont("escapement superscript"))])
    sheet.write(0, 3, 123, xlwt.easyxf(num_format_str="00000"))
    sheet.write(1, 1, 7)
    sheet.write_rich_text(1, 2, [("20", xlwt.easyfont("struck_out on")), (" 300", xlwt.Font())])
    sheet.row(1).set_cell_error(3, "#DIV/0!")
    sheet.row(1).hidden = True
    sheet.write(2, 0, "old", xlwt.easyxf("font: struck_out on"))
    book.add_sheet("Old").visibility = 1
    book.save(file := io.BytesIO())
    check_what_is_shown(file.getvalue())


ODS = """<o:document-content xmlns:o="office" xmlns:t="table" xmlns:x="text" xmlns:s="style">
<o:automatic-styles>
  <s:style s:name="up"><s:text-properties s:text-position="super 58%"/></s:style>
  <s:style s:name="out"><s:text-properties s:text-line-through-style="solid"/></s:style>
  <s:style s:name="run"><s:text-properties s:text-line-through-type="single"/></s:style>
  <s:style s:name="hidden"><s:table-properties t:display="false"/></s:style>
</o:automatic-styles>
<t:table t:name="Data"><t:table-row>
  <t:table-cell t:number-rows-spanned="2" o:value-type="string"><x:p>Oak</x:p></t:table-cell>
  <t:table-cell o:value-type="percentage" o:value="0.05"><x:p>5.0%</x:p></t:table-cell>
  <t:table-cell o:value-type="string"><o:annotation><x:p>A comment</x:p></o:annotation>
    <x:p>30<x:span x:style-name="up">1</x:span></x:p></t:table-cell>
  <t:table-cell o:value-type="float" o:value="123"><x:p>00123</x:p></t:table-cell>
</t:table-row><t:table-row t:visibility="collapse"><t:covered-table-cell/>
  <t:table-cell o:value-type="float" o:value="7"><x:p>7.00</x:p></t:table-cell>
  <t:table-cell><x:p><x:span x:style-name="run">20</x:span><x:s/>300</x:p></t:table-cell>
  <t:table-cell t:formula="of:=1/0" o:value-type="string"><x:p>#DIV/0!</x:p></t:table-cell>
</t:table-row><t:table-row>
  <t:table-cell t:style-name="out"><x:p>old</x:p></t:table-cell></t:table-row>
<t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="1024"/>
</t:table-row></t:table><t:table t:name="Old" t:style-name="hidden"/></o:document-content>"""


def ods(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content)
    return file.getvalue()


def test_an_ods_workbook():
    check_what_is_shown(ods(ODS))


@pytest.mark.parametrize(
    ("shown", "kind"), [("Jan-26", Month), ("2026", Year), ("1-Jan", date), ("01/01/26", date)]
)
def test_an_ods_date_that_shows_no_day(shown, kind):
    dated = f'"date" o:date-value="2026-01-01"><x:p>{shown}<'
    cell = read_grids(ods(ODS.replace('"float" o:value="7"><x:p>7.00<', dated)), "t")[0].cell(1, 1)
    assert (type(cell), cell) == (kind, date(2026, 1, 1))


def test_an_ods_cell_repeated_past_the_limit():
    filled = ODS.replace('"1024"/>', '"1024"><x:p>1</x:p></t:table-cell>')
    assert "The table has more than" in refusal(read_grids, ods(filled), "t")
