"""The portfolio as it stood on a day, and the dams that have no model today."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

from engine.model.dam import Dam
from graphstore import copying, loading, timeline
from graphstore.backend import ROWS_AT_ONCE, Listing, RevisionRow, Transaction, batches
from graphstore.copying import WholePortfolio
from graphstore.datatypes import Attributes, Revision
from graphstore.encoding.search_text import overlay, search_text, shape
from graphstore.inventory import priority
from graphstore.ranking_rows import DamRow, Question
from graphstore.selection import Selection


def portfolio_on(tx: Transaction, day: date) -> WholePortfolio:
    """Each dam's model in force on that day, with today's settings and inventory.

    A dam that was first assessed later is in the inventory, since its risk was unknown and not
    zero. Models that have changed since come without results.
    """
    listings = {listing.id: listing for listing in copying.inventory(tx)}
    found = WholePortfolio(tx.state().settings, [], [], [], [])
    unchanged = []
    for dam, history in loading.all_histories(tx).items():
        then = timeline.in_force(history, day)
        if then is None:
            name, attributes = _facts(_last_model(tx, history), listings.get(dam))
            texts = json.dumps(attributes), search_text(attributes), shape(attributes)
            listings[dam] = Listing(dam, name, priority(attributes), *texts)
            continue
        found.revisions.append(_row(then))
        if then.fingerprint and then is timeline.in_force(history):
            unchanged.append(dam)
        elif then.fingerprint:
            model = loading.saved_model(tx, dam, then.number)
            found.dams.append(copying.without_results(model, then.number, listings.get(dam)))
    found.dams.extend(copying.with_results(tx, unchanged))
    found.inventory.extend(listings.values())
    return found


def without_model(tx: Transaction, dams: Sequence[str], question: Question) -> list[DamRow]:
    """Those of these dams that pass the filter: removed, in the inventory, or known by id alone."""
    selection = Selection.of(question, loading.settings(tx).combine)
    rows = []
    for batch in batches(() if selection.needs_model else dams, ROWS_AT_ONCE):
        listings, histories = tx.listings(batch), loading.histories(tx, batch)
        for dam in batch:
            name, attributes = _facts(_last_model(tx, histories.get(dam, [])), listings.get(dam))
            facts = search_text(attributes)
            if all(any(line in facts for line in lines) for lines in selection.facts):
                rows.append(DamRow(dam, name or dam, attributes))
    return rows


def _last_model(tx: Transaction, history: Sequence[Revision]) -> Dam | None:
    last = timeline.last_model(history)
    return loading.saved_model(tx, last.dam, last.number) if last else None


def _facts(model: Dam | None, listing: Listing | None) -> tuple[str, Attributes]:
    """A dam's name, or "", and its attributes."""
    name, known = (listing.name, json.loads(listing.all_attributes)) if listing else ("", {})
    if model is None:
        return name, known
    return model.name or name or model.id, overlay(known, model.to_document().get("attributes", {}))


def _row(revision: Revision) -> RevisionRow:
    """Without its model."""
    times: dict[str, Any] = {"time": revision.time.isoformat(), "date": revision.date.isoformat()}
    return RevisionRow(**vars(revision) | times)
