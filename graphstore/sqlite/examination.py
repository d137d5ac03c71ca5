"""What can be learned of a portfolio file that may be damaged."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from engine.figures import RISK_FIELDS
from graphstore.backend import StoredRisks
from graphstore.encoding.result_rows import RiskKey, with_risks
from graphstore.sqlite import faults
from graphstore.sqlite.checksums import OF_A_MODEL, TABLES, Checksums, MismatchError

_OK = [("ok",)]
_KEYS = {
    "dam_results": "NULL, NULL, NULL",
    "pfm_results": "pfm, NULL, NULL",
    "loading_results": "pfm, loading_key, NULL",
    "center_results": "NULL, NULL, center",
    "threat_results": "pfm, NULL, center",
}


class SqliteExamination:
    def __init__(
        self, db: sqlite3.Connection, sound: set[str], checksums: Checksums, seen: Sequence[str]
    ) -> None:
        self._seen = seen
        self._db, self._sound, self._checksums = db, sound, checksums

    def begin(self) -> list[str]:
        self._sound.update(TABLES)
        found = list(self._seen)
        if not self._passes(lambda: self._db.execute("PRAGMA integrity_check").fetchall() == _OK):
            found.append("Some of the file's pages are broken or missing.")
        checksums = self._checksums
        if checksums.present and not self._passes(self._checksums_are_whole):
            checksums.present = False
            found.append("The file's checksums are lost.")
        if checksums.present and not self._passes(lambda: not checksums.differing("centers", None)):
            found.append("The list of centers is not as it was saved.")
        return found

    @property
    def sees_every_change(self) -> bool:
        return self._checksums.present

    def is_damage(self, error: Exception) -> bool:
        """A disk's bad sector counts, so that what lies elsewhere can be salvaged."""
        return faults.is_damage(error) or faults.code(error) == sqlite3.SQLITE_IOERR

    def dam_ids(self) -> set[str]:
        return self._traces(
            ("id", "dams"),
            *(("dam", table) for table in ("revisions", "details", "pfms")),
            ("owner", "checksums WHERE of_table IN ('dams', 'revisions')"),
        )

    def listed_ids(self) -> set[str]:
        return self._traces(
            ("id", "inventory"), ("owner", "checksums WHERE of_table = 'inventory'")
        )

    def check_stored(self, dams: Sequence[str]) -> None:
        for table in OF_A_MODEL:
            if self._checksums.present and self._checksums.differing(table, dams):
                raise MismatchError(table)

    def risks(self, dams: Sequence[str]) -> dict[str, StoredRisks]:
        found: dict[str, StoredRisks] = {dam: {} for dam in dams}
        for table, keys in _KEYS.items():
            statement = f"""SELECT dam, combine, {keys}, {", ".join(RISK_FIELDS)} FROM {table}
                WHERE dam IN ({",".join("?" * len(dams))})"""
            for dam, *key, risk in with_risks(self._db.execute(statement, dams)):
                found.setdefault(dam, {})[RiskKey(*key)] = risk
        return found

    def _checksums_are_whole(self) -> bool:
        self._db.execute("SELECT of_table, owner, checksum FROM checksums LIMIT 1").fetchall()
        return not self._checksums.is_broken("checksums")

    def _passes(self, test: Callable[[], bool]) -> bool:
        with self._despite_damage():
            return test()
        return False

    def _traces(self, *sources: tuple[str, str]) -> set[str]:
        """Each source is read from both ends, as far as the damage."""
        found = set()
        for column, source in sources:
            for order in ("ASC", "DESC"):
                statement = f"SELECT CAST({column} AS BLOB) FROM {source} ORDER BY {column} {order}"
                with self._despite_damage():
                    for (name,) in self._db.execute(statement):
                        found.add((name or b"").decode(errors="replace"))
        return {name for name in found if name.strip("\0")}

    @contextmanager
    def _despite_damage(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if not self.is_damage(error):
                raise
        except UnicodeDecodeError:  # SQLite's message quotes the damaged text
            pass
