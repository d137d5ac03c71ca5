"""A portfolio in Neo4j: opening it, and its transactions."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Literal, TypeVar

from neo4j import READ_ACCESS

from graphstore.backend import Transaction
from graphstore.datatypes import QueryResult
from graphstore.migrations import FORMAT
from graphstore.neo4j import gate, isolation, query, schema
from graphstore.neo4j.link import Link, Session, Statements
from graphstore.neo4j.transaction import Neo4jTransaction

T = TypeVar("T")


class Neo4jBackend:
    language: Literal["SQL", "Cypher"] = "Cypher"

    def __init__(self, address: str, *, create: bool) -> None:
        self._link = Link(address)
        self.address = self._link.address
        try:
            self._open(create)
        except BaseException:
            self.close()
            raise

    def _open(self, create: bool) -> None:
        with self._link.session(READ_ACCESS) as session:
            formats = gate.first_look(session, self.address)
        if create and not formats:
            with self._link.session() as session:
                schema.create(session, FORMAT)
            formats = [FORMAT]
        self._format_at_opening = self._check(formats)

    def close(self) -> None:
        self._link.close()

    def read(self, work: Callable[[Transaction], T]) -> T:
        return self._undisturbed(
            lambda session, found: session.transaction(lambda tx: work(Neo4jTransaction(tx, found)))
        )

    def write(self, work: Callable[[Transaction], T], *, upgrade: bool) -> T:
        def attempt(tx: Statements) -> T:
            commit.close()
            transaction = Neo4jTransaction(tx, self._check(gate.queue(tx)))
            if upgrade:
                transaction.migrate()
            outcome = work(transaction)
            if transaction.changed:
                commit.enter_context(isolation.announced(self._link))
            return outcome

        with ExitStack() as commit, self._link.session() as session:
            if upgrade and self._format_at_opening < FORMAT:
                schema.prepare_upgrade(session, self._check(session.run(gate.FORMATS).value()))
            return session.transaction(attempt)

    def query(self, text: str, seconds: float) -> QueryResult:
        deadline = time.monotonic() + seconds
        return self._undisturbed(
            lambda session, _: session.call(
                lambda own: query.run(own, session.signature, text, seconds, deadline)
            )
        )

    def _undisturbed(self, work: Callable[[Session, int], T]) -> T:
        """The work is given a session, and the store's format."""

        def state() -> isolation.State:
            rows = session.transaction(lambda tx: tx.run(isolation.STATE).values())
            states = [isolation.State._make(row) for row in rows]
            self._check([found.format for found in states])
            return states[0]

        with self._link.session(READ_ACCESS) as session:
            return isolation.undisturbed(state, lambda found: work(session, found.format))

    def _check(self, formats: list[int]) -> int:
        return gate.usable_format(self.address, formats)
