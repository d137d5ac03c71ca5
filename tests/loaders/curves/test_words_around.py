"""What titles, footnotes and remarks say of a curve, and shapes that are not read."""

import pytest

from loaders.curves import read_curve
from tests.loaders.curves.test_curves import account, read
from tests.loaders.curves.test_habits import EXCEEDANCE, used
from tests.loaders.samples import refusal

CURVE = "Stage (ft),{}\n200,0.5\n210,0.1\n"


@pytest.mark.parametrize(
    ("words", "header", "mended", "first"),
    [
        ("Economic damages (in millions of 2023 dollars)", "Damages", "Damages (millions)", 5e5),
        ("All values in $1000s", "Damages", "Damages (thousands)", 500),
        ("Costs in $M", "Damages", "Damages (millions)", 5e5),
        ("Note: probabilities are in percent", "P(f)", "P(f) (%)", 0.005),
        ("Table 3. Annual exceedance probability (%)", "AEP", "AEP (%)", 0.005),
        ("Chance of exceedance in 50 years", "PoE", "PoE (in 50 years)", 1 - 0.5**0.02),
    ],
)
def test_a_unit_in_a_title_or_a_footnote_is_asked_for_in_the_header(words, header, mended, first):
    for sheet, cell in ((f"{words}\n\n{CURVE}", "A1"), (f"{CURVE}\n{words}", "A5")):
        message = refusal(read, sheet.format(header))
        assert f"cell {cell}" in message
        assert f'"{mended}"' in message
        assert read(sheet.format(mended))["rows"][0] == pytest.approx([200, first])


@pytest.mark.parametrize(
    ("words", "header"),
    [
        ("With 90 percent confidence limits", "AEP"),
        ("Note: the 1% flood is at 215", "AEP"),
        ("Note: 2% in 50 years is the design event", "AEP"),
        ("Note: the repair cost $5 million", "Damages"),
        ("Damages by stage (m)", "Damages"),
        ("Damages are in millions of dollars", "Life loss"),
    ],
)
def test_other_figures_in_the_words_are_no_unit(words, header):
    assert read(f"{CURVE.format(header)}\n{words}")["rows"][0] == [200, 0.5]


def test_a_remark_that_cancels_its_row_is_not_passed_over():
    sheet = "Pool,Life loss,Status\n200,2,\n205,{},{}\n210,12,"
    assert "cell C3" in refusal(read, sheet.format(5, "superseded - do not use"))
    assert "cell C3" in account(sheet.format(5, "the gate is not used here")).warnings[0]
    assert "cell C3" in account(sheet.format(400, "per JB")).warnings[0]
    assert not account(sheet.format(5, "supersedes the 2010 value")).warnings


def test_a_reliability_is_not_taken_for_a_response():
    def response(header):
        return read_curve(CURVE.format(header).encode(), "c.csv", {}, is_response=True)

    assert "`p: 1 - TABLE(load)`" in refusal(response, "Reliability")
    assert "falls as" in response("Ps")[1].warnings[0]


def test_a_curve_in_rows_or_in_two_halves_is_told_how_to_mend_it():
    assert "Transpose" in refusal(read, "Elevation (ft),200,205,210\nAEP,0.5,0.1,0.01")
    halves = "Stage (ft),AEP,Stage2,AEP2\n200,0.5,210,{}\n205,0.1,215,0.001"
    columns = ["Stage (ft)", "AEP"]
    assert "cell C1  The curve seems to go on" in refusal(
        read, halves.format(0.01), columns=columns
    )
    assert read(halves.format(0.4), columns=columns)["rows"] == [[200, 0.5], [205, 0.1]]


def test_columns_the_wrong_way_round_are_told_to_swap():
    message = refusal(used, CURVE.format("AEP"), EXCEEDANCE, columns=["AEP", "Stage (ft)"])
    assert '`columns: ["Stage (ft)", "AEP"]`' in message


@pytest.mark.parametrize(
    "sheet",
    [
        "No.,Stage,AEP,z\n1,200,0.5,0\n2,210,0.1,1.28",
        '"","stage","aep"\n"1",200,0.5\n"2",210,0.1',
        "# stage aep\n200 0.5\n#205 0.3\n210 0.1",
    ],
)
def test_counters_variates_and_commented_rows_are_not_the_curve(sheet):
    assert used(sheet, EXCEEDANCE)["rows"] == [[200, 0.5], [210, 0.1]]
