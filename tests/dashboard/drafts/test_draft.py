import pytest

import damrisk
from dashboard.drafts import operations
from dashboard.drafts.by_user import DraftsByUser
from dashboard.drafts.document import anchor, at
from dashboard.drafts.draft import Draft
from dashboard.drafts.merging import merged
from dashboard.drafts.values import enter
from tests.damrisk import three_dams
from tests.dashboard.drafts.models import DAM, EVENTS, everything

PIPING, OVERTOPPING = ("pfms", "piping", "p"), ("pfms", "overtopping", "p")


@pytest.fixture
def portfolio(tmp_path):
    with damrisk.Portfolio(tmp_path / "portfolio.db", create=True) as opened:
        opened.save(three_dams.upper())
        yield opened


def typed(draft, path, text):
    draft.apply(anchor(draft.document, path), enter, text)
    draft.note = "Why"
    return draft


def chances(portfolio):
    pfms = portfolio.load("upper").dam.pfms
    return pfms["overtopping"].p, pfms["piping"].p


def test_an_entry_lands_on_its_part_wherever_that_has_moved():
    draft = Draft(everything(), DAM, 1)
    place = anchor(draft.document, (*EVENTS, 1, "p"))
    draft.apply(anchor(draft.document, (*EVENTS, 1)), operations.move, 1)
    draft.apply(place, enter, "2%")
    assert [event["p"] for event in at(draft.document, EVENTS)] == ["flaw", 0.3, 0.02]
    draft.apply(anchor(draft.document, (*EVENTS, 2)), operations.delete)
    with pytest.raises(damrisk.DamriskError, match="no longer"):
        draft.apply(place, enter, "3%")


def test_saving_without_a_change_makes_no_revision(portfolio):
    portfolio.save(DAM)
    draft = typed(Draft.of(portfolio, DAM.id), (*EVENTS, 1, "p"), "1%")
    assert not draft.changed
    assert draft.save(portfolio, "ann") == 1


def test_a_save_needs_a_note_and_a_sound_draft_and_is_signed(portfolio):
    draft = typed(Draft.of(portfolio, "upper"), PIPING, "30")
    with pytest.raises(damrisk.InputError):
        draft.save(portfolio, "ann")
    assert draft.review(portfolio.settings()).assessment is None
    typed(draft, PIPING, "30%").note = " "
    with pytest.raises(damrisk.DamriskError, match="note"):
        draft.save(portfolio, "ann")
    assert draft.review(portfolio.settings()).assessment.afp == pytest.approx(1e-3 * 0.65)
    draft.note = "New borings"
    assert draft.save(portfolio, "ann") == 2
    assert not draft.changed
    assert list(portfolio.history("upper").iloc[-1][["author", "note"]]) == ["ann", "New borings"]


def test_a_downloaded_draft_cannot_be_imported_with_an_unread_entry(portfolio):
    draft = typed(Draft.of(portfolio, "upper"), PIPING, "0.3-0.1")
    assert "0.3-0.1" in draft.text()
    with pytest.raises(damrisk.InputError):
        damrisk.read_model(damrisk.Upload(draft.file_name(), draft.text().encode()))


def test_changes_to_different_inputs_merge_and_undo_cannot_take_theirs_back(portfolio):
    mine = typed(Draft.of(portfolio, "upper"), PIPING, "0.3")
    typed(Draft.of(portfolio, "upper"), OVERTOPPING, "0.6").save(portfolio, "bob")
    with pytest.raises(damrisk.ConflictError):
        mine.save(portfolio, "ann")
    conflict = mine.conflict(portfolio)
    assert [(each.before, each.after) for each in conflict.differences] == [("0.5", "0.6")]
    mine.merge(conflict)
    mine.undo()
    mine.save(portfolio, "ann")
    assert chances(portfolio) == (0.6, 0.3)


