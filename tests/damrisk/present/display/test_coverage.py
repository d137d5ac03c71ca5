import io

import openpyxl
import pandas as pd
import pytest

from damrisk.present.display.columns import column
from damrisk.present.display.numbers import MISSING
from damrisk.present.display.sheets import formatted_workbook
from damrisk.present.standings import for_people

NONE, SOME = {"life_loss_coverage": 0.0}, {"life_loss_coverage": 0.5}


@pytest.mark.parametrize(
    ("name", "value", "beside", "shown"),
    [
        ("annual_life_loss", 0.0, NONE, MISSING),
        ("annual_life_loss", 0.0, {"life_loss_coverage": 1.0}, "0"),
        ("annual_life_loss", 0.0, {"life_loss_coverage": None}, "0"),
        ("n", 12.0, SOME, "\u2265 12"),
        ("greatest_life_loss", 0.0, NONE, MISSING),
        ("annual_life_loss_no_failure", 0.0, NONE, "0"),
        ("annual_life_loss_total", 2.0, NONE, "\u2265 2"),
        ("annual_life_loss_sd", 2.0, SOME, "2"),
        ("annual_damage", 813.0, NONE, "$813"),
        ("annual_damage", 813.0, {"damage_coverage": 0.001}, "\u2265 $813"),
        ("annual_damage_after", 0.0, {"damage_coverage_after": 0.0}, MISSING),
        ("annual_damage_before", 0.0, {"damage_coverage": 0.0}, "$0"),
        ("annual_damage_ratio", 0.0, {"damage_coverage_after": 0.0}, MISSING),
        ("share_of_dam", 0.0, NONE, MISSING),
        ("share_of_dam", 0.25, NONE | {"ranked_by": "afp"}, "25%"),
        ("share_of_dam", 0.25, SOME, "25%"),
        ("cumulative_share", 1.0, NONE, MISSING),
        ("above_guideline", False, {"standing_uncertain": False}, "no"),
        ("above_guideline", False, {"standing_uncertain": True}, "below, in doubt"),
        ("above_guideline_after", True, {"standing_uncertain_after": True}, "above, in doubt"),
    ],
)
def test_a_cell_goes_by_those_beside_it(name, value, beside, shown):
    assert column(name).show(for_people({name: value} | beside)[name]) == shown


def test_a_workbook_marks_its_cells_and_keeps_their_numbers():
    frame = pd.DataFrame({"annual_life_loss": [0, 2e-3, 0.0], "life_loss_coverage": [0, 0.5, 1]})
    sheet = openpyxl.load_workbook(io.BytesIO(formatted_workbook({"Dams": frame})))["Dams"]
    assert [(cell.value, cell.number_format) for cell in sheet["A"][1:]] == [
        (0, f'"{MISSING}"'),
        (2e-3, '"\u2265 "0.00E+00'),
        (0, "0.00E+00"),
    ]
