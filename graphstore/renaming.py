"""When a dam may take another id, and what goes with it.

Earlier revisions keep their models as they were saved. `loading.snapshot` gives them the new id.
"""

from collections.abc import Collection, Mapping

from engine.wording import fold
from graphstore import loading
from graphstore.backend import Transaction
from graphstore.errors import StoreError
from graphstore.migrations import ADD_RECORDS


def check(tx: Transaction, renames: Mapping[str, str], saved: Collection[str]) -> None:
    """`saved` are the ids of the models that are saved with the renames."""
    if not renames:
        return
    loading.heads(tx, list(renames))
    holders: dict[str, dict[str, str]] = {}
    for dam in tx.removed_dams():
        holders.setdefault(fold(dam), {})[dam] = (
            f'the history of the removed dam "{dam}" has that id. Choose another, or restore that '
            "dam and rename it first"
        )
    for dam in (summary.id for summary in tx.summaries()):
        holders.setdefault(fold(dam), {})[dam] = (
            f'dam "{dam}" has that id. Choose another, or rename that dam first'
        )
    for dam in set(saved) - set(renames.values()):
        holders.setdefault(fold(dam), {}).setdefault(dam, f'dam "{dam}" is given that id too')
    for old, new in renames.items():
        others = holders.setdefault(fold(new), {})
        causes = [cause for dam, cause in others.items() if dam != old]
        if new not in saved:
            causes.append("no model with that id is saved")
        if causes := causes or _clashing_records(tx, old, new):
            raise StoreError(f'Dam "{old}" cannot be renamed "{new}": {causes[0]}.')
        others[old] = f'dam "{old}" is given that id too'


def move(tx: Transaction, old: str, new: str) -> None:
    """The model must then be written under its new id."""
    tx.move_records(old, new)
    tx.move_dam(old, new)


def noted(old: str, note: str) -> str:
    return f'Renamed from "{old}"' + (f": {note}" if note else "")


def _clashing_records(tx: Transaction, old: str, new: str) -> list[str]:
    """A dam of the inventory has records too, which the model joins."""
    if fold(old) == fold(new) or tx.format < ADD_RECORDS.format:
        return []
    rows = sorted(tx.record_rows(None, None, history=True))
    own = {(row.kind, row.id) for row in rows if row.dam == old}
    return [
        f'both have a {row.kind} "{row.id}"'
        for row in rows
        if fold(row.dam) == fold(new) and (row.kind, row.id) in own
    ] + [
        f"the {row.key} links the two. Delete it first"
        for row in rows
        if row.in_force and {fold(row.dam), fold(row.other_dam)} == {fold(old), fold(new)}
    ]
