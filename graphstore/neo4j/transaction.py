"""Reading and writing a portfolio's nodes. Users' text is only ever a parameter."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from graphstore.backend import (
    REVISION_COLUMNS,
    DamHead,
    Listing,
    PortfolioState,
    RevisionRow,
    StoredDam,
)
from graphstore.datatypes import Analysis, DamSummary
from graphstore.encoding.flat_graph import FlatGraph
from graphstore.encoding.result_rows import DamResultRows
from graphstore.encoding.stamp import STAMP
from graphstore.migrations import steps_from
from graphstore.neo4j import graphs, records
from graphstore.neo4j.examination import Neo4jExamination
from graphstore.neo4j.graphs import EACH_DAM
from graphstore.neo4j.link import Statements
from graphstore.neo4j.rankings import Neo4jRankings
from graphstore.record import RecordRow

_EACH_REVISION = """
    UNWIND $dams AS id MATCH (v:DamriskRevision {dam: id}) USING INDEX v:DamriskRevision(dam)"""
_ANALYSIS = """
    MATCH (a:DamriskAnalysis {dam: row.dam}) USING INDEX a:DamriskAnalysis(dam)
    WHERE a.kind = row.kind"""


class Neo4jTransaction:
    def __init__(self, tx: Statements, store_format: int) -> None:
        self._tx = tx
        self.format = store_format
        self.rankings = Neo4jRankings(tx)
        self.examination = Neo4jExamination(self._rows)
        self.changed = False
        """Whether readers must be kept from seeing only part of what was written."""

    def _rows(self, statement: str, **parameters: Any) -> list[list[Any]]:
        return self._tx.run(statement, parameters).values()

    def _column(self, statement: str, **parameters: Any) -> list[Any]:
        return self._tx.run(statement, parameters).value()

    def _among(self, statement: str, dams: Sequence[str]) -> list[list[Any]]:
        return self._rows(statement, dams=list(dict.fromkeys(dams))) if dams else []

    def state(self) -> PortfolioState:
        return PortfolioState(
            *self._rows("MATCH (p:DamriskPortfolio) RETURN p.token, p.settings")[0]
        )

    def set_state(self, state: PortfolioState) -> None:
        self._rows("MATCH (p:DamriskPortfolio) SET p += $state", state=state._asdict())
        self.changed = True

    def migrate(self) -> None:
        for step in steps_from(self.format):
            for statement in step.cypher:
                self._rows(statement)
            self._rows("MATCH (p:DamriskPortfolio) SET p.format = $format", format=step.format)
            self.format, self.changed = step.format, True

    def is_empty(self) -> bool:
        return not self._rows("MATCH (n:DamriskRevision|DamriskInventory) RETURN 1 LIMIT 1")

    # Dams

    def summaries(self) -> list[DamSummary]:
        statement = "MATCH (d:DamriskDam) RETURN d.id, d.title, d.fingerprint, d.revision"
        return [DamSummary(*row) for row in self._rows(statement)]

    def stale_dams(self) -> list[str]:
        statement = " UNION ALL ".join(
            f"""MATCH (d:DamriskDam) USING INDEX d:DamriskDam(engine_version)
            WHERE d.engine_version {other} $version RETURN d.id"""
            for other in "<>"
        )
        return self._column(statement, version=STAMP)

    def heads(self, dams: Sequence[str]) -> dict[str, DamHead]:
        fields = _fields("d", DamHead._fields).replace("d.combine", graphs.OWN_COMBINE)
        rows = self._among(f"{EACH_DAM} RETURN {fields}", dams)
        return {row[0]: DamHead(*row) for row in rows}

    def graphs(self, dams: Sequence[str]) -> dict[str, FlatGraph]:
        return graphs.read(self._tx, dams)

    def scenario_names(self) -> list[tuple[str, str | None]]:
        statement = "MATCH (:DamriskDam)-[:HAS_SCENARIO]->(s) RETURN s.id, s.name"
        return [(row[0], row[1]) for row in self._rows(statement)]

    def pfm_ids(self, dams: Sequence[str]) -> dict[str, list[str]]:
        rows = self._among(f"{EACH_DAM} RETURN id, [(d)-[:HAS_PFM]->(p:DamriskPfm) | p.id]", dams)
        return {row[0]: row[1] for row in rows}

    def results(self, dams: Sequence[str]) -> dict[str, bytes]:
        statement = f"{EACH_DAM} MATCH (d)-[:HAS_DETAILS]->(x:DamriskDetails) RETURN id, x.results"
        return {dam: bytes(results) for dam, results in self._among(statement, dams)}

    def put_dams(self, dams: Sequence[StoredDam]) -> None:
        graphs.write(self._tx, dams)
        records.redraw(self._tx, [dam.head.id for dam in dams])

    def put_means(self, means: Sequence[tuple[DamHead, DamResultRows]]) -> None:
        graphs.write_means(self._tx, means)
        self.changed = True

    def update_heads(self, heads: Sequence[DamHead]) -> None:
        statement = f"{EACH_DAM} SET d += $heads[id]"
        by_dam = {head.id: graphs.head_properties(head) for head in heads}
        self._rows(statement, dams=list(by_dam), heads=by_dam)

    def delete_dams(self, dams: Sequence[str]) -> None:
        graphs.delete(self._tx, dams, kept={})
        records.redraw(self._tx, dams)

    def move_dam(self, old: str, new: str) -> None:
        """Its nodes stay, and with them other people's edges to the dam and its PFMs."""
        self._rows(f"{EACH_DAM} SET d.id = $new", dams=[old], new=new)
        for label in ("DamriskPart", "DamriskRevision", "DamriskAnalysis"):
            statement = f"MATCH (n:{label} {{dam: $old}}) USING INDEX n:{label}(dam)"
            self._rows(f"{statement} SET n.dam = $new", old=old, new=new)

    def drop_unused_centers(self) -> None:
        """One that someone else has an edge to stays, but is no longer listed."""
        self._rows("MATCH (c:DamriskCenter) WHERE NOT (c)--() DELETE c")

    # History

    def revisions(self, dams: Sequence[str], *, snapshots: bool = False) -> list[RevisionRow]:
        cells = f"{_fields('v', REVISION_COLUMNS)}, {'v.snapshot' if snapshots else 'null'}"
        rows = self._among(f"{_EACH_REVISION} RETURN {cells}", dams)
        return [RevisionRow.of(row) for row in rows]

    def removed_dams(self) -> list[str]:
        return self._column(
            """MATCH (v:DamriskRevision) WHERE NOT (v)<-[:HAS_REVISION]-(:DamriskDam)
            RETURN DISTINCT v.dam"""
        )

    def snapshot(self, dam: str, revision: int) -> bytes:
        statement = f"{_EACH_REVISION} WHERE v.number = $number RETURN v.snapshot"
        return bytes(self._column(statement, dams=[dam], number=revision)[0])

    def add_revisions(self, revisions: Sequence[RevisionRow]) -> None:
        statement = """
            UNWIND $rows AS row CREATE (v:Revision:Damrisk:DamriskRevision) SET v = row
            WITH row, v MATCH (d:DamriskDam {id: row.dam}) USING INDEX d:DamriskDam(id)
            CREATE (d)-[:HAS_REVISION]->(v)"""
        names = (*REVISION_COLUMNS, "snapshot")
        self._rows(statement, rows=[dict(zip(names, r.cells(), strict=True)) for r in revisions])

    def redate(self, dam: str, revision: int, day: str, note: str) -> None:
        statement = f"{_EACH_REVISION} WHERE v.number = $number SET v.date = $day, v.note = $note"
        self._rows(statement, dams=[dam], number=revision, day=day, note=note)

    # Inventory

    def listed_dams(self) -> list[str]:
        return list(self._column("MATCH (i:DamriskInventory) RETURN collect(i.id)")[0])

    def listings(self, dams: Sequence[str]) -> dict[str, Listing]:
        statement = f"""
            UNWIND $dams AS id MATCH (i:DamriskInventory {{id: id}})
            USING INDEX i:DamriskInventory(id) RETURN {_fields("i", Listing._fields)}"""
        return {row[0]: Listing(*row) for row in self._among(statement, dams)}

    def put_listings(self, listings: Sequence[Listing]) -> None:
        values = ", ".join(f"i.{field} = row[{i}]" for i, field in enumerate(Listing._fields) if i)
        statement = f"""
            UNWIND $rows AS row MERGE (i:DamriskInventory {{id: row[0]}})
            SET i:Inventory:Damrisk, {values}"""
        self._rows(statement, rows=[list(listing) for listing in listings])
        records.redraw(self._tx, [listing.id for listing in listings])

    def move_listing(self, old: str, new: str) -> None:
        statement = """
            MATCH (i:DamriskInventory {id: $old}) USING INDEX i:DamriskInventory(id)
            SET i.id = $new"""
        self._rows(statement, old=old, new=new)
        records.redraw(self._tx, [new])

    def delete_listings(self, dams: Sequence[str]) -> None:
        statement = """
            UNWIND $dams AS id MATCH (i:DamriskInventory {id: id})
            USING INDEX i:DamriskInventory(id) DETACH DELETE i"""
        self._among(statement, dams)

    # Records

    def record_rows(
        self, kind: str | None, dams: Sequence[str] | None, history: bool
    ) -> list[RecordRow]:
        return records.read(self._tx, kind, dams, history)

    def add_record_rows(self, rows: Sequence[RecordRow]) -> None:
        records.add(self._tx, rows)

    def move_records(self, old: str, new: str) -> None:
        records.move(self._tx, old, new)

    # Analyses

    def analyses(self, kind: str, wanted: Sequence[tuple[str, str]]) -> list[Analysis]:
        statement = f"""
            UNWIND $rows AS row {_ANALYSIS} AND a.key = row.key AND a.engine_version = $version
            RETURN a.dam, a.fingerprint, a.kind, a.key, a.payload"""
        rows = [{"dam": dam, "kind": kind, "key": key} for dam, key in wanted]
        return [Analysis(*row) for row in self._rows(statement, rows=rows, version=STAMP)]

    def put_analyses(self, analyses: Sequence[Analysis], keep: int) -> None:
        rows = [asdict(analysis) | {"engine_version": STAMP} for analysis in analyses]
        self._rows(
            f"UNWIND $rows AS row {_ANALYSIS} AND a.key = row.key DETACH DELETE a", rows=rows
        )
        self._rows(
            """MATCH (p:DamriskPortfolio) WITH p, p.analyses AS earlier
            SET p.analyses = earlier + size($rows)
            WITH earlier UNWIND range(0, size($rows) - 1) AS i
            CREATE (a:Damrisk:DamriskAnalysis) SET a = $rows[i], a.sequence = earlier + i""",
            rows=rows,
        )
        self._rows(
            f"""UNWIND $rows AS row
            CALL (row) {{ {_ANALYSIS} WITH a ORDER BY a.sequence DESC SKIP $keep DETACH DELETE a }}
            """,
            rows=[{"dam": dam, "kind": kind} for dam, kind in {(a.dam, a.kind) for a in analyses}],
            keep=keep,
        )


def _fields(node: str, names: Iterable[str]) -> str:
    return ", ".join(f"{node}.{name}" for name in names)
