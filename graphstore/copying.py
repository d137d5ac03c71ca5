"""A whole portfolio, read from one store at one moment and written to another."""

import json
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import methodcaller
from typing import NamedTuple, TypeVar

from engine.model.dam import Dam
from engine.model.graph import to_graph
from engine.model.ways import own_combine
from graphstore import loading
from graphstore.backend import (
    DAMS_AT_ONCE,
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
from graphstore.saving import counter, joined_head, new_state

T = TypeVar("T")
Step = Callable[[Transaction], None]

BYTES_AT_ONCE = 2_000_000
"""The most that one step writes, as pickled, unless a single dam is larger."""
_NO_RESULTS = 0
"""A stamp that is never ours."""


class PackedDam(NamedTuple):
    head: DamHead
    packed: bytes
    results: bytes


class WholePortfolio(NamedTuple):
    settings: str
    dams: list[PackedDam]
    revisions: list[RevisionRow]
    inventory: list[Listing]
    records: list[RecordRow]

    def report(self) -> SaveReport:
        return SaveReport(
            Changes(added=tuple(dam.head.id for dam in self.dams)),
            Changes(added=tuple(sorted(listing.id for listing in self.inventory))),
            {dam.head.id: dam.head.revision for dam in self.dams},
        )


def is_empty(tx: Transaction) -> bool:
    return tx.is_empty() and not records.rows(tx, history=True)


def require_empty(tx: Transaction, address: str) -> None:
    if not is_empty(tx):
        raise StoreError(f"{address} holds a portfolio already. Copy to a new or empty store.")


def read_all(tx: Transaction) -> WholePortfolio:
    ids = [summary.id for summary in loading.summaries(tx)]
    dams = list(with_results(tx, ids))
    histories = batches(ids + tx.removed_dams())
    revisions = [row for batch in histories for row in tx.revisions(batch, snapshots=True)]
    own_records = records.rows(tx, history=True)
    return WholePortfolio(tx.state().settings, dams, revisions, inventory(tx), own_records)


def with_results(tx: Transaction, dams: Sequence[str]) -> Iterator[PackedDam]:
    for batch in batches(dams):
        graphs, results = tx.graphs(batch), tx.results(batch)
        for head in loading.heads(tx, batch):
            dam, stored = loading.model(tx, head, graphs[head.id]), results[head.id]
            # Results with another stamp may not be readable. They stay stale, and so unranked.
            current = head.engine_version == STAMP
            figures = tabulate(dam, loading.whole_results(tx, head.id, stored)) if current else []
            yield PackedDam(head, pack(flatten(to_graph(dam)), figures), stored)


def without_results(
    dam: Dam, revision: int, listing: Listing | None, fingerprint: str | None = None
) -> PackedDam:
    """The first question computes them. `fingerprint` is one that an older damrisk took."""
    fingerprint = fingerprint or dam.fingerprint()
    bare = DamHead(dam.id, "", dam.name, own_combine(dam), 0, fingerprint, _NO_RESULTS, *[""] * 4)
    head = joined_head(bare, json.dumps(dam.attributes), revision, listing)
    return PackedDam(head, pack(flatten(to_graph(dam)), []), b"")


def inventory(tx: Transaction) -> list[Listing]:
    listed = batches(tx.listed_dams(), ROWS_AT_ONCE)
    return [listing for batch in listed for listing in tx.listings(batch).values()]


def write_all(
    tx: Transaction, source: WholePortfolio, address: str, progress: Progress | None
) -> SaveReport:
    """In one transaction."""
    require_empty(tx, address)
    for step in steps(source, progress):
        step(tx)
    return source.report()


def steps(source: WholePortfolio, progress: Progress | None) -> Iterator[Step]:
    """What writes it into an empty store, in steps whose size does not grow with the portfolio."""
    advance = counter(progress, len(source.inventory) + len(source.dams))
    for revisions in _portions(source.revisions, ROWS_AT_ONCE):
        yield methodcaller("add_revisions", revisions)
    for listings in _portions(source.inventory, ROWS_AT_ONCE):
        yield methodcaller("put_listings", listings)
        advance(len(listings))
    unpacked = (StoredDam(dam.head, *unpack(dam.packed), dam.results) for dam in source.dams)
    for dams in _portions(unpacked, DAMS_AT_ONCE):
        yield methodcaller("put_dams", dams)
        advance(len(dams))
    for rows in _portions(source.records, ROWS_AT_ONCE):
        yield methodcaller("add_record_rows", rows)
    yield methodcaller("set_state", new_state(source.settings))


def _portions(items: Iterable[T], most: int) -> Iterator[list[T]]:
    portion: list[T] = []
    size = 0
    for item in items:
        its_size = len(pickle.dumps(item))
        if portion and (len(portion) == most or size + its_size > BYTES_AT_ONCE):
            yield portion
            portion, size = [], 0
        portion.append(item)
        size += its_size
    if portion:
        yield portion
