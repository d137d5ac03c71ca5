"""The kinds of risk and the tail, as users meet them. Every figure is worked out by hand."""

import openpyxl
import pytest
import yaml

import damrisk
from damrisk import DamriskError, Portfolio
from damrisk.present.display.frames import records

# The dam fails with 1e-3 in a flood, killing 25 by day and 105 by night, and with 1e-4 in a quake.
MODEL = """\
format: 1
id: valley
name: Valley Dam (fictional)
parameters: {weak: "uniform(0.05, 0.15)"}
trees:
  flood:
    no_failure: {Town: {life_loss: 5}}
    steps:
      - {discrete: load, branches: {high: 0.01, low: {p: rest, end: true}}}
      - failure: [overtopping]
      - {exposure: time, branches: {day: 0.6, night: 0.4}}
  quake:
    steps: [{failure: [sliding]}]
pfms:
  overtopping: {p: weak, consequences: {Town: {life_loss: 'IF(time = "day", 25, 105)'}}}
  sliding: {p: 1e-4, consequences: {Town: {life_loss: 200}}}
alternatives:
  sirens: {cost: 1e5, life_loss_factor: 0.5}
scenarios:
  weaker: {changes: {parameters: {weak: 0.5}}}
"""
KINDS = {"background": 0.05, "no_failure": 0.045, "failure": 0.077, "total": 0.122}


def valley():
    return yaml.safe_load(MODEL.replace("1e-4", "0.0001").replace("1e5", "100000"))


def figures(row):
    return {kind: row[f"annual_life_loss_{kind}"] for kind in KINDS}


def lives(assessment, kind):
    return tuple(assessment.to_dict()["tail"]["life_loss"][kind].values())


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "valley.yaml").write_text(MODEL, encoding="utf-8")
    return path


def test_the_kinds_and_the_tail_in_json(cli, file):
    found = cli.json("run", file, "--tail", "0.02%", "--trials", 100)
    assert figures(found) == pytest.approx(KINDS)
    assert (found["life_loss_coverage_background"], found["damage_coverage_background"]) == (1, 0)
    assert found["trees"][1]["annual_life_loss_failure"] == pytest.approx(0.02)
    # The quake fills half of the tail, and a quarter of the night's failures the rest.
    assert found["tail"]["life_loss"]["incremental"] == pytest.approx({"var": 100, "cvar": 150})
    assert found["tail"]["damage"]["total"] == {"var": None, "cvar": None}
    trials = found["uncertainty"]
    assert {k: each["mean"] for k, each in figures(trials).items()} == pytest.approx(KINDS, 2e-3)
    assert trials["tail"]["life_loss"]["failure"]["var"]["p5"] == 105
    assert "tail" not in cli.json("run", file)


def test_a_tail_that_ends_on_a_step_and_one_wider_than_the_afp():
    assert lives(damrisk.run(valley(), tail=1e-4), "failure") == pytest.approx((200, 200))
    wide = damrisk.run(valley(), tail="1 in 200")
    assert lives(wide, "failure") == pytest.approx((0, 0.077 / 0.005))
    assert lives(wide, "total") == pytest.approx((5, (0.077 + 0.0039 * 5) / 0.005))
    assert any("its VaR is 0" in note for note in wide.notes)


def test_with_an_alternative_and_in_a_scenario():
    sirens = damrisk.run(valley(), tail=2e-4, alternatives="sirens")
    assert figures(sirens.summary()) == pytest.approx({k: v / 2 for k, v in KINDS.items()})
    assert lives(sirens, "incremental") == pytest.approx((50, 75))
    weaker = damrisk.run(valley(), tail=2e-3, scenario="weaker")
    assert lives(weaker, "incremental") == pytest.approx((100, 105))


def test_text_and_workbook(cli, file, tmp_path):
    text = cli.text("run", file, "--tail", "1/5,000", "--details", "--trials", 100)
    lines = [line.split() for line in text.splitlines()]
    assert ["Background", "5.0e-2", "-"] in lines
    assert ["Incremental", "100", "150", "-", "-"] in lines
    assert "Life loss, total CVaR" in text
    cli.text("run", file, "--tail", "0,0002", "--trials", 100, "--output", "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [cell.value for cell in book["tail"][2]][:4] == pytest.approx(
        ["incremental", 2e-4, 100, 150]
    )
    assert {"loss_curves", "uncertainty_kinds", "uncertainty_tail"} <= set(book.sheetnames)


@pytest.mark.parametrize(
    ("tail", "said"),
    [
        *((each, "over 0 and under 1") for each in (0, 1, -0.1, True, "100%", "1/0", "", "1..2")),
        (float("nan"), "over 0 and under 1"),
        (100, "give 1/100"),
        (99, "give 1%"),
    ],
)
def test_a_tail_that_is_no_probability_is_refused(tail, said):
    with pytest.raises(DamriskError, match=said):
        damrisk.run(valley(), tail=tail)


def test_a_confidence_in_place_of_a_tail_is_warned_of():
    assert "give a tail of 0.01" in damrisk.run(valley(), tail=0.99).warnings[-1]
    with pytest.raises(DamriskError, match="needs a tail"):
        damrisk.run(valley()).table("tail")


def test_stored_dams(store_address):
    with Portfolio(store_address, create=True) as portfolio:
        portfolio.save(valley(), author="Ana")
        portfolio.save(valley() | {"id": "twin"}, author="Ana")
        for asked in ({}, {"estimate": "mean"}, {"as_of": "9999-01-01"}):
            assert figures(records(portfolio.rank_dams(**asked))[0]) == pytest.approx(KINDS, 1e-4)
        weaker = records(portfolio.rank_dams(scenario="weaker"))[0]
        assert weaker["annual_life_loss_failure"] == pytest.approx(0.305)
        assert portfolio.totals().whole["annual_life_loss_background"] == pytest.approx(0.1)
        assert lives(portfolio.explain("twin", tail=2e-4), "total") == pytest.approx((105, 152.5))


def test_reports(sqlite_address):
    with Portfolio(sqlite_address, create=True) as portfolio:
        portfolio.save(valley(), author="Ana")
        page = portfolio.report("valley", trials=200, tail=2e-4)
        for words in ("an annual probability of 0.0002", "Exceedance of life loss", "total CVaR"):
            assert words in page
        assert "if the dam could not fail" in portfolio.report(trials=0)
        with pytest.raises(DamriskError, match="one dam"):
            portfolio.report(tail=0.01)
