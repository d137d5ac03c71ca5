"""The rules of a save: what counts as a change, what conflicts, and what a revision records."""

import json
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple, get_args
from uuid import uuid4

from engine.combining import Combine
from engine.model.ways import with_setting
from engine.settings import Settings
from graphstore import inventory, loading, renaming, timeline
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
from graphstore.datatypes import Change, Changes, InventoryRow, Progress, Revision, SaveReport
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


class Placed(NamedTuple):
    """Where an entry goes in its dam's history."""

    entry: Entry
    change: Change
    revision: int
    date: date
    newer: Revision | None
    """The revision that stays in force, if the entry is an older assessment."""
    replaces: Revision | None
    """The dam's last model, which its records name the PFMs of, if the entry takes that place."""


class Plan(NamedTuple):
    """What a save would do."""

    placed: list[Placed]
    updates: list[inventory.Update]

    def report(self) -> SaveReport:
        return SaveReport(
            _grouped({each.entry.id: each.change for each in self.placed}),
            _grouped({update.row.id: update.change for update in self.updates}),
            {each.entry.id: each.revision for each in self.placed},
            {each.entry.id: each.newer.date for each in self.placed if each.newer},
        )


def plan(tx: Transaction, given: Batch) -> Plan:
    """Raises `ConflictError`."""
    placed, former = [], given.former_ids
    for batch in batches(given.entries, ROWS_AT_ONCE):
        ids = [former.get(entry.id, entry.id) for entry in batch]
        heads, histories = tx.heads(ids), loading.histories(tx, ids)
        for entry, stored_as in zip(batch, ids, strict=True):
            if entry.id in given.renames and entry.id not in former:  # it takes an id set free
                placed.append(_placed(entry, None, []))
            else:
                placed.append(_placed(entry, heads.get(stored_as), histories.get(stored_as, [])))
    for each in placed:
        if each.newer and each.entry.id in former:
            raise StoreError(
                f'Dam "{each.newer.dam}" cannot take the id "{each.entry.id}" from an assessment '
                f"that is older than its latest, of {each.newer.date}. Rename it first."
            )
    ids = [each.entry.id for each in placed]
    renaming.check(tx, given.renames, ids)
    changes = {each.entry.id: each.change for each in placed}
    return Plan(placed, inventory.updates(tx, given.inventory, changes))


def _placed(entry: Entry, head: DamHead | None, history: list[Revision]) -> Placed:
    present = timeline.in_force(history)
    day = timeline.date_of(entry, present)
    then = timeline.in_force(history, day)
    newer = present if present is not then else None
    kept = then.fingerprint if then and (newer or not head) else head and head.fingerprint
    if then and kept == entry.fingerprint and (entry.date is None or then.date == day):
        return Placed(entry, "unchanged", then.number, then.date, newer, None)
    if newer:  # nobody's work is displaced, so there is no conflict
        last = timeline.last_model(history)  # of a removed dam, it may be older still
        replaces = last if last and last.date <= day else None
        return Placed(entry, "changed", len(history) + 1, day, newer, replaces)
    new_as_wanted = head is None and entry.based_on == 0
    if entry.based_on not in (None, present.number if present else 0) and not new_as_wanted:
        raise _conflict(entry, present)
    change: Change = "changed" if head else "added"
    return Placed(entry, change, len(history) + 1, day, None, timeline.last_model(history))


def apply(
    tx: Transaction, given: Batch, planned: Plan, author: str, note: str, progress: Progress | None
) -> None:
    former = given.former_ids
    rows = [update for update in planned.updates if update.change != "unchanged"]
    news = [each for each in planned.placed if each.change != "unchanged"]
    added, changed, same = (
        [each.entry for each in planned.placed if each.change == how and not each.newer]
        for how in get_args(Change)
    )
    default, (author, time, note) = loading.settings(tx).combine, signature(author, note)
    advance = counter(progress, len(rows) + len(news))
    for old, new in given.renames.items():
        renaming.move(tx, old, new)
    for some_rows in batches(rows, ROWS_AT_ONCE):
        _put_inventory(tx, some_rows)
        advance(len(some_rows))
    stale = _stale(tx, [entry.id for entry in changed])
    inventory.join(tx, [*(entry.id for entry in added), *former, *stale])
    for batch in batches(news):
        numbers = {each.entry.id: each.revision for each in batch}
        dams, revisions = stored(tx, [each.entry for each in batch], numbers), []
        for each, dam in zip(batch, dams, strict=True):
            why = note or each.entry.note
            if dam.head.id in former:
                why = renaming.noted(former[dam.head.id], why)
            revisions.append(_revision(each, dam.head, default, (author, time, why)))
        tx.add_revisions(revisions)
        if present := [dam for each, dam in zip(batch, dams, strict=True) if not each.newer]:
            tx.put_dams(present)
        advance(len(batch))
    if changed:
        tx.drop_unused_centers()
    if same:
        replace_results(tx, same)
    if rows or news:
        touch(tx)


