import subprocess
import sys

import openpyxl
import pytest
import yaml

from tests.command_line import field
from tests.damrisk.three_dams import lower, upper, write
from tests.folders import CASES

EXPECTED = yaml.safe_load((CASES / "expected.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda c: f"{c['model']} {c.get('args', '')}")
def test_known_answers(cli, case):
    result = cli.json("run", CASES / case["model"], *case.get("args", "").split())
    found = {path: field(result, path) for path in case["expect"]}
    assert found == pytest.approx(case["expect"], rel=case["tolerance"], abs=0)


def test_options_reach_the_evaluator(cli, tmp_path):
    model = lower() | {"alternatives": {"berm": {"factors": {"slide": 0.1}}}}
    slide = model["pfms"]["slide"]
    slide["events"] = [{"p": slide.pop("p")}, {"p": 0.2, "intervention": True}]
    write(tmp_path, model, upper())
    assert cli.json("run", "lower.json")["afp"] == pytest.approx(5e-6)
    assert cli.json("run", "lower.json", "--no-intervention")["afp"] == pytest.approx(2.5e-5)
    assert cli.json("run", "lower.json", "--alternative", "berm")["afp"] == pytest.approx(5e-7)
    assert cli.json("run", "upper.json", "--dependence", "positive")["afp"] == pytest.approx(5e-4)
    assert "berm" in cli.refusal("run", "lower.json", "--alternative", "bern")
    assert "--trials" in cli.refusal("run", "lower.json", "--seed", 1)


def test_the_summary_fits_80_columns_and_names_the_standing(cli):
    text = cli.text("run", CASES / "success-dam.yaml", "--details")
    assert "4.0e-3" in text
    assert "Above the guideline for AFP" in text
    assert "Critical pathways" in text
    assert max(len(line) for line in text.splitlines() if "  " in line) <= 80


def test_trials_are_shown_and_saved(cli):
    arguments = ("run", CASES / "monte-carlo.yaml", "--trials", 500)
    text = cli.text(*arguments)
    assert "500 Latin hypercube trials" in text
    assert "Monte Carlo, by failure mode" in text
    cli.text(*arguments, "--output", "dam.xlsx")
    assert {"pfms", "uncertainty", "fn_bands"} < set(openpyxl.load_workbook("dam.xlsx").sheetnames)


def test_a_stored_dam_is_explained_as_its_file_is(filled):
    assert filled.json("explain", "upper") == filled.json("run", "three/upper.json")


def test_run_with_json_loads_nothing_heavy():
    script = (
        "import atexit, sys; from damrisk.cli import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main(sys.argv[1:])"
    )
    arguments = ("run", CASES / "monte-carlo.yaml", "--json", "--trials", "100")
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    loaded = set(done.stderr.split())
    assert "numpy" in loaded
    assert not loaded & {"pandas", "rich", "neo4j", "plotly", "streamlit", "graphstore", "sqlite3"}


def test_starting_loads_no_scipy():
    script = "import sys, damrisk.cli.app, engine.evaluation; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "engine.formulas.fitted.records" in loaded
    assert "scipy" not in loaded


def test_damage_that_is_not_given_is_not_shown_as_zero(cli):
    assert "$0" not in cli.text("run", CASES / "one-pathway.yaml")
