"""Every question, in a process that the system itself keeps from writing to the portfolio."""

import contextlib
import ctypes
import io
import json
import os
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import damrisk
from damrisk.cli import main
from damrisk.demo import fictional_dams
from tests.folders import PROJECT
from tests.graphstore.writer import writer
from tests.promises.make_fixtures import HERE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It sets Linux's permissions.")

QUESTIONS = (
    *("uncertainty --trials 200", "plan --budget 2e7", "sequence", "rank alternatives"),
    *("rank investigations --trials 200", "rank dams --estimate mean", "rank pfms", "ways"),
    *("rank centers --estimate mean", "rank dams --assessed", "removed", "verify"),
)
_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE = 24, 1


def bound_by_permissions():
    """Root gives up, for the program that it starts next, its right to write to any file."""
    if os.geteuid() == 0:
        assert ctypes.CDLL(None).prctl(_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE, 0, 0, 0) == 0


def outcomes(store, commands):
    found = []
    for command in commands:
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main([*command.split(), "--json", "--store", str(store)])
        found.append(err.getvalue() if stop.value.code else json.loads(out.getvalue()))
    return found


def as_a_reader(store, locked, commands):
    code = f"import json, {__name__} as m; print(json.dumps(m.outcomes(*{(str(store), commands)})))"
    locked.chmod(0o555)
    try:
        printed = subprocess.check_output(
            [sys.executable, "-c", code], cwd=PROJECT, preexec_fn=bound_by_permissions
        )
    finally:
        locked.chmod(0o755)
    return json.loads(printed)


@pytest.fixture
def store(tmp_path):
    (tmp_path / "share").mkdir()
    return tmp_path / "share" / "portfolio.db"


@pytest.mark.parametrize(
    ("locked", "results"),
    [("portfolio.db", "fresh"), (".", "fresh"), (".", "stale"), ("portfolio.db", "first release")],
)
def test_the_answers_are_those_of_a_user_who_may_write(store, tmp_path, locked, results):
    if results == "first release":
        shutil.copyfile(HERE / "format-1" / "portfolio.db", store)
    else:
        with damrisk.Portfolio(store, create=True) as portfolio:
            for dam in fictional_dams(2):
                portfolio.save(dam)
    writable = shutil.copyfile(store, tmp_path / "writable.db")
    if results == "stale":
        with contextlib.closing(sqlite3.connect(store, isolation_level=None)) as db:
            db.execute("UPDATE dams SET engine_version = 0")
    before, report = store.read_bytes(), tmp_path / "report.html"
    commands = [*QUESTIONS, f"report --output {report}", "settings --vsl 1e6"]
    *answers, reported, refusal = as_a_reader(store, store.parent / locked, commands)
    assert [answer for answer in (*answers, reported) if isinstance(answer, str)] == []
    assert answers == outcomes(writable, QUESTIONS)
    assert report.stat().st_size
    assert "no right to write" in refusal
    assert (store.read_bytes(), list(store.parent.iterdir())) == (before, [store])


def test_half_a_save_that_a_reader_cannot_undo_is_explained(store):
    with writer(str(store), "killed", "acknowledged") as process:
        assert process.stdout.readline() == "written\n"
        process.kill()
    [refusal] = as_a_reader(store, store, ["rank dams"])
    assert "Ask somebody who may write" in refusal
    assert Path(f"{store}-journal").exists()
