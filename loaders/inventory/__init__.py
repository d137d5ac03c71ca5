"""The National Inventory of Dams (NID), in its present layout and in the older one."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from pydantic import JsonValue

from engine.errors import did_you_mean, refusal
from loaders.inventory import codes
from loaders.tables.columns import Columns, Header
from loaders.tables.dates import day_comes_first, past_date
from loaders.tables.grid import Cell, CellError, text
from loaders.tables.headers import Field, Vocabulary, key
from loaders.tables.numbers import is_blank

_ATTRIBUTES = (
    Field("owner", "owner names, owner name"),
    Field("federal_owner", "federal agency owners, fed owner"),
    Field("owner_type", "primary owner type, owner type, owner types"),
    Field("state"),
    Field("county"),
    Field("river", "river or stream name"),
    Field("latitude", "lat", "number"),
    Field("longitude", "lon, long", "number"),
    Field("hazard", "hazard potential classification, hazard potential, hazard class"),
    Field("condition", "condition assessment"),
    Field("condition_date", "condition assessment date"),
    Field("last_inspection", "last inspection date, inspection date"),
    Field("emergency_action_plan", "eap prepared, eap"),
    Field("dam_type", "primary dam type, dam type, dam types"),
    Field("height_ft", "nid height (ft), nid height", "number"),
    Field("length_ft", "dam length (ft), dam length", "number"),
    Field("storage_acre_ft", "nid storage (acre-ft), nid storage", "number"),
    Field("year_completed", "", "number"),
)
VOCABULARY = Vocabulary(
    Field("federal_id"),
    Field("nid_id"),
    Field("other_structure_id"),
    Field("dam_name"),
    *_ATTRIBUTES,
)
_CODES = {
    "state": codes.STATES,
    "hazard": codes.HAZARDS,
    "condition": codes.CONDITIONS,
    "emergency_action_plan": codes.PLANS,
    "owner_type": codes.OWNER_TYPES,
    "dam_type": codes.DAM_TYPES,
}
_DATES = ("condition_date", "last_inspection")
# What is not known ranks above what is known to be mild.
_BY_HAZARD = {"High": 0, "Significant": 1, "Low": 3}
_BY_CONDITION = {"Unsatisfactory": 0, "Poor": 1, "Fair": 2, "Satisfactory": 4}
_UNKNOWN_HAZARD, _UNKNOWN_CONDITION = 2, 3
_ASSOCIATED = re.compile(r"S\d+")


@dataclass(frozen=True)
class Structure:
    """A dam, or a dike or other structure that belongs to one."""

    id: str
    name: str
    attributes: dict[str, JsonValue]
    priority: float
    """Lower first: by hazard potential, and within that by condition."""


@dataclass(frozen=True)
class Where:
    """Which structures to keep: those that match any owner given and any state given."""

    owners: tuple[str, ...] = ()
    """Each is a part of an owner's name, in any letter case."""
    states: tuple[str, ...] = ()
    """Names or postal codes."""


def is_inventory(header: Header) -> bool:
    found = header.columns.keys()
    return bool(found & {"federal_id", "nid_id"}) and "dam_name" in found and len(found) > 2


def read_inventory(table: Columns, where: Where) -> list[Structure]:
    rows = list(table.rows())
    _check_whole(table, rows)
    readers = [
        (field.name, table.index[field.name], cache(_reader(table, field.name)))
        for field in _ATTRIBUTES
        if field.name in table.index
    ]
    structures: dict[str, Structure] = {}
    for row, federal_id in zip(rows, _federal_ids(table, rows), strict=True):
        if not federal_id:
            table.log.note("a row with no NID ID is skipped.", row)
            continue
        attributes: dict[str, JsonValue] = {}
        for name, column, read in readers:
            try:
                if (value := read(table.grid.cell(row, column))) is not None:
                    attributes[name] = value
            except CellError:
                # One odd fact must not keep 90,000 dams out, and no risk figure depends on it.
                table.log.note(f'"{table.title(name)}" cannot be read and is left out.', row)
        name = table.text(row, "dam_name") or federal_id
        _add(Structure(federal_id, name, attributes, _priority(attributes)), structures, table, row)
    kept = _filtered(list(structures.values()), where, table.grid.place)
    if len(kept) < len(structures):
        table.log.note(f"{len(kept):,} of {len(structures):,} structures pass the filter.")
    return kept


