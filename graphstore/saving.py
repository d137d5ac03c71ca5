"""The rules of a save: what counts as a change, what conflicts, and what a revision records."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import get_args
from uuid import uuid4

from engine.combining import Combine
from engine.settings import Settings
from graphstore import loading
from graphstore.backend import (
    ROWS_AT_ONCE,
    DamHead,
    Listing,
    PortfolioState,
    RevisionRow,
    StoredDam,
    Transaction,
    batches,
)
from graphstore.datatypes import Change, Changes, InventoryRow, Progress, SaveReport
from graphstore.encoding.entries import Entry, unpack
from graphstore.encoding.search_text import overlay, search_text, shape
from graphstore.errors import ConflictError, StoreError


def distinct(entries: Iterable[Entry]) -> list[Entry]:
    by_id: dict[str, Entry] = {}
    for entry in entries:
        if by_id.setdefault(entry.id, entry).fingerprint != entry.fingerprint:
            raise StoreError(f'Two different models have the id "{entry.id}". Save only one.')
    return list(by_id.values())


def new_state(settings: str | None = None) -> PortfolioState:
    """A new portfolio stores the defaults, so that a later release cannot change them under it."""
    return PortfolioState(uuid4().hex, settings or Settings().model_dump_json())


def report(tx: Transaction, given: list[Entry], inventory: list[InventoryRow]) -> SaveReport:
    """What the save would do. Raises `ConflictError`."""
    changes: dict[str, Change] = {}
    revisions = {}
    for batch in batches(given, ROWS_AT_ONCE):
        ids = [entry.id for entry in batch]
        heads, latest = tx.heads(ids), tx.latest_revisions(ids)
        for entry in batch:
            head = heads.get(entry.id)
            if head is not None and head.fingerprint == entry.fingerprint:
                changes[entry.id] = "unchanged"
                revisions[entry.id] = head.revision
                continue
            current = latest.get(entry.id, 0)
            new_as_wanted = head is None and entry.based_on == 0
            if entry.based_on not in (None, current) and not new_as_wanted:
                raise _conflict(tx, entry, current)
            changes[entry.id] = "added" if head is None else "changed"
            revisions[entry.id] = current + 1
    return SaveReport(_grouped(changes), _inventory_changes(tx, inventory), revisions)


def apply(
    tx: Transaction,
    given: list[Entry],
    inventory: list[InventoryRow],
    author: str,
    note: str,
    progress: Progress | None,
) -> SaveReport:
    outcome = report(tx, given, inventory)
    same_rows, same_dams = set(outcome.inventory.unchanged), set(outcome.dams.unchanged)
    rows = [row for row in inventory if row.id not in same_rows]
    entries = [entry for entry in given if entry.id not in same_dams]
    default, signed = loading.settings(tx).combine, signature(author, note)
    advance = counter(progress, len(rows) + len(entries))
    for some_rows in batches(rows, ROWS_AT_ONCE):
        _put_inventory(tx, some_rows)
        advance(len(some_rows))
    for batch in batches(entries):
        dams = _stored(tx, batch, outcome.revisions)
        pairs = zip(batch, dams, strict=True)
        tx.add_revisions([_revision(entry, dam.head, default, signed) for entry, dam in pairs])
        tx.put_dams(dams)
        advance(len(batch))
    if outcome.dams.changed:
        tx.drop_unused_centers()
    if same_dams:
        replace_results(tx, [entry for entry in given if entry.id in same_dams])
    if rows or entries:
        touch(tx)
    return outcome


def remove(tx: Transaction, dams: Sequence[str], author: str, note: str) -> None:
    if not dams:
        return
    heads: list[DamHead] = []
    for ids in batches(list(dict.fromkeys(dams)), ROWS_AT_ONCE):
        only_listed = tx.listings(ids).keys() - tx.heads(ids).keys()
        heads += loading.heads(tx, [dam for dam in ids if dam not in only_listed])
        tx.delete_listings(list(only_listed))
    signed = signature(author, note)
    for batch in batches(heads):
        tx.add_revisions([RevisionRow(h.id, h.revision + 1, h.title, *signed) for h in batch])
        tx.delete_dams([head.id for head in batch])
    tx.drop_unused_centers()
    touch(tx)


def replace_results(tx: Transaction, entries: Sequence[Entry]) -> None:
    stale = set(tx.stale_dams())
    for batch in batches([entry for entry in entries if entry.id in stale]):
        heads = tx.heads([entry.id for entry in batch])
        if current := [e for e in batch if heads[e.id].fingerprint == e.fingerprint]:
            tx.put_dams(_stored(tx, current, {dam: head.revision for dam, head in heads.items()}))
            touch(tx)


def save_settings(tx: Transaction, settings: Settings) -> None:
    if settings != loading.settings(tx):
        tx.set_state(new_state(settings.model_dump_json()))


def touch(tx: Transaction) -> None:
    tx.set_state(new_state(tx.state().settings))


def signature(author: str, note: str) -> tuple[str, str, str]:
    """Who, when and why. A terminal can hand over bytes that are no text, which stop no save."""
    author, note = (text.encode(errors="replace").decode() for text in (author, note))
    return author, datetime.now(UTC).isoformat(timespec="microseconds"), note


def counter(progress: Progress | None, total: int) -> Callable[[int], None]:
    """Told how many more have been written, it tells `progress` how many in all."""
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if progress is not None:
            progress(done, total)

    return advance


def _grouped(changes: dict[str, Change]) -> Changes:
    return Changes(*(tuple(k for k in changes if changes[k] == how) for how in get_args(Change)))


def _conflict(tx: Transaction, entry: Entry, current: int) -> ConflictError:
    if not current:
        cause = f"has no revision {entry.based_on} in this portfolio"
    elif entry.based_on == 0:
        cause = "is in the portfolio already"
    else:
        last = loading.history(tx, entry.id)[-1]
        cause = (
            f"was {'removed' if last.removal else 'saved'} by {last.author} at "
            f"{last.time:%Y-%m-%d %H:%M} UTC as revision {current}, and your changes were made to "
            f"revision {entry.based_on}"
        )
    remedy = "Compare yours with the latest" if current else "Save it as a new dam"
    return ConflictError(
        f'Dam "{entry.id}" {cause}. Nothing was saved. {remedy}.', entry.id, current
    )


def _revision(
    entry: Entry, head: DamHead, default: Combine, signed: tuple[str, str, str]
) -> RevisionRow:
    way = entry.combine or default
    risk = entry.risks[way]
    return RevisionRow(
        entry.id, head.revision, head.title, *signed, head.fingerprint, way, risk, entry.snapshot
    )


def _stored(
    tx: Transaction, entries: Sequence[Entry], revisions: dict[str, int]
) -> list[StoredDam]:
    listings = tx.listings([entry.id for entry in entries])
    heads = (_head(e, e.attributes, revisions[e.id], listings.get(e.id)) for e in entries)
    return [
        StoredDam(head, *unpack(entry.packed), entry.results)
        for head, entry in zip(heads, entries, strict=True)
    ]


def _head(model: Entry | DamHead, own: str, revision: int, listing: Listing | None) -> DamHead:
    """What is known of a dam, from its model and from the inventory."""
    attributes = overlay(json.loads(listing.all_attributes) if listing else {}, json.loads(own))
    return DamHead(
        id=model.id,
        title=model.name or (listing.name if listing else "") or model.id,
        name=model.name,
        combine=model.combine,
        revision=revision,
        fingerprint=model.fingerprint,
        engine_version=model.engine_version,
        own_attributes=own,
        all_attributes=json.dumps(attributes),
        facts=search_text(attributes),
        shape=shape(attributes),
    )


def _inventory_changes(tx: Transaction, rows: Sequence[InventoryRow]) -> Changes:
    changes: dict[str, Change] = {}
    for batch in batches(rows, ROWS_AT_ONCE):
        listings = tx.listings([row.id for row in batch])
        for row in batch:
            if not math.isfinite(row.priority):
                raise StoreError(f'The priority of dam "{row.id}" must be a finite number.')
            if (old := listings.get(row.id)) is None:
                changes[row.id] = "added"
            else:
                before = old.name, old.priority, json.loads(old.all_attributes)
                same = before == (row.name, row.priority, row.attributes)
                changes[row.id] = "unchanged" if same else "changed"
    return _grouped(changes)


def _put_inventory(tx: Transaction, rows: Sequence[InventoryRow]) -> None:
    listings = {
        row.id: Listing(
            row.id,
            row.name,
            row.priority + 0.0,
            json.dumps(row.attributes),
            search_text(row.attributes),
            shape(row.attributes),
        )
        for row in rows
    }
    tx.put_listings(list(listings.values()))
    if heads := tx.heads(list(listings)).values():
        tx.update_heads([_head(h, h.own_attributes, h.revision, listings[h.id]) for h in heads])
