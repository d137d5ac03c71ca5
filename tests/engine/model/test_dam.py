import pytest
from pydantic import ValidationError

from engine.model.dam import Dam


def dam(**sections):
    return Dam.model_validate({"format": 1, "id": "x", **sections})


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1051e6", 1.051e9),
        (" .5 ", 0.5),
        ("+3.", 3.0),
        (7, 7.0),
        (" a + 1 ", "a + 1"),
        ("nan", "nan"),
    ],
)
def test_a_value_is_a_number_or_the_text_of_a_formula(written, value):
    assert dam(parameters={"k": written}).parameters["k"].value == value


@pytest.mark.parametrize("written", [True, float("nan"), float("inf"), "1e999", "a\x00", "\ud800"])
def test_what_no_store_could_keep_is_refused(written):
    with pytest.raises(ValidationError):
        dam(parameters={"k": written})


def test_short_and_long_forms_are_one_model():
    short = dam(parameters={"k": "-0"}, subtrees={"s": [{"use": "t"}]})
    long = dam(parameters={"k": {"value": 0}}, subtrees={"s": {"steps": [{"use": "t"}]}})
    assert short == long
    assert short.fingerprint() == long.fingerprint()
    assert long.to_document()["subtrees"] == {"s": [{"use": "t"}]}


def test_changes_have_one_spelling_but_names_stay_as_typed():
    def with_changes(p, end):
        steps = [{"failure": ["1.10"]}, {"discrete": "g", "branches": {"a": {"p": p, "end": end}}}]
        return dam(alternatives={"a": {"changes": {"subtrees": {"s": steps}}}})

    assert with_changes("1e0", "true") == with_changes(1, True)
    assert with_changes(1, True).alternatives["a"].changes["subtrees"]["s"][0]["failure"] == [
        "1.10"
    ]


def test_the_fingerprint_changes_with_the_last_digit():
    assert (
        dam(parameters={"k": 0.3}).fingerprint() != dam(parameters={"k": 0.1 + 0.2}).fingerprint()
    )
