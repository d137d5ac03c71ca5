import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.drafts import alternative_changes
from dashboard.drafts.document import Unread, at, kind_at, opened, parts
from dashboard.drafts.review import checked
from dashboard.drafts.values import Field, enter, read, shown, written
from engine.model.differences import differences
from tests.dashboard.drafts.models import EVENTS, complaints, everything

P = (*EVENTS, 1, "p")
CREST = ("parameters", "crest", "value")
LIVES = ("consequences", "flooding", "Town", "life_loss")
COST = ("alternatives", "raise", "cost")
RANGE = ("trees", "earthquake", "steps", 0, "range")


@pytest.mark.parametrize(
    ("path", "typed", "value"),
    [
        (P, "5%", 0.05),
        (P, "1/10,000", 1e-4),
        (P, "1 in 500", 0.002),
        (P, " 1E-5 ", 1e-5),
        (P, "0,05", 0.05),
        (P, "0.12345678901234568", 0.12345678901234568),
        (P, "=1-0.3", "1-0.3"),
        (P, "=5%", 0.05),
        (P, "2 * flaw", "2 * flaw"),
        (CREST, "1,020.5", 1020.5),
        (CREST, "unknown", "unknown"),
        (COST, "$2.5M", 2.5e6),
        (COST, "250,000", 250e3),
        (RANGE, "1%, 1e-6", [0.01, 1e-6]),
        (RANGE, "1/100; 1/10,000", [0.01, 1e-4]),
        (RANGE, "MIN(0.1,flaw), 1e-6", ["MIN(0.1,flaw)", 1e-6]),
        (("attributes", "fatality_rate"), "25%", 0.25),
        (("attributes", "owner"), "007", "007"),
        (("attributes", "height_ft"), "130", 130),
        ((*EVENTS, 0, "name"), "5%", "5%"),
    ],
)
def test_numbers_are_read_as_people_write_them(path, typed, value):
    assert at(enter(everything(), path, typed), path) == value


@pytest.mark.parametrize(
    ("path", "typed", "reason"),
    [
        (P, "", "blank"),
        (COST, " ", "blank"),
        (COST, "n/a", "blank"),
        (P, "5", "more than 1"),
        (P, "0.1-0.3", "uniform(0.1, 0.3)"),
        (CREST, "700-710", "range"),
        (CREST, "2*10-3", "two ways"),
        (P, "5%-", "not a probability"),
        (P, "flaw * 5%", "0.05 for 5%"),
        (COST, "2 * crest", "not an amount"),
        (RANGE, "100,200", "space after each comma"),
    ],
)
def test_what_cannot_be_read_is_kept_as_typed_with_one_problem(path, typed, reason):
    document = enter(everything(), path, typed)
    assert shown(document, path) == typed.strip()
    found = complaints(document)
    assert list(found) == [path]
    assert reason in found[path]


def test_a_default_is_shown_and_a_blank_optional_field_is_left_out():
    assert shown(everything(), ("alternatives", "raise", "life")) == "50"
    assert "range" not in at(enter(everything(), RANGE, ""), RANGE[:-1])


def test_a_typed_zero_and_a_blank_loss_stay_apart():
    zero = enter(everything(), LIVES, "0")
    blank = enter(zero, LIVES, "")
    saved = [checked(document) for document in (blank, zero)]
    assert [shown(opened(dam), LIVES) for dam in saved] == ["", "0"]
    assert [(each.before, each.after) for each in differences(*saved)] == [(None, "0")]
    assert [(each.before, each.after) for each in differences(*saved[::-1])] == [("0", None)]


def test_an_alternative_never_turns_a_blank_loss_into_zero():
    changes = ("alternatives", "filter", "changes")
    place = (*changes, *LIVES)
    document = alternative_changes.add(enter(everything(), LIVES, ""), changes, LIVES)
    assert list(complaints(document)) == [place]
    document = enter(document, place, "0")
    assert at(opened(checked(document)), place) == 0
    assert list(complaints(enter(document, place, ""))) == [place]


def test_retyping_every_field_changes_no_value():
    document = everything()
    for path, node in parts(document, "parameter", "step", "branch", "event", "center"):
        for key, value in node.items():
            if not kind_at((*path, key)) and key != "failure" and not isinstance(value, bool):
                again = enter(document, (*path, key), shown(document, (*path, key)) + " ")
                assert at(again, (*path, key)) == value


@settings(derandomize=True, deadline=None)
@given(
    st.floats(0, allow_infinity=False) | st.sampled_from(["1/3", "1 - 0.3", "(5)", "na", "a-1"]),
    st.sampled_from([Field(), Field("money"), Field("amount")]),
)
def test_what_is_shown_reads_back_to_the_last_digit(value, field):
    assert read(written(value, field), field) == value


@settings(derandomize=True, deadline=None)
@given(st.text("0123456789.,%/-e =()ax$", max_size=8))
def test_any_text_gives_a_probability_a_formula_or_a_complaint(typed):
    value = read(typed, Field("probability"))
    if isinstance(value, float):
        assert 0 <= value <= 1
        assert any(character.isdigit() for character in typed)
    else:
        assert value.complaint if isinstance(value, Unread) else value in typed
