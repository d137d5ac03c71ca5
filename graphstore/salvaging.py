"""What is sound in a damaged store, as a portfolio that can be copied."""

import json

from engine.model.graph import to_graph
from graphstore import timeline, verifying
from graphstore.backend import DamHead, RevisionRow, Transaction
from graphstore.copying import PackedDam, WholePortfolio
from graphstore.datatypes import Progress
from graphstore.encoding.entries import pack, snapshot_of
from graphstore.encoding.flat_graph import flatten
from graphstore.saving import joined_head, new_state, signature
from graphstore.verifying import Damage

_NO_RESULTS = 0
"""A stamp that is never ours, so that the first question computes the results."""


def sound_part(
    tx: Transaction, author: str, progress: Progress | None
) -> tuple[WholePortfolio, list[Damage]]:
    found = verifying.examine(tx, progress)
    signed = signature(author, "Salvaged from a damaged portfolio, without its history")
    dams, revisions = [], list(found.removed)
    for dam, history in found.models:
        fingerprint, number = dam.fingerprint(), 1
        if present := timeline.in_force(row.revision() for row in history):
            fingerprint, number = present.fingerprint or fingerprint, present.number
        bare = DamHead(dam.id, "", dam.name, dam.combine, 0, fingerprint, _NO_RESULTS, *[""] * 4)
        head = joined_head(bare, json.dumps(dam.attributes), number, found.inventory.get(dam.id))
        dams.append(PackedDam(head, pack(flatten(to_graph(dam)), []), b""))
        revisions += history or [
            RevisionRow(
                dam.id, 1, head.title, *signed, None, fingerprint, snapshot=snapshot_of(dam)
            )
        ]
    settings, inventory = new_state(found.settings).settings, list(found.inventory.values())
    return WholePortfolio(settings, dams, revisions, inventory, found.records), found.damage
