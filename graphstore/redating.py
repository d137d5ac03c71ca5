"""Correcting the date of assessments, which may bring another revision into force."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from graphstore import loading, saving, timeline
from graphstore.backend import Transaction, batches
from graphstore.datatypes import Relink, Revision
from graphstore.encoding.entries import Entry
from graphstore.errors import ConflictError, StoreError
from graphstore.records import saving as record_saving
from graphstore.records.following import Matcher


class Redating(NamedTuple):
    """Of one dam."""

    revisions: list[Revision]
    """Those that get the new date, with it."""
    was: Revision
    now: Revision
    """With `was`, its last model before and after."""
    removed: bool


def plan(
    tx: Transaction, old: date, new: date, dams: Sequence[str] | None, number: int | None
) -> list[Redating]:
    """For the revisions dated `old`: of these dams or of all, and with this number or any."""
    histories = {d: loading.history(tx, d) for d in dams} if dams else loading.all_histories(tx)
    planned = []
    for dam, history in histories.items():
        chosen = [each for each in history if each.date == old and number in (None, each.number)]
        if not chosen or old == new:
            continue
        moved = [replace(each, date=timeline.dated(dam, new, None)) for each in chosen]
        after = [*(each for each in history if each not in chosen), *moved]
        was_removed, removed = (timeline.in_order(each)[-1].removal for each in (history, after))
        if was_removed != removed:
            outcome = "be removed" if removed else "no longer be removed"
            raise StoreError(f'Dam "{dam}" would then {outcome}, so no date was changed.')
        was, now = timeline.last_model(history), timeline.last_model(after)
        if was and now:  # as always, since a history starts with a model
            planned.append(Redating(moved, was, now, removed))
    return planned


def apply(
    tx: Transaction,
    planned: Sequence[Redating],
    entries: Mapping[str, Entry],
    match_pfms: Matcher,
    author: str,
    old: date,
) -> list[Relink]:
    """`entries` are the models that come into force. Each revision's note keeps the correction."""
    author, time, _ = saving.signature(author, "")
    remark = f"Redated from {old} by {author} on {time[:10]}"
    placed = []
    for each in planned:
        dam = each.now.dam
        for revision in each.revisions:
            note = f"{revision.note} ({remark})" if revision.note else remark
            tx.redate(dam, revision.number, revision.date.isoformat(), note)
        if each.now.number != each.was.number:
            if dam not in entries or entries[dam].based_on != each.now.number:
                message = f'Dam "{dam}" was saved meanwhile, so no date was changed. Try again.'
                raise ConflictError(message, dam, each.was.number)
            now = each.now
            placed.append(
                saving.Placed(entries[dam], "changed", now.number, now.date, None, each.was)
            )
    records = record_saving.plan(tx, {}, saving.Plan(placed, []), {}, match_pfms)
    removed = {each.now.dam for each in planned if each.removed}
    for batch in batches([each for each in placed if each.entry.id not in removed]):
        tx.put_dams(
            saving.stored(tx, [p.entry for p in batch], {p.entry.id: p.revision for p in batch})
        )
    tx.drop_unused_centers()
    record_saving.apply(tx, records, author, remark)
    saving.touch(tx)
    return records.relinked
