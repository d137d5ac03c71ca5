"""Categories, dates, actions and reviews, run as a user would run them."""

import shutil
from pathlib import Path

import pytest
import yaml

from tests.folders import CASES

FOLDER = CASES / "tracking"
EXPECTED = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


def at(rows, path):
    """A row goes by its place or its dam."""
    if path == "count":
        return len(rows)
    row, field = path.split(".")
    named = (each for each in rows if each.get("dam") == row)
    return (next(named) if row.isalpha() else rows[int(row)])[field]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["run"][-1])
def test_a_case(case, cli, store_address):
    shutil.copytree(FOLDER, Path.cwd(), dirs_exist_ok=True)
    *before, last = ([*command.split(), "--store", store_address] for command in case["run"])
    for command in before:
        cli.text(*command)
    found = cli.json(*last)
    for path, right in case["right"].items():
        assert at(found, path) == (right if isinstance(right, str) else pytest.approx(right, 0.01))


def test_every_question_prints_and_saves(cli):
    shutil.copytree(FOLDER, Path.cwd(), dirs_exist_ok=True)
    sheets = ("2021.csv", "actions.csv", "reviews.csv")
    cli.text("import", *sheets, "--scale", "scale.yaml", "--date", "2021-03-01")
    expected = {
        "rank pfms --confidence low": "~3.2e-4",
        "rank dams --as-of 2021-02-28": "Dams not assessed: 2",
        "actions --status done": "Stockpile",
        "actions --history": "added",
        "reviews": "2099-03-01",
        "reviews --history": "added",
        "unaddressed": "addresses 0",
        "reassess": "2021-12-01",
        "trend": "2021-03-01",
        "changes --since 2020-01-01": "newly",
        "settings": "0.0001 to 0.001",
    }
    for command, words in expected.items():
        assert words in " ".join(cli.text(*command.split()).split()), command
        if command != "settings":
            cli.text(*command.split(), "--output", "saved.xlsx")
    assert "year, month and day" in cli.refusal("changes", "--since", "03/04/2022")
