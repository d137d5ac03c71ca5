import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from damrisk.present.display.columns import COLUMNS, column
from damrisk.present.display.numbers import MISSING
from damrisk.present.display.sheets import formatted_workbook


def test_every_abbreviation_has_a_tooltip():
    abbreviated = [c for c in COLUMNS.values() if re.search(r"[A-Z]{2}|^N$", c.heading)]
    assert abbreviated
    assert all(c.tooltip for c in abbreviated)


def test_a_derived_column_is_shown_like_its_base():
    assert column("afp_after").title == "AFP, after (per year)"
    assert column("unadjusted_annual_damage").show(2.5e6) == "$2.5M"


def test_an_unknown_column_loses_nothing():
    unknown = column("crest_elevation")
    assert unknown.title == "Crest elevation"
    assert [unknown.show(v) for v in (1234.5, 2.3e-6, "00123")] == ["1,234.5", "2.3e-6", "00123"]


@pytest.mark.parametrize("value", [None, pd.NA, pd.NaT, float("nan"), np.float64("nan")])
@pytest.mark.parametrize("name", ["afp", "name"])
def test_missing_cells(name, value):
    assert column(name).show(value) == MISSING


def test_flags_and_lists():
    assert [column("x").show(v) for v in (True, np.False_, ("a", "b"))] == ["yes", "no", "a, b"]


def test_a_workbook_takes_headings_formats_and_meanings_from_the_registry():
    frame = pd.DataFrame({"dam_name": ["Cedar"], "afp": [2.3e-6]})
    book = openpyxl.load_workbook(io.BytesIO(formatted_workbook({"Dams": frame})))
    assert list(book["Dams"].values) == [("Dam", "AFP (per year)"), ("Cedar", 2.3e-6)]
    assert book["Dams"]["B2"].number_format == "0.00E+00"
    assert ("AFP (per year)", "Annual failure probability") in book["Notes"].values
