"""The National Inventory of Dams (NID), in its present and its older layout, and plain lists."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

from pydantic import JsonValue

from engine.errors import did_you_mean, refusal
from loaders.inventory.classes import class_reader
from loaders.inventory.codes import state_spellings
from loaders.tables.columns import Columns
from loaders.tables.dates import day_comes_first, read_date
from loaders.tables.grid import Cell, CellError, text
from loaders.tables.header_rows import Header
from loaders.tables.headers import Field, Vocabulary
from loaders.tables.marks import without_footnotes
from loaders.tables.numbers import failed_formula, is_blank
from loaders.tables.row_account import is_remark

_ATTRIBUTES = (
    Field("owner", "owner names, owner name"),
    Field("federal_owner", "federal agency owners, fed owner"),
    Field("owner_type", "primary owner type, owner type, owner types"),
    Field("state"),
    Field("region"),
    Field("county"),
    Field("river", "river or stream name"),
    Field("latitude", "lat", "number"),
    Field("longitude", "lon, long", "number"),
    Field(
        "hazard",
        "hazard potential classification, hazard potential, hazard class, "
        "hazard classification, hazard rating, hazard category, consequence category",
    ),
    Field("condition", "condition assessment, condition rating"),
    Field("condition_date", "condition assessment date"),
    Field("last_inspection", "last inspection date, inspection date"),
    Field("emergency_action_plan", "eap prepared, eap"),
    Field("dam_type", "primary dam type, dam type, dam types"),
    Field("height_ft", "nid height (ft), nid height", "number"),
    Field("length_ft", "dam length (ft), dam length", "number"),
    Field("storage_acre_ft", "nid storage (acre-ft), nid storage", "number"),
    Field("year_completed", "year built", "number"),
)
VOCABULARY = Vocabulary(
    Field("federal_id"),
    Field("nid_id"),
    Field("other_structure_id"),
    Field("dam_id", "dam id, id, dam no, dam number, state id, asset id, project id"),
    Field(
        "dam_name", "dam name, name of dam, dam, name, project name, structure name, facility name"
    ),
    *_ATTRIBUTES,
)
_NATIONAL_IDS = ("federal_id", "nid_id")
_DATES = ("condition_date", "last_inspection")
_TOTAL = re.compile(r"(?:(?:sub|grand)[- ]?)?totals?:?", re.IGNORECASE)
_METERS = re.compile(r"\b(?:m|meters?|metres?)\b", re.IGNORECASE)
_FEET_IN_A_METER = 1 / 0.3048
_PROSE = re.compile(r"^[*†¹²³⁴⁵]|: |\b(?:dams|region|district|county)$|(?:\S+ ){6}", re.IGNORECASE)
_ASSOCIATED = re.compile(r"S\d+")


@dataclass(frozen=True)
class Structure:
    """A dam, or a dike or other structure that belongs to one."""

    id: str
    name: str
    """Empty where the file gives none."""
    attributes: dict[str, JsonValue]
    by_name: bool = False
    """Whether it has no id but its name."""


@dataclass(frozen=True)
class Where:
    """Which structures to keep: those that match any owner given and any state given."""

    owners: tuple[str, ...] = ()
    """Each is a part of an owner's name, in any letter case."""
    states: tuple[str, ...] = ()
    """Names or postal codes."""


def is_national(header: Header) -> bool:
    found = header.columns.keys()
    return bool(found & {*_NATIONAL_IDS}) and len(found - {"dam_id"}) > 2


def is_list_of_dams(header: Header) -> bool:
    """Whether it names dams, and says something of them that an inventory does."""
    return (
        bool(header.columns.keys() & {"dam_name", "dam_id", *_NATIONAL_IDS})
        and len(header.columns) > 1
    )


def read_inventory(table: Columns, where: Where) -> list[Structure]:
    national = any(name in table.index for name in _NATIONAL_IDS)
    if national:
        table.pass_over("dam_id")
    rows = list(table.rows())
    _check_whole(table, rows)
    readers = [
        (field.name, table.index[field.name], cache(_reader(table, field.name)))
        for field in _ATTRIBUTES
        if field.name in table.index
    ]
    structures: dict[str, Structure] = {}
    lines: dict[str, int] = {}
    for row, key in zip(rows, _ids(table, rows), strict=True):
        name = "" if table.blank(row, "dam_name") else table.text(row, "dam_name") or ""
        if reason := _why_not(table, row, bool(key or (name and not national))):
            table.leave_out(row, reason)
            continue
        table.use(row)
        structure = Structure(key or name, name, _attributes(table, row, readers), not key)
        if added := _add(structure, structures, table, row):
            lines[added] = row
    kept = _filtered(list(structures.values()), where, table.grid.place)
    for key in lines.keys() - {structure.id for structure in kept}:
        table.leave_out(lines[key], "a row that does not pass the filter")
    if len(kept) < len(structures):
        table.log.note(f"{len(kept):,} of {len(structures):,} structures pass the filter.")
    return kept


