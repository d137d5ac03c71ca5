"""How long a command keeps its user waiting when Neo4j is busy, locked or frozen."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator

import psutil

from benchmarks.measure import DAMRISK, Figure, show
from graphstore import open_store
from tests.graphstore.neo4j.test_link import (
    BLOCKED,
    ENDLESS,
    RUNNING,
    locked_by_another_program,
    wait_until,
)
from tests.graphstore.sample import fill
from tests.neo4j_server import Neo4jServer


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as home, Neo4jServer(home) as server:
        os.environ.update(server.environment)
        with open_store(server.address, create=True) as store:
            fill(store)
        java = psutil.Process(server.process.pid)

        def until_it_ends(stuck: str, then: Callable[[subprocess.Popen], object], status: int):
            """From the moment at which something is done to a command that is stuck."""
            arguments = ("query", ENDLESS) if stuck == RUNNING else ("remove", "alder")
            command = [*DAMRISK, *arguments, "--store", server.address]
            wait_until(server, stuck, found=False)
            with subprocess.Popen(command) as process:
                wait_until(server, stuck)
                start = time.perf_counter()
                then(process)
                assert process.wait() == status
                return time.perf_counter() - start

        with locked_by_another_program(server):
            for during, stuck in (("a query", RUNNING), ("a wait for a lock", BLOCKED)):
                taken = until_it_ends(stuck, lambda it: it.send_signal(signal.SIGINT), 130)
                yield Figure(f"Neo4j: Ctrl-C during {during}", taken, "s", at_most=2)
            taken = until_it_ends(BLOCKED, lambda _: None, 1)
            yield Figure("Neo4j: giving up on a writer that stands still", taken, "s", at_most=70)
        taken = until_it_ends(RUNNING, lambda _: java.suspend(), 1)
        yield Figure("Neo4j: reporting a frozen server", taken, "s", at_most=12)


if __name__ == "__main__":
    show(run())
