"""The portfolio file: opening it, its transactions, and its faults in the user's terms."""

import logging
import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Literal, TypeVar
from urllib.parse import quote

from graphstore.backend import Transaction
from graphstore.datatypes import QueryResult
from graphstore.errors import ReadOnlyError, StoreError, no_portfolio, not_text
from graphstore.migrations import check_format, steps_from
from graphstore.saving import new_state
from graphstore.sqlite import query, schema
from graphstore.sqlite.transaction import SqliteTransaction

T = TypeVar("T")

LONGEST_WAIT = 600.0
"""Seconds to wait for another program that has the file locked."""
_WAIT_IN_SILENCE = 10.0
_WRITER_CACHE_KIB = 128 * 1024  # readers are shut out only once a save outgrows this

_FAULTS = {
    sqlite3.SQLITE_NOTADB: "is not a damrisk portfolio. Check the path.",
    sqlite3.SQLITE_CORRUPT: "is damaged. Go back to a copy of it.",
    sqlite3.SQLITE_FULL: "could not be written: the disk is full. Nothing was changed. "
    "Free some space and try again.",
    sqlite3.SQLITE_IOERR: "could not be read or written. Check that its disk is connected and "
    "not full, and try again.",
    sqlite3.SQLITE_READONLY: "cannot be changed: you have no right to write to it or its folder.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it is there, and that you have the "
    "right to use it and its folder.",
    sqlite3.SQLITE_BUSY: "is locked by another program. Close that, or wait for it, and try again.",
}
_NO_RIGHT = sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN
"""The second is how Windows reports a folder in which the journal may not be made."""


class SqliteBackend:
    """Each transaction has a short connection of its own, so threads and processes may share."""

    language: Literal["SQL", "Cypher"] = "SQL"

    def __init__(
        self, path: Path, *, create: bool, fill: Callable[[Transaction], None] | None = None
    ) -> None:
        """`fill` writes what a new portfolio holds, in the transaction that creates it."""
        self.address = str(path)
        # Not Path.as_uri(): SQLite wants a Windows share as file:////server/share.
        whole = quote(os.fsencode(path.absolute().as_posix()), safe="/:")
        self._uri = "file:///" + whole.removeprefix("/")
        self._check_path(path, create)
        with self._connection("rwc" if create else "rw") as db:
            self._begin_reading(db)
            if create and _is_blank(db):
                db.execute("ROLLBACK")
                self._create(db, fill)
                self._begin_reading(db)
            self._check(db)

    def close(self) -> None:
        """No connection outlives its transaction."""

    def read(self, work: Callable[[Transaction], T]) -> T:
        with self._reading() as db:
            return work(SqliteTransaction(db))

    def write(self, work: Callable[[Transaction], T], *, upgrade: bool) -> T:
        with self._connection() as db:
            self._begin_writing(db)
            found = self._check(db)
            if upgrade:
                _migrate(db, found)
            outcome = work(SqliteTransaction(db))
            self._patiently(db, "COMMIT")
            return outcome

    def query(self, text: str, seconds: float) -> QueryResult:
        with self._reading() as db:
            return query.run(db, text, seconds)

    def _check_path(self, path: Path, create: bool) -> None:
        try:
            if path.is_dir():
                raise StoreError(
                    f"{path} is a folder. Name a portfolio file, such as portfolio.db."
                )
            if not create and not path.exists():
                raise no_portfolio(self.address)
            if path.exists() and path.stat().st_size == 1:  # SQLite takes one byte for none
                raise StoreError(f"{path} {_FAULTS[sqlite3.SQLITE_NOTADB]}")
            if not path.parent.is_dir():
                raise StoreError(f"{path} cannot be created: there is no folder {path.parent}.")
        except OSError as error:
            raise StoreError(f"{path} cannot be opened: {error.strerror}.") from None

    def _check(self, db: sqlite3.Connection) -> int:
        """The file's format."""
        if db.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
            if _is_blank(db):
                raise no_portfolio(self.address)
            raise StoreError(f"{self.address} {_FAULTS[sqlite3.SQLITE_NOTADB]}")
        return check_format(self.address, db.execute("PRAGMA user_version").fetchone()[0])

    def _create(self, db: sqlite3.Connection, fill: Callable[[Transaction], None] | None) -> None:
        self._begin_writing(db)
        if _is_blank(db):  # another process may have come first
            for statement in schema.TABLES:
                db.execute(statement)
            db.execute("INSERT INTO portfolio VALUES (?, ?)", new_state())
            db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            _migrate(db, 1)
            schema.add_result_columns(db)
            if fill:
                fill(SqliteTransaction(db))
        self._patiently(db, "COMMIT")

    @contextmanager
    def _connection(self, mode: str = "rw") -> Iterator[sqlite3.Connection]:
        """Closing it rolls back what was not committed.

        Readers too open the file for writing where they may: `mode=ro` could not roll back what a
        killed writer left. The journal is SQLite's default, which unlike WAL works on a share.
        """
        db = None
        try:
            address = f"{self._uri}?mode={mode}"
            with closing(sqlite3.connect(address, uri=True, timeout=1, isolation_level=None)) as db:
                yield db
        except sqlite3.Error as error:
            fault = _FAULTS.get(_code(error), f"cannot be used: {error}.")
            kind = ReadOnlyError if db and _code(error) in _NO_RIGHT else StoreError
            raise kind(f"{self.address} {fault}") from error
        except UnicodeEncodeError:
            raise not_text() from None

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        with self._connection() as db:
            db.execute("PRAGMA query_only = ON")
            self._begin_reading(db)
            self._check(db)
            yield db

    def _begin_reading(self, db: sqlite3.Connection) -> None:
        db.execute("BEGIN")
        self._patiently(db, "SELECT count(*) FROM sqlite_master")  # the first read takes the lock

    def _begin_writing(self, db: sqlite3.Connection) -> None:
        self._patiently(db, "PRAGMA synchronous = FULL")
        self._patiently(db, f"PRAGMA cache_size = -{_WRITER_CACHE_KIB}")
        self._patiently(db, "BEGIN IMMEDIATE")

    def _patiently(self, db: sqlite3.Connection, statement: str) -> None:
        """Wait for a lock a second at a time, because Ctrl+C cannot end SQLite's own waiting."""
        start, told = time.monotonic(), False
        while True:
            try:
                db.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if _code(error) != sqlite3.SQLITE_BUSY or waited > LONGEST_WAIT:
                    raise
            if waited > _WAIT_IN_SILENCE and not told:
                logging.getLogger("damrisk").warning("Waiting: %s is in use.", self.address)
                told = True


def _migrate(db: sqlite3.Connection, found: int) -> None:
    for step in steps_from(found):
        for statement in step.sql:
            db.execute(statement)
        db.execute(f"PRAGMA user_version = {step.format}")


def _is_blank(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def _code(error: sqlite3.Error) -> int:
    """SQLite's primary result code, which is the low byte of the extended one."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
