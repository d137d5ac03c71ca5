"""A draft of a dam that was assessed in categories, and that has actions and a past."""

import pytest

import damrisk
from dashboard.drafts import renaming
from dashboard.drafts.document import anchor
from dashboard.drafts.draft import Draft
from dashboard.drafts.values import enter, shown

PFM = ("pfms", "Piping")
SCALE = damrisk.Upload("s.yaml", b"likelihood: {High: [1e-4, 1e-3]}\nlife_loss: {B: [1, 10]}")
REGISTER = damrisk.Upload(
    "r.csv", b"Dam,PFM,Loading,AFP,Life loss,Center\nOak,Piping,static,High,B,Upton"
)


@pytest.fixture
def portfolio(tmp_path):
    with damrisk.Portfolio(tmp_path / "portfolio.db", create=True) as opened:
        opened.import_files(REGISTER, SCALE)
        yield opened


def edited(portfolio, path, text, operation=enter):
    draft = Draft.of(portfolio, "Oak")
    draft.apply(anchor(draft.document, path), operation, text)
    draft.note = "Why"
    return draft


@pytest.mark.parametrize(
    ("path", "text", "operation", "kept"),
    [
        (("p",), "2e-4", enter, (None, "B")),
        (("consequences", "Upton", "life_loss"), "4", enter, ("High", None)),
        (("consequences", "Upton", "damage"), "4", enter, ("High", "B")),
        (("consequences", "Upton"), "Downton", renaming.rename, ("High", "B")),
        ((), "Erosion", renaming.rename, ("High", "B")),
    ],
)
def test_only_an_edited_figure_drops_its_category(portfolio, path, text, operation, kept):
    edited(portfolio, (*PFM, *path), text, operation).save(portfolio, "ann")
    [pfm] = portfolio.load("Oak").dam.pfms.values()
    assert (pfm.likelihood_category, pfm.life_loss_category) == kept


def test_evidence_is_typed_one_item_on_each_line(portfolio):
    path = (*PFM, "more_likely")
    edited(portfolio, path, "Cracks, wide\n\n No filter").save(portfolio, "ann")
    assert portfolio.load("Oak").dam.pfms["Piping"].more_likely == ("Cracks, wide", "No filter")
    assert shown(Draft.of(portfolio, "Oak").document, path) == "Cracks, wide\nNo filter"


def test_a_draft_says_what_would_become_of_the_actions(portfolio):
    portfolio.save_action("Oak", "Drill", pfms="Piping")
    assert edited(portfolio, (*PFM, "p"), "2e-4").relinks(portfolio) == []
    draft = edited(portfolio, PFM, "Erosion", renaming.rename)
    assert [(each["id"], each["doubtful"]) for each in draft.relinks(portfolio)] == [
        ("Drill", False)
    ]
    draft.save(portfolio, "ann")
    assert list(portfolio.actions()["pfms"][0]) == ["Erosion"]


def test_a_past_assessment_is_no_conflict(portfolio):
    draft = edited(portfolio, (*PFM, "p"), "2e-4")
    portfolio.import_files(REGISTER, date="2010-01-01")
    assert draft.conflict(portfolio) is None
    edited(portfolio, (*PFM, "location"), "Toe").save(portfolio, "bo")
    portfolio.import_files(REGISTER, date="2011-01-01")
    assert (draft.conflict(portfolio).revision, len(draft.conflict(portfolio).signatures)) == (3, 1)
    assert draft.save(portfolio, "ann", over=3) == 5
