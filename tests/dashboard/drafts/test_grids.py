import pytest

from damrisk import DamriskError
from dashboard.drafts import alternative_changes, grids
from dashboard.drafts.document import BLANK, Unread, at
from tests.dashboard.drafts.models import everything

FREQUENCY, EROSION, CRACKING, SHAKING = (
    ("tables", name) for name in ("frequency", "erosion", "cracking", "shaking")
)


def rows(document, path):
    return at(document, (*path, "rows"))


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


def test_a_column_of_means_is_added_and_kept_as_the_exact_value():
    document = grids.set_columns(everything(), (*SHAKING, "percentiles"), "5, 50, Mean, 95")
    assert grids.headings(at(document, SHAKING)) == ["x", "5%", "50%", "mean", "95%"]
    assert rows(document, SHAKING)[0][2:4] == [0.08, BLANK]
    document = grids.replace_rows(
        document, SHAKING, rows(document, SHAKING), [[0.01, 0.1, 0.2, 0.25, 0.5]]
    )
    assert rows(grids.set_spread(document, SHAKING, ""), SHAKING) == [[0.01, 0.25]]


def test_a_heading_with_a_unit_that_is_pasted_into_the_grid_says_where_to_paste_it():
    ((_, heading),) = grids.edited([[1.0, 0.5]], 2, grids.Edits({0: {1: "AEP (%)"}}, [], []))
    assert "Or replace all rows" in heading.complaint
