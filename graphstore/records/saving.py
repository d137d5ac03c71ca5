"""The rules of saving records: what is valid, what counts as a change, and what history keeps."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import ValidationError

from engine.cascades import loop_in_words, loops
from engine.errors import did_you_mean
from graphstore import timeline
from graphstore.backend import ROWS_AT_ONCE, Transaction, batches
from graphstore.datatypes import Change, Relink
from graphstore.encoding.entries import read_snapshot
from graphstore.errors import NotFoundError, StoreError
from graphstore.loading import first_fault, histories, no_such_dam, saved_model
from graphstore.record import WHOLE_PORTFOLIO, AboutPfms, Record, RecordKey, RecordRow
from graphstore.records.following import Matcher, followed
from graphstore.records.kinds import KINDS
from graphstore.records.loading import declared, no_such_record, record_of, rows
from graphstore.saving import Plan, signature, touch

Records = dict[RecordKey, Record[Any]]


def checked(records: Iterable[Record[Any]]) -> Records:
    """All that can be checked without the store."""
    found: Records = {}
    for record in map(_valid, records):
        if found.setdefault(record.key, record) != record:
            raise StoreError(f"The {record.key} is given twice, and differs. Save only one.")
    return found


class RecordPlan(NamedTuple):
    """What a save would do to records."""

    changes: dict[RecordKey, Change]
    """Of those that it is given."""
    relinked: list[Relink]
    revisions: list[tuple[Record[Any], int, str | None]]
    """Each with its number, and with a note of its own if it only follows its PFMs."""
    deletions: list[RecordKey]


def plan(
    tx: Transaction,
    records: Records,
    models: Plan,
    former_ids: Mapping[str, str],
    match: Matcher,
    deleted: Sequence[RecordKey] = (),
) -> RecordPlan:
    """Beside the `models` of the same save, before any of them is written."""
    latest = _latest(tx, [*records, *deleted], former_ids)
    changes = _compare(tx, records, latest, models)
    deletions = [key for key in deleted if key in latest and latest[key].in_force]
    _refuse_loops(tx, records, deletions, former_ids)
    planned = RecordPlan(changes | dict.fromkeys(deletions, "changed"), [], [], deletions)
    for key, record in records.items():
        if changes[key] != "unchanged":
            planned.revisions.append((record, latest[key].number + 1 if key in latest else 1, None))
    _follow(tx, records, models, match, planned)
    return planned


def _refuse_loops(
    tx: Transaction, given: Records, deleted: Sequence[RecordKey], former_ids: Mapping[str, str]
) -> None:
    """Writers queue, so no two can each add half of a loop. A new id can close one too."""
    new_ids = {old: new for new, old in former_ids.items()}
    kinds = KINDS if former_ids else {key.kind for key in given}
    for kind in (kind for kind in kinds if not KINDS[kind].loops):
        stored = ((row.dam, row.other_dam or "") for row in rows(tx, kind))
        below = {new_ids.get(dam, dam): new_ids.get(other, other) for dam, other in stored}
        for key in deleted:
            if key.kind == kind:
                del below[key.dam]
        own = {key.dam: each.other_dam or "" for key, each in given.items() if key.kind == kind}
        for loop in loops(below | own):
            first = next((dam for dam in loop if dam in own or dam in former_ids), loop[0])
            raise StoreError(f"{loop_in_words(loop, first)} Nothing was saved.")


def apply(tx: Transaction, planned: RecordPlan, author: str, note: str) -> None:
    delete(tx, planned.deletions, author, note)
    author, time, note = signature(author, note)
    revisions = [
        RecordRow(
            *record.key,
            number,
            author,
            time,
            own_note or note,
            labels=record.kind.labels.model_dump_json(),
            body=record.body.model_dump_json(),
            pfms=json.dumps(record.pfms),
            other_dam=record.other_dam,
            in_force=True,
        )
        for record, number, own_note in planned.revisions
    ]
    _add(tx, revisions)


def _follow(
    tx: Transaction, given: Records, models: Plan, match: Matcher, planned: RecordPlan
) -> None:
    """The stored records of each dam whose model is replaced, unless they are given too."""
    replaced = {each.replaces.dam: each for each in models.placed if each.replaces}
    linked: dict[str, list[tuple[Record[Any], int]]] = {}
    for row in rows(tx, dams=list(replaced)) if replaced else ():
        record = record_of(KINDS[row.kind], row) if row.kind in KINDS else None
        if record and isinstance(record.body, AboutPfms) and (record.pfms or record.body.pfms_gone):
            record = replace(record, dam=replaced[row.dam].entry.id)
            if record.key not in given:
                linked.setdefault(row.dam, []).append((record, row.number))
    for dam, its_records in linked.items():
        last, entry = replaced[dam].replaces, replaced[dam].entry
        assert last is not None
        old, new = saved_model(tx, dam, last.number), read_snapshot(entry.snapshot)
        successors = match(old, new)
        for record, number in its_records:
            now, relinks = followed(record, old, new, successors)
            planned.relinked.extend(relinks)
            if now != record:
                planned.revisions.append((now, number + 1, " ".join(r.what for r in relinks)))


def delete(tx: Transaction, keys: Sequence[RecordKey], author: str, note: str) -> None:
    latest, signed, deletions = _latest(tx, keys, {}), signature(author, note), []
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


def _latest(
    tx: Transaction, keys: Iterable[RecordKey], former_ids: Mapping[str, str]
) -> dict[RecordKey, RecordRow]:
    """Those of a dam that is being renamed come under its new id."""
    dams: dict[str, set[str]] = {}
    for key in keys:
        dams.setdefault(key.kind, set()).update((key.dam, former_ids.get(key.dam, key.dam)))
    new_ids = {old: new for new, old in former_ids.items()}
    found = (row for kind in dams for row in rows(tx, kind, list(dams[kind]), history=True))
    renamed = (row._replace(dam=new_ids.get(row.dam, row.dam)) for row in found)
    return {row.key: row for row in renamed}


def _compare(
    tx: Transaction, records: Records, latest: dict[RecordKey, RecordRow], models: Plan
) -> dict[RecordKey, Change]:
    """A link is checked when it is made, so a record can be changed after its dam has gone."""
    outcome: dict[RecordKey, Change] = {}
    new_dams: list[str] = []
    new_pfms: list[tuple[RecordKey, str]] = []
    for key, record in records.items():
        old = record_of(record.kind, latest[key]) if key in latest else None
        outcome[key] = "added" if old is None else "unchanged" if old == record else "changed"
        linked = (old.dam, old.other_dam) if old else ()
        new_dams += [d for d in (key.dam, record.other_dam) if d is not None and d not in linked]
        new_pfms += [(key, pfm) for pfm in record.pfms if old is None or pfm not in old.pfms]
    saved = {each.entry.id: each.entry for each in models.placed if each.replaces or not each.newer}
    listed = {update.row.id for update in models.updates}
    _require_dams(tx, list(set(new_dams) - {WHOLE_PORTFOLIO, *saved, *listed}))
    dams = {key.dam for key, _ in new_pfms}
    known = tx.pfm_ids(list(dams - saved.keys()))
    known |= {dam: list(read_snapshot(saved[dam].snapshot).pfms) for dam in dams & saved.keys()}
    for dam, history in histories(tx, list(dams - known.keys())).items():  # removed ones
        if last := timeline.last_model(history):
            known[dam] = list(saved_model(tx, dam, last.number).pfms)
    for key, pfm in new_pfms:
        if pfm not in (its_own := known.get(key.dam, [])):
            raise NotFoundError(
                f'The {key} names a PFM "{pfm}", which that dam does not have.'
                + did_you_mean(pfm, its_own)
            )
    return outcome


def _require_dams(tx: Transaction, dams: Sequence[str]) -> None:
    """Each has or had a model, or is in the inventory."""
    never_assessed = set(dams) - histories(tx, dams).keys()
    if unknown := never_assessed - tx.listings(list(never_assessed)).keys():
        raise no_such_dam(tx, min(unknown))
