"""`uncertainty` on a real Dask cluster on loopback, whose parts are killed or frozen."""

import signal
from contextlib import contextmanager

import pytest

from tests.damrisk.uncertain_dams import uniform_portfolio
from tests.ports import free_port
from tests.processes import command, ending, posix_only, press_ctrl_c, python

pytest.importorskip("distributed")
pytestmark = posix_only

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
ENDLESS = """
import time, damrisk.workers, damrisk.workers.cluster
def endless(*_):
    print("working", flush=True)
    time.sleep(9999)
damrisk.workers._work = endless
# Patient while the cluster starts, and then not.
health = damrisk.workers.cluster._Health
check = health.check
def impatient(self):
    self._patience = {patience}
    check(self)
health.check = impatient
damrisk.workers.CONNECT_SECONDS = 100
damrisk.workers.cluster._SECONDS_BETWEEN_CHECKS = 0
damrisk.workers.cluster._SILENCE_OF_A_LOST_WORKER = 1
"""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    file = tmp_path_factory.mktemp("store") / "p.db"
    uniform_portfolio(file).close()
    return file


@contextmanager
def at_work(store, patience=2):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    arguments = ("uncertainty", "--scheduler", address, "--store", store)
    with (
        python("-m", "distributed.cli.dask_scheduler", "--port", port, *ON_LOOPBACK) as scheduler,
        python(
            "-m", "distributed.cli.dask_worker", address, "--no-nanny", "--nthreads=1", *ON_LOOPBACK
        ) as worker,
        command(*arguments, after=ENDLESS.format(patience=patience)) as process,
    ):
        assert worker.stdout.readline() == "working\n"
        yield {"scheduler": scheduler, "worker": worker}, process


@pytest.mark.parametrize("how", ["SIGKILL", "SIGSTOP"])
@pytest.mark.parametrize(
    ("part", "says"), [("worker", "has lost its last worker"), ("scheduler", "has stopped, or")]
)
def test_a_lost_part_gives_one_line(store, part, says, how):
    with at_work(store) as (parts, process):
        parts[part].send_signal(getattr(signal, how))
        status, errors = ending(process)
    assert status == 1
    assert errors.startswith("Error: ")
    assert says in errors
    assert errors.count("\n") == 1


def test_ctrl_c_does_not_wait_even_for_a_frozen_scheduler(store):
    with at_work(store, patience=9999) as (parts, process):
        parts["scheduler"].suspend()
        press_ctrl_c(process)
        status, errors = ending(process)
    assert status == 130
    assert "Traceback" not in errors
