import pytest

from damrisk.arguments import chosen_guidelines, overridden, parse_guidelines
from engine.errors import DamriskError
from engine.guidelines import GUIDELINES
from engine.settings import Settings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a set of guidelines"),
        ("afp: [1", "not a set of guidelines"),
        ("afp: {a: 1}", "not a set of guidelines"),
        ("afp: 1e-4\nafp: 1e-5", "twice"),
        ("annual_life_los: 1e-3", 'Did you mean "annual_life_loss"'),
        ("afp: -1", "greater than 0"),
        ("afp: nan", "afp cannot be"),
        ("afp:", "afp cannot be"),
        ("name: Ours", "at least one"),
        ("afp: 1e-4\nscrutiny_n: 1000", "needs both"),
        ("afp: 1e-4\nsocietal_floor: 1e-5", "give societal too"),
        ("#" * 30_000, "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_guideline_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(DamriskError, match=f"ours.yaml .*{cause}"):
        parse_guidelines(text.encode(), "ours.yaml")


@pytest.mark.parametrize("known", GUIDELINES.values())
def test_guidelines_printed_as_json_read_back(known):
    assert parse_guidelines(known.model_dump_json().encode(), "ours.json") == known


def test_a_misspelt_set_gets_a_suggestion():
    assert chosen_guidelines("USACE") == GUIDELINES["usace"]
    with pytest.raises(DamriskError, match='Did you mean "usace"'):
        chosen_guidelines("usase")


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"discount_rate": 3}, "write 0.03"),
        ({"discount_rate": -0.1}, "discount_rate cannot be"),
        ({"vsl": float("inf")}, "vsl cannot be"),
        ({"combine": "mean"}, "'cca'"),
    ],
)
def test_a_bad_setting_is_refused(choice, cause):
    with pytest.raises(DamriskError, match=cause):
        overridden(Settings(), **choice)
