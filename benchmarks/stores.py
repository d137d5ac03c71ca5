"""Both stores at 100, 1,000 and 10,000 dams: `python -m benchmarks.stores [SIZE ...]`.

An import has two halves: making and evaluating the generated dams, and saving them in one
transaction. The first does not depend on the store, so it is run once and counted for both.
Questions are timed on an open store, as the median of five calls.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from random import Random

import psutil

from benchmarks.measure import Figure, Finished, command, seconds, show
from damrisk.demo import fictional_dams
from damrisk.portfolio.connection import stored_entry
from damrisk.workers import in_parallel
from graphstore import Filter, InventoryRow, Question, Store, open_store
from tests.neo4j_server import Neo4jServer

SIZES = (100, 1_000, 10_000)
INVENTORY_ROWS = 92_000
HEAP = "-Xmx14g"  # what docs/neo4j.md asks for 10,000 dams in one import


def run(sizes: Sequence[int] = SIZES) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        made = {size: _apart("make", folder / f"{size}.pickle", size) for size in sizes}
        for size, finished in made.items():
            yield Figure(f"Make and evaluate {size:,} dams", finished.seconds, "s")
            yield Figure(f"Make and evaluate {size:,} dams: memory", finished.megabytes, "MB")

        def imports(name: str, addresses: Iterator[str]) -> Iterator[Figure]:
            whole = {}
            for size, address in zip(sizes, addresses, strict=False):
                saved = _apart("save", folder / f"{size}.pickle", address)
                whole[size] = made[size].seconds + saved.seconds
                at = f"{name}, {size:,} dams"
                yield Figure(f"{at}: save all", saved.seconds, "s")
                yield Figure(f"{at}: save all, memory", saved.megabytes, "MB")
                with open_store(address) as store:
                    yield from _questions(at, store)
            if {1_000, 10_000} <= whole.keys():
                ratio = whole[10_000] / whole[1_000]
                yield Figure(f"{name}: import of 10,000 dams over 1,000", ratio, "times", 12)
            with open_store(address) as store:
                yield from _inventory(name, store)

        yield from imports("SQLite", (str(folder / f"{size}.db") for size in sizes))
        with Neo4jServer(folder / "neo4j", jvm=[HEAP]) as server:
            os.environ.update(server.environment)
            _apart("save", folder / f"{sizes[0]}.pickle", server.address)  # Java starts cold
            yield from imports("Neo4j", _emptied(server))
            resident = psutil.Process(server.process.pid).memory_info().rss / 1e6
            yield Figure(f"Neo4j: the server's memory at the end, with {HEAP}", resident, "MB")


def _apart(*arguments: object) -> Finished:
    """Half an import, in a process of its own so that its memory can be told."""
    return command(sys.executable, "-m", "benchmarks.stores", *arguments)


def _make(file: str, size: str) -> None:
    entries = in_parallel(stored_entry, fictional_dams(int(size)), int(size))
    with Path(file).open("wb") as out:
        pickle.dump([entry for _, entry in entries], out)


def _save(file: str, address: str) -> None:
    with Path(file).open("rb") as entries, open_store(address, create=True) as store:
        store.save(pickle.load(entries), author="benchmark")


def _emptied(server: Neo4jServer) -> Iterator[str]:
    while True:
        server.clear()
        yield server.address


def _questions(at: str, store: Store) -> Iterator[Figure]:
    top = Question(top=20)
    chosen = Question(top=20, where=Filter({"dam_type": ["earthfill"]}, statuses=["active"]))
    dam = store.load("FD0002").dam
    edits = (dam.model_copy(update={"description": f"Edit {i}"}) for i in range(5))

    def save() -> None:
        store.save([stored_entry(next(edits))], author="benchmark")

    for name, work, target in (
        ("top 20 PFMs", partial(store.rank_pfms, top), 0.5),
        ("top 20 PFMs, filtered", partial(store.rank_pfms, chosen), None),
        ("top 20 dams", partial(store.rank_dams, top), None),
        ("load one dam", partial(store.load, dam.id), 0.1),
        ("evaluate and save one dam", save, 0.5),
    ):
        yield Figure(f"{at}: {name}", seconds(work), "s", target)


def inventory_rows() -> list[InventoryRow]:
    """Made-up rows with as many facts as are kept of the National Inventory of Dams."""
    random = Random(0)
    return [
        InventoryRow(
            f"XX{row:05}",
            f"Fictional dam {row}",
            {f"attribute_{i}": f"Value {random.randrange(10**i)}" for i in range(18)},
        )
        for row in range(INVENTORY_ROWS)
    ]


def _inventory(name: str, store: Store) -> Iterator[Figure]:
    rows = inventory_rows()
    taken = seconds(partial(store.save, inventory=rows, author="benchmark"), repeats=1)
    yield Figure(f"{name}: save {INVENTORY_ROWS:,} inventory rows", taken, "s", 60)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["make", file, size]:
            _make(file, size)
        case ["save", file, address]:
            _save(file, address)
        case sizes:
            show(run([int(size) for size in sizes] or SIZES))
