"""Running out of memory gives one line, wherever it happens."""

import os
import signal
import sys
from multiprocessing.connection import Connection

import pytest

from damrisk.memory import OUT_OF_MEMORY
from tests.processes import command, ending

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on memory")

SCENE = """
import resource, psutil, damrisk.cli
from damrisk.workers import in_parallel
def limit():
    size = psutil.Process().memory_info().vms + 2**16
    resource.setrlimit(resource.RLIMIT_AS, (size, size))
def fill(_):
    limit()
    held = []
    while True:
        held.append(bytes(10_000))
def in_pydantic():
    import pydantic
    class Model(pydantic.BaseModel):
        @pydantic.model_serializer
        def big(self):
            return bytearray(2**60)
    Model().model_dump()
def work(_):
    {}
damrisk.cli._dispatch = work
"""


@pytest.mark.parametrize(
    "work",
    [
        "fill(0)",
        "import threading; limit(); threading.Thread().start()",
        "in_pydantic()",
        "limit(); import _sqlite3",
        "list(in_parallel(bytearray, [2**60] * 2, 2, workers=2))",
    ],
)
def test_a_command_says_so_in_one_line(work):
    with command(after=SCENE.format(work)) as process:
        assert ending(process) == (1, f"Error: {OUT_OF_MEMORY}\n")


def die_while_answering(_):
    def send_a_part(connection, data):
        os.write(connection.fileno(), data[:10])
        os.kill(os.getpid(), signal.SIGKILL)

    Connection._send = send_a_part


def test_a_worker_that_is_killed_halfway_through_its_answer_is_not_waited_for():
    scene = """
    from damrisk.workers import in_parallel
    from tests.damrisk.test_memory import die_while_answering
    from damrisk.cli.app import app
    app.command("work")(lambda: list(in_parallel(die_while_answering, [1, 2], 2, workers=2)))
    """
    with command("work", after=scene) as process:
        status, errors = ending(process)
    assert status == 1
    assert errors.startswith("Error: A worker process ended unexpectedly, most often for lack of")
    assert errors.count("\n") == 1
