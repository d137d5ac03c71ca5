"""Curves and elicitation sheets that were once misread or refused, run as a user would run them.

In `expected.yaml`, `right` holds values of the command's JSON, and `refused` is a pattern that its
refusal must match.
"""

import re
import shutil
from pathlib import Path

import pytest
import yaml

from tests.folders import CASES

FOLDER = CASES / "curves"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["run"][0])
def test_a_case(case, cli):
    shutil.copytree(FOLDER, Path.cwd(), dirs_exist_ok=True)
    (command,) = (command.split() for command in case["run"])
    if "refused" in case:
        said = " ".join(cli.refusal(*command).split())
        assert re.search(case["refused"], said)
        assert "sort" not in said.lower()
    else:
        found = cli.json(*command)
        for figure, right in case["right"].items():
            assert found[figure] == pytest.approx(float(right), rel=0.01, abs=0)
