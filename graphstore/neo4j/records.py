"""Records in Neo4j. Their revisions are the truth, and their nodes and edges are drawn from those.

A dam is drawn to as its `Dam` node, or else as its `Inventory` node. Those and its PFMs come and
go, so its records are drawn again whenever they do. Labels and types stand in the statements'
text, because Neo4j 5.26.3 stores dynamic ones wrongly.
"""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from graphstore.loading import readable
from graphstore.neo4j.link import Statements
from graphstore.record import Labels, RecordRow

_CELLS = ", ".join(f"v.{field}" for field in RecordRow._fields)
_SAME_RECORD = "record_kind: row.kind, dam: row.dam, id: row.id"


def read(
    tx: Statements, kind: str | None, dams: Sequence[str] | None, history: bool
) -> list[RecordRow]:
    found = "MATCH (v:DamriskRecordRevision)" if dams is None else _revisions_by("dam")
    found += " WHERE ($kind IS NULL OR v.kind = $kind) AND ($history OR v.in_force)"
    asked: dict[str, Any] = {"kind": kind, "dams": list(set(dams or ())), "history": history}
    if kind is None or history:  # too many for the server to hold at once
        return [RecordRow(*row) for row in tx.run(f"{found} RETURN {_CELLS}", **asked)]
    # The records of one import share most of their cells, which are then sent only once.
    statement = f"""{found} RETURN v.number, v.author, v.time, v.note, v.labels,
        collect([v.dam, v.id, v.body, v.pfms, v.other_dam])"""
    return [
        RecordRow(kind, dam, key, number, author, time, note, labels, body, pfms, other_dam, True)
        for number, author, time, note, labels, own in tx.run(statement, **asked)
        for dam, key, body, pfms, other_dam in own
    ]


def add(tx: Statements, rows: Sequence[RecordRow]) -> None:
    statement = """
        UNWIND $rows AS row
        CALL (row) {
            MATCH (v:DamriskRecordRevision {dam: row.dam}) USING INDEX v:DamriskRecordRevision(dam)
            WHERE v.kind = row.kind AND v.id = row.id AND v.number < row.number
            SET v.in_force = false
        }
        CREATE (new:Damrisk:DamriskRecordRevision) SET new = row"""
    tx.run(statement, rows=[row._asdict() for row in rows])
    _draw(tx, list({row.key: row for row in sorted(rows)}.values()))


def redraw(tx: Statements, dams: Sequence[str]) -> None:
    _draw(tx, _drawn_to(tx, dams))


def move(tx: Statements, old: str, new: str) -> None:
    """They are left without their edges, until the new id is drawn to."""
    _draw(tx, _drawn_to(tx, [old]), edges=False)
    statements = [f"{_revisions_by(end)} SET v.{end} = $new" for end in ("dam", "other_dam")]
    statements.append("""UNWIND $dams AS dam
        MATCH (r:DamriskRecord {dam: dam}) USING INDEX r:DamriskRecord(dam) SET r.dam = $new""")
    for statement in statements:
        tx.run(statement, dams=[old], new=new)


def _drawn_to(tx: Statements, dams: Sequence[str]) -> list[RecordRow]:
    """The records of these dams, and those that link to them."""
    if not tx.run("MATCH (r:DamriskRecord) RETURN 1 LIMIT 1").value():
        return []
    statement = " UNION ".join(
        f"{_revisions_by(end)} WHERE v.in_force RETURN {_CELLS}" for end in ("dam", "other_dam")
    )
    return [RecordRow(*row) for row in tx.run(statement, dams=list(dams))]


def _revisions_by(end: str) -> str:
    return f"""UNWIND $dams AS dam MATCH (v:DamriskRecordRevision {{{end}: dam}})
        USING INDEX v:DamriskRecordRevision({end})"""


