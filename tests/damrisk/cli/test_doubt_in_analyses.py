"""Decisions, trials and sweeps say what is in doubt, and never show an unknown loss as 0."""

import json
import re

import openpyxl
import pytest

from tests.folders import CASES

DOUBT = CASES / "doubt"
CREST = DOUBT / "hazard-ends-at-crest.yaml"


def words(text):
    return " ".join(text.split())


def written(tmp_path, pfms, **more):
    """A fictional dam with a tree for each PFM."""
    trees = {key: {"steps": [{"failure": [key]}]} for key in pfms}
    file = tmp_path / "dam.json"
    document = {"format": 1, "id": "D", "pfms": pfms, "trees": trees} | more
    file.write_text(json.dumps(document), encoding="utf-8")
    return file


def pfm(p, **losses):
    return {"p": p, "consequences": {"Town": losses}}


def test_a_plan_is_not_called_proven_without_what_is_in_doubt(cli):
    cli.text("import", CREST)
    done = cli.run("plan", "--budget", "10M")
    assert "holds only for the models as they are" in done.out
    assert "standing of these dams is in doubt: H1" in done.out
    assert done.err.count('with "parapet": 7.5e-3 of its fall in ALL') == 1
    assert "stage_frequency" in done.err
    plan = cli.json("plan", "--budget", "10M", "--output", "plan.xlsx")
    assert (plan["dams_uncertain"], plan["before"]["dams_uncertain"]) == (1, 0)
    assert plan["least_budget_uncertain"] == ["H1"]
    (dam,) = plan["dams"]
    assert (dam["standing_uncertain_before"], dam["standing_uncertain_after"]) == (False, True)
    cells = [
        str(c.value) for sheet in openpyxl.load_workbook("plan.xlsx") for r in sheet for c in r
    ]
    assert any("moved past the end" in cell for cell in cells)


def test_the_ranking_and_the_sequence_show_the_doubt(cli):
    cli.text("import", CREST)
    assert "in doubt" in words(cli.text("rank", "alternatives"))
    (step,) = cli.json("sequence")["steps"]
    assert (step["dams_uncertain"], step["standing_uncertain"]) == (1, True)
    assert "doubt" in cli.text("sequence")


@pytest.fixture
def blank(cli):
    cli.text("import", DOUBT / "damage-unknown.csv", DOUBT / "damage-unknown-alternatives.csv")
    return cli


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("rank alternatives --by acsls", True),
        ("rank alternatives", False),
        ("sequence --by benefit_cost", True),
        ("plan --budget 5M --by annual_damage", True),
        ("plan --budget 1M --by annual_damage", False),
        ("plan --budget 5M", False),
    ],
)
def test_unknown_damage_is_named_only_where_it_could_change_the_answer(blank, command, named):
    warnings = blank.run(*command.split()).err
    assert ('"BLANK", damage is not given' in warnings) == named
    assert "KNOWN" not in warnings


def test_a_measure_without_its_damage_is_shown_as_a_bound(blank):
    lines = blank.text("rank", "alternatives").splitlines()
    assert ["<= $" in line for line in lines if "BLANK" in line or "KNOWN" in line] == [True, False]
    row = blank.json("rank", "alternatives")[0]
    assert (row["damage_coverage_before"], row["annual_damage_before"]) == (0, 0)
    assert "acsls" in row["could_be_lower"]
    assert "from at least $200k" in blank.text("plan", "--budget", "5M", "--by", "annual_damage")


def test_decisions_go_by_the_mean_when_asked_or_set(cli, tmp_path):
    # The mean of x^2 is 1/3, and the square of the mean 1/4.
    wall = {"cost": 1, "factors": {"a": 0.5}}
    model = {"parameters": {"x": "uniform(0, 1)"}, "alternatives": {"wall": wall}}
    cli.text("import", written(tmp_path, {"a": pfm("3.6e-4 * x * x", life_loss=1)}, **model))
    point, mean = (cli.json("rank", "alternatives", "--estimate", e)[0] for e in ("point", "mean"))
    assert (point["afp_after"], point["estimate"]) == (pytest.approx(4.5e-5), "point")
    assert (mean["afp_after"], mean["estimate"]) == (pytest.approx(6e-5, rel=1e-3), "mean")
    assert (point["above_guideline_before"], point["standing_uncertain_before"]) == (False, True)
    assert (mean["above_guideline_before"], mean["standing_uncertain_before"]) == (True, False)

    studies = ("rank", "investigations", "--trials", 200, "--above", "--estimate")
    assert [len(cli.json(*studies, estimate)) for estimate in ("point", "mean")] == [0, 1]
    assert "always come from trials" in cli.text(*studies, "mean")
    cli.text("settings", "--estimate", "mean")
    assert cli.json("plan", "--budget", 1)["afp"] == mean["afp_after"]
    assert cli.json("sequence")["estimate"] == "mean"
    assert cli.json("plan", "--budget", 1, "--estimate", "point")["afp"] == point["afp_after"]


