"""A copy that is cut short leaves nothing that opens as a portfolio, and can be run again."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from graphstore import NoPortfolioError, StoreError, copy_store, open_store
from graphstore.migrations import FORMAT
from tests.folders import PROJECT
from tests.graphstore.sample import fill, save, simple
from tests.graphstore.test_copying import everything
from tests.graphstore.writer import writer


@pytest.fixture
def source(tmp_path):
    with open_store(tmp_path / "source.db", create=True) as opened:
        fill(opened)
        yield opened


def holds(address, source):
    with open_store(address) as copy:
        return everything(copy) == everything(source)


def test_a_copy_that_is_killed(source, store_address, tmp_path, request):
    with writer(store_address, "copy", source.address) as process:
        assert process.stdout.readline() == "written\n"
        process.kill()
    if "://" in store_address:
        server = request.getfixturevalue("neo4j_server")
        [left] = server.run("MATCH (p:DamriskPortfolio), (d:Dam) RETURN p.format, count(d)")
        assert left["count(d)"] == 3
        assert left["p.format"] > FORMAT  # so earlier releases refuse it too
        for create in (False, True):
            with pytest.raises(StoreError, match=r"unfinished copy.*run it again"):
                open_store(store_address, create=create)
    else:
        assert Path(store_address).stat().st_size > 0
        with pytest.raises(NoPortfolioError):
            open_store(store_address)
    with open_store(tmp_path / "other.db", create=True) as other:
        save(other, simple())
        assert copy_store(other.contents, store_address).revisions == {"A": 1}
        assert holds(store_address, other)


@pytest.mark.skipif(os.name == "nt", reason="It sets a POSIX limit.")
def test_a_copy_that_runs_out_of_room(source, tmp_path):
    import resource

    save(source, *(simple(str(i)) for i in range(100)))
    room, target = Path(source.address).stat().st_size * 3 // 4, tmp_path / "out" / "backup.db"
    target.parent.mkdir()
    finished = subprocess.run(
        [sys.executable, "-B", "-m", "damrisk", "copy", "--store", source.address, "--to", target],
        cwd=PROJECT,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 1
    assert str(target) in finished.stderr
    assert list(target.parent.iterdir()) == []


def test_a_source_that_cannot_be_read_leaves_no_target(store_address):
    def unreadable():
        raise StoreError("The source is damaged.")

    with pytest.raises(StoreError, match="The source"):
        copy_store(unreadable, store_address)
    with pytest.raises(NoPortfolioError):
        open_store(store_address)


def test_an_empty_portfolio_takes_a_copy_and_a_full_one_does_not(source, store):
    copy_store(source.contents, store.address)
    assert everything(store) == everything(source)
    with pytest.raises(StoreError, match="holds a portfolio already"):
        copy_store(lambda: pytest.fail("The target is checked first."), store.address)


def test_a_save_made_while_the_source_is_read_is_not_overwritten(source, store_address):
    def read():
        with open_store(store_address, create=True) as target:
            save(target, simple())
        return source.contents()

    with pytest.raises(StoreError, match="holds a portfolio already"):
        copy_store(read, store_address)
    with open_store(store_address) as target:
        assert [dam.id for dam in target.dams()] == ["A"]


def test_the_manuals_way_to_give_up_a_copy_into_neo4j(source, neo4j_server, neo4j_address):
    def interrupt(done, total):
        raise KeyboardInterrupt

    manual = (PROJECT / "docs" / "neo4j.md").read_text(encoding="utf-8")
    [giving_up] = re.findall("```text\n(MATCH .*?)```", manual, re.DOTALL)
    with pytest.raises(KeyboardInterrupt):
        copy_store(source.contents, neo4j_address, interrupt)
    neo4j_server.run(giving_up)
    assert neo4j_server.run("MATCH (n) RETURN n") == []
    copy_store(source.contents, neo4j_address)
    neo4j_server.run(giving_up)
    assert holds(neo4j_address, source)


def test_of_two_copies_into_neo4j_the_later_wins_whole(source, neo4j_address, tmp_path):
    def overtake(done, total):
        with pytest.raises(StoreError, match="unfinished copy"):
            save(already_open, simple("B"))
        copy_store(other.contents, neo4j_address)

    with (
        open_store(tmp_path / "other.db", create=True) as other,
        open_store(neo4j_address, create=True) as already_open,
    ):
        save(other, simple())
        with pytest.raises(StoreError, match="Another copy"):
            copy_store(source.contents, neo4j_address, overtake)
        assert holds(neo4j_address, other)
