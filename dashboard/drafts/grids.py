"""A model's table as a grid of text: its columns, its shape, and what is typed in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dashboard.drafts.document import BLANK, Node, Unread, at, parts, plain, put, without
from dashboard.drafts.values import LEVELS, Field, Value, read, read_list, written
from engine.errors import DamriskError, KeyPath
from engine.model.checks.fitted import MOST_YEARS
from engine.model.dam import MEAN, Table
from engine.model.syntax import DISTRIBUTIONS
from loaders.curves import has_unit
from loaders.tables.decimal_marks import decimal_mark

PERCENTILES = "percentiles"
SHAPE = ("across", PERCENTILES, "distribution")
"""The keys that say which columns a table has."""
SCALES = {"linear": "Linear", "log": "Logarithmic", "z": "Normal probability"}

_CENTRAL = ("value", "mode", MEAN, "50%")

_HEADING = (
    "This is a heading, and the numbers under it were not converted. Undo, and paste the block "
    'under "Or replace all rows", which reads headings.'
)

Rows = list[list[Value]]


@dataclass(frozen=True)
class Edits:
    """What was done in a grid since it was drawn, by the positions that it was drawn with."""

    changed: Mapping[int, Mapping[int, str]]
    added: Sequence[Mapping[int, str]]
    deleted: Sequence[int]


def table_at(document: Node, path: KeyPath) -> dict[str, Any]:
    """A table; in an alternative's changes, laid over the one that it changes."""
    return {"rows": [], **at(document, ("tables", path[-1]), {}), **at(document, path)}


def headings(table: Mapping[str, Any]) -> list[str]:
    members = _members(table)
    if not (across := table.get("across")):
        return ["x", *members]
    named = [""] if members == ["value"] else [f" {member}" for member in members]
    return ["x", *(f"{written(value)}{member}" for value in across for member in named)]


def cells(table: Mapping[str, Any]) -> list[list[str]]:
    width = len(headings(table))
    return [[written(cell) for cell in _fitted(row, width)] for row in table["rows"]]


def drawable(table: Mapping[str, Any]) -> Table:
    """For a plot, which leaves out the rows that are not all numbers."""
    written = plain(dict(table))
    years = written.get("fitted", {}).get("record", 0)
    if isinstance(years, str) or years % 1 or years > MOST_YEARS:
        del written["fitted"]["record"]
    return Table.model_validate(written)


def edited(rows: Rows, width: int, edits: Edits) -> Rows:
    """Cells that were not touched keep their values. A row left wholly blank is no row."""
    typed = {**edits.changed, **dict(enumerate(edits.added, len(rows)))}
    mark = decimal_mark((text for row in typed.values() for text in row.values()), "\t")
    grid = [_fitted(row, width) for row in [*rows, *[[]] * len(edits.added)]]
    for place, texts in typed.items():
        for column, text in texts.items():
            value = read(text, mark=mark)
            heading = isinstance(value, Unread) and has_unit(text)
            grid[place][column] = Unread(text, _HEADING) if heading else value
    kept = (row for place, row in enumerate(grid) if place not in edits.deleted)
    return [row for row in kept if any(cell != BLANK for cell in row)]


def replace_rows(document: Node, path: KeyPath, before: Rows, after: Rows) -> Node:
    if table_at(document, path)["rows"] != before:
        raise DamriskError("The table had changed meanwhile, so the last entry was not made.")
    changed: Node = put(document, (*path, "rows"), after)
    return changed


def spread(table: Mapping[str, Any]) -> str:
    """A distribution's name, or `PERCENTILES`; empty for an exact table."""
    return table.get("distribution") or (PERCENTILES if table.get(PERCENTILES) else "")


def set_spread(document: Node, path: KeyPath, way: str) -> Node:
    shape = {"distribution": way if way in DISTRIBUTIONS else None}
    return reshaped(
        document, path, shape | {PERCENTILES: [5.0, 50.0, 95.0] if way == PERCENTILES else None}
    )


def set_columns(document: Node, path: KeyPath, text: str) -> Node:
    """Set `across` or `percentiles`, whichever `path` ends in."""
    two_way = path[-1] == "across"
    if two_way and not text.strip():
        return reshaped(document, path[:-1], {"across": None})
    values = read_list(text, Field() if two_way else LEVELS)
    if isinstance(values, Unread):
        raise DamriskError(f'"{text}" was not taken. {values.complaint}')
    return reshaped(document, path[:-1], {str(path[-1]): values})


def scales(table: Mapping[str, Any]) -> list[str]:
    return list(table.get("scale") or ["linear"] * (3 if table.get("across") else 2))


def set_scale(document: Node, path: KeyPath, axis: int, scale: str) -> Node:
    chosen = scales(table_at(document, path))
    chosen[axis] = scale
    changed: Node = put(document, (*path, "scale"), chosen)
    return changed


def _members(table: Mapping[str, Any]) -> list[str]:
    if table.get(PERCENTILES):
        return [MEAN if level == MEAN else f"{written(level)}%" for level in table[PERCENTILES]]
    return list(DISTRIBUTIONS.get(spread(table), ["value"]))


def reshaped(document: Node, path: KeyPath, shape: Mapping[str, Any]) -> Node:
    """A column keeps its cells only where it keeps its meaning. New columns are blank."""
    old = table_at(document, path)
    new = old | dict(shape)
    was, now = _members(old), _members(new)
    if PERCENTILES in shape and "distribution" not in shape:
        members = _sources(was, now)
    else:
        central = next((member for member in _CENTRAL if member in was), None)
        members = _matched(was, [central if m in _CENTRAL and m not in was else m for m in now])
    groups = _sources(old.get("across") or [None], new.get("across") or [None])
    sources = [
        None if group is None or member is None else 1 + group * len(was) + member
        for group in groups
        for member in members
    ]
    # An alternative's rows for this table are in the same columns, unless it sets its own.
    for place, table in parts(document, "table"):
        follows = place[-1] == path[-1] and not table.keys() & SHAPE
        if "rows" in table and (place == path or follows):
            rows = (_fitted(row, len(headings(old))) for row in table["rows"])
            moved = [[BLANK if s is None else row[s] for s in (0, *sources)] for row in rows]
            document = put(document, (*place, "rows"), moved)
    if old.get("scale"):
        x, *middle, value = old["scale"]
        new["scale"] = [x, *(middle or ["linear"]), value] if new.get("across") else [x, value]
    for key in (*SHAPE, "scale"):
        place = (*path, key)
        document = (
            without(document, place) if new.get(key) is None else put(document, place, new[key])
        )
    return document


def _sources(old: Sequence[object], new: Sequence[object]) -> list[int | None]:
    """Where each new column was. One whose heading alone was retyped stays where it is."""
    found = _matched(old, new)
    if len(old) == len(new) and all(source in (None, place) for place, source in enumerate(found)):
        return list(range(len(new)))
    return [0, *found[1:]] if old == [None] or new == [None] else found


def _matched(old: Sequence[object], new: Sequence[object]) -> list[int | None]:
    return [old.index(each) if each in old else None for each in new]


def _fitted(row: Sequence[Value], width: int) -> list[Value]:
    return [*row, *[BLANK] * width][:width]
