import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import psutil
import pytest

from damrisk import workers
from damrisk.workers import in_parallel
from engine.errors import DamriskError, InputError, Problem
from tests.folders import PROJECT

PROBLEM = Problem("no such table", ("tables", "x"), "cedar.yaml:4")


def square(number):
    return number * number


def process_id(seconds):
    time.sleep(seconds)
    return os.getpid()


def refuse_seven(number):
    if number == 7:
        raise InputError([PROBLEM])
    return number


def die_once(marker, number):
    if number == 5 and not marker.exists():
        marker.touch()
        os._exit(1)
    return number * number


def test_workers_give_every_outcome_and_read_only_a_little_ahead():
    read, told, found = [], [], {}
    items = (read.append(number) or number for number in range(3000))
    progress = lambda *counts: told.append(counts)  # noqa: E731
    for position, outcome in in_parallel(square, items, 3000, workers=2, progress=progress):
        found[position] = outcome
        assert len(read) - len(found) <= 4 * 64
    assert found == {number: number**2 for number in range(3000)}
    assert told == [(done, 3000) for done in range(3001)]


def test_a_small_job_stays_in_this_process():
    assert {pid for _, pid in in_parallel(process_id, [0] * 50, 50)} == {os.getpid()}


def test_a_long_job_moves_to_workers_and_loses_no_item(monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_A_POOL", 0.1)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    found = dict(in_parallel(process_id, [0.3] * 4, 4))
    assert sorted(found) == [0, 1, 2, 3]
    assert found[0] == os.getpid() != found[3]


def test_an_error_comes_back_whole():
    with pytest.raises(InputError) as caught:
        list(in_parallel(refuse_seven, range(20), 20, workers=2))
    assert caught.value.problems == (PROBLEM,)


def test_a_worker_that_dies_is_explained(tmp_path):
    with pytest.raises(DamriskError, match="ended unexpectedly"):
        list(in_parallel(partial(die_once, tmp_path / "died"), range(9), 9, workers=2))


def test_closing_early_ends_busy_workers():
    with closing(in_parallel(process_id, [0, 600, 600, 600], 4, workers=2)) as outcomes:
        _, pid = next(outcomes)
    assert not psutil.pid_exists(pid)


@pytest.mark.parametrize(
    "choice", [{"workers": 0}, {"workers": 61}, {"workers": 2, "scheduler": "x"}]
)
def test_impossible_choices_are_refused(choice):
    with pytest.raises(DamriskError, match="workers"):
        list(in_parallel(square, [1], 1, **choice))


@pytest.fixture
def script(tmp_path):
    """A user's script with no `__main__` guard, once two of its items have finished."""
    file = tmp_path / "script.py"
    file.write_text(
        "import time\n"
        "from damrisk.workers import in_parallel\n"
        "print('start', flush=True)\n"
        "try:\n"
        "    for position, _ in in_parallel(time.sleep, [2, 2, 600, 600], 4, workers=2):\n"
        "        print('done', flush=True)\n"
        "except KeyboardInterrupt:\n"
        "    print('stopped')\n",
        encoding="utf-8",
    )
    with psutil.Popen(
        [sys.executable, file],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=os.environ | {"PYTHONPATH": str(PROJECT)},
        start_new_session=True,
    ) as process:
        assert [process.stdout.readline() for _ in range(3)] == ["start\n", "done\n", "done\n"]
        family = [process, *process.children(recursive=True)]
        yield process
        for member in family:
            if member.is_running():
                member.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is sent as a POSIX signal")
def test_ctrl_c_stops_a_script_quietly(script):
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=60) == ("stopped\n", "")


def test_workers_do_not_outlive_a_parent_that_is_killed(script):
    script.kill()
    # The pipes close only when every process that inherited them has gone.
    assert script.communicate(timeout=30)[0] == ""


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local


def test_a_cluster_finishes_the_work_when_it_loses_a_worker(cluster, tmp_path):
    work = partial(die_once, tmp_path / "died")
    found = sorted(in_parallel(work, range(40), 40, scheduler=cluster.scheduler_address))
    assert (tmp_path / "died").exists()
    assert found == [(number, number**2) for number in range(40)]


def test_an_error_comes_back_whole_from_a_cluster(cluster):
    with pytest.raises(InputError) as caught:
        list(in_parallel(refuse_seven, range(20), 20, scheduler=cluster.scheduler_address))
    assert caught.value.problems == (PROBLEM,)


def test_a_cluster_worker_that_runs_out_of_memory_is_explained(cluster):
    with pytest.raises(DamriskError, match=r"^A worker of the cluster at .* ran out of memory"):
        list(in_parallel(bytearray, [2**60], 1, scheduler=cluster.scheduler_address))


def test_a_cluster_with_another_engine_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(workers, "ENGINE_VERSION", -1)
    with pytest.raises(DamriskError, match="another version"):
        list(in_parallel(square, [1], 1, scheduler=cluster.scheduler_address))


def test_a_cluster_that_lacks_a_module_is_explained(cluster):
    with pytest.raises(DamriskError, match='no module "not_installed"'):
        list(in_parallel(__import__, ["not_installed"], 1, scheduler=cluster.scheduler_address))


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_explained(address):
    pytest.importorskip("distributed")
    with pytest.raises(DamriskError, match="tcp://HOST:8786"):
        list(in_parallel(square, [1], 1, scheduler=address))


def test_a_scheduler_that_does_not_answer_is_explained(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(DamriskError, match="No Dask scheduler answers"):
            list(in_parallel(square, [1], 1, scheduler=address))
