"""Reading and writing the tables of a portfolio file."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

from graphstore.backend import (
    REVISION_COLUMNS,
    DamHead,
    Listing,
    PortfolioState,
    RevisionRow,
    StoredDam,
    batches,
)
from graphstore.datatypes import Analysis, DamSummary
from graphstore.encoding.flat_graph import FlatGraph, FlatGraphBuilder
from graphstore.encoding.result_rows import DamResultRows, judgement_text, risk_cells
from graphstore.encoding.stamp import STAMP
from graphstore.migrations import ADD_PROVENANCE
from graphstore.record import RecordRow
from graphstore.sqlite.checksums import OF_A_MODEL, PORTFOLIO, Checksums
from graphstore.sqlite.examination import SqliteExamination
from graphstore.sqlite.rankings import SqliteRankings
from graphstore.sqlite.schema import MEAN, OF_A_DAM, RESULT_COLUMNS, add_result_columns

_MOST_PARAMETERS = 900  # older builds of SQLite allow 999
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode

_COLUMNS = RESULT_COLUMNS | {"revisions": (*REVISION_COLUMNS, "snapshot")}
"""Of the tables whose columns may stand in another order in the file."""

_Row = tuple[object, ...]


class SqliteTransaction:
    def __init__(self, db: sqlite3.Connection, sound: set[str], faults: Sequence[str] = ()) -> None:
        """`sound` are the tables that have been checked whole: see `checksums.py`.

        `faults` are those that were seen as the file was opened.
        """
        self._db, self._checksums = db, Checksums(db, sound)
        self.format: int = self._column("PRAGMA user_version")[0]
        self.rankings = SqliteRankings(db, self._checksums)
        self.examination = SqliteExamination(db, sound, self._checksums, faults)

    def _among(self, statement: str, ids: Sequence[str], *before: object) -> Iterator[Any]:
        """The rows of a statement whose `{}` stands for a list of these ids."""
        for batch in batches(list(dict.fromkeys(ids)), _MOST_PARAMETERS):
            marks = ",".join("?" * len(batch))
            # Fetched at once: a cursor that an error left half read would keep the file locked.
            yield from self._db.execute(statement.format(marks), (*before, *batch)).fetchall()

    def _column(self, statement: str, *parameters: object) -> list[Any]:
        return [value for (value,) in self._db.execute(statement, parameters)]

    def _insert(self, table: str, rows: Sequence[_Row], verb: str = "INSERT") -> None:
        if rows:
            marks = ",".join("?" * len(rows[0]))
            columns = f"({', '.join(_COLUMNS[table])})" if table in _COLUMNS else ""
            self._db.executemany(f"{verb} INTO {table} {columns} VALUES ({marks})", rows)

    def state(self) -> PortfolioState:
        self._checksums.check("portfolio", PORTFOLIO)
        return PortfolioState(*self._db.execute("SELECT token, settings FROM portfolio").fetchone())

    def set_state(self, state: PortfolioState) -> None:
        self._db.execute("UPDATE portfolio SET token = ?, settings = ?", state)
        self._checksums.renew(["portfolio"], PORTFOLIO)

    def is_empty(self) -> bool:
        if self._column("SELECT 1 FROM revisions UNION ALL SELECT 1 FROM inventory LIMIT 1"):
            return False
        self._checksums.check_whole("revisions", "inventory")
        return True

    # Dams

    def summaries(self) -> list[DamSummary]:
        self._checksums.check_whole("dams")
        rows = self._db.execute("SELECT id, title, fingerprint, revision FROM dams")
        return [DamSummary(*row) for row in rows]

    def stale_dams(self) -> list[str]:
        self._checksums.check_whole("dams")
        statement = "SELECT id FROM dams WHERE engine_version < ? OR engine_version > ?"
        return self._column(statement, STAMP, STAMP)

    def heads(self, dams: Sequence[str]) -> dict[str, DamHead]:
        self._checksums.check("dams", dams)
        rows = self._among(
            f"SELECT {', '.join(DamHead._fields)} FROM dams WHERE id IN ({{}})", dams
        )
        return {row[0]: DamHead(*row) for row in rows}

    def graphs(self, dams: Sequence[str]) -> dict[str, FlatGraph]:
        found = {dam: FlatGraphBuilder() for dam in dams}
        nodes = "SELECT dam, id, label, properties FROM nodes WHERE dam IN ({})"
        for dam, node, label, properties in self._among(nodes, dams):
            found[dam].node(node, label, json.loads(properties))
        edges = """
            SELECT n.dam, e.source, e.type, e.target, e.properties, center.properties
            FROM nodes n JOIN edges e ON e.source = n.id
            LEFT JOIN nodes center ON center.id = e.target AND center.label = 'Center'
            WHERE n.dam IN ({})"""
        for dam, source, kind, target, properties, center in self._among(edges, dams):
            if center is not None:
                found[dam].node(target, "Center", json.loads(center))
            found[dam].edge(source, kind, target, json.loads(properties))
        return {dam: builder.graph for dam, builder in found.items()}

    def pfm_ids(self, dams: Sequence[str]) -> dict[str, list[str]]:
        self._checksums.check("nodes", dams)
        found = defaultdict(list)
        statement = "SELECT dam, properties FROM nodes WHERE dam IN ({}) AND label = 'PFM'"
        for dam, properties in self._among(statement, dams):
            found[dam].append(json.loads(properties)["id"])
        return dict(found)

    def scenario_names(self) -> list[tuple[str, str | None]]:
        each = self._column("SELECT properties FROM nodes WHERE label = 'Scenario'")
        return [(found["id"], found.get("name")) for found in map(json.loads, each)]

    def results(self, dams: Sequence[str]) -> dict[str, bytes]:
        return dict(self._among("SELECT dam, results FROM details WHERE dam IN ({})", dams))

    def put_dams(self, dams: Sequence[StoredDam]) -> None:
        add_result_columns(self._db)
        ids = [dam.head.id for dam in dams]
        self._delete(ids)
        rows: dict[str, list[_Row]] = defaultdict(list)
        free_ids = count(self._column("SELECT coalesce(max(id), 0) + 1 FROM nodes")[0])
        centers = self._centers([dam.graph for dam in dams], free_ids)
        for head, graph, figures, results in dams:
            rows["dams"].append(head)
            rows["details"].append((head.id, results))
            for table, row in (
                *_graph_rows(head.id, graph, centers, free_ids),
                *_pfm_rows(head.id, figures),
                *_result_rows(head.id, figures),
            ):
                rows[table].append(row)
        for table, its_rows in rows.items():
            self._insert(table, its_rows)
        self._checksums.renew(OF_A_MODEL, ids)

    def put_means(self, means: Sequence[tuple[DamHead, DamResultRows]]) -> None:
        add_result_columns(self._db)
        rows: dict[str, list[_Row]] = defaultdict(list)
        for head, mean in means:
            for table, row in _result_rows(head.id, [mean]):
                rows[MEAN + table].append(row)
        with self._checksums.changing(rows, [head.id for head, _ in means]):
            for table, its_rows in rows.items():
                self._insert(table, its_rows, "REPLACE")

    def _centers(self, graphs: Sequence[FlatGraph], free_ids: Iterator[int]) -> dict[str, int]:
        """The one node of each place, which belongs to no dam."""
        nodes = (node for graph in graphs for node in graph.nodes)
        names = [properties["id"] for label, properties in nodes if label == "Center"]
        with self._checksums.changing(["centers"], names):
            known = dict(self._among("SELECT id, node FROM centers WHERE id IN ({})", names))
            new = {name: next(free_ids) for name in dict.fromkeys(names) if name not in known}
            self._insert("nodes", [(new[n], None, "Center", _to_json({"id": n})) for n in new])
            self._insert("centers", list(new.items()))
        return known | new

    def update_heads(self, heads: Sequence[DamHead]) -> None:
        self._insert("dams", heads, "REPLACE")
        self._checksums.renew(["dams"], [head.id for head in heads])

    def delete_dams(self, dams: Sequence[str]) -> None:
        self._delete(dams)
        self._checksums.renew(OF_A_MODEL, dams)

    def _delete(self, dams: Sequence[str]) -> None:
        ids = [(dam,) for dam in dams]
        self._db.executemany("DELETE FROM dams WHERE id = ?", ids)
        self._db.executemany(
            "DELETE FROM edges WHERE source IN (SELECT id FROM nodes WHERE dam = ?)", ids
        )
        for table in OF_A_DAM:
            self._db.executemany(f"DELETE FROM {table} WHERE dam = ?", ids)

    def move_dam(self, old: str, new: str) -> None:
        self.delete_dams([old])
        with self._checksums.changing(["revisions"], [old, new]):
            self._db.execute("UPDATE revisions SET dam = ? WHERE dam = ?", (new, old))

    def drop_unused_centers(self) -> None:
        unused = "NOT EXISTS (SELECT 1 FROM edges WHERE target = node)"
        names = self._column(f"SELECT id FROM centers WHERE {unused}")
        chosen = "FROM centers WHERE id IN ({})"
        with self._checksums.changing(["centers"], names):
            list(self._among(f"DELETE FROM nodes WHERE id IN (SELECT node {chosen})", names))
            list(self._among(f"DELETE {chosen}", names))

    # History

    def revisions(self, dams: Sequence[str], *, snapshots: bool = False) -> list[RevisionRow]:
        self._checksums.check("revisions", dams)
        columns = ", ".join((*REVISION_COLUMNS, "snapshot" if snapshots else "NULL"))
        if self.format < ADD_PROVENANCE.format:
            columns = columns.replace("from_sheets", "NULL").replace("date", "NULL")
        rows = self._among(f"SELECT {columns} FROM revisions WHERE dam IN ({{}})", dams)
        return [RevisionRow.of(row) for row in rows]

    def removed_dams(self) -> list[str]:
        self._checksums.check_whole("dams", "revisions")
        return self._column("SELECT dam FROM revisions EXCEPT SELECT id FROM dams")

    def snapshot(self, dam: str, revision: int) -> bytes:
        statement = "SELECT snapshot FROM revisions WHERE dam = ? AND number = ?"
        return bytes(self._column(statement, dam, revision)[0])

    def add_revisions(self, revisions: Sequence[RevisionRow]) -> None:
        with self._checksums.changing(["revisions"], [revision.dam for revision in revisions]):
            self._insert("revisions", [revision.cells() for revision in revisions])

    def redate(self, dam: str, revision: int, day: str, note: str) -> None:
        statement = "UPDATE revisions SET date = ?, note = ? WHERE dam = ? AND number = ?"
        with self._checksums.changing(["revisions"], [dam]):
            self._db.execute(statement, (day, note, dam, revision))

    # Inventory

    def listed_dams(self) -> list[str]:
        self._checksums.check_whole("inventory")
        return self._column("SELECT id FROM inventory")

    def listings(self, dams: Sequence[str]) -> dict[str, Listing]:
        self._checksums.check("inventory", dams)
        rows = self._among("SELECT * FROM inventory WHERE id IN ({})", dams)
        return {row[0]: Listing(*row) for row in rows}

    def put_listings(self, listings: Sequence[Listing]) -> None:
        self._insert("inventory", listings, "REPLACE")
        self._checksums.renew(["inventory"], [listing.id for listing in listings])

    def move_listing(self, old: str, new: str) -> None:
        with self._checksums.changing(["inventory"], [old, new]):
            self._db.execute("UPDATE inventory SET id = ? WHERE id = ?", (new, old))

    def delete_listings(self, dams: Sequence[str]) -> None:
        self._db.executemany("DELETE FROM inventory WHERE id = ?", [(dam,) for dam in dams])
        self._checksums.renew(["inventory"], dams)

    # Records

    def record_rows(
        self, kind: str | None, dams: Sequence[str] | None, history: bool
    ) -> list[RecordRow]:
        statement = (
            "SELECT * FROM record_revisions WHERE kind = coalesce(?, kind) AND (? OR in_force)"
        )
        if dams is None:
            self._checksums.check_whole("record_revisions")
            rows: Iterable[Any] = self._db.execute(statement, (kind, history))
        else:
            self._checksums.check("record_revisions", dams)
            rows = self._among(statement + " AND dam IN ({})", dams, kind, history)
        return [RecordRow._make((*cells, bool(in_force))) for *cells, in_force in rows]

    def add_record_rows(self, rows: Sequence[RecordRow]) -> None:
        with self._checksums.changing(["record_revisions"], [row.dam for row in rows]):
            self._db.executemany(
                "UPDATE record_revisions SET in_force = 0 WHERE kind = ? AND dam = ? AND id = ?",
                [row.key for row in rows],
            )
            self._insert("record_revisions", rows)

    def move_records(self, old: str, new: str) -> None:
        linking = self._column("SELECT dam FROM record_revisions WHERE other_dam = ?", old)
        with self._checksums.changing(["record_revisions"], [old, new, *linking]):
            for end in ("dam", "other_dam"):
                statement = f"UPDATE record_revisions SET {end} = ? WHERE {end} = ?"
                self._db.execute(statement, (new, old))

    # Analyses

    def analyses(self, kind: str, wanted: Sequence[tuple[str, str]]) -> list[Analysis]:
        """Damaged text is read too, for its own checksum to reject."""
        statement = """
            SELECT CAST(fingerprint AS BLOB), CAST(payload AS BLOB) FROM analyses
            WHERE dam = ? AND kind = ? AND key = ? AND engine_version = ?"""
        return [
            Analysis(dam, _text(fingerprint), kind, key, _text(payload))
            for dam, key in wanted
            for fingerprint, payload in self._db.execute(statement, (dam, kind, key, STAMP))
        ]

    def put_analyses(self, analyses: Sequence[Analysis], keep: int) -> None:
        rows = [(None, a.dam, a.fingerprint, a.kind, a.key, STAMP, a.payload) for a in analyses]
        self._insert("analyses", rows, "REPLACE")
        self._db.executemany(
            """DELETE FROM analyses WHERE sequence IN (
                SELECT sequence FROM analyses WHERE dam = ? AND kind = ?
                ORDER BY sequence DESC LIMIT -1 OFFSET ?)""",
            {(analysis.dam, analysis.kind, keep) for analysis in analyses},
        )


def _text(cell: bytes | None) -> str:
    return (cell or b"").decode(errors="replace")


def _graph_rows(
    dam: str, graph: FlatGraph, centers: dict[str, int], free_ids: Iterator[int]
) -> Iterator[tuple[str, _Row]]:
    ids = []
    for label, properties in graph.nodes:
        if label == "Center":
            ids.append(centers[properties["id"]])
        else:
            ids.append(next(free_ids))
            yield "nodes", (ids[-1], dam, label, _to_json(properties))
    for source, kind, target, properties in graph.edges:
        yield "edges", (ids[source], kind, ids[target], _to_json(properties))


def _pfm_rows(dam: str, ways: Sequence[DamResultRows]) -> Iterable[tuple[str, _Row]]:
    for o in [pfm.outline for way in ways[:1] for pfm in way.pfms]:
        described = o.id, o.name, o.category, o.category_key, o.status, _to_json(o.loadings)
        yield "pfms", (dam, *described, o.judgement.confidence, judgement_text(o.judgement))


def _result_rows(dam: str, ways: Sequence[DamResultRows]) -> Iterable[tuple[str, _Row]]:
    for way in ways:
        key = dam, way.combine
        corners = map(_to_json, (way.fn_corners.n, way.fn_corners.f))
        totals = *risk_cells(way.risk), *risk_cells(way.pfm_total)
        yield "dam_results", (*key, *totals, way.unavailable, *corners, *way.copied.values())
        for center, risk in way.centers.items():
            yield "center_results", (*key, center, *risk_cells(risk))
        for pfm, whole, by_loading, by_center in way.pfms:
            yield "pfm_results", (*key, pfm.id, *risk_cells(whole))
            for folded, name, risk in zip(pfm.loading_keys, pfm.loadings, by_loading, strict=True):
                yield "loading_results", (*key, pfm.id, folded, name, *risk_cells(risk))
            for center, risk in zip(pfm.centers, by_center, strict=True):
                yield "threat_results", (*key, center, pfm.id, *risk_cells(risk))
