"""Investigations that were once valued wrongly, run as a user would run them, on ten seeds.

In `expected.yaml`, `right` holds values of the last command's JSON, which come from quadrature.
A ranking's rows are found by their investigations.
"""

import shutil
from pathlib import Path

import pytest
import yaml

from tests.folders import CASES
from tests.test_doubt_cases import at

FOLDER = CASES / "investigations"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))
SEEDS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 28)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: " then ".join(case["run"]))
def test_a_case(case, cli):
    shutil.copytree(FOLDER, Path.cwd(), dirs_exist_ok=True)
    *before, last = (command.split() for command in case["run"])
    for command in before:
        cli.text(*command)
    for seed in SEEDS:
        # Fewer trials make it quicker and no easier.
        found = cli.json(*last, "--seed", seed, *(("--trials", 1000) if seed else ()))
        if isinstance(found, list):
            found = {row["investigation"]: row for row in found}
        for path, right in case["right"].items():
            exactly = isinstance(right, str)
            assert at(found, path) == (
                right if exactly else pytest.approx(right, rel=case["within"])
            )
