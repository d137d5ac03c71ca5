"""Kills a writer at random moments: `python -m benchmarks.kills [ON_SQLITE ON_NEO4J [SEED]]`.

A job is a few saves, and the writer acknowledges each. It is first run unharmed, to note what the
store holds after each save. After a kill the store must hold exactly what the last acknowledged
save left, or the next. The rest of the job is then run again, and must end as the unharmed run did.
Models are evaluated beforehand, so that the writer spends its time in the store.
"""

import multiprocessing
import os
import shutil
import signal
import sqlite3
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from typing import NamedTuple

import psutil

from benchmarks.measure import Figure, show
from damrisk.demo import fictional_dams
from damrisk.portfolio.connection import stored_entry
from engine.errors import DamriskError
from graphstore import InventoryRow, NoPortfolioError, Store, StoreError, copy_store, open_store
from graphstore.copying import WholePortfolio
from graphstore.neo4j.gate import UNFINISHED_COPY
from graphstore.sqlite import database
from tests.neo4j_server import Neo4jServer
from tests.promises.make_fixtures import HERE, restore

FORMAT_1 = HERE / "format-1"
NO_PORTFOLIO = "no portfolio"
_PRELOADED = ["tests.promises.make_fixtures", "damrisk.portfolio", "graphstore.neo4j.database"]
"""So that each writer starts at once."""

Save = Callable[[str], object]


class Job(NamedTuple):
    name: str
    saves: Sequence[Save]
    from_format_1: bool = False


class File:
    name = "SQLite"

    def __init__(self, folder: Path) -> None:
        self.address = str(folder / "portfolio.db")
        self._journal = Path(f"{self.address}-journal")

    def reset(self, format_1: bool) -> None:
        for path in (Path(self.address), self._journal):
            path.unlink(missing_ok=True)
        if format_1:
            shutil.copyfile(FORMAT_1 / "portfolio.db", self.address)

    def kill(self, writer: psutil.Process) -> bool:
        """Whether it was at work: a journal is there only while a transaction writes."""
        writer.suspend()
        while writer.status() not in (psutil.STATUS_STOPPED, psutil.STATUS_ZOMBIE):
            time.sleep(0.001)
        at_work = self._journal.exists()
        writer.kill()
        return at_work

    def census(self) -> object:
        """Read past damrisk."""
        with closing(sqlite3.connect(self.address)) as db:
            tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
            counts = {t: db.execute(f"SELECT count(*) FROM {t}").fetchone() for (t,) in tables}
            return db.execute("PRAGMA user_version").fetchone(), counts


class Server:
    name = "Neo4j"

    def __init__(self, server: Neo4jServer) -> None:
        self._server, self.address = server, server.address

    def reset(self, format_1: bool) -> None:
        self._server.clear()
        if format_1:
            restore(self._server, FORMAT_1 / "neo4j.json")

    def kill(self, writer: psutil.Process) -> bool:
        """Whether it was at work: it had a transaction open, or left an unfinished copy."""
        with self._server.driver() as driver:

            def in_a_transaction() -> bool:
                shown = driver.execute_query("SHOW TRANSACTIONS YIELD metaData").records
                return any(f"process {writer.pid})" in str(row[0]) for row in shown)

            writer.suspend()
            at_work = in_a_transaction()
            writer.kill()
            while in_a_transaction():  # a commit that was sent goes on
                time.sleep(0.05)
        return at_work or self._formats() == [{"format": UNFINISHED_COPY}]

    def _formats(self) -> object:
        return self._server.run("MATCH (p:DamriskPortfolio) RETURN p.format AS format")

    def census(self) -> object:
        nodes = "MATCH (n) UNWIND labels(n) AS kind RETURN kind, count(*) ORDER BY kind"
        edges = "MATCH ()-[e]->() RETURN type(e) AS kind, count(*) ORDER BY kind"
        return self._formats(), self._server.run(nodes), self._server.run(edges)


Place = File | Server


def run(on_sqlite: int = 200, on_neo4j: int = 50, seed: int = 1) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, random = Path(scratch), Random(seed)
        jobs = _jobs(folder)
        yield from _trials(File(folder), jobs, on_sqlite, random)
        if on_neo4j:
            with Neo4jServer(folder / "neo4j") as server:
                os.environ.update(server.environment)
                yield from _trials(Server(server), jobs, on_neo4j, random)


def _jobs(folder: Path) -> list[Job]:
    dams = list(fictional_dams(12))
    first, second = [stored_entry(dam) for dam in dams[:6]], map(stored_entry, dams[6:])
    edited = [stored_entry(dam.model_copy(update={"description": "Edited"})) for dam in dams[:4]]
    listed = [InventoryRow(f"XX{i}", f"Fictional dam {i}", {"state": "CA"}) for i in range(300)]
    imports = [
        _create,
        partial(_in_store, partial(Store.save, entries=first, author="ann")),
        partial(_in_store, partial(Store.save, inventory=listed, author="bob")),
        partial(_in_store, partial(Store.save, entries=[*edited, *second], author="cy")),
    ]
    for save in imports:
        save(str(folder / "source.db"))
    with open_store(folder / "source.db") as source:
        contents = source.contents()
    with open_store(shutil.copyfile(FORMAT_1 / "portfolio.db", folder / "old.db")) as old:
        renewed = [stored_entry(saved.dam) for saved in old.load_many()]
    upgrade = [Store.upgrade, partial(Store.replace_results, entries=renewed)]
    return [
        Job("imports", imports),
        Job("copies", [partial(_copy, contents)]),
        Job("migrations", [partial(_in_store, step) for step in upgrade], from_format_1=True),
    ]


