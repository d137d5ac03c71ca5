"""Nothing waits for ever: not for a suspended writer, nor for a frozen server, nor after Ctrl+C."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

from graphstore import Analysis, QueryError, StoreError, open_store
from graphstore.neo4j import link, locks
from tests.folders import PROJECT
from tests.graphstore.sample import save, simple
from tests.graphstore.writer import writer

ENDLESS = "UNWIND range(1, 1000000) AS i UNWIND range(1, 1000000) AS j RETURN max(i + j) AS endless"
BLOCKED = "status STARTS WITH 'Blocked'"
RUNNING = "currentQuery STARTS WITH 'UNWIND range'"


@pytest.fixture
def store(neo4j_address, monkeypatch):
    monkeypatch.setattr(link, "_TICKS_BETWEEN_LOOKS", 2)
    with open_store(neo4j_address, create=True) as opened:
        save(opened, simple())
        yield opened


@contextmanager
def locked_by_another_program(server, label="DamriskPortfolio"):
    with server.driver() as driver, driver.session() as session, session.begin_transaction() as tx:
        tx.run(f"MATCH (n:{label}) SET n.theirs = 1 REMOVE n.theirs").consume()
        yield tx


def wait_until(server, condition, *, found=True):
    statement = f"SHOW TRANSACTIONS YIELD status, currentQuery WHERE {condition} RETURN 1"
    deadline = time.monotonic() + 25
    while bool(server.run(statement)) != found:
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_suspended_writer_is_named_and_given_up_on(neo4j_server, store, monkeypatch, caplog):
    monkeypatch.setattr(locks, "_WAIT_IN_SILENCE", 0)
    monkeypatch.setattr(locks, "LONGEST_STANDSTILL", 1)
    with writer(store.address, "hang", "kept") as process:
        try:
            assert process.stdout.readline() == "written\n"
            psutil.Process(process.pid).suspend()
            who = f"on {socket.gethostname()} (damrisk, process {process.pid})"
            with pytest.raises(StoreError, match=re.escape(who)) as caught:
                save(store, simple("refused"))
            [waiting] = caplog.messages
            assert who in waiting
            analysis = Analysis("A", store.dams()[0].fingerprint, "trials", "key", "payload")
            store.keep_analyses([analysis])  # a question is answered all the same
            assert store.analyses("trials", [("A", "key")]) == [analysis]
            wait_until(neo4j_server, BLOCKED, found=False)
            neo4j_server.run(re.search("TERMINATE TRANSACTION '.*'", str(caught.value))[0])
            save(store, simple("later"))
        finally:
            process.kill()
    assert [dam.id for dam in store.dams()] == ["A", "kept", "later"]


def test_a_writer_at_work_is_waited_for_but_not_for_ever(neo4j_server, store, monkeypatch):
    monkeypatch.setattr(locks, "LONGEST_STANDSTILL", 1)
    monkeypatch.setattr(locks, "LONGEST_WAIT", 2.5)
    with ThreadPoolExecutor() as pool, locked_by_another_program(neo4j_server, "Dam") as theirs:
        saving = pool.submit(save, store, simple(p=0.5))
        while not saving.done():
            theirs.run("MATCH (d:Dam) RETURN d.id").consume()
            time.sleep(0.05)
        with pytest.raises(StoreError, match=r"Neo4j's user neo4j at 127.0.0.1.* still saving"):
            saving.result()
        save(store, simple("B"))  # the save that gave up has left the queue
    assert len(store.history("A")) == 1


def test_a_long_statement_is_not_taken_for_silence(neo4j_server, store, monkeypatch):
    monkeypatch.setattr(link, "LONGEST_SILENCE", 2)
    with pytest.raises(QueryError, match="stopped after 3 s"):
        store.query(ENDLESS, seconds=3)


def test_a_frozen_server_is_reported(neo4j_server, store, monkeypatch):
    def freeze(done, total):
        monkeypatch.setattr(link, "LONGEST_SILENCE", 1)
        server.suspend()

    server = psutil.Process(neo4j_server.process.pid)
    dams = [simple(str(i)) for i in range(3)]
    try:
        with pytest.raises(StoreError, match="has stopped answering"):
            save(store, *dams, progress=freeze)
        with pytest.raises(StoreError, match="has stopped answering"):
            store.rank_dams()
    finally:
        server.resume()
    monkeypatch.setattr(link, "LONGEST_SILENCE", 10)
    assert save(store, *dams).dams.added == ("0", "1", "2")


@pytest.mark.skipif(os.name == "nt", reason="It sends a POSIX signal.")
@pytest.mark.parametrize(
    ("command", "stuck"), [(["query", ENDLESS], RUNNING), (["remove", "A"], BLOCKED)]
)
def test_ctrl_c(neo4j_server, store, command, stuck):
    """Unless the command lets go, it stays until the lock is freed or for 30 s."""
    arguments = [sys.executable, "-m", "damrisk", *command, "--store", store.address]
    with (
        locked_by_another_program(neo4j_server),
        subprocess.Popen(arguments, cwd=PROJECT, stderr=subprocess.PIPE, text=True) as process,
    ):
        try:
            wait_until(neo4j_server, stuck)
            process.send_signal(signal.SIGINT)
            assert process.wait(10) == 130
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()
        wait_until(neo4j_server, stuck, found=False)
    assert len(store.dams()) == 1