def remove(tx: Transaction, dams: Sequence[str], author: str, note: str, day: date | None) -> None:
    if not dams:
        return
    heads: list[DamHead] = []
    for ids in batches(list(dict.fromkeys(dams)), ROWS_AT_ONCE):
        only_listed = tx.listings(ids).keys() - tx.heads(ids).keys()
        heads += loading.heads(tx, [dam for dam in ids if dam not in only_listed])
        tx.delete_listings(list(only_listed))
    signed = signature(author, note)
    for batch in batches(heads):
        histories = loading.histories(tx, [head.id for head in batch])
        tx.add_revisions([_removal(h, histories.get(h.id, []), day, signed) for h in batch])
        tx.delete_dams([head.id for head in batch])
    tx.drop_unused_centers()
    touch(tx)


def _removal(
    head: DamHead, history: list[Revision], given: date | None, signed: tuple[str, str, str]
) -> RevisionRow:
    present = timeline.in_force(history)
    day = timeline.dated(head.id, given, present)
    if present and day < present.date:
        raise StoreError(
            f'Dam "{head.id}" cannot have been removed on {day}: it was assessed on {present.date}.'
        )
    return RevisionRow(head.id, len(history) + 1, head.title, *signed, day.isoformat())


def replace_results(tx: Transaction, entries: Sequence[Entry]) -> None:
    stale = _stale(tx, [entry.id for entry in entries])
    heads = {dam: head for batch in batches(stale) for dam, head in tx.heads(batch).items()}
    current = [e for e in entries if e.id in heads and heads[e.id].fingerprint == e.fingerprint]
    revisions = {dam: head.revision for dam, head in heads.items()}
    inventory.join(tx, [entry.id for entry in current])
    for batch in batches(current):
        tx.put_dams(stored(tx, batch, revisions))
        touch(tx)


def change_settings(tx: Transaction, change: Callable[[Settings], Settings]) -> Settings:
    present = loading.settings(tx)
    if (changed := change(present)) != present:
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


def _conflict(entry: Entry, present: Revision | None) -> ConflictError:
    dam, based_on = present.dam if present else entry.id, entry.based_on
    remedy = "Compare yours with the latest"
    if present is None:
        cause = f"has no revision {based_on} in this portfolio"
        remedy = "If it was renamed, change it under its new id. Or else save it as a new dam"
    elif based_on == 0:
        cause = "is in the portfolio already"
    else:
        cause = (
            f"was {'removed' if present.removal else 'saved'} by {present.author} at "
            f"{present.time:%Y-%m-%d %H:%M} UTC as revision {present.number}, and your changes "
            f"were made to revision {based_on}"
        )
    current = present.number if present else 0
    return ConflictError(f'Dam "{dam}" {cause}. Nothing was saved. {remedy}.', dam, current)


def _revision(
    placed: Placed, head: DamHead, default: Combine, signed: tuple[str, str, str]
) -> RevisionRow:
    entry = placed.entry
    way = with_setting(entry.combine, default)
    risk = entry.risks[way]
    return RevisionRow(
        entry.id,
        head.revision,
        head.title,
        *signed,
        placed.date.isoformat(),
        head.fingerprint,
        way,
        entry.from_sheets,
        risk,
        entry.snapshot,
    )


def stored(tx: Transaction, entries: Sequence[Entry], revisions: dict[str, int]) -> list[StoredDam]:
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