def test_saving_over_a_revision_fails_if_there_is_a_later_one(portfolio):
    mine = typed(Draft.of(portfolio, "upper"), PIPING, "0.3")
    portfolio.save(three_dams.upper(0.4))
    seen = mine.conflict(portfolio)
    with pytest.raises(damrisk.DamriskError, match="overlap"):
        mine.merge(seen)
    portfolio.save(three_dams.upper(0.45))
    with pytest.raises(damrisk.ConflictError):
        mine.save(portfolio, "ann", over=seen.revision)
    assert mine.save(portfolio, "ann", over=3) == 4
    assert chances(portfolio) == (0.5, 0.3)


def test_a_draft_outlasts_the_removal_of_its_dam(portfolio):
    mine = typed(Draft.of(portfolio, "upper"), PIPING, "0.3")
    portfolio.remove("upper", author="bob")
    conflict = mine.conflict(portfolio)
    assert conflict.signatures[0].startswith("bob removed it")
    mine.save(portfolio, "ann", over=conflict.revision)
    assert chances(portfolio) == (0.5, 0.3)


def test_a_new_dam_never_replaces_another(portfolio):
    with pytest.raises(damrisk.DamriskError, match="has a dam"):
        Draft.new(portfolio, " upper ", "", "blank")
    draft = Draft.new(portfolio, "lower", "Mine", "template")
    assert "invented" in draft.review(portfolio.settings()).cautions[0]
    portfolio.save(three_dams.lower())
    draft.note = "First"
    with pytest.raises(damrisk.ConflictError):
        draft.save(portfolio, "ann")
    assert draft.merge_with(draft.conflict(portfolio)) is None


def test_a_correlation_that_a_move_could_redirect_is_warned_of():
    draft = typed(Draft(everything(), DAM, 1), (*EVENTS, 1, "p"), "uniform(0, 0.1)")
    inputs = anchor(draft.document, ("correlations", 0, "inputs"))
    draft.apply(inputs, operations.set_value, ["flaw", "pfms.piping.Filter fails"])
    assert "position" not in str(draft.review(damrisk.Settings()).cautions)
    typed(draft, (*EVENTS, 1, "name"), "")
    assert "names no uncertain input" in draft.review(damrisk.Settings()).problems[0].message
    draft.apply(inputs, operations.set_value, ["flaw", "pfms.piping.2"])
    assert "position" in draft.review(damrisk.Settings()).cautions[0]


def _entering(*path):
    return lambda document: enter(document, path[:-1], path[-1])


@pytest.mark.parametrize(
    ("mine", "theirs", "overlap"),
    [
        (_entering(*EVENTS, 0, "p", "0.2"), _entering(*EVENTS, 2, "p", "0.1"), None),
        (_entering(*EVENTS, 0, "p", "0.2"), _entering(*EVENTS, 0, "p", "20%"), None),
        (_entering("name", "A"), lambda d: operations.delete(d, ("pfms", "toe")), None),
        (_entering(*EVENTS, 0, "p", "0.2"), _entering(*EVENTS, 0, "p", "0.1"), "Flaw exists"),
        (
            _entering(*EVENTS, 1, "p", "0.2"),
            lambda d: operations.move(d, (*EVENTS, 1), 1),
            "events",
        ),
        (_entering(*EVENTS, 1, "p", "0.2"), lambda d: operations.delete(d, EVENTS[:2]), "piping"),
        (
            lambda d: operations.set_value(d, ("tables", "erosion", "rows"), [[0.0, 0.1, 0.2]]),
            _entering("tables", "erosion", "distribution", "normal"),
            "erosion",
        ),
    ],
)
def test_a_merge_is_both_edits_in_turn_or_names_the_overlap(mine, theirs, overlap):
    for one, other in ((mine, theirs), (theirs, mine)):
        merge = merged(everything(), one(everything()), other(everything()))
        if overlap:
            assert [overlap in place for place in merge.overlaps] == [True]
        else:
            assert (merge.overlaps, merge.document) == ((), one(other(everything())))


def test_a_draft_is_found_only_by_its_owner(portfolio):
    drafts, draft = DraftsByUser(), typed(Draft.of(portfolio, "upper"), PIPING, "0.3")
    drafts.keep("ann", draft)
    assert (drafts.find("ann", draft.key), drafts.unsaved("ann")) == (draft, [draft])
    assert (drafts.find("bob", draft.key), drafts.unsaved("bob")) == (None, [])
