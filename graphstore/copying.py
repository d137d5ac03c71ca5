"""A whole portfolio, read from one store at one moment and written to another."""

from typing import NamedTuple

from engine.model.graph import to_graph
from graphstore import loading
from graphstore.backend import (
    ROWS_AT_ONCE,
    DamHead,
    Listing,
    RevisionRow,
    StoredDam,
    Transaction,
    batches,
)
from graphstore.datatypes import Changes, Progress, SaveReport
from graphstore.encoding.entries import pack, unpack
from graphstore.encoding.flat_graph import flatten
from graphstore.encoding.result_rows import tabulate
from graphstore.encoding.stamp import STAMP
from graphstore.errors import StoreError
from graphstore.record import RecordRow
from graphstore.records import loading as records
from graphstore.saving import counter, new_state


class _PackedDam(NamedTuple):
    head: DamHead
    packed: bytes
    results: bytes


class WholePortfolio(NamedTuple):
    settings: str
    dams: list[_PackedDam]
    revisions: list[RevisionRow]
    inventory: list[Listing]
    records: list[RecordRow]


def is_empty(tx: Transaction) -> bool:
    return tx.is_empty() and not records.rows(tx, history=True)


def read_all(tx: Transaction) -> WholePortfolio:
    found = WholePortfolio(tx.state().settings, [], [], [], records.rows(tx, history=True))
    ids = [summary.id for summary in loading.summaries(tx)]
    for batch in batches(ids):
        graphs, results = tx.graphs(batch), tx.results(batch)
        for head in loading.heads(tx, batch):
            dam, stored = loading.model(tx, head, graphs[head.id]), results[head.id]
            # Results with another stamp may not be readable. They stay stale, and so unranked.
            current = head.engine_version == STAMP
            figures = tabulate(dam, loading.whole_results(tx, head.id, stored)) if current else []
            found.dams.append(_PackedDam(head, pack(flatten(to_graph(dam)), figures), stored))
    for batch in batches(ids + tx.removed_dams()):
        found.revisions.extend(tx.revisions(batch, snapshots=True))
    for batch in batches(tx.listed_dams(), ROWS_AT_ONCE):
        found.inventory.extend(tx.listings(batch).values())
    return found


def write_all(
    tx: Transaction, source: WholePortfolio, address: str, progress: Progress | None
) -> SaveReport:
    if not is_empty(tx):
        raise StoreError(f"{address} holds a portfolio already. Copy to a new or empty store.")
    advance = counter(progress, len(source.inventory) + len(source.dams))
    for revisions in batches(source.revisions):
        tx.add_revisions(revisions)
    for listings in batches(source.inventory, ROWS_AT_ONCE):
        tx.put_listings(listings)
        advance(len(listings))
    for dams in batches(source.dams):
        tx.put_dams([StoredDam(dam.head, *unpack(dam.packed), dam.results) for dam in dams])
        advance(len(dams))
    for rows in batches(source.records, ROWS_AT_ONCE):
        tx.add_record_rows(rows)
    tx.set_state(new_state(source.settings))
    return SaveReport(
        Changes(added=tuple(dam.head.id for dam in source.dams)),
        Changes(added=tuple(sorted(listing.id for listing in source.inventory))),
        {dam.head.id: dam.head.revision for dam in source.dams},
    )
