import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from graphstore import NoPortfolioError, StoreError, open_store
from graphstore.migrations import FORMAT
from graphstore.sqlite import database
from tests.folders import PROJECT
from tests.graphstore.sample import DAMS, fill, save, simple


@pytest.fixture
def path(tmp_path):
    with open_store(tmp_path / "Dämme 50% #1.db", create=True) as store:
        fill(store)
        return Path(store.address)


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


def test_a_mistyped_path_makes_no_file(tmp_path):
    with pytest.raises(NoPortfolioError):
        open_store(tmp_path / "typo.db")
    with pytest.raises(StoreError, match="no folder"):
        open_store(tmp_path / "typo" / "portfolio.db", create=True)
    with pytest.raises(StoreError, match="is a folder"):
        open_store(tmp_path, create=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("create", [False, True])
@pytest.mark.parametrize("content", [b"id,name\n" * 100, b"x", None])
def test_another_kind_of_file_is_left_alone(tmp_path, content, create):
    other = tmp_path / "other.db"
    if content is None:
        execute(other, "CREATE TABLE dams (id)")
    else:
        other.write_bytes(content)
    before = other.read_bytes()
    with pytest.raises(StoreError, match="not a damrisk portfolio"):
        open_store(other, create=create)
    assert other.read_bytes() == before


def test_a_newer_format_is_refused_even_once_open(path):
    with open_store(path) as store:
        execute(path, f"PRAGMA user_version = {FORMAT + 1}")
        for use in (
            lambda: open_store(path, create=True),
            store.dams,
            lambda: save(store, simple()),
        ):
            with pytest.raises(StoreError, match="newer damrisk"):
                use()


def test_a_file_cut_short_is_reported(path):
    path.write_bytes(path.read_bytes()[:9000])
    with pytest.raises(StoreError, match="is damaged"):
        open_store(path).rank_dams()


def test_a_file_deleted_while_open_is_not_made_again(path):
    with open_store(path) as store:
        path.unlink()
        with pytest.raises(StoreError, match="cannot be opened"):
            save(store, simple())
    assert not path.exists()


def test_a_full_disk_changes_nothing(path, monkeypatch):
    connect = sqlite3.connect

    def with_no_room(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")  # SQLite then fails as it does on a full disk
        return db

    monkeypatch.setattr(sqlite3, "connect", with_no_room)
    with open_store(path) as store:
        with pytest.raises(StoreError, match="disk is full"):
            save(store, *(simple(str(i)) for i in range(20)))
        assert tuple(saved.dam for saved in store.load_many()) == DAMS


def test_a_lock_that_never_ends_is_reported(path, monkeypatch, caplog):
    monkeypatch.setattr(database, "_WAIT_IN_SILENCE", 0)
    monkeypatch.setattr(database, "LONGEST_WAIT", 1.5)
    with open_store(path) as store, closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert len(store.dams()) == 3
        with pytest.raises(StoreError, match="locked by another program"):
            save(store, simple())
    assert "Waiting" in caplog.text


def test_a_model_edited_behind_our_back_is_noticed_and_can_be_mended(path):
    execute(path, "UPDATE nodes SET properties = replace(properties, '0.0005', '0.5')")
    with open_store(path) as store:
        with pytest.raises(StoreError, match="by another program"):
            store.load("cedar")
        store.remove(["cedar"], author="ann")
        save(store, store.load_revision("cedar"))
        assert store.load("cedar").dam == DAMS[2]


def test_the_embedded_store_does_not_import_the_driver(path):
    code = "import sys, graphstore; graphstore.open_store(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", code, path], cwd=PROJECT, text=True
    ).split()
    assert "sqlite3" in modules
    assert "neo4j" not in modules
