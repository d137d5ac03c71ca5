"""Copying into Neo4j, in transactions that fit a small heap however large the portfolio is.

The first marks the database as an unfinished copy, which nothing opens, and the last takes the mark
away. A copy that finds the mark takes over: it deletes what is there, and begins again.
"""

from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from typing import TypeVar
from uuid import uuid4

from neo4j import READ_ACCESS
from neo4j.exceptions import Neo4jError

from graphstore import copying
from graphstore.errors import StoreError
from graphstore.migrations import FORMAT
from graphstore.neo4j import gate, schema
from graphstore.neo4j.faults import is_out_of_memory
from graphstore.neo4j.gate import UNFINISHED_COPY
from graphstore.neo4j.link import Link, Session, Statements
from graphstore.neo4j.transaction import Neo4jTransaction

T = TypeVar("T")

_MARK = "MATCH (p:DamriskPortfolio) SET p.format = $format, p.copy = $copy"
_WHOSE = "MATCH (p:DamriskPortfolio) RETURN p.copy"
_DELETE_SOME = """
    MATCH (n:Damrisk) WHERE NOT n:DamriskPortfolio AND NOT n:DamriskCommit
    WITH n LIMIT 2000 DETACH DELETE n RETURN count(*)"""


def check(address: str) -> None:
    """Refuse a database that cannot take a copy. Nothing is changed."""
    with closing(Link(address)) as link:
        _formats(link)


def write(address: str, steps: Iterable[copying.Step]) -> None:
    with closing(Link(address)) as link:
        formats = _formats(link)
        with link.session() as session:
            if not formats:
                schema.create(session, UNFINISHED_COPY)
            elif formats[0] < FORMAT:
                schema.prepare_upgrade(session, formats[0])
            copy = _Copy(session, link.address)
            session.transaction(copy.claim)
            copy.delete_leftovers()
            for step in steps:
                copy.take(step)
            copy.finish()


def _formats(link: Link) -> list[int]:
    with link.session(READ_ACCESS) as session:
        formats = gate.first_look(session, link.address)
        if formats not in ([], [UNFINISHED_COPY]):
            session.transaction(lambda tx: _empty_portfolio(tx, link.address, formats))
    return formats


def _empty_portfolio(tx: Statements, address: str, formats: list[int]) -> Neo4jTransaction:
    portfolio = Neo4jTransaction(tx, gate.usable_format(address, formats))
    copying.require_empty(portfolio, address)
    return portfolio


class _Copy:
    def __init__(self, session: Session, address: str) -> None:
        self._session, self._address, self._id = session, address, uuid4().hex

    def claim(self, tx: Statements) -> None:
        if (formats := gate.queue(tx)) != [UNFINISHED_COPY]:
            _empty_portfolio(tx, self._address, formats)
        tx.run(_MARK, format=UNFINISHED_COPY, copy=self._id)

    def delete_leftovers(self) -> None:
        while self._commit(lambda tx: tx.run(_DELETE_SOME).value()[0]):
            pass

    def take(self, step: copying.Step) -> None:
        self._commit(lambda tx: step(Neo4jTransaction(tx, FORMAT)))

    def finish(self) -> None:
        self._commit(lambda tx: tx.run(_MARK, format=FORMAT, copy=None))

    def _commit(self, work: Callable[[Statements], T]) -> T:
        try:
            return self._session.transaction(partial(self._while_ours, work))
        except Neo4jError as error:
            if not is_out_of_memory(error):
                raise
        raise StoreError(
            f"{self._address} ran out of memory, so the copy is unfinished. Give the server a "
            "larger server.memory.heap.max_size, of at least 1 GB, and run the copy again."
        )

    def _while_ours(self, work: Callable[[Statements], T], tx: Statements) -> T:
        gate.queue(tx)
        if tx.run(_WHOSE).value() != [self._id]:
            raise StoreError(f"Another copy to {self._address} has begun, so this one has stopped.")
        return work(tx)
