"""Models that once gave a wrong standing with no warning, run as a user would run them.

In `expected.yaml`, `right` holds values of the last command's JSON, and `says` is a pattern that
its notes and warnings must match.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
import yaml

from tests.folders import CASES

FOLDER = CASES / "doubt"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


def at(data, path):
    for key in path.split("."):
        if isinstance(data, list):
            data = len(data) if key == "count" else data[int(key)]
        else:
            data = data[key]
    return data


def answer(case, folder, cli):
    """Run a case, check what it says, and give the JSON of its last command."""
    shutil.copytree(folder, Path.cwd(), dirs_exist_ok=True)
    *before, last = (command.split() for command in case["run"])
    for command in before:
        cli.text(*command)
    outcome = cli.run(*last, "--json")
    assert outcome.code == 0, outcome.err
    if "says" in case:
        assert re.search(case["says"], " ".join(outcome.err.split()))
    return json.loads(outcome.out)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: " then ".join(case["run"]))
def test_a_case(case, cli):
    found = answer(case, FOLDER, cli)
    for path, right in case.get("right", {}).items():
        if isinstance(right, bool):
            assert at(found, path) is right
        else:
            assert at(found, path) == pytest.approx(
                float(right), rel=case.get("within", 0.01), abs=0
            )
