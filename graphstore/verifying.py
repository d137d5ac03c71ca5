"""Go through a whole store that may be damaged, and tell what is sound from what is not.

A present model is stored twice, as a graph and in its revision in force, and each has a
fingerprint. So either can vouch for the other, or stand in for it.
"""

import hashlib
import json
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple, TypeVar

from engine.model.dam import Dam
from engine.model.graph import to_dam
from engine.model.ways import own_combine
from engine.wording import first_few
from graphstore import loading, timeline
from graphstore.backend import (
    ROWS_AT_ONCE,
    DamHead,
    Listing,
    RevisionRow,
    StoredRisks,
    Transaction,
    batches,
)
from graphstore.datatypes import Progress
from graphstore.encoding.entries import read_snapshot
from graphstore.encoding.flat_graph import FlatGraph, inflate
from graphstore.encoding.ids import with_id
from graphstore.encoding.result_rows import risks_by_key, tabulate
from graphstore.encoding.search_text import overlay, search_text
from graphstore.encoding.stamp import STAMP
from graphstore.errors import DamagedError, raise_if_cut_short
from graphstore.record import WHOLE_PORTFOLIO, RecordRow
from graphstore.records import loading as records
from graphstore.records.kinds import KINDS
from graphstore.saving import counter

T = TypeVar("T")

SIGNS_OF_DAMAGE = ValueError, LookupError, TypeError, AttributeError, zlib.error
"""What Python raises when stored values are not what they should be."""


class Damage(NamedTuple):
    part: Literal["file", "settings", "inventory", "model", "results", "history", "records"]
    dam: str | None
    problem: str
    loss: str | None = None
    """What a salvage leaves behind, or cannot vouch for. None if it makes the damage good."""


class SoundModel(NamedTuple):
    dam: Dam
    revisions: list[RevisionRow]
    """Empty if its history is damaged."""


@dataclass
class Findings:
    """The damage, and all that is sound."""

    damage: list[Damage] = field(default_factory=list)
    settings: str | None = None
    models: list[SoundModel] = field(default_factory=list)
    removed: list[RevisionRow] = field(default_factory=list)
    inventory: dict[str, Listing] = field(default_factory=dict)
    records: list[RecordRow] = field(default_factory=list)


class _Traces(NamedTuple):
    """What is left of one dam. Each is None where it is damaged or not there."""

    head: DamHead | None
    graph: Dam | None
    revisions: list[RevisionRow] | None
    has_no_model: bool
    """Whether it is certain that it has neither a head nor a graph."""


def damage(tx: Transaction, progress: Progress | None = None) -> list[Damage]:
    return examine(tx, progress, keep=False).damage


def examine(tx: Transaction, progress: Progress | None, *, keep: bool = True) -> Findings:
    """Without `keep`, the sound models are not held in memory."""
    faults = tx.examination.begin()
    unseen = (
        "Names, notes, attributes and settings could not be checked, and a dam that left no trace "
        "cannot be named. Compare the copy with your own files."
    )
    loss = None if tx.examination.sees_every_change else unseen
    found = Findings([Damage("file", None, " ".join(faults), loss)] if faults else [])
    found.settings = _sound(tx, lambda: loading.settings(tx).model_dump_json())
    if found.settings is None:
        loss = "The copy has the default settings. Set yours again with `damrisk settings`."
        found.damage.append(Damage("settings", None, "The settings are damaged.", loss))
    listed, dams = sorted(tx.examination.listed_ids()), sorted(tx.examination.dam_ids())
    _examine_inventory(tx, listed, found)
    advance = counter(progress, len(dams))
    for batch in batches(dams):
        _examine_dams(tx, batch, found)
        if not keep:
            found.models, found.removed = [], []
        advance(len(batch))
    _examine_records(tx, sorted({WHOLE_PORTFOLIO, *listed, *dams}), found)
    return found


def _sound(tx: Transaction, read: Callable[[], T]) -> T | None:
    try:
        return read()
    except Exception as error:
        raise_if_cut_short(error)
        if isinstance(error, (DamagedError, *SIGNS_OF_DAMAGE)) or tx.examination.is_damage(error):
            return None
        raise


