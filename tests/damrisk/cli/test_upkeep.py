"""Damaged files, backups and restores, from the command line."""

import json
import shutil
from pathlib import Path

import pytest

from tests.folders import PROJECT
from tests.graphstore.writer import writer

DAMAGED = PROJECT / "tests" / "graphstore" / "damaged"
"""Five fictional dams, as the first release stored them."""


@pytest.fixture(params=["cut-short", "zeroed-sector", "zeroed-settings"])
def damaged(request, cli):
    return Path(shutil.copyfile(DAMAGED / f"{request.param}.db", "portfolio.db"))


def test_commands_say_that_the_file_is_damaged(cli, damaged):
    before = damaged.read_bytes()
    for command in (
        *("explain FX-002", "rank pfms", "rank dams", "uncertainty", "plan --budget 1e6"),
        *("report --output report.html", "copy --to copy.db", "upgrade", "remove FX-001"),
        *("rename FX-002 X", "settings --vsl 1e6", "sequence"),
    ):
        assert "is damaged" in cli.refusal(*command.split()), command
    assert damaged.read_bytes() == before
    assert [path for path in Path().rglob("*") if path.is_file()] == [damaged]


def test_verify_and_salvage(cli, damaged):
    before, outcome = damaged.read_bytes(), cli.run("verify", "--json", "--output", "damage.csv")
    assert (outcome.code, json.loads(outcome.out)[0]["part"]) == (1, "file")
    assert "is damaged" in outcome.err
    assert Path("damage.csv").exists()
    assert cli.run("verify").code == 1

    outcome = cli.run("salvage", "--to", "rescued.db")
    assert (outcome.code, outcome.out) == (0, "Copied 5 dams and 0 inventory rows.\n")
    assert "could not be checked" in " ".join(outcome.err.split())
    assert damaged.read_bytes() == before
    ranked = cli.json("rank", "dams", "--store", "rescued.db")
    assert sorted(row["dam"] for row in ranked if row["afp"]) == [f"FX-00{i}" for i in range(1, 6)]
    assert "No damage" in cli.text("verify", "--store", "rescued.db")
    assert "holds a portfolio" in cli.refusal("salvage", "--to", "rescued.db")


def test_a_file_with_nothing_left(cli):
    Path("portfolio.db").write_bytes((DAMAGED / "cut-short.db").read_bytes()[:8192])
    assert "nothing in it" in " ".join(cli.run("verify").out.split())
    assert "Restore a backup" in cli.refusal("salvage", "--to", "rescued.db")
    assert not Path("rescued.db").exists()


@pytest.fixture
def crashed(cli, tmp_path):
    """A backup, and a portfolio whose writer was then killed in the middle of a save."""
    cli.text("demo", "--dams", "1", "--no-serve", "--store", "portfolio.db")
    cli.text("copy", "--to", "monday.db")
    cli.text("demo", "--dams", "3", "--no-serve", "--store", "portfolio.db")
    with writer(str(tmp_path / "portfolio.db"), "killed", "acknowledged") as process:
        assert process.stdout.readline() == "written\n"
        process.kill()
    assert Path("portfolio.db-journal").stat().st_size


def test_after_a_crash_verify_undoes_the_unfinished_save(cli, crashed):
    assert cli.json("verify") == []
    assert not Path("portfolio.db-journal").exists()
    assert cli.json("query", "SELECT count(*) AS dams FROM dams") == [{"dams": 5}]


def test_a_backup_copied_over_a_crashed_file_is_ruined_and_says_so(cli, crashed):
    shutil.copyfile("monday.db", "portfolio.db")
    assert "damaged" in cli.refusal("rank", "pfms")
    assert cli.run("verify").code == 1


@pytest.mark.parametrize("moved", [["portfolio.db", "portfolio.db-journal"], ["portfolio.db"]])
def test_the_restore_of_the_manual(cli, crashed, moved):
    Path("aside").mkdir()
    for name in moved:
        shutil.move(name, "aside")
    cli.text("verify", "--store", "monday.db")
    cli.text("copy", "--store", "monday.db", "--to", "portfolio.db")
    assert cli.json("verify") == []
    assert cli.json("rank", "pfms") == cli.json("rank", "pfms", "--store", "monday.db") != []
    if len(moved) == 2:
        assert cli.json("salvage", "--store", "aside/portfolio.db", "--to", "later.db")["dams"] == 5