def _why_not(table: Columns, row: int, identified: bool) -> str | None:
    naming = ("dam_name", "dam_id", *_NATIONAL_IDS)
    if table.grid.struck and any(table.is_struck(row, name) for name in naming):
        return "a row that is struck out"
    if not identified:
        return "a row with no id"
    name = table.text(row, "dam_name") or ""
    if "dam_name" in table.index and _TOTAL.fullmatch(name) and table.blank(row, "dam_id"):
        return "a row of totals"
    first, *others = islice(filter(None, map(text, table.grid.rows[row])), 2)
    is_prose = not others and (_PROSE.search(first) or is_remark(table.grid, row))
    return "a heading or a remark" if is_prose else None


def _attributes(
    table: Columns, row: int, readers: Sequence[tuple[str, int, Callable[[Cell], JsonValue]]]
) -> dict[str, JsonValue]:
    attributes: dict[str, JsonValue] = {}
    for name, column, read in readers:
        try:
            if (row, column) in table.grid.struck:
                table.log.note(f'"{table.title(name)}" is struck out and is left out.', row)
            elif (value := read(table.grid.cell(row, column))) is not None:
                attributes[name] = value
        except CellError:
            # One odd fact must not keep 90,000 dams out, and no risk figure depends on it.
            table.log.note(f'"{table.title(name)}" cannot be read and is left out.', row)
    return attributes


def _check_whole(table: Columns, rows: Sequence[int]) -> None:
    lengths = [len(table.grid.rows[row]) for row in rows[-20:]]
    if len(set(lengths[:-1])) == 1 and 2 < lengths[-1] < lengths[0]:
        message = "The last row is cut short, so the file may be too. Download it again."
        table.log.problem(rows[-1], None, message)


def _ids(table: Columns, rows: Sequence[int]) -> list[str]:
    """The Federal ID of each row, or a plain list's own. A dam and its dikes share an NID ID."""

    def typed(row: int, name: str) -> str:
        return "" if table.blank(row, name) else table.text(row, name) or ""

    if "dam_id" in table.index:
        return [typed(row, "dam_id") for row in rows]
    ids = [
        [typed(row, name).upper() for name in (*_NATIONAL_IDS, "other_structure_id")]
        for row in rows
    ]
    sharing = Counter(nid for _, nid, _ in ids)

    def joined(federal: str, nid: str, other: str) -> str:
        if federal or not nid:
            return federal
        if _ASSOCIATED.fullmatch(other):
            return nid + other
        # Some agencies put the dam's own name in OTHERSTRUCTUREID.
        return f"{nid} {other}" if other and sharing[nid] > 1 else nid

    return [joined(*parts) for parts in ids]


def _add(structure: Structure, known: dict[str, Structure], table: Columns, row: int) -> str | None:
    """Returns the id that it is kept under."""
    if known.get(structure.id) == structure:
        table.leave_out(row, "a repeat of an earlier row")
        return None
    if structure.id in known:
        structure = replace(structure, id=f"{structure.id} (row {row + 1})", by_name=False)
        table.log.note("an earlier row has this id, so the row number is added to it.", row)
    known[structure.id] = structure
    return structure.id


def _reader(table: Columns, name: str) -> Callable[[Cell], JsonValue]:
    if name in table.notations:
        in_meters = name in ("height_ft", "length_ft") and _METERS.search(table.title(name))
        if in_meters:
            table.log.note(f'"{table.title(name)}" is turned from meters into feet.')
        factor = _FEET_IN_A_METER if in_meters else 1
        return lambda cell: _measure(name, factor * (table.notations[name].number(cell) or 0.0))
    if name in _DATES:
        day_first = day_comes_first(c for d in _DATES if d in table.index for c in table.column(d))
        if day_first is None:
            table.log.note("dates such as 1/2/2024 are read month first, as the NID has them.")
        return lambda cell: None if is_blank(cell) else str(read_date(cell, bool(day_first)))
    read = class_reader(table, name)

    def fact(cell: Cell) -> str | None:
        if isinstance(cell, str) and (fault := failed_formula(cell)):
            raise CellError(fault)
        typed = without_footnotes(text(cell))
        word = read(typed)  # "NA" is a code of the NID's, and otherwise says nothing
        return None if word == typed and is_blank(cell) else word

    return fact


def _measure(name: str, value: float | None) -> JsonValue:
    if not value:  # the older layout writes 0 for what is not known
        return None
    if abs(value) > {"latitude": 90, "longitude": 180}.get(name, 1e15):
        raise CellError("out of range")
    return int(value) if value.is_integer() else round(value, 8)


def _filtered(structures: list[Structure], where: Where, place: str) -> list[Structure]:
    def same_state(value: str, typed: str) -> bool:
        return value in (spelling.casefold() for spelling in state_spellings(typed))

    kept = _matching(structures, where.states, ("state",), same_state, place)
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
