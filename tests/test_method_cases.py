"""The methods that RMC-TotalRisk has too, run as a user would run them.

`expected.yaml` is read as in `test_doubt_cases.py`.
"""

import pytest
import yaml

from tests.command_line import field
from tests.folders import CASES
from tests.test_doubt_cases import answer

FOLDER = CASES / "methods"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: " then ".join(case["run"]))
def test_a_case(case, cli):
    found = answer(case, FOLDER, cli)
    for path, right in case["right"].items():
        assert field(found, path) == pytest.approx(right, rel=case.get("within", 0.01), abs=0)
    for path, published in case.get("published", {}).items():
        assert field(found, path) == pytest.approx(published, rel=0.007, abs=0)
