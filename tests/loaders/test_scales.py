import pytest

from engine.categories import CategoryScale
from engine.errors import InputError
from loaders.scales import parse_scale


def test_a_scale_keeps_its_categories_as_typed_and_closes_open_ends():
    text = b"""
likelihood: {Remote: [null, 1e-6], 01: [1e-6, 1e-5], No: [0, 0], Imminent: "> 0.5"}
life_loss:
  1: [0, 1]
  5: [1000, .inf]
"""
    scale = parse_scale(text, "ours.yaml")
    assert scale.name == "ours"
    assert scale.likelihood == {
        "Remote": (1e-7, 1e-6),
        "01": (1e-6, 1e-5),
        "No": (0, 0),
        "Imminent": (0.5, 1),
    }
    assert scale.life_loss == {"1": (0, 1), "5": (1000, 10000)}
    stored = CategoryScale.model_validate_json(scale.model_dump_json())
    assert stored == scale
    assert hash(stored) == hash(scale)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("likelihood: {Low: [1e-5, 1e-6]}", '"Low" has its high end first. Write [1e-06, 1e-05]'),
        ("likelihood: {Low: [10, 100]}", '"Low" must lie between 0 and 1'),
        ("likelihood: {Low: 1e-5}", '"Low" must be [low, high]'),
        ("likelihood: {Low: [few, 1]}", 'not "few"'),
        ("likelihood: {Low: [nan, 1]}", "0 or more"),
        ("likelihood: {Low: [0, null]}", "needs a number over 0"),
        ("likelihood: {Low: [0, 1], LOW: [0, 1]}", 'both "Low" and "LOW"'),
        ("likelihood: {Low: [0, 1], Low: [0, 1]}", "is repeated"),
        ("likelihood: [Low, High]", "must be a map"),
        ("likelyhood: {Low: [0, 1]}", 'Did you mean "likelihood"?'),
        ("  B: [100, 1,000]", "no thousands separator"),
    ],
)
def test_a_problem_names_its_line(line, said):
    with pytest.raises(InputError) as caught:
        parse_scale(f"life_loss:\n  A: [1, 10]\n{line}\n".encode(), "ours.yaml")
    [problem] = caught.value.problems
    assert problem.origin == "ours.yaml:3"
    assert said in problem.message


@pytest.mark.parametrize("text", [b"", b"format: 1\nid: a\n", b"likelihood:\n"])
def test_a_file_with_no_categories_is_refused(text):
    with pytest.raises(InputError, match="`likelihood` and `life_loss`"):
        parse_scale(text, "ours.yaml")
