"""Models that once gave a wrong plan, ranking or sequence, run as a user would run them.

`expected.yaml` is read as in `test_doubt_cases.py`.
"""

import pytest
import yaml

from tests.folders import CASES
from tests.test_doubt_cases import answer, at

FOLDER = CASES / "plans"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: " then ".join(case["run"]))
def test_a_case(case, cli):
    found = answer(case, FOLDER, cli)
    for path, right in case.get("right", {}).items():
        assert at(found, path) == (right if isinstance(right, str) else pytest.approx(right))
