"""The rules of saving records: what is valid, what counts as a change, and what history keeps."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from engine.errors import did_you_mean
from graphstore.backend import ROWS_AT_ONCE, Transaction, batches
from graphstore.datatypes import Change
from graphstore.errors import NotFoundError, StoreError
from graphstore.loading import first_fault, no_such_dam
from graphstore.record import Record, RecordKey, RecordRow
from graphstore.records.loading import declared, no_such_record, record_of, rows
from graphstore.saving import signature, touch

Records = dict[RecordKey, Record[Any]]


def checked(records: Iterable[Record[Any]]) -> Records:
    """All that can be checked without the store."""
    found: Records = {}
    for record in map(_valid, records):
        if found.setdefault(record.key, record) != record:
            raise StoreError(f"The {record.key} is given twice, and differs. Save only one.")
    return found


def changes(tx: Transaction, records: Records) -> dict[RecordKey, Change]:
    """What saving them would do."""
    return _compare(tx, records, _latest(tx, records))


def save(tx: Transaction, records: Records, author: str, note: str) -> dict[RecordKey, Change]:
    latest, signed = _latest(tx, records), signature(author, note)
    outcome = _compare(tx, records, latest)
    revisions = [
        RecordRow(
            *key,
            latest[key].number + 1 if key in latest else 1,
            *signed,
            labels=record.kind.labels.model_dump_json(),
            body=record.body.model_dump_json(),
            pfms=json.dumps(record.pfms),
            other_dam=record.other_dam,
            in_force=True,
        )
        for key, record in records.items()
        if outcome[key] != "unchanged"
    ]
    _add(tx, revisions)
    return outcome


def delete(tx: Transaction, keys: Sequence[RecordKey], author: str, note: str) -> None:
    latest, signed, deletions = _latest(tx, keys), signature(author, note), []
    for key in dict.fromkeys(keys):
        if (last := latest.get(key)) is None or not last.in_force:
            raise no_such_record(key)
        deletions.append(
            RecordRow(*key, last.number + 1, *signed, last.labels, None, "[]", None, False)
        )
    _add(tx, deletions)


def _add(tx: Transaction, revisions: Sequence[RecordRow]) -> None:
    for batch in batches(revisions, ROWS_AT_ONCE):
        tx.add_record_rows(batch)
        touch(tx)


def _valid(record: Record[Any]) -> Record[Any]:
    """As it will be read back, with each PFM once and in order."""
    kind, name = record.kind, f"The {record.key}"
    declared(kind)
    if not record.id.strip():
        raise StoreError(f'A record of dam "{record.dam}" has no id. Give each {kind.name} one.')
    if record.pfms and not kind.labels.to_pfms:
        raise StoreError(f"{name} names PFMs, which no {kind.name} can.")
    if record.other_dam is not None and not kind.labels.to_other_dam:
        raise StoreError(f"{name} names another dam, which no {kind.name} can.")
    if record.other_dam == record.dam:
        raise StoreError(f"{name} links that dam to itself. Name another.")
    try:  # pydantic lets a copy of a body take any value
        body = kind.body.model_validate_json(record.body.model_dump_json(warnings=False))
    except ValidationError as error:
        raise StoreError(f"{name} is not valid ({first_fault(error)}).") from None
    return replace(record, body=body, pfms=tuple(sorted(set(record.pfms))))


def _latest(tx: Transaction, keys: Iterable[RecordKey]) -> dict[RecordKey, RecordRow]:
    dams: dict[str, list[str]] = {}
    for key in keys:
        dams.setdefault(key.kind, []).append(key.dam)
    return {row.key: row for kind in dams for row in rows(tx, kind, dams[kind], history=True)}


def _compare(
    tx: Transaction, records: Records, latest: dict[RecordKey, RecordRow]
) -> dict[RecordKey, Change]:
    """A link is checked when it is made, so a record can be changed after its PFM has gone."""
    outcome: dict[RecordKey, Change] = {}
    new_dams: list[str] = []
    new_pfms: list[tuple[RecordKey, str]] = []
    for key, record in records.items():
        old = record_of(record.kind, latest[key]) if key in latest else None
        outcome[key] = "added" if old is None else "unchanged" if old == record else "changed"
        linked = (old.dam, old.other_dam) if old else ()
        new_dams += [d for d in (key.dam, record.other_dam) if d is not None and d not in linked]
        new_pfms += [(key, pfm) for pfm in record.pfms if old is None or pfm not in old.pfms]
    _require_dams(tx, new_dams)
    known = tx.pfm_ids([key.dam for key, _ in new_pfms])
    for key, pfm in new_pfms:
        if pfm not in (its_own := known.get(key.dam, [])):
            raise NotFoundError(
                f'The {key} names a PFM "{pfm}", which that dam does not have.'
                + did_you_mean(pfm, its_own)
            )
    return outcome


def _require_dams(tx: Transaction, dams: Sequence[str]) -> None:
    """Each has or had a model, or is in the inventory."""
    never_assessed = set(dams) - tx.latest_revisions(dams).keys()
    if unknown := never_assessed - tx.listings(list(never_assessed)).keys():
        raise no_such_dam(tx, min(unknown))
