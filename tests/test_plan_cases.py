"""Models that once gave a wrong plan, ranking or sequence, run as a user would run them.

`expected.yaml` is read as in `test_doubt_cases.py`.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
import yaml

from tests.folders import CASES
from tests.test_doubt_cases import at

FOLDER = CASES / "plans"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: " then ".join(case["run"]))
def test_a_case(case, cli):
    shutil.copytree(FOLDER, Path.cwd(), dirs_exist_ok=True)
    *before, last = (command.split() for command in case["run"])
    for command in before:
        cli.text(*command)
    outcome = cli.run(*last, "--json")
    assert outcome.code == 0, outcome.err
    found = json.loads(outcome.out)
    for path, right in case.get("right", {}).items():
        assert at(found, path) == (right if isinstance(right, str) else pytest.approx(right))
    if "says" in case:
        assert re.search(case["says"], " ".join(outcome.err.split()))
