"""Checksums of a portfolio file's rows, without which SQLite would read a changed byte as data.

The table `checksums` has one for each table and owner, which is mostly a dam. Rows are checked
before they are read: those of a few dams each time, and a whole table now and then (see
`sound_tables.py`). An older file has no checksums, so there only the structure is checked.
"""

import marshal
import re
import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from graphstore.backend import REVISION_COLUMNS, DamHead, batches
from graphstore.encoding.stamp import STAMP
from graphstore.migrations import ADD_PROVENANCE
from graphstore.sqlite.schema import RESULT_COLUMNS

PORTFOLIO = ("",)
"""The owner of the settings."""
_MOST_PARAMETERS = 900  # older builds of SQLite allow 999
_MARSHAL_VERSION = 2  # the last in which equal values always have equal bytes


class _Summed(NamedTuple):
    owner: str
    columns: Iterable[str] = ("*",)
    source: str = ""


# What zlib has compressed holds a checksum of its own, and so does an analysis. A wrong stamp only
# has the results computed again.
_SUMMED = {
    "portfolio": _Summed("''", ["settings"]),
    "dams": _Summed("id", [name for name in DamHead._fields if name != "engine_version"]),
    "nodes": _Summed("dam"),
    "edges": _Summed("n.dam", ["e.*"], "nodes n CROSS JOIN edges e ON e.source = n.id"),
    "centers": _Summed("c.id", ["n.*"], "centers c LEFT JOIN nodes n ON n.id = c.node"),
    "pfms": _Summed("dam"),
    "revisions": _Summed("dam", REVISION_COLUMNS),
    "inventory": _Summed("id"),
    "record_revisions": _Summed("dam"),
    **{table: _Summed("dam", columns) for table, columns in RESULT_COLUMNS.items()},
}
TABLES = tuple(_SUMMED)
OF_A_MODEL = ("dams", "nodes", "edges", "pfms", *RESULT_COLUMNS)


class MismatchError(sqlite3.DatabaseError):
    """Rows are not as they were written."""

    sqlite_errorcode = sqlite3.SQLITE_CORRUPT


class Checksums:
    def __init__(self, db: sqlite3.Connection, sound: set[str]) -> None:
        """`sound` are the tables that have been checked whole. More are added to it."""
        self._db, self._sound = db, sound
        self.present: bool = (
            db.execute("PRAGMA user_version").fetchone()[0] >= ADD_PROVENANCE.format
        )

    def check(self, table: str, owners: Sequence[str]) -> None:
        if not self.present:
            self.check_whole(table)
        elif self.differing(table, owners):
            raise MismatchError(table)

    def check_whole(self, *tables: str) -> None:
        for table in tables:
            if table not in self._sound:
                if self.is_broken(table) or (self.present and self.differing(table, None)):
                    raise MismatchError(table)
                self._sound.add(table)

    def check_named_in(self, statement: str) -> None:
        """Every table that a statement may read."""
        words = set(re.findall(r"\w+", statement.lower()))
        words |= {"record_revisions"} if "records" in words else set()
        self.check_whole(*(table for table in TABLES if table in words))

    def is_broken(self, table: str) -> bool:
        """Whether its pages and its indexes fail SQLite's own check."""
        exists = self._db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone()
        if not exists:  # an older file lacks some
            return self.present
        return bool(self._db.execute(f"PRAGMA integrity_check({table})").fetchone()[0] != "ok")

    def differing(self, table: str, owners: Sequence[str] | None) -> set[str]:
        """Those of these owners, or of all, whose rows do not give their checksum."""
        unread = self._with_other_results(table, owners)
        statement = "SELECT owner, checksum FROM checksums WHERE of_table = ? AND {}"
        stored = dict(self._of(statement, "owner", owners, table))
        found = {} if unread is None else self._computed(table, owners)
        return {owner for owner, _ in stored.items() ^ found.items()} - (
            stored.keys() if unread is None else unread
        )

    @contextmanager
    def changing(self, tables: Iterable[str], owners: Sequence[str]) -> Iterator[None]:
        """For a change that keeps some rows, whose damage must not get a new checksum."""
        for table in tables:
            self.check(table, owners)
        yield
        self.renew(tables, owners)

    def renew(self, tables: Iterable[str], owners: Sequence[str] | None) -> None:
        for table in tables:
            statement = "DELETE FROM checksums WHERE of_table = ? AND {}"
            list(self._of(statement, "owner", owners, table))
            if self._with_other_results(table, owners) is not None:
                self._db.executemany(
                    "INSERT INTO checksums VALUES (?, ?, ?)",
                    ((table, *pair) for pair in self._computed(table, owners).items()),
                )

    def _with_other_results(self, table: str, owners: Sequence[str] | None) -> set[str] | None:
        """The dams whose results are stale, and so never read. None if no dam has others.

        The table may then lack our columns.
        """
        if table not in RESULT_COLUMNS:
            return set()
        stamps = dict(self._of("SELECT id, engine_version FROM dams WHERE {}", "id", owners))
        stale = {dam for dam, stamp in stamps.items() if stamp != STAMP}
        return None if len(stale) == len(stamps) else stale

    def _computed(self, table: str, owners: Sequence[str] | None) -> dict[str, int]:
        """The sum of the rows' CRC-32, so that their order does not count."""
        owner, columns, source = _SUMMED[table]
        statement = f"SELECT {owner}, {', '.join(columns)} FROM {source or table} WHERE {{}}"
        sums: dict[Any, int] = defaultdict(int)
        for row in self._of(statement, owner, owners):
            sums[row[0]] += zlib.crc32(marshal.dumps(row, _MARSHAL_VERSION))
        sums.pop(None, None)  # the nodes of centers
        return sums

    def _of(
        self, statement: str, column: str, owners: Sequence[str] | None, *before: object
    ) -> Iterator[Any]:
        """The rows of a statement whose `{}` stands for a choice of these owners, or of all."""
        if owners is None:
            yield from self._db.execute(statement.format("1"), before)
        for batch in batches(list(dict.fromkeys(owners or ())), _MOST_PARAMETERS):
            chosen = f"{column} IN ({','.join('?' * len(batch))})"
            yield from self._db.execute(statement.format(chosen), (*before, *batch))
