"""An elicitation sheet (low, most likely and high, by event and load) as a PFM's event chain."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from loaders.curves.meanings import is_load
from loaders.elicitation.chain import MODE_WEIGHTS, Event
from loaders.elicitation.finding import find_layout
from loaders.elicitation.reading import read_chain
from loaders.elicitation.results import without_results
from loaders.elicitation.routes import WAYS, Link
from loaders.elicitation.totals import borne_out
from loaders.tables import Grid, read_grids
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.headers import listed, words
from loaders.tables.row_account import FileAccount

FILE_KEYS = frozenset({"file", "sheet", "load", "scale", "distribution", "intervention", "routes"})
"""The keys that only a PFM with a `file` has."""

_FAILS = re.compile(r"\b(?:unsuccessful|fail\w*|not?|ineffective)\b")


@dataclass(frozen=True)
class Elicitation:
    events: list[dict[str, object]]
    """`Event` documents: the PFM's `events`, in place of its `FILE_KEYS`."""
    tables: dict[str, dict[str, object]]
    """`Table` documents to add to the model's `tables`. Their names start with the PFM's id."""
    account: FileAccount


def is_elicitation(grid: Grid) -> bool:
    """For a sheet that no model names, and so only where it could hardly be anything else."""
    if (layout := find_layout(grid)) is None:
        return False
    has_spread = layout.estimate is not None or layout.under or len(layout.estimates) > 2
    return bool(has_spread) or any(map(is_load, layout.loads.values()))


def read_elicitation(data: bytes, name: str, pfm: str, spec: Mapping[str, object]) -> Elicitation:
    """Read the sheet of the PFM with the id `pfm`, whose map in the model is `spec`.

    Only its `FILE_KEYS` are looked at. Raises `InputError` as `loaders.curves.read_curve` does.
    """
    keys = FileSpec(spec)
    grid = keys.grid(read_grids(data, name), name)
    family = keys.choice("distribution", MODE_WEIGHTS) or "triangular"
    sheet = read_chain(grid, family, keys.word("load"))
    interventions = _interventions(keys, sheet.events)
    sheet = without_results(sheet, interventions)
    reading, notes = borne_out(sheet, keys.choice("routes", WAYS), interventions)
    tables: dict[str, dict[str, object]] = {}
    documents = {
        event: _document(event, _p(event, count, pfm, keys, tables), interventions)
        for event, count in Counter(_events(reading.links)).items()
    }
    account = sheet.account
    names = f"Events: {listed(event.name for event in sheet.events)}."
    said = (account.counts(sheet.header_rows), names, *notes, *sheet.notes, *account.settle())
    told = FileAccount(grid.place, said, account.warnings())
    return Elicitation(_linked(reading.links, documents), tables, told)


def _events(links: Sequence[Link]) -> Iterator[Event]:
    for link in links:
        yield link.event
        yield from _events(link.otherwise)


def _linked(
    links: Sequence[Link], documents: Mapping[Event, dict[str, object]]
) -> list[dict[str, object]]:
    return [
        documents[link.event]
        | ({"otherwise": _linked(link.otherwise, documents)} if link.otherwise else {})
        for link in links
    ]


def _document(event: Event, p: float | str, interventions: Collection[Event]) -> dict[str, object]:
    document: dict[str, object] = {"name": event.name}
    if event.remarks:
        document["description"] = " ".join(event.remarks)
    return document | {"p": p} | ({"intervention": True} if event in interventions else {})


def _p(
    event: Event, count: int, pfm: str, keys: FileSpec, tables: dict[str, dict[str, object]]
) -> float | str:
    """An event's formula, whose table is added to `tables`. `count` is how many routes have it."""
    _, low, _, high = event.rows[0]
    level = len({row[1:] for row in event.rows}) == 1
    if level and (count == 1 or low == high):
        return _constant(event)
    name = _table_name(pfm, event.name, tables)
    if level:  # written out on each route, it would be several inputs
        row = [0.0, *event.rows[0][1:]]
        tables[name] = {"name": event.name, "distribution": event.family, "rows": [row]}
        return f"{name}(0)"
    if not (load := keys.word("load")):
        raise fault("file", "add `load`: the step that the sheet's loads are of, such as stage.")
    tables[name] = _table(event, keys)
    return f"{name}({load})"


def _constant(event: Event) -> float | str:
    _, low, best, high = event.rows[0]
    return best if low == high else f"{event.family}({low!r}, {best!r}, {high!r})"


def _table(event: Event, keys: FileSpec) -> dict[str, object]:
    rows = sorted(event.rows)
    table: dict[str, object] = {"name": event.name}
    if keys.has("scale"):
        table["scale"] = keys.words("scale")
    if all(low == high for _, low, _, high in rows):
        return table | {"rows": [[load, best] for load, _, best, _ in rows]}
    return table | {"distribution": event.family, "rows": [list(row) for row in rows]}


def _table_name(pfm: str, event: str, taken: Mapping[str, object]) -> str:
    name = re.sub(r"\W+", "_", f"{pfm} {words(event)}")[:100]
    name = f"_{name}" if name[0].isdigit() else name
    return f"{name}_{len(taken) + 1}" if name in taken else name


def _interventions(keys: FileSpec, events: Sequence[Event]) -> set[Event]:
    """The events that a run without intervention takes as certain."""
    if keys.has("intervention"):
        names = list(dict.fromkeys(event.name for event in events))
        picked = (keys.pick("intervention", names, "event", n) for n in keys.words("intervention"))
        named = {names[at] for at in picked}
        return {event for event in events if event.name in named}
    found = {event for event in events if re.search(r"\binterven", words(event.name))}
    for event in (each.name for each in events if each in found):
        if re.search(r"\bsucce", words(event)) and not _FAILS.search(words(event)):
            raise fault(
                "file",
                f'every event must lead towards breach, and "{event}" does not. In the sheet, '
                "give the probability that intervention fails, and name the event so.",
            )
    return found
