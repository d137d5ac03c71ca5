"""Dams in one event, asked as a user would ask. `expected.yaml` is read as in the doubt cases."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

import damrisk
from damrisk.portfolio import together
from tests.folders import CASES
from tests.test_doubt_cases import answer, at

FOLDER = CASES / "together"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))
REGISTER = """\
Dam,PFM,Loading,Return Period,SRP,AFP,Life loss,Center
R1,Overtopping,flood,1000,0.5,,10,Port
R2,Overtopping,flood,10000,0.8,,30,Port
R3,Overtopping,flood,100,0.01,,unknown,
NOCURVE,Overtopping,flood,,,1e-4,5,Bay
DRY,Piping,static,,,1e-4,5,Bay
"""


def words(text):
    return " ".join(text.split())


@pytest.fixture
def register(cli):
    Path("register.csv").write_text(REGISTER, encoding="utf-8")
    cli.text("import", "register.csv")
    return cli


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["run"][-1])
def test_a_case(case, cli, store_address, monkeypatch):
    monkeypatch.setenv("DAMRISK_STORE", store_address)
    found = answer(case, FOLDER, cli)
    for path, right in (*case["right"].items(), *case["published"].items()):
        assert at(found, path) == pytest.approx(right, rel=case["within"])


def test_a_registers_rows_are_points_on_one_hazard_curve(register):
    found = register.json("together", "--loading", "Flood", "--dam", "R1", "--dam", "R2")
    assert found["any"] == pytest.approx(9e-4 * 0.5 + 1e-4 * 0.9)
    assert found["two_or_more"] == pytest.approx(1e-4 * 0.5 * 0.8)
    assert found["independent"]["two_or_more"] == pytest.approx(5e-4 * 8e-5)
    # Both reach Port, which bears 30 and never 40.
    assert found["fn_curve"] == [
        {"life_loss": 10, "aep": pytest.approx(found["any"])},
        {"life_loss": 30, "aep": pytest.approx(8e-5)},
    ]


def test_dams_that_cannot_be_counted_are_named_and_unknown_loss_is_not_zero(register):
    found = register.json("together", "--loading", "flood")
    assert {row["dam"]: row["annual_life_loss"] for row in found["dams"]} == {
        "R1": pytest.approx(5e-3),
        "R2": pytest.approx(2.4e-3),
        "R3": None,
    }
    assert {row["dam"] for row in found["left_out"]} == {"NOCURVE", "DRY"}
    outcome = register.run("together", "--loading", "flood")
    assert ">=" in outcome.out
    assert "Left out: NOCURVE. The flood tree has no hazard curve." in words(outcome.err)
    assert "Life loss is not given, or only in part, for R3" in words(outcome.err)
    alone = register.json("together", "--loading", "flood", "--dam", "R3")
    assert alone["any"] == pytest.approx(1e-4)
    assert alone["fn_curve"] is alone["annual_life_loss"] is None


def event(cli, rows, *options):
    head = "Dam,PFM,Loading,AEP,SRP,AFP,Life loss,Center"
    Path("register.csv").write_text("\n".join([head, *rows]), encoding="utf-8")
    cli.text("import", "register.csv")
    return cli.json("together", "--loading", "flood", *options)


def test_a_plain_afp_beside_a_curve_is_warned_of(cli):
    rows = ["A,1,flood,1e-4,0.1,,10,Lee", "A,2,flood,,,1e-3,10,Lee", "B,1,flood,1e-4,0.1,,10,Lee"]
    [warning] = event(cli, rows)["warnings"]
    assert warning.startswith("At A, an AFP of 1.0e-3 follows no hazard curve.")


def test_union_says_why_its_curve_passes_any(cli):
    rows = [
        "A,1,flood,1e-3,0.5,,10,Lee",
        "A,2,flood,1e-3,0.6,,30,Lee",
        "B,1,flood,1e-3,0.5,,20,Lee",
    ]
    found = event(cli, rows, "--combine", "union")
    assert found["any"] == pytest.approx(1e-3 * (1 - 0.5 * 0.4 * 0.5))
    assert [each[:33] for each in found["warnings"]] == ["At A, PFMs are combined by union,"]
    found = cli.json("together", "--loading", "flood", "--combine", "cca")
    assert (found["fn_curve"][0]["aep"], found["warnings"]) == (pytest.approx(found["any"]), [])


def test_a_synonym_is_counted_and_any_other_kin_is_named(cli):
    rows = ["A,1,Flood,1e-3,0.1,,1,Lee", "A,2,Hydrologic,1e-2,0.05,,1,Lee"]
    rows += ["B,1,hydrologic loading,1e-3,1,,1,Bay", "B,2,Spring flood,1e-2,1,,1,Bay"]
    found = event(cli, [*rows, "C,1,seismic,1e-3,1,,1,Bay"])
    assert {row["dam"]: row["afp"] for row in found["dams"]} == pytest.approx(
        {"A": 6e-4, "B": 1e-3}
    )
    assert found["two_or_more"] == pytest.approx(1e-3 * 0.15)
    assert 'The loading "hydrologic" is counted as flood, at A.' in found["notes"]
    assert 'the PFMs under loading "spring flood", at B.' in " ".join(found["warnings"])
    assert cli.json("together", "--loading", "earthquake")["any"] == pytest.approx(1e-3)


def test_a_correlation_may_be_a_percentage(register):
    assert (
        register.json("together", "--loading", "flood", "--correlation", "70%")["correlation"]
        == 0.7
    )


def test_a_portfolio_of_means_is_told_that_these_are_none(register):
    register.text("settings", "--estimate", "mean")
    found = register.json("together", "--loading", "flood", "--dam", "R1")
    assert ["point estimates" in each for each in found["warnings"]] == [True]


def test_the_tables_are_saved(register):
    register.text(
        "together", "--loading", "flood", "--dam", "R1", "--dam", "R2", "--output", "event.csv"
    )
    assert pd.read_csv("event.csv").iloc[:, 3].tolist() == pytest.approx([4e-5, 4e-8])
    register.text("together", "--loading", "flood", "--output", "event.xlsx")
    assert len(pd.read_excel("event.xlsx", "Left out")) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "Give the event's one loading"),
        ("--loading flood --loading static", "Give the event's one loading"),
        ("--loading flod", 'Did you mean "flood"? The loadings are: flood, static.'),
        ("--loading static", "Left out: DRY. The static tree has no hazard curve."),
        ("--loading flood --correlation 1.01", "from 0 to 1, not 1.01"),
        ("--loading flood --correlation -0.1", "from 0 to 1"),
        ("--loading flood --correlation 120%", "from 0 to 1"),
        ("--loading flood --load stage", 'has a load "stage". Their loads are: return_period.'),
        ("--loading flood --category scour", "No assessed dam passes the filters."),
        ("--loading flood --dam R9", "R9"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(register, arguments, message):
    assert message in words(register.refusal("together", *arguments.split()))


def test_too_many_dams_are_refused(register, monkeypatch):
    monkeypatch.setattr(together, "MOST_DAMS", 3)
    with damrisk.Portfolio() as portfolio, pytest.raises(damrisk.DamriskError, match="at most 3"):
        portfolio.together("flood")