def _draw(tx: Statements, rows: Sequence[RecordRow], *, edges: bool = True) -> None:
    alike = defaultdict(list)
    for row in rows:
        drawn = {"pfms": json.loads(row.pfms), "properties": _properties(row)}
        alike[row.labels].append(row._asdict() | drawn)
    for stored, its_rows in alike.items():
        with readable(f'The labels of records of the kind "{its_rows[0]["kind"]}"'):
            labels = Labels.model_validate_json(stored)
        for statement in (*_erasing(labels), *(_drawing(labels) if edges else ())):
            tx.run(statement, rows=its_rows)


def _erasing(labels: Labels) -> list[str]:
    """The node of a record in force stays, and with it other people's edges to it."""
    record = f"""UNWIND $rows AS row
        MATCH (r:DamriskRecord {{{_SAME_RECORD}}}) USING INDEX r:DamriskRecord(dam)"""
    ours = "|".join(filter(None, (labels.from_dam, labels.to_pfms)))
    statements = [
        f"{record} MATCH (r)-[e:{ours}]-(:DamriskDam|DamriskInventory|DamriskPfm) DELETE e",
        f"{record} WHERE NOT row.in_force DETACH DELETE r",
    ]
    if labels.to_other_dam:
        statements.append(f"""UNWIND $rows AS row {_nodes_of("dam")}
            UNWIND [assessed_dam, listed_dam] AS d
            MATCH (d)-[e:{labels.to_other_dam} {{{_SAME_RECORD}}}]->(:Damrisk) DELETE e""")
    return statements


def _drawing(labels: Labels) -> list[str]:
    in_force = "UNWIND $rows AS row WITH row WHERE row.in_force"
    statements = [
        f"""{in_force} {_nodes_of("dam")}
        MERGE (r:DamriskRecord {{{_SAME_RECORD}}}) SET r = row.properties, r:{labels.node}:Damrisk
        WITH r, coalesce(assessed_dam, listed_dam) AS d WHERE d IS NOT NULL
        CREATE (d)-[:{labels.from_dam}]->(r)"""
    ]
    if labels.to_pfms:
        statements.append(f"""{in_force}
            MATCH (r:DamriskRecord {{{_SAME_RECORD}}}) USING INDEX r:DamriskRecord(dam)
            UNWIND row.pfms AS pfm
            MATCH (p:DamriskPfm {{dam: row.dam, id: pfm}}) USING INDEX p:DamriskPfm(dam, id)
            CREATE (r)-[:{labels.to_pfms}]->(p)""")
    if labels.to_other_dam:
        statements.append(f"""{in_force} {_nodes_of("dam")} {_nodes_of("other_dam")}
            WITH row, coalesce(assessed_dam, listed_dam) AS d,
                coalesce(assessed_other_dam, listed_other_dam) AS other
            WHERE d IS NOT NULL AND other IS NOT NULL
            CREATE (d)-[e:{labels.to_other_dam}]->(other) SET e = row.properties""")
    return statements


def _nodes_of(end: str) -> str:
    """Finds `assessed_<end>` and `listed_<end>`, either of which may be null."""
    return " ".join(
        f"OPTIONAL MATCH ({node}:{label} {{id: row.{end}}}) USING INDEX {node}:{label}(id)"
        for node, label in (
            (f"assessed_{end}", "DamriskDam"),
            (f"listed_{end}", "DamriskInventory"),
        )
    )


def _properties(row: RecordRow) -> dict[str, Any]:
    """The body's fields. What a property cannot hold is JSON, under `json_` and its name."""
    properties = {}
    for name, value in json.loads(row.body or "{}").items():
        texts = isinstance(value, list) and all(isinstance(item, str) for item in value)
        too_large = isinstance(value, int) and abs(value) >= 2**63
        if too_large or (isinstance(value, list | dict) and not texts):
            properties[f"json_{name}"] = json.dumps(value)
        else:
            properties[name] = value
    return properties | {"record_kind": row.kind, "dam": row.dam, "id": row.id}
