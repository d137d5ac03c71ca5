import csv
import json
import math
from pathlib import Path

import openpyxl
import pytest

MODEL = {
    "format": 1,
    "id": "alder",
    "name": "Alder Dam (fictional)",
    "pfms": {
        "slide": {
            "events": [{"name": "Sand liquefies", "p": 0.5}, {"name": "Crest drops", "p": 0.4}],
            "consequences": {"Town": {"life_loss": 100}},
        },
        "crack": {"p": 0.5, "consequences": {"Town": {"damage": 2e6}}},
    },
    "trees": {
        "quake": {
            "steps": [
                {
                    "discrete": "shaking",
                    "branches": {"=big": 0.001, "weak": {"p": "rest", "end": True}},
                },
                {"state": "pool", "value": 412.5},
                {"failure": ["slide", "crack"]},
            ]
        }
    },
}
ADJUSTMENT = (1 - 0.8 * 0.5) / (0.2 + 0.5)


@pytest.fixture
def model(cli):
    Path("alder.json").write_text(json.dumps(MODEL), encoding="utf-8")
    return "alder.json"


def test_the_terminal_shows_each_multiplication(cli, model):
    assert cli.text("pathways", model, "--top", 1).splitlines()[:10] == [
        "1. Tree quake: failure by slide; pool = 412.5",
        "     0.001        shaking: =big",
        "   x 0.5          slide: Sand liquefies",
        "   x 0.4          slide: Crest drops",
        "   x 0.857143     Common-cause adjustment (SRP of slide 0.2, crack 0.5)",
        "   = 0.000171429  Probability a year",
        "   x 100          Life loss",
        "   = 0.0171429    ALL",
        "     -            Damage: the model gives none",
        "",
    ]


def test_json_has_a_row_for_each_pathway(cli, model):
    rows = cli.json("pathways", model)
    assert [(row["pfm"], row["life_loss"], row["damage"]) for row in rows] == [
        ("slide", 100, 0),
        ("crack", 0, 2e6),
        (None, 0, 0),
        (None, 0, 0),
    ]
    expected = [0.0002 * ADJUSTMENT, 0.0005 * ADJUSTMENT, 0.999, 0.0004]
    assert [row["probability"] for row in rows] == pytest.approx(expected)
    assert [math.prod(f["value"] for f in row["factors"]) for row in rows] == pytest.approx(
        expected
    )
    assert rows[0]["states"] == {"shaking": "=big", "pool": "412.5"}
    assert [factor["place"] for factor in rows[0]["factors"]] == [
        "trees.quake.shaking.=big",
        "pfms.slide.Sand liquefies",
        "pfms.slide.Crest drops",
        "trees.quake.3",
    ]
    assert cli.json("pathways", model, "--top", 2) == rows[:2]


def test_files_have_a_column_for_each_factor_and_no_false_zero(cli, model):
    for file in ("out.csv", "out.xlsx"):
        assert not cli.text("pathways", model, "--output", file)
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as file:
        slide, crack, *_ = csv.DictReader(file)
    values = [float(slide[f"factor_{n}"]) for n in (1, 2, 3, 4)]
    assert values == pytest.approx([0.001, 0.5, 0.4, ADJUSTMENT])
    assert (slide["damage"], crack["life_loss"], crack["damage"]) == ("", "", "2000000.0")
    first = next(openpyxl.load_workbook("out.xlsx")["Pathways"].iter_rows(2, values_only=True))
    assert first[-4:] == pytest.approx(values)


def test_a_warning_says_what_does_not_add_up(cli, model):
    assert "add up" not in cli.run("pathways", model, "--json").err
    warning = cli.run("pathways", model, "--json", "--combine", "union").err
    assert "come to 0.0007, against an AFP of 0.0006" in warning
    certain = MODEL | {"alternatives": {"worse": {"factors": {"slide": 4}}}}
    Path(model).write_text(json.dumps(certain), encoding="utf-8")
    assert "more than 1" not in cli.run("pathways", model, "--combine", "sum").err
    warning = cli.run("pathways", model, "--combine", "sum", "--alternative", "worse").err
    assert "add up to more than 1" in warning


def test_a_stored_dam_has_the_pathways_of_its_file(cli, model):
    cli.text("import", model)
    cli.text("settings", "--combine", "enumeration")
    expected = cli.json("pathways", model, "--combine", "enumeration")
    assert cli.json("pathways", "alder", "--revision", 1) == expected
    assert "is a file" in cli.refusal("pathways", model, "--revision", 1)


@pytest.mark.parametrize("command", ["pathways", "sensitivity", "interventions"])
def test_a_register_given_as_a_model_is_named_as_a_table(cli, command):
    Path("register.csv").write_text("Dam,PFM,AFP\nAlder,Piping,1e-4\n", encoding="utf-8")
    assert "This is a table and not a model" in cli.refusal(command, "register.csv")
