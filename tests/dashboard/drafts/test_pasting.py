import math

import pytest

from damrisk import DamriskError
from dashboard.drafts import alternative_changes, grids, pasting
from dashboard.drafts.document import BLANK, Unread, at, fresh, put, without
from tests.dashboard.drafts.models import complaints, everything
from tests.dashboard.drafts.test_grids import CRACKING, EROSION, FREQUENCY, SHAKING, rows

NEW = ("tables", "new")


def pasted(document, path, block):
    return pasting.paste(document, path, block).document


def with_new_table():
    return put(everything(), NEW, fresh({"rows": [[BLANK, BLANK]]}, NEW))


@pytest.mark.parametrize(
    "block",
    [
        "1000\t0.5\n1020.5\t1E-04\n",
        "Stage (ft)\tAEP\r\n1,000\t50%\r\n1,020.5\t0.01%\r\n\r\n",
        "1000\t0,5\t\n1020,5\t1/10000\t\n",
        "stage;aep\n1000;0,5\n1020,5;0,0001",
        '1000, 0.5\n"1,020.5", 1e-4',
    ],
)
def test_a_block_is_read_as_spreadsheets_copy_it(block):
    assert rows(pasted(everything(), FREQUENCY, block), FREQUENCY) == [
        [1000, 0.5],
        [1020.5, 1e-4],
    ]


@pytest.mark.parametrize("row", ["660\t", "\t0.5", "66O\t0.5", "#REF!\t0.5", "O66\t0.5", "n/a\t1"])
def test_a_first_row_with_a_gap_or_a_slip_is_a_problem_and_not_a_heading(row):
    document = pasted(everything(), FREQUENCY, f"{row}\n680\t0.01\n705\t1e-6")
    assert len(rows(document, FREQUENCY)) == 3
    assert any(path[:4] == (*FREQUENCY, "rows", 0) for path in complaints(document))


def test_a_two_way_block_brings_its_columns():
    document = pasted(everything(), CRACKING, "\t640\t660\t700\n0.1\t0\t1%\t2%\n1\t0\t.2\t.3")
    assert at(document, CRACKING) == {
        "across": [640, 660, 700],
        "rows": [[0.1, 0, 0.01, 0.02], [1, 0, 0.2, 0.3]],
    }


@pytest.mark.parametrize("block", ["1\t2\t3", "1\n2", "x\ty", " ", "1\t2\n" * 10_001])
def test_a_block_of_another_shape_is_refused(block):
    with pytest.raises(DamriskError):
        pasted(everything(), FREQUENCY, block)


@pytest.mark.parametrize(
    ("block", "aeps", "said"),
    [
        ("Stage\tAEP (%)\n660\t0.5\n680\t0.01", [0.005, 1e-4], "Percentages as fractions"),
        ("Stage\tAEP\nft\t%\n660\t0.5\n680\t0.01", [0.005, 1e-4], "AEP (%) as value"),
        ("Return period\tPool\n2\t660\n10,000\t680", [0.5, 1e-4], "Pool as x"),
        ("AEP\tStage\n0.5\t660\n0.01\t680\nNote: draft", [0.5, 0.01], "row 4 (a remark)"),
        ("Stage\tAnnual rate\n660\t2\n680\t1", [1 - math.exp(-2), 1 - math.exp(-1)], "exp"),
        ("660   0.5\n680   0.01", [0.5, 0.01], "Pasted 2 rows, with column A as x"),
    ],
)
def test_headings_are_read_as_in_a_file_and_the_reading_is_told(block, aeps, said):
    found = pasting.paste(everything(), FREQUENCY, block)
    assert [x for x, _ in rows(found.document, FREQUENCY)] == [660, 680]
    assert [p for _, p in rows(found.document, FREQUENCY)] == pytest.approx(aeps)
    assert said in found.account


def test_percentiles_are_taken_from_the_headings():
    found = pasting.paste(everything(), SHAKING, "84%\tMean\t16%\tAEP\n0.3\t0.2\t0.1\t0.01")
    assert at(found.document, (*SHAKING, "percentiles")) == ["mean", 16, 84]
    assert rows(found.document, SHAKING) == [[0.01, 0.2, 0.1, 0.3]]
    assert "Percentiles is now mean, 16, 84." in found.account
    document = pasted(everything(), SHAKING, "AEP\t95\t50\t5\n0.01\t0.3\t0.2\t0.1")
    assert rows(document, SHAKING) == [[0.01, 0.1, 0.2, 0.3]]


def test_an_alternatives_rows_follow_the_pasted_columns():
    change = ("alternatives", "filter", "changes")
    document = alternative_changes.add(everything(), change, (*CRACKING, "rows"))
    document = pasted(document, CRACKING, "PGA\t690\t650\n1\t0.2\t0.1")
    assert rows(document, (*change, *CRACKING))[1] == [1, "flaw", 0.05]


def test_a_distributions_columns_go_by_their_headings():
    assert rows(pasted(everything(), EROSION, "Depth\tMax\tMin\n2\t0.9\t0.5"), EROSION) == [
        [2, 0.5, 0.9]
    ]
    with pytest.raises(DamriskError, match='Set Uncertainty to "Percentiles"'):
        pasted(everything(), EROSION, "Depth\t5th\t95th\n2\t0.5\t0.9")


@pytest.mark.parametrize(
    ("block", "scale"),
    [
        ("Stage\tAEP\n1\t0.5\n2\t0.01", ["linear", "z"]),
        ("AEP\tFlow\n0.5\t1\n0.01\t2", ["z", "linear"]),
        ("PGA (g)\tReturn period\n0.1\t100\n0.2\t500", ["log", "log"]),
        ("Stage\tSRP\n1\t0.01\n2\t0.5", None),
        ("Stage\tLife loss\n1\t1\n2\t50", None),
    ],
)
def test_only_a_frequency_curve_gets_a_scale(block, scale):
    found = pasting.paste(with_new_table(), NEW, block)
    assert at(found.document, (*NEW, "scale")) == scale
    assert ("its scales are now" in found.account) == bool(scale)


def test_a_step_shows_that_bare_numbers_are_a_frequency_curve_and_a_chosen_scale_stays():
    document = pasted(without(everything(), (*FREQUENCY, "scale")), FREQUENCY, "1\t0.5\n2\t0.1")
    assert at(document, (*FREQUENCY, "scale")) == ["linear", "z"]
    found = pasting.paste(grids.set_scale(document, FREQUENCY, 1, "log"), FREQUENCY, "1\t0.5")
    assert at(found.document, (*FREQUENCY, "scale")) == ["linear", "log"]
    assert "usually drawn on linear and normal probability" in found.account


def test_formulas_are_kept_unless_their_column_is_converted():
    document = pasted(with_new_table(), NEW, "crest - 5\tflaw\ncrest\t=0.3-0.1")
    assert rows(document, NEW) == [["crest - 5", "flaw"], ["crest", "0.3-0.1"]]
    document = pasted(with_new_table(), NEW, "depth\tSRP (%)\n1\tflaw\n2\t50")
    (_, first), second = rows(document, NEW)
    assert isinstance(first, Unread)
    assert second == [2, 0.5]


def test_a_refusal_names_the_cell_of_the_block():
    with pytest.raises(DamriskError, match="In cell A4 of the block: 1 follows 4"):
        pasted(with_new_table(), NEW, "2\t0.1\n3\t0.2\n4\t0.3\n1\t0.1\n2\t0.4")
