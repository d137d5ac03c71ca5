"""The portfolio file: opening it, and its transactions."""

import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Literal, TypeVar
from urllib.parse import quote

from graphstore.backend import Transaction
from graphstore.datatypes import QueryResult
from graphstore.errors import DamagedError, StoreError, damaged, no_portfolio, not_text
from graphstore.migrations import check_format, steps_from
from graphstore.saving import new_state
from graphstore.sqlite import checksums, faults, query, schema
from graphstore.sqlite.checksums import Checksums
from graphstore.sqlite.sound_tables import SoundTables, time_and_size
from graphstore.sqlite.transaction import SqliteTransaction

T = TypeVar("T")

LONGEST_WAIT = 600.0
"""Seconds to wait for another program that has the file locked."""
_WAIT_IN_SILENCE = 10.0
_WRITER_CACHE_KIB = 128 * 1024  # readers are shut out only once a save outgrows this

_SECONDS_BETWEEN_TRIES = 0.25
_STEPS_BETWEEN_LOOKS_FOR_CTRL_C = 5000
_HIGHEST_FORMAT = 255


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
        self._path = path.absolute()
        self._sound = SoundTables(self._path)
        # A damaged file opens, so that it can be verified and salvaged. Any other use is refused.
        with suppress(DamagedError), self._connection("rwc" if create else "rw") as db:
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
            return work(SqliteTransaction(db, self._sound.of(db)))

    def read_damaged(self, work: Callable[[Transaction], T]) -> T:
        seen = []
        try:
            self.read(lambda _: None)
        except DamagedError:
            seen.append("The file is cut short, or its list of tables is damaged.")
        try:
            with self._connection() as db:
                db.execute("PRAGMA query_only = ON")
                db.execute("PRAGMA writable_schema = ON")  # SQLite then reads even such a file
                self._begin_reading(db)
                return work(SqliteTransaction(db, set(), seen))
        except DamagedError as error:
            raise DamagedError(
                f"{self.address} is so damaged that nothing in it can be read. Restore a backup."
            ) from error

    def write(self, work: Callable[[Transaction], T], *, upgrade: bool) -> T:
        with self._connection() as db:
            self._begin_writing(db)
            found, sound = self._check(db), set(self._sound.of(db))
            if upgrade:
                _migrate(db, found, sound)
            outcome = work(SqliteTransaction(db, sound))
            self._patiently(db, "COMMIT")
            self._sound.written(sound)
            return outcome

    def query(self, text: str, seconds: float) -> QueryResult:
        def run(stop: threading.Event) -> QueryResult:
            with self._reading() as db:
                Checksums(db, self._sound.of(db)).check_named_in(text)
                return query.run(db, text, seconds, stop)

        return query.interruptibly(run)

    def _check_path(self, path: Path, create: bool) -> None:
        try:
            if path.is_dir():
                raise StoreError(
                    f"{path} is a folder. Name a portfolio file, such as portfolio.db."
                )
            if not create and not path.exists():
                raise no_portfolio(self.address)
            if path.exists() and path.stat().st_size == 1:  # SQLite takes one byte for none
                raise StoreError(f"{path} {faults.NOT_OURS}")
            if not path.parent.is_dir():
                raise StoreError(f"{path} cannot be created: there is no folder {path.parent}.")
        except OSError as error:
            raise StoreError(f"{path} cannot be opened: {error.strerror}.") from None

    def _check(self, db: sqlite3.Connection) -> int:
        """The file's format."""
        mark, found, page = (
            db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version", "page_size")
        )
        if mark != schema.APPLICATION_ID:
            if _is_blank(db):
                raise no_portfolio(self.address)
            raise StoreError(f"{self.address} {faults.NOT_OURS}")
        state = time_and_size(self._path)  # SQLite would fill up a last page that is cut short
        if (state and state[1] % page) or not 1 <= found <= _HIGHEST_FORMAT:
            raise damaged(self.address)
        return check_format(self.address, found)

    def _create(self, db: sqlite3.Connection, fill: Callable[[Transaction], None] | None) -> None:
        self._begin_writing(db)
        if _is_blank(db):  # another process may have come first
            for statement in schema.TABLES:
                db.execute(statement)
            db.execute("INSERT INTO portfolio VALUES (?, ?)", new_state())
            db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
            _migrate(db, 1, set())
            schema.add_result_columns(db)
            if fill:
                fill(SqliteTransaction(db, set()))
        self._patiently(db, "COMMIT")

    @contextmanager
    def _connection(self, mode: str = "rw") -> Iterator[sqlite3.Connection]:
        """Closing it rolls back what was not committed.

        Readers too open the file for writing where they may: `mode=ro` could not roll back what a
        killed writer left. The journal is SQLite's default, which unlike WAL works on a share.
        """
        db = None
        try:
            address, wait = f"{self._uri}?mode={mode}", _SECONDS_BETWEEN_TRIES
            db = sqlite3.connect(address, uri=True, timeout=wait, isolation_level=None)
            with closing(db):
                # Python acts on Ctrl-C only while it runs, and only in its main thread.
                if threading.current_thread() is threading.main_thread():
                    db.set_progress_handler(lambda: False, _STEPS_BETWEEN_LOOKS_FOR_CTRL_C)
                yield db
        except sqlite3.Error as error:
            raise faults.translated(error, self.address, is_open=db is not None) from error
        except UnicodeDecodeError:  # SQLite's message quotes the damaged text
            raise damaged(self.address) from None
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
        """Wait for a lock in short spells, because Ctrl-C cannot end SQLite's own waiting."""
        start, told = time.monotonic(), False
        while True:
            try:
                db.execute(statement).fetchall()
                return
            except sqlite3.OperationalError as error:
                waited = time.monotonic() - start
                if faults.code(error) != sqlite3.SQLITE_BUSY or waited > LONGEST_WAIT:
                    raise
            if waited > _WAIT_IN_SILENCE and not told:
                logging.getLogger("damrisk").warning("Waiting: %s is in use.", self.address)
                told = True


def _migrate(db: sqlite3.Connection, found: int, sound: set[str]) -> None:
    """The rows are checked first, so that no damage gets a new checksum."""
    if steps := steps_from(found):
        Checksums(db, sound).check_whole(*checksums.TABLES)
        for step in steps:
            for statement in step.sql:
                db.execute(statement)
            db.execute(f"PRAGMA user_version = {step.format}")
        Checksums(db, sound).renew(checksums.TABLES, None)


def _is_blank(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM sqlite_master").fetchone() is None
