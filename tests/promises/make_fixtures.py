"""Stores one small portfolio in today's format: `python -m tests.promises.make_fixtures`.

Run it once for each new format. The fixtures of a released format are never made again.
"""

import base64
import json
import os
import shutil
import tempfile
from pathlib import Path

from neo4j.time import DateTime

import damrisk
from graphstore.migrations import FORMAT, MIGRATIONS
from tests.damrisk.three_dams import INVENTORY, edge, lower, upper
from tests.neo4j_server import Neo4jServer

HERE = Path(__file__).parent
EVERY_KEY = HERE / "format-1" / "every-key.yaml"


def fill(portfolio):
    portfolio.change_settings(guidelines="usace", discount_rate=0.05, vsl=1e7)
    portfolio.save(upper(piping=0.1), author="first", note="Screening")
    for model in (upper(), lower(), edge(), EVERY_KEY):
        portfolio.save(model, author="second", note="Workshop")
    portfolio.remove("edge", author="first", note="Decommissioned")
    portfolio.import_files(damrisk.Upload("inventory.csv", INVENTORY.encode()), author="first")
    portfolio.monte_carlo("007", trials=100)


def encoded(value):
    if isinstance(value, DateTime):
        return {"$time": value.iso_format()}
    return {"$bytes": base64.b64encode(value).decode()}


def decoded(found):
    if "$time" in found:
        return DateTime.from_iso_format(found["$time"])
    return base64.b64decode(found["$bytes"]) if "$bytes" in found else found


def dump(server):
    """The database as it lies: its schema, its nodes and its edges."""
    schema = [
        *server.run("SHOW CONSTRAINTS YIELD createStatement"),
        *server.run(
            "SHOW INDEXES YIELD createStatement, type, owningConstraint "
            "WHERE type <> 'LOOKUP' AND owningConstraint IS NULL RETURN createStatement"
        ),
    ]
    nodes = server.run("MATCH (n) RETURN elementId(n) AS id, labels(n) AS l, properties(n) AS p")
    edges = server.run(
        "MATCH (a)-[e]->(b) RETURN elementId(a) AS a, type(e) AS t, elementId(b) AS b, "
        "properties(e) AS p"
    )
    place = {node["id"]: position for position, node in enumerate(nodes)}
    return {
        "schema": [row["createStatement"] for row in schema],
        "nodes": [[node["l"], node["p"]] for node in nodes],
        "edges": [[place[e["a"]], e["t"], place[e["b"]], e["p"]] for e in edges],
    }


def restore(server, file):
    stored = json.loads(file.read_text(encoding="utf-8"), object_hook=decoded)
    for step in MIGRATIONS:  # earlier tests leave their indexes on the server
        for name in step.neo4j_indexes:
            server.run(f"DROP INDEX {name} IF EXISTS")
    for statement in stored["schema"]:
        server.run(statement.replace(" FOR ", " IF NOT EXISTS FOR ", 1))
    server.run("CALL db.awaitIndexes()")
    by_type = " ".join(  # the oldest servers would give all edges one type, if it were dynamic
        f"""CALL (made) {{ UNWIND $edges AS edge WITH edge WHERE edge[1] = '{kind}'
        WITH made[edge[0]] AS a, made[edge[2]] AS b, edge
        CREATE (a)-[e:{kind}]->(b) SET e = edge[3] }}"""
        for kind in sorted({edge[1] for edge in stored["edges"]})
    )
    server.run(
        f"""UNWIND $nodes AS node CREATE (n:$(node[0])) SET n = node[1]
        WITH collect(n) AS made {by_type}""",
        nodes=stored["nodes"],
        edges=stored["edges"],
    )


def install(folder, address, request):
    """Put a format's portfolio at a test's address."""
    if address.startswith("neo4j"):
        restore(request.getfixturevalue("neo4j_server"), folder / "neo4j.json")
    else:
        shutil.copyfile(folder / "portfolio.db", address)


if __name__ == "__main__":
    folder = HERE / f"format-{FORMAT}"
    folder.mkdir(exist_ok=True)
    if (folder / "portfolio.db").exists():
        raise SystemExit(f"Format {FORMAT} has its fixtures already.")
    with damrisk.Portfolio(folder / "portfolio.db", create=True) as portfolio:
        fill(portfolio)
    with tempfile.TemporaryDirectory() as home, Neo4jServer(home) as server:
        os.environ.update(server.environment)
        with damrisk.Portfolio(server.address, create=True) as portfolio:
            fill(portfolio)
        text = json.dumps(dump(server), default=encoded).replace("], [", "],\n[")
        (folder / "neo4j.json").write_text(text + "\n", encoding="utf-8")
