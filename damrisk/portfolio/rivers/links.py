"""Listing, saving and deleting the links between dams."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from damrisk.arguments import author_or_user, is_blank, several, without_numpy
from damrisk.intake.directory import Directory
from damrisk.portfolio.connection import Connection
from damrisk.present.display.frames import Row, frame
from engine.cascades import Flow, Network
from engine.errors import DamriskError
from graphstore import DamRow, NotFoundError, Store
from graphstore.record import Record
from graphstore.records.kinds import link
from loaders.sheets.rows import Named

if TYPE_CHECKING:
    import pandas as pd

PLACE = ("latitude", "longitude")
_COLUMNS = (
    *("dam", "name", "downstream_dam", "downstream_name", "chance", "included"),
    *("downstream_state", "notes", *PLACE, *(f"downstream_{name}" for name in PLACE)),
)
_MEANING = (
    "The chance is that the downstream dam fails, given the breach of the dam above. Included "
    "means that the upper dam's losses count that failure already."
)


def network_of(records: Iterable[Record[link.Link]]) -> Network:
    return Network(
        Flow(each.dam, each.other_dam, each.body.chance, each.body.included)
        for each in records
        if each.other_dam
    )


def state_of(dam: DamRow, removed: Collection[str]) -> str:
    if dam.revision is not None:
        return "assessed"
    return "removed" if dam.id in removed else "not assessed"


def place_cells(dam: DamRow, pattern: str = "{}") -> Row:
    facts = {name.casefold(): value for name, value in dam.attributes.items()}
    numbers = {name: value for name in PLACE if isinstance(value := facts.get(name), int | float)}
    return {pattern.format(name): float(value) for name, value in numbers.items()}


def links(connection: Connection, dams: str | Iterable[str] | None) -> pd.DataFrame:
    store = connection.store
    stored = store.records(link.KIND)
    if named := set(ids_of(store, *several(dams))):
        stored = [each for each in stored if named & {each.dam, each.other_dam}]
    ends = store.describe(network_of(stored).dams)
    removed = {each.dam for each in store.removed()} if stored else ()
    rows = [
        {"dam": each.dam, "name": ends[each.dam].name, **dict(each.body)}
        | {"downstream_dam": lower.id, "downstream_name": lower.name}
        | {"downstream_state": state_of(lower, removed)}
        | place_cells(ends[each.dam])
        | place_cells(lower, "downstream_{}")
        for each in stored
        if (lower := ends.get(each.other_dam or ""))
    ]
    return frame(rows, _COLUMNS, notes=[_MEANING])


def rivers(connection: Connection) -> pd.DataFrame:
    sizes = Counter(network_of(connection.store.records(link.KIND)).river.values())
    lowest = connection.store.describe(list(sizes))
    rows = ({"river": dam, "name": lowest[dam].name, "dams": n} for dam, n in sizes.most_common())
    return frame(rows, ("river", "name", "dams"), notes=["A river goes by its lowest dam."])


def save_link(
    connection: Connection,
    dam: str,
    downstream_dam: str,
    chance: float,
    included: bool,
    notes: str | None,
    author: str | None,
    note: str,
) -> str:
    chance, included = without_numpy(chance), without_numpy(included)
    if isinstance(chance, bool) or not (isinstance(chance, int | float) and 0 <= chance <= 1):
        raise DamriskError(f"A link's chance is a number from 0 to 1, such as 0.5, not {chance!r}.")
    if included not in (True, False):
        raise DamriskError(f"`included` is True or False, not {included!r}.")
    body = link.Link(
        chance=chance, included=included, notes=None if is_blank(notes) else str(notes) or None
    )
    upper, lower = ids_of(connection.store, dam, downstream_dam)
    record = link.record(upper, lower, body)
    saved = connection.store.save_records([record], author=author_or_user(author), note=note)
    return saved[record.key]


def delete_link(connection: Connection, dam: str, author: str | None, note: str) -> None:
    store = connection.store
    [upper] = ids_of(store, dam)
    if not store.records(link.KIND, [upper]):
        raise NotFoundError(f'Dam "{upper}" has no link downstream.')
    store.delete_records([link.key(upper)], author=author_or_user(author), note=note)


def ids_of(store: Store, *typed: str) -> list[str]:
    """Of dams that are given by id or by name, as a sheet gives them.

    One that has left the inventory is still known by its id, as long as it has a link.
    """
    if not typed:
        return []
    linked = {dam for each in store.records(link.KIND) for dam in (each.dam, each.other_dam)}
    if linked.issuperset(typed):
        return list(typed)
    directory = Directory(store, {dam.id: dam.name for dam in store.dams()}, {}, of_sheets=False)
    try:
        return [dam if dam in linked else directory.id_of(Named(str(dam))) for dam in typed]
    except LookupError as error:
        raise NotFoundError(str(error)) from None
