"""The rules of a save: what counts as a change, what conflicts, and what a revision records."""

import json
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple, get_args
from uuid import uuid4

from engine.combining import Combine
from engine.settings import Settings
from graphstore import inventory, loading, renaming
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


class Batch(NamedTuple):
    """All that one save is given."""

    entries: list[Entry]
    inventory: list[InventoryRow]
    renames: dict[str, str]
    """Each old id with its new one, which is that of an entry."""

    @property
    def former_ids(self) -> dict[str, str]:
        return {new: old for old, new in self.renames.items()}


def report(tx: Transaction, given: Batch) -> SaveReport:
    """What the save would do. Raises `ConflictError`."""
    return _planned(tx, given)[0]


def _planned(tx: Transaction, given: Batch) -> tuple[SaveReport, list[inventory.Update]]:
    changes: dict[str, Change] = {}
    revisions, former = {}, given.former_ids
    for batch in batches(given.entries, ROWS_AT_ONCE):
        ids = [former.get(entry.id, entry.id) for entry in batch]
        heads, latest = tx.heads(ids), tx.latest_revisions(ids)
        for entry, stored_as in zip(batch, ids, strict=True):
            head, current = heads.get(stored_as), latest.get(stored_as, 0)
            if entry.id in given.renames and entry.id not in former:  # it takes an id set free
                head, current = None, 0
            if head is not None and head.fingerprint == entry.fingerprint:
                changes[entry.id] = "unchanged"
                revisions[entry.id] = head.revision
                continue
            new_as_wanted = head is None and entry.based_on == 0
            if entry.based_on not in (None, current) and not new_as_wanted:
                raise _conflict(tx, stored_as, entry.based_on, current)
            changes[entry.id] = "added" if head is None else "changed"
            revisions[entry.id] = current + 1
    renaming.check(tx, given.renames, changes.keys())
    updates = inventory.updates(tx, given.inventory, changes)
    listed = _grouped({update.row.id: update.change for update in updates})
    return SaveReport(_grouped(changes), listed, revisions), updates


def apply(
    tx: Transaction, given: Batch, author: str, note: str, progress: Progress | None
) -> SaveReport:
    outcome, updates = _planned(tx, given)
    same_dams, former = set(outcome.dams.unchanged), given.former_ids
    rows = [update for update in updates if update.change != "unchanged"]
    entries = [entry for entry in given.entries if entry.id not in same_dams]
    default, (author, time, note) = loading.settings(tx).combine, signature(author, note)
    advance = counter(progress, len(rows) + len(entries))
    for old, new in given.renames.items():
        renaming.move(tx, old, new)
    for some_rows in batches(rows, ROWS_AT_ONCE):
        _put_inventory(tx, some_rows)
        advance(len(some_rows))
    inventory.join(tx, [*outcome.dams.added, *former, *_stale(tx, outcome.dams.changed)])
    for batch in batches(entries):
        dams, revisions = _stored(tx, batch, outcome.revisions), []
        for entry, dam in zip(batch, dams, strict=True):
            why = renaming.noted(former[entry.id], note) if entry.id in former else note
            revisions.append(_revision(entry, dam.head, default, (author, time, why)))
        tx.add_revisions(revisions)
        tx.put_dams(dams)
        advance(len(batch))
    if outcome.dams.changed:
        tx.drop_unused_centers()
    if same_dams:
        replace_results(tx, [entry for entry in given.entries if entry.id in same_dams])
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
    stale = _stale(tx, [entry.id for entry in entries])
    heads = {dam: head for batch in batches(stale) for dam, head in tx.heads(batch).items()}
    current = [e for e in entries if e.id in heads and heads[e.id].fingerprint == e.fingerprint]
    revisions = {dam: head.revision for dam, head in heads.items()}
    inventory.join(tx, [entry.id for entry in current])
    for batch in batches(current):
        tx.put_dams(_stored(tx, batch, revisions))
        touch(tx)


def change_settings(tx: Transaction, change: Callable[[Settings], Settings]) -> Settings:
    stored = loading.settings(tx)
    if (changed := change(stored)) != stored:
        tx.set_state(new_state(changed.model_dump_json()))
    return changed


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


def _conflict(tx: Transaction, dam: str, based_on: int | None, current: int) -> ConflictError:
    remedy = "Compare yours with the latest"
    if not current:
        cause = f"has no revision {based_on} in this portfolio"
        remedy = "If it was renamed, change it under its new id. Or else save it as a new dam"
    elif based_on == 0:
        cause = "is in the portfolio already"
    else:
        last = loading.history(tx, dam)[-1]
        cause = (
            f"was {'removed' if last.removal else 'saved'} by {last.author} at "
            f"{last.time:%Y-%m-%d %H:%M} UTC as revision {current}, and your changes were made to "
            f"revision {based_on}"
        )
    return ConflictError(f'Dam "{dam}" {cause}. Nothing was saved. {remedy}.', dam, current)


def _revision(
    entry: Entry, head: DamHead, default: Combine, signed: tuple[str, str, str]
) -> RevisionRow:
    way = entry.combine or default
    risk = entry.risks[way]
    return RevisionRow(
        entry.id,
        head.revision,
        head.title,
        *signed,
        head.fingerprint,
        way,
        entry.from_sheets,
        risk,
        entry.snapshot,
    )


def _stored(
    tx: Transaction, entries: Sequence[Entry], revisions: dict[str, int]
) -> list[StoredDam]:
    listings = tx.listings([entry.id for entry in entries])
    heads = (joined_head(e, e.attributes, revisions[e.id], listings.get(e.id)) for e in entries)
    return [
        StoredDam(head, *unpack(entry.packed), entry.results)
        for head, entry in zip(heads, entries, strict=True)
    ]


def joined_head(
    model: Entry | DamHead, own: str, revision: int, listing: Listing | None
) -> DamHead:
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


def _stale(tx: Transaction, dams: Sequence[str]) -> list[str]:
    """An older damrisk stored these, and joined them to the inventory only in the same case."""
    stale = set(tx.stale_dams())
    return [dam for dam in dams if dam in stale]


def _put_inventory(tx: Transaction, updates: Sequence[inventory.Update]) -> None:
    listings = inventory.put(tx, updates)
    if heads := tx.heads(list(listings)).values():
        tx.update_heads(
            [joined_head(h, h.own_attributes, h.revision, listings[h.id]) for h in heads]
        )
