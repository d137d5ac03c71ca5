"""The connection to Neo4j, and its transactions."""

import logging
import os
import re
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Literal, TypeVar

from neo4j import READ_ACCESS, WRITE_ACCESS, GraphDatabase, ManagedTransaction, Session

from graphstore.backend import Transaction
from graphstore.datatypes import QueryResult
from graphstore.errors import StoreError, no_portfolio
from graphstore.migrations import FORMAT, check_format
from graphstore.neo4j import isolation, query, schema
from graphstore.neo4j.address import parse_address
from graphstore.neo4j.faults import translated
from graphstore.neo4j.transaction import Neo4jTransaction

T = TypeVar("T")

OLDEST_SERVER = 5, 26

_FORMAT = "MATCH (p:DamriskPortfolio) RETURN p.format"
# Writing to a node locks it until the transaction ends. Writers queue here, so cannot deadlock.
_QUEUE = "MATCH (p:DamriskPortfolio) SET p.lock = true REMOVE p.lock RETURN p.format"

# Without a handler, Python would print the driver's own account of each fault beside ours.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class Neo4jBackend:
    language: Literal["SQL", "Cypher"] = "Cypher"

    def __init__(self, address: str, *, create: bool) -> None:
        self._where = parse_address(address)
        self.address = str(self._where)
        self._password = os.environ.get("NEO4J_PASSWORD", "")
        user = os.environ.get("NEO4J_USERNAME") or "neo4j"
        with translated(self._where, self._password):
            # The limits are such that a server that is gone is reported within ten seconds.
            self._driver = GraphDatabase.driver(
                self._where.server,
                auth=(user, self._password) if self._password else None,
                connection_timeout=3,
                connection_acquisition_timeout=6,
                max_transaction_retry_time=1,
                liveness_check_timeout=5,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
            try:
                self._open(create)
            except BaseException:
                self._driver.close()
                raise

    def _open(self, create: bool) -> None:
        with self._session(READ_ACCESS) as session:
            result = session.run(_FORMAT)
            formats, agent = result.value(), result.consume().server.agent
        version = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
        if version and (int(version[1]), int(version[2])) < OLDEST_SERVER:
            oldest = ".".join(map(str, OLDEST_SERVER))
            raise StoreError(f"{self.address} runs {agent}. damrisk needs {oldest} or later.")
        if create and not formats:
            with self._session() as session:
                schema.create(session)
            formats = [FORMAT]
        self._format_at_opening = self._check(formats)

    def close(self) -> None:
        self._driver.close()

    def read(self, work: Callable[[Transaction], T]) -> T:
        return self._undisturbed(
            lambda session, found: session.execute_read(
                lambda tx: work(Neo4jTransaction(tx, found))
            )
        )

    def write(self, work: Callable[[Transaction], T], *, upgrade: bool) -> T:
        def attempt(tx: ManagedTransaction) -> T:
            commit.close()
            transaction = Neo4jTransaction(tx, self._check(tx.run(_QUEUE).value()))
            if upgrade:
                transaction.migrate()
            outcome = work(transaction)
            if transaction.changed:
                commit.enter_context(isolation.announced(self._session))
            return outcome

        commit = ExitStack()
        with translated(self._where, self._password), commit, self._session() as session:
            if upgrade and self._format_at_opening < FORMAT:
                schema.prepare_upgrade(session, self._check(session.run(_FORMAT).value()))
            return session.execute_write(attempt)

    def query(self, text: str, seconds: float) -> QueryResult:
        deadline = time.monotonic() + seconds
        return self._undisturbed(lambda session, _: query.run(session, text, seconds, deadline))

    def _undisturbed(self, work: Callable[[Session, int], T]) -> T:
        """The work is given a session, and the store's format."""

        def state() -> isolation.State:
            rows = session.execute_read(lambda tx: tx.run(isolation.STATE).values())
            states = [isolation.State._make(row) for row in rows]
            self._check([found.format for found in states])
            return states[0]

        with translated(self._where, self._password), self._session(READ_ACCESS) as session:
            return isolation.undisturbed(state, lambda found: work(session, found.format))

    def _session(self, access: str = WRITE_ACCESS) -> Session:
        return self._driver.session(
            database=self._where.database,
            default_access_mode=access,
            # In a cluster, this lets a read see what was written before it.
            bookmark_manager=self._driver.execute_query_bookmark_manager,
        )

    def _check(self, formats: list[int]) -> int:
        if not formats:
            raise no_portfolio(self.address)
        return check_format(self.address, formats[0])
