"""The rules of the inventory: what a later row changes, and which model a row belongs to.

Ids match in any letter case. A row is kept under its model's spelling, so that every query,
the user's too, joins the two by plain equality.
"""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from engine.wording import fold
from graphstore.backend import ROWS_AT_ONCE, Listing, Transaction, batches
from graphstore.datatypes import Attributes, Change, InventoryRow
from graphstore.encoding.search_text import search_text, shape

# What is not known ranks above what is known to be mild.
_BY_HAZARD = {"high": 0, "significant": 1, "low": 3}
_BY_CONDITION = {"unsatisfactory": 0, "poor": 1, "fair": 2, "satisfactory": 4}
_UNKNOWN_HAZARD, _UNKNOWN_CONDITION = 2, 3


class Update(NamedTuple):
    """What a save makes of one dam's row."""

    row: InventoryRow
    """Under the id that it is to have, with all that is then known."""
    change: Change
    stored_as: str | None


def updates(tx: Transaction, rows: Sequence[InventoryRow], models: Iterable[str]) -> list[Update]:
    """Each row laid over the stored one. `models` are the ids of those being saved with them."""
    if not rows:
        return []
    given: dict[str, InventoryRow] = {}
    for row in rows:
        earlier = given.get(key := fold(row.id))
        given[key] = _laid_over(earlier, row) if earlier else row
    listed = _Spellings(tx.listed_dams())
    assessed = _Spellings([*models, *sorted(dam.id for dam in tx.summaries())])
    removed = _Spellings(sorted(tx.removed_dams()))
    found = []
    for batch in batches(list(given.values()), ROWS_AT_ONCE):
        stored_ids = [listed.of(row.id) for row in batch]
        listings = tx.listings([dam for dam in stored_ids if dam is not None])
        for row, stored_as in zip(batch, stored_ids, strict=True):
            dam = assessed.of(stored_as or row.id) or removed.of(row.id) or row.id
            new = InventoryRow(dam, row.name, row.attributes)
            if stored_as is None:
                found.append(Update(new, "added", None))
                continue
            stored = listings[stored_as]
            old = InventoryRow(stored_as, stored.name, json.loads(stored.all_attributes))
            new = _laid_over(old, new)
            found.append(Update(new, "unchanged" if new == old else "changed", stored_as))
    return found


def names(tx: Transaction) -> dict[str, str]:
    listings = (tx.listings(batch) for batch in batches(tx.listed_dams(), ROWS_AT_ONCE))
    return {dam: row.name for some in listings for dam, row in some.items()}


def put(tx: Transaction, changed: Sequence[Update]) -> dict[str, Listing]:
    for row, _, stored_as in changed:
        if stored_as not in (None, row.id):
            _respell(tx, stored_as, row.id)
    listings = [_listing(update.row) for update in changed]
    tx.put_listings(listings)
    return {listing.id: listing for listing in listings}


def join(tx: Transaction, dams: Sequence[str]) -> None:
    """Give these models the rows that have their ids in another letter case."""
    joined = {dam for batch in batches(dams, ROWS_AT_ONCE) for dam in tx.listings(batch)}
    if not (alone := [dam for dam in dams if dam not in joined]):
        return
    listed = _Spellings(tx.listed_dams())
    claims = {row: dam for dam in reversed(alone) if (row := listed.of(dam)) is not None}
    # Two models may differ only in case. The row then stays with the one that it has.
    for row in claims.keys() - joined - tx.heads(list(claims)).keys():
        _respell(tx, row, claims[row])


def priority(attributes: Attributes) -> float:
    """Orders the dams that have no model, lower first: by hazard potential, then by condition."""
    hazard = _BY_HAZARD.get(str(attributes.get("hazard")).casefold(), _UNKNOWN_HAZARD)
    condition = _BY_CONDITION.get(str(attributes.get("condition")).casefold(), _UNKNOWN_CONDITION)
    return 10.0 * hazard + condition


class _Spellings:
    def __init__(self, ids: Sequence[str]) -> None:
        self._exact = set(ids)
        self._folded = {fold(dam): dam for dam in reversed(ids)}

    def of(self, dam: str) -> str | None:
        """This id if it is among them, or else the first that differs only in letter case."""
        return dam if dam in self._exact else self._folded.get(fold(dam))


def _laid_over(old: InventoryRow, new: InventoryRow) -> InventoryRow:
    kept = old.attributes
    if lacking := kept.keys() - new.attributes.keys():
        given = {fold(name) for name in new.attributes}
        respelt = {name for name in lacking if fold(name) in given}
        kept = {name: value for name, value in kept.items() if name not in respelt}
    return InventoryRow(new.id, new.name or old.name, kept | new.attributes)


def _listing(row: InventoryRow) -> Listing:
    known = row.attributes
    return Listing(
        row.id, row.name, priority(known), json.dumps(known), search_text(known), shape(known)
    )


def _respell(tx: Transaction, old: str, new: str) -> None:
    tx.move_records(old, new)
    tx.move_listing(old, new)
