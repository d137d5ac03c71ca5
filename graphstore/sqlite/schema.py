"""The tables of a portfolio file of format 1, to which `migrations.py` adds.

`docs/graph.md` says which of them users may rely on.
"""

import sqlite3

from engine.figures import FIGURES, RISK_FIELDS
from graphstore.encoding.result_rows import PFM_TOTALS
from graphstore.ranking_rows import COPIED_FROM_RESULT

APPLICATION_ID = int.from_bytes(b"DAMR")

TABLES = (
    "CREATE TABLE portfolio (token TEXT NOT NULL, settings TEXT NOT NULL)",
    """CREATE TABLE dams (
        id TEXT PRIMARY KEY, title TEXT NOT NULL, name TEXT, combine TEXT,
        revision INTEGER NOT NULL, fingerprint TEXT NOT NULL, engine_version INTEGER NOT NULL,
        own_attributes TEXT NOT NULL, all_attributes TEXT NOT NULL, fatality_rate REAL NOT NULL,
        facts TEXT NOT NULL, shape TEXT NOT NULL)""",
    "CREATE INDEX dams_by_engine ON dams (engine_version)",
    """CREATE TABLE nodes (
        id INTEGER PRIMARY KEY, dam TEXT, label TEXT NOT NULL, properties TEXT NOT NULL)""",
    "CREATE INDEX nodes_by_dam ON nodes (dam)",
    """CREATE TABLE edges (
        source INTEGER NOT NULL, type TEXT NOT NULL, target INTEGER NOT NULL,
        properties TEXT NOT NULL)""",
    "CREATE INDEX edges_by_source ON edges (source)",
    "CREATE INDEX edges_by_target ON edges (target)",
    "CREATE TABLE centers (id TEXT PRIMARY KEY, node INTEGER NOT NULL) WITHOUT ROWID",
    """CREATE TABLE pfms (
        dam TEXT, id TEXT, name TEXT NOT NULL, category TEXT, category_key TEXT NOT NULL,
        status TEXT NOT NULL, loadings TEXT NOT NULL, PRIMARY KEY (dam, id)) WITHOUT ROWID""",
    "CREATE TABLE details (dam TEXT PRIMARY KEY, results BLOB NOT NULL)",
    f"""CREATE TABLE dam_results (
        dam TEXT, combine TEXT, {", ".join(f"{figure} REAL" for figure in FIGURES)},
        PRIMARY KEY (dam, combine))""",
    """CREATE TABLE pfm_results (
        dam TEXT, combine TEXT, pfm TEXT, PRIMARY KEY (dam, combine, pfm)) WITHOUT ROWID""",
    """CREATE TABLE loading_results (
        dam TEXT, combine TEXT, pfm TEXT, loading_key TEXT,
        PRIMARY KEY (dam, combine, pfm, loading_key)) WITHOUT ROWID""",
    """CREATE TABLE center_results (
        dam TEXT, combine TEXT, center TEXT, PRIMARY KEY (dam, combine, center)) WITHOUT ROWID""",
    """CREATE TABLE threat_results (
        dam TEXT, combine TEXT, center TEXT, pfm TEXT,
        PRIMARY KEY (dam, combine, center, pfm)) WITHOUT ROWID""",
    f"""CREATE TABLE revisions (
        dam TEXT NOT NULL, number INTEGER NOT NULL, name TEXT NOT NULL, author TEXT NOT NULL,
        time TEXT NOT NULL, note TEXT NOT NULL, fingerprint TEXT, combine TEXT,
        {", ".join(f"{figure} REAL" for figure in FIGURES)},
        snapshot BLOB, PRIMARY KEY (dam, number))""",
    """CREATE TABLE inventory (
        id TEXT PRIMARY KEY, name TEXT NOT NULL, priority REAL NOT NULL,
        all_attributes TEXT NOT NULL, facts TEXT NOT NULL, shape TEXT NOT NULL)""",
    "CREATE INDEX inventory_by_priority ON inventory (priority, id)",
    """CREATE TABLE analyses (
        sequence INTEGER PRIMARY KEY, dam TEXT NOT NULL, fingerprint TEXT NOT NULL,
        kind TEXT NOT NULL, key TEXT NOT NULL, engine_version INTEGER NOT NULL,
        payload TEXT NOT NULL, UNIQUE (dam, kind, key))""",
)

_POINT_COLUMNS = {
    "dam_results": (
        *("dam", "combine", *RISK_FIELDS, *PFM_TOTALS),
        *("unavailable", "fn_n", "fn_f", *COPIED_FROM_RESULT),
    ),
    "pfm_results": ("dam", "combine", "pfm", *RISK_FIELDS),
    "loading_results": ("dam", "combine", "pfm", "loading_key", "loading", *RISK_FIELDS),
    "center_results": ("dam", "combine", "center", *RISK_FIELDS),
    "threat_results": ("dam", "combine", "center", "pfm", *RISK_FIELDS),
}
MEAN = "mean_"
"""Before the name of a table of results, it names the twin that holds the means."""
RESULT_COLUMNS = {
    prefix + table: columns for table, columns in _POINT_COLUMNS.items() for prefix in ("", MEAN)
}
"""They follow from the fields of a result. `add_result_columns` adds those that a table lacks."""

OF_A_DAM = ("nodes", "pfms", "details", "analyses", *RESULT_COLUMNS)
"""The tables whose rows go when their dam is replaced or removed."""


def add_result_columns(db: sqlite3.Connection) -> None:
    """Add those that the file lacks. Rows that leave them empty have another stamp."""
    for table, columns in RESULT_COLUMNS.items():
        present = {row[1] for row in db.execute(f"PRAGMA table_info({table})")}
        for column in columns:
            if column not in present:
                kind = "REAL" if column in (*RISK_FIELDS, *PFM_TOTALS) else "TEXT"
                db.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
