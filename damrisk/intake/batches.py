"""Saving an import some dams at a time, for a server whose memory cannot hold it all."""

from collections.abc import Callable
from dataclasses import replace

from damrisk.intake.reading import Intake
from engine.errors import DamriskError
from graphstore import ConflictError, SaveReport, StoreError
from graphstore.backend import batches

_ROWS_FOR_A_DAM = 100
"""Inventory rows that take about as much of a transaction as one dam does."""


def save_in_batches(
    save: Callable[..., SaveReport],
    intake: Intake,
    size: int,
    progress: Callable[[int, int], None] | None,
) -> SaveReport:
    """Each dam is saved whole or not at all. `save` is `Store.save`, with its author and note."""
    entries, rows = [ready.entry for ready in intake.dams], intake.inventory()
    planned = save(
        entries,
        rows,
        renames=intake.renames,
        records=intake.records,
        deleted=intake.deleted,
        dry_run=True,
    )
    revisions = dict(planned.revisions)
    done, total = 0, len(entries) + len(rows)
    parts = [
        *(((), some) for some in batches(rows, size * _ROWS_FOR_A_DAM)),
        *((some, ()) for some in batches(entries, size)),
    ]
    waiting = list(intake.records)
    for dams, listed in [*parts, ((), ())]:
        ids = {entry.id for entry in dams}
        last = not (dams or listed)
        # A dam's records go with its model. Links, and those of the other dams, go last.
        records = [each for each in waiting if last or (each.dam in ids and not each.other_dam)]
        waiting = [each for each in waiting if each.dam not in ids or each.other_dam]
        deleted = intake.deleted if last else ()
        renames = {old: new for old, new in intake.renames.items() if new in ids}
        try:
            revisions |= save(
                dams, listed, renames=renames, records=records, deleted=deleted
            ).revisions
        except DamriskError as error:
            if not done:
                raise
            cause = (
                "Somebody else saved one of the dams meanwhile."
                if isinstance(error, ConflictError)
                else error
            )
            saved_rows = min(done, len(rows))
            raise StoreError(
                f"{cause}\nThat is of this batch alone. The earlier ones are saved: "
                f"{done - saved_rows:,} of {len(entries):,} dams, and {saved_rows:,} of "
                f"{len(rows):,} inventory rows. Run the import again to save the rest."
            ) from error
        done += len(dams) + len(listed)
        if progress and (dams or listed):
            progress(done, total)
    return replace(planned, revisions=revisions)