def _create(address: str) -> None:
    open_store(address, create=True).close()


def _in_store(work: Callable[[Store], object], address: str) -> None:
    with open_store(address) as store:
        work(store)


def _copy(contents: WholePortfolio, address: str) -> None:
    copy_store(lambda: contents, address)


def _trials(place: Place, jobs: list[Job], kills: int, random: Random) -> Iterator[Figure]:
    unharmed = [_unharmed(place, job) for job in jobs]
    tally: Counter[str] = Counter()
    while tally["kills"] < kills:
        turn = tally["kills"] % len(jobs)
        job, (states, seconds) = jobs[turn], unharmed[turn]
        place.reset(job.from_format_1)
        done, at_work, _ = _write(place, job, random.uniform(0, seconds), random.random() < 0.5)
        if done == len(job.saves):  # it was too quick, so that was no kill
            tally["lost"] += _holdings(place) != states[-1]
            continue
        tally.update({"kills": 1, job.name: at_work})
        found = _holdings(place)
        if found not in states[done : done + 2]:
            tally["lost" if found in states[:done] else "partial"] += 1
            print(f"{place.name}, {job.name}, after {done} saves: {found!r:.500}", file=sys.stderr)
            continue
        for save in job.saves[states.index(found) :]:
            save(place.address)
        tally["unfinished"] += _holdings(place) != states[-1]
    yield Figure(f"{place.name}: writers killed", tally["kills"], "kills")
    for job in jobs:
        name = f"{place.name}: of those, at work in the store during {job.name}"
        yield Figure(name, tally[job.name], "kills", at_least=1)
    for what, key in (
        ("an acknowledged save was lost", "lost"),
        ("part of a save was seen", "partial"),
        ("running it again gave something else", "unfinished"),
    ):
        yield Figure(f"{place.name}: {what}", tally[key], "times", at_most=0)


def _unharmed(place: Place, job: Job) -> tuple[list[object], float]:
    """What the store holds before and after each save, and how long a writer takes."""
    place.reset(job.from_format_1)
    states = [_holdings(place)]
    for save in job.saves:
        save(place.address)
        states.append(_holdings(place))
        assert states[-1] not in states[:-1], "The checks cannot tell this save from none."
    assert not any(isinstance(state, DamriskError) for state in states), states
    place.reset(job.from_format_1)
    return states, _write(place, job, None, spill=False)[2]


def _write(place: Place, job: Job, delay: float | None, spill: bool) -> tuple[int, bool, float]:
    """The saves acknowledged, whether the writer was killed at work, and the seconds it had."""
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(_PRELOADED)
    ours, theirs = processes.Pipe()
    arguments = job, place.address, dict(os.environ), spill, theirs
    writer = processes.Process(target=_writer, args=arguments)
    writer.start()
    theirs.close()
    ours.recv()
    start, done, at_work = time.perf_counter(), 0, False
    if delay is not None:
        time.sleep(delay)
        at_work = place.kill(psutil.Process(writer.pid))
    with ours, suppress(EOFError):
        while done < len(job.saves):
            done = ours.recv()
    seconds = time.perf_counter() - start
    writer.join()
    assert writer.exitcode == (0 if delay is None else -signal.SIGKILL), "The writer failed."
    return done, at_work, seconds


def _writer(job: Job, address: str, env: dict[str, str], spill: bool, parent: Connection) -> None:
    os.environ.update(env)
    if spill:  # as in a large save, pages then reach the file before the commit
        database._WRITER_CACHE_KIB = 16
    parent.send(0)
    for done, save in enumerate(job.saves, start=1):
        save(address)
        parent.send(done)
    parent.poll(None)  # it stays, so that there is always a process to kill


def _holdings(place: Place) -> object:
    """All that a user would find, but for the times of saving. A fault equals nothing else."""
    try:
        with open_store(place.address) as store:
            if damage := store.verify():
                return StoreError(str(damage))
            dams, stale = store.dams(), store.stale_dams()
            history = [(r.number, r.author, r.risk) for dam in dams for r in store.history(dam.id)]
            rankings = None if stale else (store.rank_dams(), store.rank_pfms())
            return place.census(), store.settings(), dams, stale, history, rankings
    except DamriskError as error:
        refused = isinstance(error, NoPortfolioError) or "unfinished copy" in str(error)
        return NO_PORTFOLIO if refused else error


if __name__ == "__main__":
    sys.exit(not show(run(*map(int, sys.argv[1:]))))
