"""Registers and inventories that were once misread in silence, imported as a user would.

In `expected.yaml`, `right` holds values of the last command's JSON, and a pair is a range. `says`
and `never_says` are patterns for all that the commands print. `refused` is one for the refusal of
a file that is ambiguous.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
import yaml

from tests.folders import CASES

FOLDER = CASES / "sheets"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


def at(data, path):
    """A row of a list goes by its position, its dam or its alternative."""
    for key in path.split("."):
        if not isinstance(data, list):
            data = data[key]
        elif key == "count" or key.isdigit():
            data = len(data) if key == "count" else data[int(key)]
        else:
            (data,) = (row for row in data if key in (row["dam"], row.get("alternative")))
    return data


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: " then ".join(case["run"]))
def test_a_case(case, cli):
    shutil.copytree(FOLDER, Path.cwd(), dirs_exist_ok=True)
    *before, last = (command.split() for command in case["run"])
    if "refused" in case:
        assert re.search(case["refused"], cli.refusal(*before[0]))
        return
    outcomes = [*(cli.run(*command) for command in before), cli.run(*last, "--json")]
    assert not any(outcome.code for outcome in outcomes), outcomes
    found = json.loads(outcomes[-1].out)
    for path, right in case.get("right", {}).items():
        if isinstance(right, list):
            assert right[0] <= at(found, path) <= right[1]
        elif isinstance(right, str):
            assert at(found, path) == right
        else:
            assert at(found, path) == pytest.approx(right, rel=case.get("within", 0.01), abs=0)
    said = " ".join(" ".join(outcome.out + outcome.err for outcome in outcomes).split())
    assert re.search(case.get("says", ""), said)
    assert "never_says" not in case or not re.search(case["never_says"], said)
