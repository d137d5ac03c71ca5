"""An elicitation sheet (low, most likely and high, by event and load) as a PFM's event chain."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from loaders.elicitation.chain import MODE_WEIGHTS, Event, read_chain
from loaders.elicitation.layouts import find_layout
from loaders.tables import Grid, read_grids
from loaders.tables.file_spec import FileSpec, fault
from loaders.tables.headers import words

FILE_KEYS = frozenset({"file", "sheet", "load", "scale", "distribution", "intervention"})
"""The keys that only a PFM with a `file` has."""

_FAILS = re.compile(r"\b(?:unsuccessful|fail\w*|not?|ineffective)\b")


@dataclass(frozen=True)
class Elicitation:
    events: list[dict[str, object]]
    """`Event` documents: the PFM's `events`, in place of its `FILE_KEYS`."""
    tables: dict[str, dict[str, object]]
    """`Table` documents to add to the model's `tables`. Their names start with the PFM's id."""


def is_elicitation(grid: Grid) -> bool:
    return find_layout(grid) is not None


def read_elicitation(data: bytes, name: str, pfm: str, spec: Mapping[str, object]) -> Elicitation:
    """Read the sheet of the PFM with the id `pfm`, whose map in the model is `spec`.

    Only its `FILE_KEYS` are looked at. Raises `InputError` as `loaders.curves.read_curve` does.
    """
    keys = FileSpec(spec)
    grid = keys.grid(read_grids(data, name), name)
    chain = read_chain(grid, keys.choice("distribution", MODE_WEIGHTS) or "triangular")
    interventions = _interventions(keys, [event.name for event in chain])
    elicitation = Elicitation([], {})
    for event in chain:
        document: dict[str, object] = {"name": event.name}
        if event.remarks:
            document["description"] = " ".join(event.remarks)
        if len({row[1:] for row in event.rows}) == 1:
            document["p"] = _constant(event)
        elif load := keys.word("load"):
            table = _table_name(pfm, event.name, elicitation.tables)
            elicitation.tables[table] = _table(event, keys)
            document["p"] = f"{table}({load})"
        else:
            raise fault(
                "file", "add `load`: the step that the sheet's loads are of, such as stage."
            )
        if event.name in interventions:
            document["intervention"] = True
        elicitation.events.append(document)
    return elicitation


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


def _interventions(keys: FileSpec, events: Sequence[str]) -> set[str]:
    """The events that a run without intervention takes as certain."""
    if keys.has("intervention"):
        named = keys.words("intervention")
        return {events[keys.pick("intervention", events, "event", name)] for name in named}
    found = {event for event in events if re.search(r"\binterven", words(event))}
    for event in found:
        if re.search(r"\bsucce", words(event)) and not _FAILS.search(words(event)):
            raise fault(
                "file",
                f'every event must lead towards breach, and "{event}" does not. In the sheet, '
                "give the probability that intervention fails, and name the event so.",
            )
    return found