def _each(
    tx: Transaction, ids: Sequence[str], read: Callable[[Sequence[str]], Mapping[str, T] | None]
) -> dict[str, T | None]:
    """What `read` finds for these ids, with None for each at which it meets damage."""
    if not ids:
        return {}
    if (found := _sound(tx, lambda: read(ids) or {})) is not None:
        return dict(found)
    if len(ids) == 1:
        return {ids[0]: None}
    half = len(ids) // 2
    return _each(tx, ids[:half], read) | _each(tx, ids[half:], read)


def _require(condition: object) -> None:
    if not condition:
        raise DamagedError


def _examine_inventory(tx: Transaction, listed: Sequence[str], found: Findings) -> None:
    def read(ids: Sequence[str]) -> dict[str, Listing]:
        listings = tx.listings(ids)
        for dam in ids:
            row = listings[dam]
            _require(isinstance(row.name, str) and isinstance(row.priority, float))
            _require(row.facts == search_text(json.loads(row.all_attributes)))
        return listings

    for batch in batches(listed, ROWS_AT_ONCE):
        found.inventory |= {dam: row for dam, row in _each(tx, batch, read).items() if row}
    if lost := [dam for dam in listed if dam not in found.inventory]:
        problem = f"Rows of the inventory are damaged: {first_few(lost, 20)}."
        loss = "Those rows are left behind. Import the inventory again."
        found.damage.append(Damage("inventory", None, problem, loss))


def _examine_dams(tx: Transaction, dams: Sequence[str], found: Findings) -> None:
    heads = _each(tx, dams, lambda ids: _heads(tx, ids))
    graphs = _each(tx, dams, lambda ids: _models(tx.graphs(ids)))
    histories = _each(tx, dams, lambda ids: _histories(tx, ids))
    whole = {}
    for dam in dams:
        absent = dam not in heads and dam not in graphs
        traces = _Traces(heads.get(dam), graphs.get(dam), histories.get(dam), absent)
        if fault := _sort_out(tx, dam, traces, found):
            found.damage.append(fault)
        elif traces.head and traces.graph:
            whole[dam] = traces.head, traces.graph
    checked = _each(tx, list(whole), lambda ids: _check_results(tx, [whole[dam] for dam in ids]))
    for dam, (head, _) in whole.items():
        if dam in checked or not _is_joined(head, found.inventory.get(dam)):
            problem = "What its rankings are read from is not as it was saved."
            found.damage.append(Damage("results", dam, problem))


def _sort_out(tx: Transaction, dam: str, traces: _Traces, found: Findings) -> Damage | None:
    """Keep what is sound of a dam's model and history, and say what is not."""
    head, graph, revisions, has_no_model = traces
    in_force = timeline.in_force(row.revision() for row in revisions or ())
    present = revisions[in_force.number - 1] if revisions and in_force else None
    if revisions and present and present.snapshot is None and not (head or graph):
        found.removed += revisions
        loss = "It is copied as a removed dam. Check that it was not restored later."
        certain = tx.examination.sees_every_change
        fault = Damage("model", dam, "It cannot be looked up.", None if certain else loss)
        return None if has_no_model else fault
    if revisions and present and (saved := _last_saved(tx, present)):
        last = present.number, present.fingerprint
        same_head = head is not None and (head.revision, head.fingerprint) == last
        same_graph = graph is not None and graph.fingerprint() == saved.fingerprint()
        if same_head or same_graph or head is None:
            found.models.append(SoundModel(saved, revisions))
            loss = f"It is copied as of its revision {last[0]}. Check that this was its latest."
            certain = same_head or same_graph or tx.examination.sees_every_change
            problem = "Its stored model is damaged, but its history holds a copy."
            fault = Damage("model", dam, problem, None if certain else loss)
            return None if same_head and same_graph else fault
    if head and graph and graph.fingerprint() == head.fingerprint:
        found.models.append(SoundModel(graph, []))
        loss = "Its history is left behind. Its present model is copied, as revision 1."
        return Damage("history", dam, "Its history is damaged.", loss)
    if has_no_model:
        problem = "Its history is damaged, and it has no model. It may be a dam that was removed."
    else:
        problem = "Its model and its history are both damaged."
    return Damage("model", dam, problem, "The dam is left behind. Import it again if you need it.")