def _check_whole(table: Columns, rows: Sequence[int]) -> None:
    lengths = [len(table.grid.rows[row]) for row in rows[-20:]]
    if len(set(lengths[:-1])) == 1 and 2 < lengths[-1] < lengths[0]:
        message = "The last row is cut short, so the file may be too. Download it again."
        table.log.problem(rows[-1], None, message)


def _federal_ids(table: Columns, rows: Sequence[int]) -> list[str]:
    """The Federal ID of each row. An NID ID is shared by a dam and its dikes."""
    names = ("federal_id", "nid_id", "other_structure_id")
    ids = [[(table.text(row, name) or "").upper() for name in names] for row in rows]
    sharing = Counter(nid for _, nid, _ in ids)

    def joined(federal: str, nid: str, other: str) -> str:
        if federal or not nid:
            return federal
        if _ASSOCIATED.fullmatch(other):
            return nid + other
        # Some agencies put the dam's own name in OTHERSTRUCTUREID.
        return f"{nid} {other}" if other and sharing[nid] > 1 else nid

    return [joined(*parts) for parts in ids]


def _add(structure: Structure, known: dict[str, Structure], table: Columns, row: int) -> None:
    if structure.id not in known:
        known[structure.id] = structure
    elif known[structure.id] == structure:
        table.log.note("a repeat of an earlier row is skipped.", row)
    else:
        distinct = f"{structure.id} (row {row + 1})"
        known[distinct] = replace(structure, id=distinct)
        table.log.note("an earlier row has this id, so the row number is added to it.", row)


def _reader(table: Columns, name: str) -> Callable[[Cell], JsonValue]:
    if name in table.notations:
        return lambda cell: _measure(name, table.notations[name].number(cell))
    if name in _DATES:
        day_first = day_comes_first(c for d in _DATES if d in table.index for c in table.column(d))
        if day_first is None:
            table.log.note("dates such as 1/2/2024 are read month first, as the NID has them.")
        return lambda cell: None if is_blank(cell) else str(past_date(cell, bool(day_first)))
    return lambda cell: spelled_out(name, text(cell)) or None


def _measure(name: str, value: float | None) -> JsonValue:
    if not value:  # the older layout writes 0 for what is not known
        return None
    if abs(value) > {"latitude": 90, "longitude": 180}.get(name, 1e15):
        raise CellError("out of range")
    return int(value) if value.is_integer() else round(value, 8)


def spelled_out(attribute: str, typed: str) -> str:
    """The NID's present word for a code, or for a word in another letter case."""
    known = _CODES.get(attribute, {})
    folded = key(typed).upper()
    if attribute == "dam_type" and all(pair in known for pair in re.findall("..?", folded)):
        folded = folded[:2]  # a run of codes, such as CNPG
    return known.get(folded) or next((w for w in known.values() if key(w).upper() == folded), typed)


def _priority(attributes: dict[str, JsonValue]) -> float:
    hazard = _BY_HAZARD.get(str(attributes.get("hazard")), _UNKNOWN_HAZARD)
    return 10.0 * hazard + _BY_CONDITION.get(str(attributes.get("condition")), _UNKNOWN_CONDITION)


def _filtered(structures: list[Structure], where: Where, place: str) -> list[Structure]:
    states = [spelled_out("state", text(state)) for state in where.states]
    kept = _matching(structures, states, ("state",), str.__eq__, place)
    return _matching(kept, where.owners, ("owner", "federal_owner"), str.__contains__, place)


def _matching(
    structures: list[Structure],
    wanted: Sequence[str],
    attributes: Sequence[str],
    matches: Callable[[str, str], bool],
    place: str,
) -> list[Structure]:
    """A value that matches nothing is an error, since it is probably mistyped."""
    if not wanted:
        return structures
    present = {str(s.attributes.get(name, "")) for s in structures for name in attributes} - {""}
    chosen: set[str] = set()
    for typed in wanted:
        found = {value for value in present if matches(value.casefold(), text(typed).casefold())}
        if not found:
            hint = did_you_mean(typed, sorted(present))
            raise refusal(place, f'No structure has the {attributes[0]} "{typed}".{hint}')
        chosen |= found
    return [s for s in structures if any(s.attributes.get(name) in chosen for name in attributes)]
