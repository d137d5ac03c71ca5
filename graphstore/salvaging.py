"""What is sound in a damaged store, as a portfolio that can be copied."""

from graphstore import timeline, verifying
from graphstore.backend import RevisionRow, Transaction
from graphstore.copying import WholePortfolio, without_results
from graphstore.datatypes import Progress
from graphstore.encoding.entries import snapshot_of
from graphstore.saving import new_state, signature
from graphstore.verifying import Damage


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
        dams.append(without_results(dam, number, found.inventory.get(dam.id), fingerprint))
        revisions += history or [
            RevisionRow(
                dam.id,
                1,
                dams[-1].head.title,
                *signed,
                None,
                fingerprint,
                snapshot=snapshot_of(dam),
            )
        ]
    settings, inventory = new_state(found.settings).settings, list(found.inventory.values())
    return WholePortfolio(settings, dams, revisions, inventory, found.records), found.damage
