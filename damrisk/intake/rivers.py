"""Rows of links, laid over those that are stored. A dam that a sheet leaves out keeps its link."""

from collections.abc import Container, Mapping, Sequence

from damrisk.intake.directory import Directory
from damrisk.intake.edits import undone_in_record
from damrisk.intake.records import Laid
from engine.cascades import loop_in_words, loops
from graphstore import Store
from graphstore.record import Record
from graphstore.records.kinds import link
from loaders.sheets.rows import LinkRow, Named

_Links = dict[str, Record[link.Link]]
"""By the upper dam."""


def lay_links(
    rows: Sequence[LinkRow],
    store: Store | None,
    directory: Directory,
    renames: Mapping[str, str],
    laid: Laid,
) -> None:
    """`renames` are the new ids that the same import gives."""
    histories = store.record_histories(link.KIND) if store and rows else {}
    stored: _Links = {}
    for record in filter(None, (history[-1].record for history in histories.values())):
        upper, lower = (renames.get(dam, dam) for dam in (record.dam, record.other_dam or ""))
        stored[upper] = link.record(upper, lower, record.body)
    given, places = _given([row for row in rows if row.downstream_dam], stored, directory, laid)
    for row in (row for row in rows if not row.downstream_dam):
        dam = (
            row.dam.id
            if row.dam.id in stored and not row.dam.name
            else _last_dam(row, directory, laid)
        )
        if dam and dam not in given and (old := stored.pop(dam, None)):
            laid.deleted.append(old.key)
            laid.warnings.append(
                f'{row.origin}: dam "{dam}" has no downstream dam here, so its link to '
                f'"{old.other_dam}" is deleted.'
            )
    for loop in loops({dam: each.other_dam or "" for dam, each in (stored | given).items()}):
        _refuse_loop(loop, places, laid)
    for record in given.values():
        laid.records.append(record)
        laid.undone += undone_in_record(record, "link", histories.get(record.key, ()))


def _given(
    rows: Sequence[LinkRow], stored: _Links, directory: Directory, laid: Laid
) -> tuple[_Links, dict[str, LinkRow]]:
    """Each dam's link, and the row that gives it."""
    given: _Links = {}
    places: dict[str, LinkRow] = {}
    for row in rows:
        upper = _id(row, "dam", stored, directory, laid)
        old = stored.get(upper or "")
        lower = _id(row, "downstream_dam", [old.other_dam] if old else [], directory, laid)
        if upper is None or lower is None or row.given["chance"] is None:
            continue
        kept = dict(old.body) if old and old.other_dam == lower else {}
        record = link.record(upper, lower, link.Link.model_validate(kept | dict(row.given)))
        first, place = given.setdefault(upper, record), places.setdefault(upper, row)
        if first.other_dam != lower:
            laid.problem(
                row.cells["downstream_dam"],
                f'Dam "{upper}" flows to "{first.other_dam}" already, at {place.origin}. A dam '
                "has one link, to the next dam downstream. Keep one of the rows.",
            )
        elif (first.body.chance, first.body.included) != (record.body.chance, record.body.included):
            message = f"This link is also at {place.origin}, and differs. Keep one of the rows."
            laid.problem(row.cells["chance"], message)
    return given, places


def _id(
    row: LinkRow, end: str, linked: Container[str | None], directory: Directory, laid: Laid
) -> str | None:
    """A dam that has left the inventory is known by its id at the `linked` end of a stored link."""
    dam: Named = getattr(row, end)
    if dam.id in linked and dam.name in (None, dam.id):
        return dam.id
    try:
        return directory.id_of(dam)
    except LookupError as error:
        laid.problem(row.cells[end], str(error))
        return None


def _last_dam(row: LinkRow, directory: Directory, laid: Laid) -> str | None:
    """A row with no link may as well be a heading or a footnote."""
    try:
        return directory.id_of(row.dam)
    except LookupError:
        laid.notes.append(f"{row.origin}: passed over, as it has no link and names no one dam.")
        return None


def _refuse_loop(loop: list[str], places: Mapping[str, LinkRow], laid: Laid) -> None:
    """At the last of its rows. A loop that only new ids close is for the store to refuse."""
    ring = set(loop)
    if rows := [dam for dam in places if dam in ring]:
        remedy = "Mend one of them." if loop[1:] else "Name the next dam below it."
        if stored := [dam for dam in loop if dam not in places]:
            remedy = (
                f'The link from "{stored[0]}" is in the portfolio. If that is the wrong one, give '
                "that dam a row too, or delete its link with `damrisk unlink`."
            )
        cell = places[rows[-1]].cells["downstream_dam"]
        laid.problem(cell, f"{loop_in_words(loop, rows[-1])} {remedy}")
