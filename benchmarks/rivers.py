"""The cascades of 10,000 linked dams, on both stores: `python -m benchmarks.rivers [DAMS]`.

Each dam floods a town of its own, and a city that all share. Questions are timed on an open
portfolio, as the median of five calls.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random

from benchmarks.measure import Figure, seconds, show
from damrisk import Portfolio, Upload
from tests.neo4j_server import Neo4jServer

HEAP = "-Xmx4g"
SHAPES: dict[str, Callable[[int, Random], tuple[int | None, float]]] = {
    "rivers of 10": lambda dam, random: (dam - 1 if dam % 10 else None, random.random()),
    "one branching river": lambda dam, random: (random.randrange(dam), random.random()),
    "one chain, each link certain": lambda dam, random: (dam - 1, 1.0),
}
"""The dam below each but the first, and the chance of their link."""


def run(dams: int = 10_000) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _questions("SQLite", str(Path(scratch, "portfolio.db")), dams)
        with Neo4jServer(Path(scratch, "neo4j"), jvm=[HEAP]) as server:
            os.environ.update(server.environment)
            yield from _questions("Neo4j", server.address, dams)


def _questions(store: str, address: str, dams: int) -> Iterator[Figure]:
    with Portfolio(address, create=True) as portfolio:
        portfolio.import_files(register(dams), batch=1000)
        for shape in SHAPES:
            at = f"{store}, {dams:,} dams in {shape}"
            sheet = links(dams, shape)
            importing = partial(portfolio.import_files, sheet)
            yield Figure(f"{at}: import the links", seconds(importing, 1), "s")
            yield Figure(f"{at}: cascades", seconds(portfolio.cascades), "s", 3)


def register(dams: int) -> Upload:
    random, rows = Random(0), ["Dam,PFM,Loading,AFP,Life loss,Center"]
    for dam in range(dams):
        start = f"{_name(dam)},Piping,static,{10 ** random.uniform(-6, -3):.1e}"
        rows.append(f"{start},{random.randint(1, 50)},Town {dam} (fictional)")
        rows.append(f"{start},{random.uniform(0, 500):.2f},City (fictional)")
    return Upload("register.csv", "\n".join(rows).encode())


def links(dams: int, shape: str) -> Upload:
    random, rows = Random(1), ["Dam,Downstream dam,Chance"]
    for dam in range(1, dams):
        below, chance = SHAPES[shape](dam, random)
        rows.append(f"{_name(dam)}," + ("," if below is None else f"{_name(below)},{chance:.2f}"))
    return Upload("links.csv", "\n".join(rows).encode())


def _name(dam: int) -> str:
    return f"Dam {dam} (fictional)"


if __name__ == "__main__":
    sys.exit(not show(run(*map(int, sys.argv[1:]))))
