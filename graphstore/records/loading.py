"""Reading records and their history out of a store."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from graphstore.backend import Transaction
from graphstore.errors import NotFoundError, StoreError
from graphstore.loading import readable
from graphstore.migrations import ADD_RECORDS
from graphstore.record import B, Kind, Record, RecordKey, RecordRevision, RecordRow
from graphstore.records.kinds import KINDS


def rows(
    tx: Transaction,
    kind: str | None = None,
    dams: Sequence[str] | None = None,
    *,
    history: bool = False,
) -> list[RecordRow]:
    """By kind, dam, id and number. An older store has none."""
    return sorted(tx.record_rows(kind, dams, history)) if tx.format >= ADD_RECORDS.format else []


def records(tx: Transaction, kind: Kind[B], dams: Sequence[str] | None) -> list[Record[B]]:
    found = (record_of(kind, row) for row in rows(tx, declared(kind), dams))
    return [record for record in found if record]


def history(tx: Transaction, kind: Kind[B], dam: str, record: str) -> list[RecordRevision[B]]:
    key = RecordKey(kind.name, dam, record)
    if found := histories(tx, kind, [dam]).get(key):
        return found
    raise no_such_record(key)


def histories(
    tx: Transaction, kind: Kind[B], dams: Sequence[str] | None
) -> dict[RecordKey, list[RecordRevision[B]]]:
    found: dict[RecordKey, list[RecordRevision[B]]] = {}
    for row in rows(tx, declared(kind), dams, history=True):
        time, record = datetime.fromisoformat(row.time), record_of(kind, row)
        revision = RecordRevision(row.number, row.author, time, row.note, record)
        found.setdefault(row.key, []).append(revision)
    return found


def record_of(kind: Kind[B], row: RecordRow) -> Record[B] | None:
    if row.body is None:
        return None
    try:
        body = kind.body.model_validate_json(row.body)
    except ValueError:
        with readable(f"The {row.key}"):  # which is slow to enter for each of thousands
            raise
    pfms = () if row.pfms == "[]" else tuple(json.loads(row.pfms))
    return Record(kind, row.dam, row.id, body, pfms, row.other_dam)


def declared(kind: Kind[Any]) -> str:
    """Its name. Two kinds of one name would read each other's bodies."""
    if KINDS.get(kind.name) != kind:
        raise StoreError(f'"{kind.name}" is not a declared kind of record.')
    return kind.name


def no_such_record(key: RecordKey) -> NotFoundError:
    return NotFoundError(f"The portfolio has no {key}.")
