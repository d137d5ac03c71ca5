"""Talking to Neo4j without ever being stuck.

A call of the driver blocks until the server answers. It cannot tell a long statement from a frozen
server or a wait for a lock, and does not let go on Ctrl+C. So each is made on another thread. The
caller's thread waits for it, and meanwhile asks the server, on a second connection, how things are.
"""

import logging
import os
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from typing import Any, TypeVar
from uuid import uuid4

import neo4j
from neo4j import READ_ACCESS, WRITE_ACCESS
from neo4j.exceptions import DriverError, Neo4jError

from graphstore.neo4j import locks
from graphstore.neo4j.address import parse_address
from graphstore.neo4j.background import Worker, in_background
from graphstore.neo4j.faults import SilenceError, translated, worth_repeating

T = TypeVar("T")

LONGEST_SILENCE = 10.0
"""Seconds without an answer on any connection, after which the server counts as frozen."""
_TICK = 0.1
_TICKS_BETWEEN_LOOKS = 10
_PAUSES_BEFORE_REPEATING = (0.1, 1.0)

# Without a handler, Python would print the driver's own account of each fault beside ours.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Rows(list[neo4j.Record]):
    """The whole answer to a statement."""

    def values(self) -> list[list[Any]]:
        return [list(record) for record in self]

    def value(self) -> list[Any]:
        """The first column."""
        return [record[0] for record in self]


class Link:
    """The connections to one database. Threads may share it."""

    def __init__(self, address: str) -> None:
        self._where = parse_address(address)
        self.address = str(self._where)
        self._password = os.environ.get("NEO4J_PASSWORD", "")
        user = os.environ.get("NEO4J_USERNAME") or "neo4j"
        self.standstill = locks.Standstill()
        with translated(self._where, self._password):
            self._driver = neo4j.GraphDatabase.driver(
                self._where.server,
                auth=(user, self._password) if self._password else None,
                connection_timeout=3,
                connection_acquisition_timeout=6,
                liveness_check_timeout=5,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )

    def close(self) -> None:
        wait([in_background(self._driver.close)], timeout=0.5)  # a frozen server takes no goodbye

    @contextmanager
    def session(self, access: str = WRITE_ACCESS) -> Iterator["Session"]:
        """What is not committed is rolled back at the end. Faults come out as `StoreError`."""
        # In a cluster, the bookmarks let a read see what was written before it.
        bookmarks = self._driver.execute_query_bookmark_manager
        with translated(self._where, self._password):
            session = Session(self, access, self.unwatched(access, bookmark_manager=bookmarks))
            try:
                yield session
            except BaseException as error:
                session.close(at_once=not isinstance(error, Exception))
                raise
            session.close(at_once=False)

    def unwatched(self, access: str, **options: Any) -> neo4j.Session:
        database = self._where.database
        return self._driver.session(database=database, default_access_mode=access, **options)


class Session:
    """One transaction after another, for one thread."""

    def __init__(self, link: Link, access: str, session: neo4j.Session) -> None:
        self._link, self._access, self._session = link, access, session
        self._id = uuid4().hex
        self.signature = locks.signature(self._id)
        """The metadata of its transactions, by which they are found on the server."""
        self._worker = Worker()
        self._left_waiting = False
        self._silent_ticks = 0
        """Not by the clock, which runs on while this computer sleeps."""

    def call(self, job: Callable[[neo4j.Session], T]) -> T:
        """Do anything with the driver's own session."""
        return self.watch(partial(job, self._session))

    def run(self, statement: str, **parameters: Any) -> Rows:
        """A statement that commits by itself."""
        query = neo4j.Query(statement, metadata=self.signature)
        return self.watch(lambda: Rows(self._session.run(query, parameters)))

    def transaction(self, work: Callable[["Statements"], T]) -> T:
        """Do the work and commit it. It is repeated after a passing fault, such as a deadlock."""
        for pause in _PAUSES_BEFORE_REPEATING:
            try:
                return self._attempt(work)
            except (DriverError, Neo4jError) as error:
                if not worth_repeating(error):
                    raise
            time.sleep(pause)
        return self._attempt(work)

    def _attempt(self, work: Callable[["Statements"], T]) -> T:
        tx = self.watch(partial(self._session.begin_transaction, metadata=self.signature))
        try:
            outcome = work(Statements(self, tx))
        except Exception:
            if not self._left_waiting:
                with suppress(DriverError, Neo4jError):  # the first fault is the one to tell
                    self.watch(tx.close)
            raise
        self.watch(tx.commit)
        return outcome

    def close(self, *, at_once: bool) -> None:
        closed = self._worker.finish_with(self._session.close)
        if self._left_waiting:
            in_background(self._end_on_the_server)
        elif not at_once:
            with suppress(DriverError, Neo4jError):
                self._wait_for(closed)

    def watch(self, job: Callable[[], T]) -> T:
        self._left_waiting = True
        outcome = self._worker.submit(job)
        self._wait_for(outcome)
        self._left_waiting = False
        answer = outcome.result()
        self._silent_ticks = 0
        return answer

    def _wait_for(self, outcome: Future[T]) -> None:
        queue = locks.Wait(self._link.address, self._link.standstill)
        look: Future[locks.Holder | None] | None = None
        for tick in count(1):
            if wait([outcome], _TICK).done:
                return
            self._silent_ticks += 1
            if self._silent_ticks * _TICK > LONGEST_SILENCE:
                raise SilenceError
            if look and look.done():
                if not look.exception() and (holder := look.result()):
                    queue.behind(holder)
                look = None
            if not look and tick % _TICKS_BETWEEN_LOOKS == 0:
                look = in_background(self._look)

    def _look(self) -> locks.Holder | None:
        """Any answer is a sign of life, even a refusal."""
        holder = None
        with (
            suppress(Neo4jError),
            self._link.unwatched(self._access) as second,
            second.begin_transaction() as tx,
        ):
            self._silent_ticks = 0
            if self._access != READ_ACCESS:  # readers take no locks
                holder = locks.holder(tx.run(locks.TRANSACTIONS).data(), self._id)
        self._silent_ticks = 0
        return holder

    def _end_on_the_server(self) -> None:
        """Or a statement that nobody waits for would run on, and keep its locks."""
        with self._link.unwatched(self._access) as second:
            if ours := locks.own(second.run(locks.TRANSACTIONS).data(), self._id):
                second.run("TERMINATE TRANSACTION $id", id=ours["transactionId"]).consume()


class Statements:
    """Those of one transaction."""

    def __init__(self, session: Session, tx: neo4j.Transaction) -> None:
        self._session, self._tx = session, tx

    def run(self, statement: str, parameters: Mapping[str, Any] | None = None, **more: Any) -> Rows:
        given = {**(parameters or {}), **more}
        return self._session.watch(lambda: Rows(self._tx.run(statement, given)))
