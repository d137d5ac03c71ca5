"""A user's own SQL, which may only read."""

import sqlite3
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing

from graphstore import queries
from graphstore.datatypes import QueryResult
from graphstore.errors import QueryError
from graphstore.sqlite import faults

_READING = {
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
}
_DESCRIBING = {"table_info", "table_xinfo", "table_list", "index_list", "index_info"}
_LONGEST_VALUE = 50_000_000
_STEPS_BETWEEN_LOOKS_AT_THE_CLOCK = 200


def interruptibly(work: Callable[[threading.Event], QueryResult]) -> QueryResult:
    """Wait for work on another thread, which Ctrl-C tells to stop and then leaves behind.

    One step of a user's query, such as a LIKE on a long text, can take minutes.
    """
    stop = threading.Event()
    outcome: Future[QueryResult] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work(stop))
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=attempt, daemon=True)
    try:
        thread.start()
        while thread.is_alive():
            thread.join(0.1)  # on Windows, Ctrl-C cannot end a longer wait
    finally:
        stop.set()
    return outcome.result()


def run(db: sqlite3.Connection, text: str, seconds: float, stop: threading.Event) -> QueryResult:
    """`db` is in `query_only` mode, which by itself would still allow ATTACH and PRAGMA."""
    refused = False

    def authorize(action: int, subject: str | None, *_: str | None) -> int:
        nonlocal refused
        describes = action == sqlite3.SQLITE_PRAGMA and (subject or "").lower() in _DESCRIBING
        # SQLite asks for this when a query first uses a table-valued function like json_each.
        declares = action == sqlite3.SQLITE_UPDATE and subject == "sqlite_master"
        if action in _READING or describes or declares:
            return sqlite3.SQLITE_OK
        refused = True
        return sqlite3.SQLITE_DENY

    deadline = time.monotonic() + seconds
    db.set_authorizer(authorize)
    db.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_VALUE)
    db.set_progress_handler(
        lambda: stop.is_set() or time.monotonic() > deadline, _STEPS_BETWEEN_LOOKS_AT_THE_CLOCK
    )
    try:
        with closing(db.execute(text)) as cursor:
            if cursor.description is None:
                raise queries.not_read_only()
            return queries.answer([column[0] for column in cursor.description], cursor)
    except (sqlite3.Error, ValueError) as error:
        if faults.code(error) == sqlite3.SQLITE_CORRUPT:
            raise
        if refused or "VACUUM" in str(error):
            raise queries.not_read_only() from None
        if time.monotonic() > deadline:
            raise queries.too_slow(seconds) from None
        cypher = text.lstrip().upper().startswith("MATCH")
        hint = " A portfolio file takes SQL; Cypher is for Neo4j." if cypher else ""
        cause = " ".join(str(error).split()).rstrip(".")
        raise QueryError(f"The query failed: {cause}.{hint}") from None
