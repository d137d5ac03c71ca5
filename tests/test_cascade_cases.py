"""A river of three dams, run as a user would run it, on both stores."""

import pytest
import yaml

from tests.folders import CASES
from tests.test_doubt_cases import answer, at

FOLDER = CASES / "cascades"
RIVER, LOOP = yaml.safe_load((FOLDER / "expected.yaml").read_text(encoding="utf-8"))


@pytest.fixture
def stored(cli, store_address, monkeypatch):
    monkeypatch.setenv("DAMRISK_STORE", store_address)
    return cli


def test_the_river(stored):
    found = {row["dam"]: row for row in answer(RIVER, FOLDER, stored)}
    for path, right in RIVER["right"].items():
        assert at(found, path) == pytest.approx(right, rel=1e-12)


def test_the_loop_is_refused_with_its_cell_and_nothing_is_saved(stored):
    command, *files = LOOP["run"][0].split()
    said = stored.refusal(command, *(FOLDER / name for name in files))
    assert LOOP["refused"] in said
    assert "loop.csv, cell B3" in said
    assert "no portfolio" in stored.refusal("links")


def test_the_commands(cli):
    cli.text("import", FOLDER / "register.csv")
    assert "No dams are linked" in cli.text("cascades")
    assert cli.json("link", "mid", "LOW", "50%")["change"] == "added"
    cli.text("link", "UP", "MID", "0.8", "--included", "--notes", "A study")
    assert [(row["dam"], row["chance"], row["included"]) for row in cli.json("links")] == [
        ("MID", 0.5, False),
        ("UP", 0.8, True),
    ]
    assert "more than 1" in cli.refusal("link", "UP", "MID", "80")
    assert "make a loop" in cli.refusal("link", "LOW", "UP", "1")
    assert 'no dam "OAK"' in cli.refusal("link", "LOW", "OAK", "1")
    for words in (["cascades"], ["threats", "Bay", "--upstream"]):
        assert "screening estimate from mean losses" in " ".join(cli.text(*words).split())
    assert "screening" in cli.run("cascades", "--json").err
    cli.text("unlink", "UP")
    assert [row["dam"] for row in cli.json("links")] == ["MID"]
    assert "no link" in cli.refusal("unlink", "UP")


@pytest.mark.parametrize("name", ["saved.csv", "saved.xlsx"])
def test_saved_links_are_imported_again(cli, name):
    cli.text("import", FOLDER / "register.csv", FOLDER / "links.csv")
    cli.text("link", "UP", "MID", "1/3", "--included", "--notes", "=A study")
    before = cli.json("links")
    cli.text("links", "--output", name)
    report = cli.json("import", FOLDER / "register.csv", name, "--store", "other.db")
    assert not report["warnings"]
    assert cli.json("links", "--store", "other.db") == before
