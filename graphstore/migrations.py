"""The steps from one store format to the next. A new store takes them too, from format 1.

A question never upgrades a store: it may be read-only, or shared with an older damrisk. So a step
takes away only what is no longer read, and what reads an addition first looks at
`Transaction.format`. The steps are taken in the transaction of the first change that a user saves,
and so are all or nothing with it.

A change to results needs no step: see `encoding/stamp.py`.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from graphstore.errors import StoreError


class Migration(NamedTuple):
    format: int
    """The one that it leads to."""
    sql: Sequence[str]
    neo4j_indexes: Mapping[str, tuple[str, str]]
    """Each by name, with its label and key. Neo4j cannot make them in a transaction that writes
    data, so they are made beforehand. They must do no harm to a store that stays as it was."""
    cypher: Sequence[str] = ()


ADD_RECORDS = Migration(
    format=2,
    sql=(
        """CREATE TABLE record_revisions (
            kind TEXT NOT NULL, dam TEXT NOT NULL, id TEXT NOT NULL, number INTEGER NOT NULL,
            author TEXT NOT NULL, time TEXT NOT NULL, note TEXT NOT NULL, labels TEXT NOT NULL,
            body TEXT, pfms TEXT NOT NULL, other_dam TEXT, in_force INTEGER NOT NULL,
            PRIMARY KEY (dam, kind, id, number))""",
        """CREATE VIEW records AS
            SELECT kind, dam, id, body, pfms, other_dam FROM record_revisions WHERE in_force""",
    ),
    neo4j_indexes={
        "damrisk_records": ("DamriskRecord", "n.dam"),
        "damrisk_record_history": ("DamriskRecordRevision", "n.dam"),
        "damrisk_record_links": ("DamriskRecordRevision", "n.other_dam"),
    },
)

_FIGURES = ("afp", "annual_life_loss", "annual_damage")


def _remade(table: str, *columns: str, key: str) -> tuple[str, ...]:
    """Keep only these columns. SQLite has DROP COLUMN only from version 3.35."""
    names = ", ".join(column.split()[0] for column in columns)
    return (
        f"CREATE TABLE damrisk_remade AS SELECT {names} FROM {table}",
        f"DROP TABLE {table}",
        f"CREATE TABLE {table} ({', '.join(columns)}, PRIMARY KEY ({key}))",
        f"INSERT INTO {table} SELECT * FROM damrisk_remade",
        "DROP TABLE damrisk_remade",
    )


ADD_MEANS = Migration(
    format=3,
    sql=(
        "CREATE TABLE mean_dam_results (dam TEXT, combine TEXT, PRIMARY KEY (dam, combine))",
        *(
            f"""CREATE TABLE mean_{table}_results (
                dam TEXT, combine TEXT, {", ".join(f"{key} TEXT" for key in keys)},
                PRIMARY KEY (dam, combine, {", ".join(keys)})) WITHOUT ROWID"""
            for table, keys in {
                "pfm": ["pfm"],
                "loading": ["pfm", "loading_key"],
                "center": ["center"],
                "threat": ["center", "pfm"],
            }.items()
        ),
        # Format 1 demands a `fatality_rate` of each dam, and `warnings` of each result.
        *_remade(
            "dams",
            *("id TEXT", "title TEXT NOT NULL", "name TEXT", "combine TEXT"),
            *("revision INTEGER NOT NULL", "fingerprint TEXT NOT NULL"),
            *("engine_version INTEGER NOT NULL", "own_attributes TEXT NOT NULL"),
            *("all_attributes TEXT NOT NULL", "facts TEXT NOT NULL", "shape TEXT NOT NULL"),
            key="id",
        ),
        *_remade(
            "dam_results",
            *("dam TEXT", "combine TEXT", *(f"{figure} REAL" for figure in _FIGURES)),
            key="dam, combine",
        ),
        "UPDATE dams SET engine_version = 0",
        "CREATE INDEX dams_by_engine ON dams (engine_version)",
    ),
    neo4j_indexes={
        f"damrisk_pfm_mean_{figure}": ("DamriskPfmMean", f"n.{figure}") for figure in _FIGURES
    },
    cypher=("MATCH (d:DamriskDam) REMOVE d.fatality_rate",),
)

ADD_PROVENANCE = Migration(
    format=4,
    sql=(
        "ALTER TABLE revisions ADD COLUMN from_sheets INTEGER",
        "ALTER TABLE revisions ADD COLUMN date TEXT",
        "ALTER TABLE pfms ADD COLUMN confidence TEXT",
        "ALTER TABLE pfms ADD COLUMN judgement TEXT",
        """CREATE TABLE checksums (
            of_table TEXT, owner TEXT, checksum INTEGER NOT NULL,
            PRIMARY KEY (of_table, owner)) WITHOUT ROWID""",
        """CREATE VIEW flows_to AS
            SELECT dam, other_dam AS downstream_dam, json_extract(body, '$.chance') AS chance,
                json_extract(body, '$.included') AS included
            FROM record_revisions WHERE in_force AND kind = 'link'""",
    ),
    neo4j_indexes={},
)

MIGRATIONS = (ADD_RECORDS, ADD_MEANS, ADD_PROVENANCE)
"""Add one when an older damrisk could misread or damage what this one stores."""
FORMAT = MIGRATIONS[-1].format


def steps_from(found: int) -> list[Migration]:
    return [step for step in MIGRATIONS if step.format > found]


def check_format(address: str, found: int) -> int:
    if found > FORMAT:
        raise StoreError(
            f"{address} was written by a newer damrisk (store format {found}; this one reads "
            f"{FORMAT}). Upgrade damrisk to open it."
        )
    return found