def test_a_study_names_the_loss_that_its_value_lacks(cli, tmp_path):
    wall = {"wall": {"cost": 1e6, "factors": {"a": 0.1}}}
    cli.text(
        "import", written(tmp_path, {"a": pfm("uniform(0, 1e-3)", life_loss=9)}, alternatives=wall)
    )
    done = cli.run("rank", "investigations", "--trials", 200, "--json")
    assert '"D", damage is not given' in done.err
    assert json.loads(done.out)[0]["not_given"] == ["damage"]


def test_trials_of_an_unknown_loss_are_not_shown_as_zero(cli, tmp_path):
    cli.text("import", written(tmp_path, {"a": pfm("uniform(0, 1e-4)", damage=1)}))
    done = cli.run("uncertainty", "--trials", 100)
    assert "Total of 1: not known." in done.out
    assert re.search(r"D +- +- +- ", done.out)
    assert "No life loss is given" in done.err
    run = cli.json("uncertainty", "--trials", 100)
    for row in (run["total"], *run["dams"], *run["pfms"]):
        assert (row["life_loss_coverage"], row["damage_coverage"]) == (0, 1)
    assert (run["total"]["dams_uncertain"], run["dams"][0]["standing_uncertain"]) == (1, True)
    (row,) = cli.json("sensitivity", "D", "--trials", 1000)
    assert row["life_loss_coverage"] == 0


def test_a_pfm_that_fails_only_in_trials_has_a_coverage(cli, tmp_path):
    pfms = {"a": pfm("IF(uniform(0, 1) > 0.9, 1e-3, 0)"), "b": pfm(1e-4, life_loss=1)}
    run = cli.json("run", written(tmp_path, pfms), "--trials", 1000)["uncertainty"]
    assert run["life_loss_coverage"] == pytest.approx(0.5)
    assert "No life loss is given" in run["doubts"][0]


def test_trials_settle_the_doubt_about_the_mean(cli):
    run = cli.json("run", DOUBT / "stage-by-percentiles.yaml", "--trials", 1000)
    assert any("meant for the mean" in doubt for doubt in run["doubts"])
    assert not any("meant for the mean" in each for each in run["uncertainty"]["warnings"])


def test_a_doubt_that_only_the_upper_trials_could_feel_is_said(cli, tmp_path):
    # The end of the curve could double the risk: from 0.3 to 0.6 of the limit at the point
    # estimate, but from 0.57 to 1.14 at the 95th percentile.
    trees = {"t": {"steps": [{"continuous": "x", "exceedance": "f(x)"}, {"failure": ["a"]}]}}
    tables = {"f": {"scale": ["linear", "log"], "rows": [[0, 0.1], [10, 1.2e-4]]}}
    p = "uniform(0, 1) * IF(x > 11, 1, IF(x >= 10, 0.5, 0))"
    model = written(tmp_path, {"a": pfm(p, life_loss=0)}, trees=trees, tables=tables)
    run = cli.json("run", model, "--trials", 1000)
    assert (run["afp"], run["standing_uncertain"]) == (pytest.approx(3e-5), False)
    assert run["uncertainty"]["chance_above"]["afp"] == 0
    assert 'hazard table "f" ends at 10' in run["uncertainty"]["doubts"][0]


def test_a_sweep_past_the_end_of_the_curve_says_so_once(cli):
    done = cli.run("sweep", CREST, "crest", "--from", 410, "--to", 416, "--points", 4, "--json")
    assert done.err.count("Warning") == 1
    assert "With crest = 414 (and likewise 416): " in done.err
    assert "could put the dam above the ALL line" in done.err
    assert [row["damage_coverage"] for row in json.loads(done.out)] == [1, 1, None, None]


def test_a_case_without_intervention_brings_its_own_doubt(cli, tmp_path):
    events = [{"p": 1e-6}, {"p": 0.01, "intervention": True}]
    model = written(tmp_path, {"a": {"events": events}})
    done = cli.run("interventions", model, "--json")
    assert [row["life_loss_coverage"] for row in json.loads(done.out)] == [0, 0]
    assert re.search("Without .* could put the dam above the ALL line", done.err)


def test_pathways_pass_on_the_doubts_under_the_chosen_guidelines(cli):
    command = ("pathways", CREST, "--alternative", "parapet", "--top", 1)
    assert "above the ALL line" in cli.run(*command).err
    assert "above the F-N line" in cli.run(*command, "--guidelines", "ancold-existing").err


def test_one_dams_trials_and_standing_go_by_the_coverage(cli, tmp_path):
    unknown = {"a": pfm("uniform(0, 1e-4)", damage=1)}
    said = words(cli.text("run", written(tmp_path, unknown), "--trials", 100))
    assert "ALL - - - - - - - " in said
    assert "the risk is not known for ALL." in said
    partial = written(tmp_path, unknown | {"b": pfm(1e-5, life_loss=200)})
    said = words(cli.text("run", partial, "--trials", 100))
    assert "ALL (at least 2 times the limit)" in said
    assert ">= 2.0e-3 >= 100%" in said
