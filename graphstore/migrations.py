"""The steps from one store format to the next. A new store takes them too, from format 1.

A question never upgrades a store: it may be read-only, or shared with an older damrisk. So a step
only adds, and what reads the addition first looks at `Transaction.format`. The steps are taken in
the transaction of the first change that a user saves, and so are all or nothing with it.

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

MIGRATIONS = (ADD_RECORDS,)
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
