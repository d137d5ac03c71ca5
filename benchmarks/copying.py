"""A large backup restored into Neo4j with 1 GB of heap: `python -m benchmarks.copying [DAMS]`.

To save time, 100 generated dams are evaluated, and each is stored under many ids.
"""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

from benchmarks.measure import DAMRISK, Figure, command, show
from benchmarks.stores import INVENTORY_ROWS, inventory_rows
from damrisk.demo import fictional_dams
from engine.evaluation import evaluate_all
from graphstore import Entry, Question, open_store, prepare, with_id
from tests.neo4j_server import Neo4jServer


def run(count: int = 10_000) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        backup, top = Path(folder, "backup.db"), Question(top=100)
        with open_store(backup, create=True) as store:
            store.save(_entries(count), inventory_rows(), author="benchmark")
            worst = store.rank_pfms(top)
        with Neo4jServer(Path(folder, "neo4j"), jvm=["-Xmx1g"]) as server:
            os.environ.update(server.environment)
            done = command(*DAMRISK, "copy", "--store", backup, "--to", server.address, "--json")
            assert json.loads(done.output) == {"dams": count, "inventory": INVENTORY_ROWS}
            with open_store(server.address) as store:
                assert (len(store.dams()), store.rank_pfms(top)) == (count, worst)
    what = f"Copy {count:,} dams and {INVENTORY_ROWS:,} inventory rows into a heap of 1 GB"
    yield Figure(what, done.seconds, "s")
    yield Figure(f"{what}: damrisk's memory", done.megabytes, "MB")


def _entries(count: int) -> Iterator[Entry]:
    evaluated = [(dam, evaluate_all(dam)) for dam in fictional_dams(100)]
    for number, (dam, results) in zip(range(count), cycle(evaluated)):
        yield prepare(with_id(dam, f"FD{number:05}"), lambda _, results=results: results)


if __name__ == "__main__":
    show(run(*map(int, sys.argv[1:])))
