"""A store of format 1: questions leave it as it is, and the first save upgrades it."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import damrisk
from graphstore import ConflictError, ReadOnlyError, open_store
from graphstore.migrations import FORMAT, MIGRATIONS
from tests.damrisk.three_dams import UPPER_ALL
from tests.graphstore.sample import entry, save, simple
from tests.graphstore.writer import SAVES, writer
from tests.promises.make_fixtures import HERE, dump

NOBODY = 65534


@pytest.fixture
def on_disk(request, format_1):
    """Gives all that the database holds, read past damrisk, with its format first."""

    def read():
        if "://" in format_1:
            server = request.getfixturevalue("neo4j_server")
            [portfolio] = server.run("MATCH (p:DamriskPortfolio) RETURN p.format AS format")
            stored = dump(server)
            return portfolio["format"], stored["nodes"], stored["edges"]
        with closing(sqlite3.connect(format_1)) as db:
            return db.execute("PRAGMA user_version").fetchone()[0], list(db.iterdump())

    return read


def test_there_is_one_step_for_each_format():
    assert [step.format for step in MIGRATIONS] == list(range(2, FORMAT + 1))


def ask_everything(portfolio):
    assert portfolio.rank_dams()["annual_life_loss"][1] == pytest.approx(UPPER_ALL)
    assert portfolio.monte_carlo("lower", trials=100).to_dict()["trials"] == 100
    one = "RETURN 1 AS one" if "://" in portfolio.address else "SELECT 1 AS one"
    assert list(portfolio.query(one)["one"]) == [1]


def test_reading_only_changes_nothing(format_1, on_disk):
    before = on_disk()
    with damrisk.Portfolio(format_1, read_only=True) as portfolio:
        ask_everything(portfolio)
        with pytest.raises(ReadOnlyError):
            portfolio.upgrade()
    assert on_disk() == before


def test_neither_a_question_nor_a_failed_save_upgrades(format_1, on_disk, tmp_path):
    with damrisk.Portfolio(format_1, create=True) as portfolio:
        ask_everything(portfolio)
        portfolio.copy_to(tmp_path / "backup.db")
    with open_store(format_1) as store, pytest.raises(ConflictError):
        store.save([entry(simple("upper"), based_on=1)], author="ann")
    assert on_disk()[0] == 1


def test_a_save_upgrades_and_a_reader_follows(format_1, on_disk):
    with open_store(format_1, read_only=True) as reader, open_store(format_1) as store:
        assert not reader.is_upgraded()
        save(store, simple())
        assert on_disk()[0] == FORMAT
        assert reader.load("A").dam == simple()


def test_the_upgrade_command(format_1, on_disk, cli):
    assert cli.json("upgrade", "--store", format_1) == {"upgraded": True}
    assert on_disk()[0] == FORMAT
    assert "up to date" in cli.text("upgrade", "--store", format_1)


def test_an_upgrade_that_is_killed_leaves_nothing_and_can_be_run_again(format_1, on_disk):
    before = on_disk()
    with writer(format_1, "upgrade", "") as process:
        assert process.stdout.readline() == "written\n"
        process.kill()
    assert "://" in format_1 or Path(f"{format_1}-journal").exists()
    with damrisk.Portfolio(format_1) as portfolio:
        assert on_disk() == before
        assert portfolio.upgrade()
        assert on_disk()[0] == FORMAT
        ask_everything(portfolio)


def test_several_may_upgrade_at_once(format_1):
    for process in [writer(format_1, "race", name) for name in ("ann", "bob", "cy")]:
        with process:
            assert process.wait() == 0
    with open_store(format_1) as store:
        assert store.is_upgraded()
        assert (len(store.history("shared")), len(store.history("upper"))) == (3 * SAVES, 2)


@contextmanager
def with_no_right_to_write(path):
    path.chmod(0o555)
    root = os.geteuid() == 0  # whom no file's mode stops
    if root:
        os.seteuid(NOBODY)
    try:
        yield
    finally:
        if root:
            os.seteuid(0)
        path.chmod(0o777)


@pytest.mark.skipif(os.name == "nt", reason="It sets POSIX permissions.")
@pytest.mark.parametrize("locked", ["portfolio.db", "."])
@pytest.mark.parametrize("upgraded", [False, True])
def test_a_file_or_folder_that_may_not_be_written(locked, upgraded):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(
            shutil.copyfile(HERE / "format-1" / "portfolio.db", Path(folder, "portfolio.db"))
        )
        if upgraded:
            open_store(file).upgrade()
        with closing(sqlite3.connect(file, isolation_level=None)) as db:
            db.execute("UPDATE dams SET engine_version = 0")
        with damrisk.Portfolio(file, read_only=True) as portfolio:
            ask_everything(portfolio)  # another user may not be able to read what this imports
        for path in (file, file.parent):
            path.chmod(0o777)
        before = file.read_bytes()
        with with_no_right_to_write(file.parent / locked), damrisk.Portfolio(file) as portfolio:
            ask_everything(portfolio)
            with pytest.raises(ReadOnlyError, match="no right to write"):
                portfolio.remove("upper", author="ann")
        assert file.read_bytes() == before
        assert list(file.parent.iterdir()) == [file]