def _last_saved(tx: Transaction, last: RevisionRow) -> Dam | None:
    return _sound(tx, lambda: with_id(read_snapshot(last.snapshot or b""), last.dam))


def _heads(tx: Transaction, dams: Sequence[str]) -> dict[str, DamHead]:
    heads = tx.heads(dams)
    for head in heads.values():
        _require(head.title and head.facts == search_text(json.loads(head.all_attributes)))
        _require(isinstance(json.loads(head.own_attributes), dict))
    return heads


def _models(graphs: Mapping[str, FlatGraph]) -> dict[str, Dam]:
    return {dam: to_dam(inflate(graph)) for dam, graph in graphs.items() if graph.nodes}


def _histories(tx: Transaction, dams: Sequence[str]) -> dict[str, list[RevisionRow]]:
    found: dict[str, list[RevisionRow]] = {}
    for row in sorted(tx.revisions(dams, snapshots=True), key=lambda row: row.number):
        found.setdefault(row.dam, []).append(row)
        _require(row.revision().number == len(found[row.dam]))
        _require(all(isinstance(text, str) for text in (row.name, row.author, row.note)))
        kept = row.snapshot and hashlib.sha256(zlib.decompress(row.snapshot)).hexdigest()
        _require(kept == row.fingerprint and (kept or row.number > 1))
    return found


def _check_results(tx: Transaction, dams: Sequence[tuple[DamHead, Dam]]) -> None:
    """The rows that rankings read must be those that follow from a dam's whole results."""
    ids = [head.id for head, _ in dams]
    tx.examination.check_stored(ids)
    current = [head.id for head, _ in dams if head.engine_version == STAMP]
    results = tx.results(ids)
    risks: dict[str, StoredRisks] = tx.examination.risks(current) if current else {}
    for head, dam in dams:
        _require((head.name, head.combine) == (dam.name, own_combine(dam)))
        _require(json.loads(head.own_attributes) == dam.attributes)
        zlib.decompress(results[head.id] or zlib.compress(b""))  # a salvaged dam has none yet
        if head.engine_version == STAMP:
            whole = loading.whole_results(tx, head.id, results[head.id])
            _require(risks[head.id] == risks_by_key(tabulate(dam, whole)))


def _is_joined(head: DamHead, listing: Listing | None) -> bool:
    if listing is None:
        return True
    known = overlay(json.loads(listing.all_attributes), json.loads(head.own_attributes))
    return bool(json.loads(head.all_attributes) == known)


def _examine_records(tx: Transaction, dams: Sequence[str], found: Findings) -> None:
    for batch in batches(dams, ROWS_AT_ONCE):
        for dam, rows in _each(tx, batch, lambda ids: dict(_records(tx, ids))).items():
            if rows is None:
                what = "Its records" if dam else "The portfolio's own records, such as its plans,"
                problem, loss = f"{what} are damaged.", f"{what} are left behind."
                found.damage.append(Damage("records", dam or None, problem, loss))
            found.records += rows or ()


def _records(tx: Transaction, dams: Sequence[str]) -> Iterator[tuple[str, list[RecordRow]]]:
    rows = sorted(records.rows(tx, dams=dams, history=True), key=lambda row: row.dam)
    for _, revisions in groupby(rows, key=lambda row: row.key):
        history = list(revisions)
        for number, row in enumerate(history, start=1):
            _require(row.number == number)
            _require(row.in_force == (number == len(history) and row.body is not None))
            if row.kind in KINDS:
                records.record_of(KINDS[row.kind], row)
    for dam, its_rows in groupby(rows, key=lambda row: row.dam):
        yield dam, list(its_rows)
