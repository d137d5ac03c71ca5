import csv
import io
import math

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import DamriskError
from loaders.export import ColumnStyle, csv_bytes, workbook_bytes

FORMULAS = ["=SUM(A1)", "+1+1", "-2+3", "@SUM(A1)", " =1+1", "\t=1+1"]


def read_csv(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def read_book(sheets, styles=None, notes=()):
    return openpyxl.load_workbook(io.BytesIO(workbook_bytes(sheets, styles or {}, notes)))


def test_csv_is_marked_as_utf8_and_leaves_unknown_figures_blank():
    frame = pd.DataFrame({"name": ['Peña, "Upper"', None], "acsls": [-2.5, math.nan]})
    data = csv_bytes(frame)
    assert data.startswith(b"\xef\xbb\xbf")
    assert read_csv(data) == [
        ["name", "acsls"],
        ['Peña, "Upper"', "-2.5"],
        ["", ""],
    ]


@given(st.floats(allow_nan=False))
def test_csv_keeps_every_digit(value):
    assert float(read_csv(csv_bytes(pd.DataFrame({"afp": [value]})))[1][0]) == value


@pytest.mark.parametrize("text", FORMULAS)
def test_csv_text_is_not_a_formula(text):
    assert read_csv(csv_bytes(pd.DataFrame({text: [text]}))) == [[f"'{text}"]] * 2


def test_csv_text_is_not_a_formula_where_excel_splits_at_semicolons():
    assert read_csv(csv_bytes(pd.DataFrame({"name": ["a;=1+1"]})))[1] == ["a;'=1+1"]


def test_workbook_text_stays_as_typed():
    texts = [*FORMULAS, "{=1+1}", "00123", "1E5", "mailto:a", "<r>a & b</r>", "Peña"]
    book = read_book({"Dams": pd.DataFrame({"=A1": texts})}, notes=["=A2"])
    cells = [*book["Dams"]["A"], book["Notes"]["B1"]]
    assert [cell.value for cell in cells] == ["=A1", *texts, "=A2"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


def test_workbook_figures_are_numbers_under_a_frozen_heading():
    frame = pd.DataFrame(
        {
            "afp": [1.23456789012345e-9, math.nan, math.inf],
            "rank": pd.array([1, None, 3], dtype="Int64"),
            "above": [True, False, True],
        }
    )
    sheet = read_book({"Dams": frame}, {"afp": ColumnStyle("AFP", "0.0E+00")})["Dams"]
    assert list(sheet.values) == [
        ("AFP", "rank", "above"),
        (1.23456789012345e-9, 1, True),
        (None, None, False),
        ("inf", 3, True),
    ]
    assert (sheet.freeze_panes, sheet["A2"].number_format) == ("A2", "0.0E+00")


def test_any_sheet_name_and_an_empty_table_will_do():
    names = ["a/b", "A:B", "x" * 40, "History", "notes", ""]
    book = read_book(dict.fromkeys(names, pd.DataFrame()), notes=["How."])
    assert book.sheetnames == [
        "a b", "A B (2)", "x" * 31, "History (2)", "notes", "Sheet", "Notes (2)",
    ]  # fmt: skip


def test_text_too_long_for_a_cell_is_refused_and_not_cut():
    with pytest.raises(DamriskError, match=r'Row 2 of "Dams".*Save it as CSV'):
        workbook_bytes({"Dams": pd.DataFrame({"name": ["x" * 40_000]})}, {})
