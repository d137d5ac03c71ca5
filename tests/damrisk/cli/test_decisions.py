import openpyxl
import pytest

from tests.folders import CASES


@pytest.fixture
def three(cli):
    cli.text("import", CASES / "choices")
    return cli


@pytest.mark.parametrize("budget", ["12e6", "12,000,000", "$12M", "12 million"])
def test_plan(three, budget):
    plan = three.json("plan", "--budget", budget)
    assert (plan["budget"], plan["cost"], plan["optimal"]) == (12e6, 12e6, True)
    assert plan["annual_life_loss"] == pytest.approx(0.055)
    assert [(each["dam"], each["alternative"]) for each in plan["selected"]] == [
        ("middle", "cutoff_wall"),
        ("upper", "filter"),
        ("upper", "sirens"),
    ]


def test_a_plan_in_words(three):
    text = three.text("plan", "--budget", "12M")
    for words in ("cutoff_wall", "from 2.0e-1 to 5.5e-2", "leave 7.5e-2", "$5,000,000"):
        assert words in text


def test_a_plan_as_a_workbook(three):
    three.text("plan", "--budget", "12M", "--output", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert (book["Selected"].max_row, book["Dams"].max_row) == (4, 3)


def test_rank_alternatives(three, tmp_path):
    rows = three.json("rank", "alternatives", "--discount-rate", 0, "--by", "ewacsls")
    assert (rows[0]["dam"], rows[0]["alternative"]) == ("upper", "filter")
    assert rows[0]["ewacsls"] == pytest.approx((120_000 - 45_000) / 0.09 / 10)
    assert "$777k" in three.text("rank", "alternatives", "--trials", 10, "--by", "Benefit-Cost")
    three.text("rank", "alternatives", "--top", 2, "--output", "ranked.csv")
    assert len((tmp_path / "ranked.csv").read_text(encoding="utf-8").splitlines()) == 3


def test_sequence(three):
    found = three.json("sequence")
    assert found["before"]["annual_life_loss"] == pytest.approx(0.2)
    assert [step["cumulative_cost"] for step in found["steps"]] == [1e6, 3e6, 8e6, 14e6]
    assert "$5.18M" in three.text("sequence")


def test_rank_investigations(cli):
    cli.text("import", CASES / "what-to-study.yaml")
    first, second = cli.json("rank", "investigations", "--vsl", "10e6", "--trials", 2000)
    assert (first["dam"], first["investigation"]) == ("what-to-study", "drilling")
    assert first["value_per_year"] == pytest.approx(16_000, rel=0.01)
    assert first["chance_decision_changes"] == pytest.approx(0.4, abs=0.005)
    assert second["value_per_year"] == 0
    text = cli.text("rank", "investigations", "--vsl", "10e6")
    assert "$16k" in text
    assert '1. Counting no damage where none is given, it could justify "filter".' in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("plan --budget lots", "not an amount of money"),
        ("plan --budget=-5", "not an amount of money"),
        ("plan --budget nan", "The budget"),
        ("plan --budget 1M --force-in upper:filter", "over the budget of 1,000,000"),
        ("plan --budget 1M --force-in filter", "DAM:ALTERNATIVE"),
        ("plan --budget 1M --force-out uper:filter", 'Did you mean "upper"'),
        ("plan --budget 1M --dam uper", 'Did you mean "upper"'),
        ("rank alternatives --discount-rate 3", "write 0.03"),
        ("rank alternatives --by cost", "not an indicator"),
        ("rank investigations --trials 5", "200 to 200,000"),
    ],
)
def test_bad_input_names_its_cause(three, arguments, message):
    assert message in three.refusal(*arguments.split())
