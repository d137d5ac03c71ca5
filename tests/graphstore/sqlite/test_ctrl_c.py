"""Ctrl-C while SQLite works or waits. Unless it gets through, each of these takes minutes."""

import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest

import damrisk
from graphstore import open_store
from tests.damrisk.three_dams import lower
from tests.folders import PROJECT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It sends a POSIX signal.")

ENDLESS = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT {} AS x FROM n"
ONE_LONG_STEP = "SELECT hex(zeroblob(2e7)) LIKE '%' || hex(zeroblob(2e4)) || '1' AS x"


@pytest.fixture
def path(tmp_path):
    with damrisk.Portfolio(tmp_path / "portfolio.db", create=True) as portfolio:
        portfolio.save(lower())
    return tmp_path / "portfolio.db"


@pytest.fixture
def ctrl_c_soon():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    yield timer.start
    timer.cancel()
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize("total", ["max(i)", "ascending_sum(nullif(i, i))"])
def test_a_statement_of_ours(path, ctrl_c_soon, total):
    store = open_store(path)
    ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        store._read(lambda tx: tx._column(ENDLESS.format(total)))


def test_a_query_stops_and_lets_go_of_the_file(path, ctrl_c_soon):
    with damrisk.Portfolio(path) as portfolio:
        ctrl_c_soon()
        with pytest.raises(KeyboardInterrupt):
            portfolio.query(ENDLESS.format("max(i)"), seconds=600)
        assert portfolio.change_settings(vsl=1e6).vsl == 1e6


def test_finished_work_does_not_wait_for_another_writer(path):
    def ctrl_c(task, done, total):
        if done:
            raise KeyboardInterrupt

    with closing(sqlite3.connect(path)) as other, damrisk.Portfolio(path, progress=ctrl_c) as ours:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(KeyboardInterrupt):
            ours.uncertainty(trials=100)


@pytest.mark.parametrize(
    ("lock", "command"),
    [
        ("", ["query", ONE_LONG_STEP, "--seconds", "600"]),
        ("BEGIN EXCLUSIVE", ["rank", "dams"]),
        ("BEGIN IMMEDIATE", ["remove", "lower"]),
        ("BEGIN; SELECT * FROM dams", ["remove", "lower"]),
    ],
    ids=["query", "to read", "to write", "to commit"],
)
def test_a_command_ends_with_status_130(path, lock, command):
    code = "import damrisk.portfolio, damrisk.cli as c, pandas; print(flush=True); c.main()"
    before = path.read_bytes()
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.executescript(lock)
        with subprocess.Popen(
            [sys.executable, "-c", code, *command, "--store", path],
            cwd=PROJECT,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process:
            process.stdout.readline()
            time.sleep(1.5)
            process.send_signal(signal.SIGINT)
            try:
                assert process.wait(20) == 130
            finally:
                process.kill()
            assert b"Traceback" not in process.stderr.read()
    assert path.read_bytes() == before
