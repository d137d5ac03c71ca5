import pytest

from damrisk import DamriskError
from dashboard.drafts import alternative_changes, grids
from dashboard.drafts.document import BLANK, Unread, at
from tests.dashboard.drafts.models import complaints, everything

FREQUENCY, EROSION, CRACKING, SHAKING = (
    ("tables", name) for name in ("frequency", "erosion", "cracking", "shaking")
)


def rows(document, path):
    return at(document, (*path, "rows"))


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
    assert rows(grids.paste(everything(), FREQUENCY, block), FREQUENCY) == [
        [1000, 0.5],
        [1020.5, 1e-4],
    ]


@pytest.mark.parametrize("row", ["660\t", "\t0.5", "66O\t0.5", "#REF!\t0.5", "O66\t0.5", "n/a\t1"])
def test_a_first_row_with_a_gap_or_a_slip_is_a_problem_and_not_a_heading(row):
    document = grids.paste(everything(), FREQUENCY, f"{row}\n680\t0.01\n705\t1e-6")
    assert len(rows(document, FREQUENCY)) == 3
    assert any(path[:4] == (*FREQUENCY, "rows", 0) for path in complaints(document))


def test_a_two_way_block_brings_its_columns():
    document = grids.paste(everything(), CRACKING, "\t640\t660\t700\n0.1\t0\t1%\t2%\n1\t0\t.2\t.3")
    assert at(document, CRACKING) == {
        "across": [640, 660, 700],
        "rows": [[0.1, 0, 0.01, 0.02], [1, 0, 0.2, 0.3]],
    }


def test_columns_headed_by_other_percentiles_are_refused():
    with pytest.raises(DamriskError, match="5%, 50%, 95%"):
        grids.paste(everything(), SHAKING, "AEP\t16%\t50%\t84%\n0.01\t0.1\t0.2\t0.3")
    document = grids.paste(everything(), SHAKING, "AEP\t5th\tMedian\t95th\n0.01\t0.1\t0.2\t0.3")
    assert rows(document, SHAKING) == [[0.01, 0.1, 0.2, 0.3]]


@pytest.mark.parametrize("block", ["1\t2\t3", "1\n2", "x\ty", " ", "1\t2\n" * 10_001])
def test_a_block_of_another_shape_is_refused(block):
    with pytest.raises(DamriskError):
        grids.paste(everything(), FREQUENCY, block)


def test_edits_in_a_grid_apply_to_the_rows_that_it_was_drawn_with():
    first = [[1.0, "1/3"], [2.0, 0.2], [3.0, 0.3], [4.0, 0.4]]
    edits = grids.Edits({2: {1: "35%"}, 3: {1: ""}}, [{}, {0: "5", 1: "1,200"}], [1])
    *sound, (x, unclear) = grids.edited(first, 2, edits)
    assert sound == [[1, "1/3"], [3, 0.35], [4, BLANK]]
    assert x == 5
    assert isinstance(unclear, Unread)


def test_a_grid_of_outdated_rows_cannot_write():
    with pytest.raises(DamriskError, match="changed meanwhile"):
        grids.replace_rows(everything(), FREQUENCY, [[1.0, 2.0]], [[1.0, 3.0]])


def test_a_column_keeps_its_cells_only_while_it_keeps_its_meaning():
    document = grids.set_spread(everything(), FREQUENCY, "triangular")
    assert rows(document, FREQUENCY)[0] == [660, BLANK, 0.5, BLANK]
    assert rows(grids.set_spread(everything(), EROSION, "pert"), EROSION)[1] == [2, 0.5, BLANK, 0.9]
    assert rows(grids.set_spread(everything(), SHAKING, ""), SHAKING)[0] == [0.01, 0.08]


def test_an_alternatives_rows_follow_the_tables_shape():
    path = ("alternatives", "filter", "changes")
    document = alternative_changes.add(everything(), path, (*EROSION, "rows"))
    document = grids.set_spread(document, EROSION, "normal")
    assert rows(document, (*path, *EROSION))[1] == [2, BLANK, BLANK]


@pytest.mark.parametrize(
    ("across", "row"),
    [
        ("650, 670, 690", [1, 0.05, BLANK, "flaw"]),
        ("690, 650", [1, "flaw", 0.05]),
        ("655, 690", [1, 0.05, "flaw"]),
        ("690, 700", [1, "flaw", BLANK]),
        ("", [1, 0.05]),
    ],
)
def test_cells_stay_with_their_column(across, row):
    document = grids.set_columns(everything(), (*CRACKING, "across"), across)
    assert rows(document, CRACKING)[1] == row


def test_a_table_that_becomes_two_way_keeps_its_scales():
    document = grids.set_columns(everything(), (*FREQUENCY, "across"), "1, 2")
    assert at(document, (*FREQUENCY, "scale")) == ["linear", "linear", "z"]
    assert rows(document, FREQUENCY)[0] == [660, 0.5, BLANK]


def test_a_column_of_means_is_added_pasted_and_kept_as_the_exact_value():
    document = grids.set_columns(everything(), (*SHAKING, "percentiles"), "5, 50, Mean, 95")
    assert grids.headings(at(document, SHAKING)) == ["x", "5%", "50%", "mean", "95%"]
    assert rows(document, SHAKING)[0][2:4] == [0.08, BLANK]
    block = "\n0.01\t0.1\t0.2\t0.25\t0.5"
    with pytest.raises(DamriskError, match='headed "Mean"'):
        grids.paste(document, SHAKING, "AEP\t5th\tMean\tMedian\t95th" + block)
    document = grids.paste(document, SHAKING, "AEP\t5\t50\tMean\t95" + block)
    assert rows(grids.set_spread(document, SHAKING, ""), SHAKING) == [[0.01, 0.25]]
