"""Which tables of an open file were found sound, so that each question need not check them anew."""

import sqlite3
import time
from pathlib import Path

TRUSTED_FOR = 300.0
"""Seconds. A dashboard keeps its file open for months."""


class SoundTables:
    """They stay trusted across damrisk's own saves, which check the rows that they keep."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tables: set[str] = set()
        self._since = time.monotonic()
        self._seen: tuple[object, object] = None, None
        """The file's time and size, and the portfolio's token."""

    def of(self, db: sqlite3.Connection) -> set[str]:
        """For a transaction that has begun. Its checks add to the set."""
        (file_before, token_before), (file, token) = self._seen, self._look(db)
        changed_by_others = file != file_before and token == token_before
        if changed_by_others or time.monotonic() - self._since > TRUSTED_FOR:
            self._tables, self._since = set(), time.monotonic()
        self._seen = file, token
        return self._tables

    def written(self, tables: set[str]) -> None:
        """After a commit of ours, which need not have changed the token."""
        self._tables = tables
        self._seen = time_and_size(self._path), self._seen[1]

    def _look(self, db: sqlite3.Connection) -> tuple[object, object]:
        return time_and_size(self._path), db.execute("SELECT token FROM portfolio").fetchall()


def time_and_size(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
