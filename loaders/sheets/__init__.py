"""An agency's spreadsheets: which kind each sheet is, and its rows as typed records."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

from engine.categories import CategoryScale
from engine.errors import InputError, Problem, refusal
from loaders.curves import is_curve, is_hazard_json
from loaders.elicitation import is_elicitation
from loaders.inventory import Where, read_inventory
from loaders.sheets.decisions import read_alternatives, read_investigations
from loaders.sheets.kinds import VOCABULARIES, Match, checked_mapping, nearest_kinds
from loaders.sheets.links import read_links, way_to_links
from loaders.sheets.misgivings import question_newer_columns, question_tab
from loaders.sheets.pfms import read_pfms
from loaders.sheets.rows import Kind, Sheets
from loaders.sheets.tracking import read_actions, read_reviews
from loaders.sheets.tracking_headers import (
    is_plainly_of_records,
    way_to_an_inventory,
    way_to_reviews,
)
from loaders.tables import Grid, read_grids
from loaders.tables.columns import Columns
from loaders.tables.header_checks import check_header, check_units_elsewhere
from loaders.tables.headers import key

__all__ = ["SUFFIXES", "RecordsError", "Sheets", "Where", "read_sheets", "with_ways_out"]

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
"""Of the files to take from a folder. The format itself is told from the bytes."""

_OF_A_RANKING = {"shareofselection", "guidelineratio", "ratiotoguideline"}
"""Headers of our own. Read as a register, a ranking would replace inputs by adjusted results."""
_UNKNOWN = (
    "No header is recognised. A register has a row of headers with dam, pfm, loading, afp and "
    "life_loss: `damrisk template register FILE` writes one. Map your own headers with "
    '--column "Your header=afp".'
)


class RecordsError(InputError):
    """Only records are at fault. `sheets` has what could be read, for more checks."""

    def __init__(self, problems: Sequence[Problem], sheets: Sheets) -> None:
        super().__init__(problems)
        self.sheets = sheets


def with_ways_out(problems: Sequence[Problem], files: Sequence[Sheets]) -> list[Problem]:
    """And what else to do with each sheet of records that has one of them."""
    return [
        *problems,
        *(
            Problem(advice, origin=place)
            for file in files
            for place, advice in file.ways_out
            if any(f"{each.origin},".startswith(f"{place},") for each in problems)
        ),
    ]


def read_sheets(
    data: bytes,
    name: str,
    columns: Mapping[str, str] | None = None,
    where: Where | None = None,
    scale: CategoryScale | None = None,
) -> Sheets:
    """Read every sheet of a file, or raise `InputError` with all its problems.

    `columns` maps the file's headers to ours, or to `ignore`. `where` filters an inventory.
    Give the results to `loaders.register.assemble`. A USGS hazard curve in JSON is recognised too.
    """
    mapped = checked_mapping(columns or {})
    if is_hazard_json(data):
        return _for_a_model("curve", Grid(name, []))
    parts: list[Sheets] = []
    problems: list[Problem] = []
    strangers: list[tuple[Grid, Match]] = []
    filled: list[Grid] = []
    for grid in read_grids(data, name):
        if grid.hidden:
            parts.append(Sheets(notes=(f"{grid.place}: a hidden sheet is not read.",)))
        elif grid.rows and _OF_A_RANKING.intersection(map(key, grid.texts(0))):
            note = f"{grid.place}: not read, as it holds results that damrisk wrote."
            parts.append(Sheets(kinds=("ranking",), notes=(note,)))
        elif next(grid.filled_rows(), None) is not None:
            filled.append(grid)
    unseen = dict.fromkeys(f"{name}: {note}" for grid in filled for note in grid.notes)
    parts.append(Sheets(notes=tuple(unseen)))
    record_problems: list[Problem] = []
    matches = nearest_kinds(filled, mapped)
    asides = _asides(filled, matches, mapped)
    for at, (grid, match) in enumerate(zip(filled, matches, strict=True)):
        if at in asides:
            parts.append(Sheets(warnings=(_passed_over(grid, match.kind),)))
            continue
        if match.is_of_records and filled[1:]:
            way = f"This tab is read as {match.kind}. To import the rest without it, hide it."
            parts.append(Sheets(ways_out=((grid.place, way),)))
        if match.kind == "reviews" and (other := way_to_an_inventory(match.header, grid, mapped)):
            parts.append(Sheets(notes=(f"{grid.place}: {other}",), ways_out=((grid.place, other),)))
        if match.kind == "inventory" and (other := way_to_reviews(grid, mapped)):
            parts.append(Sheets(warnings=(f"{grid.place}: {other}",)))
        if match.kind != "links" and not match.missing and (other := way_to_links(grid, mapped)):
            parts.append(Sheets(warnings=(f"{grid.place}: {other}",)))
        try:
            if part := _read(grid, match, mapped, where or Where(), scale):
                parts.append(part)
            else:
                strangers.append((grid, match))
        except RecordsError as error:
            parts.append(error.sheets)
            record_problems.extend(error.problems)
        except InputError as error:
            problems.extend(error.problems)
    anything_read = bool(problems) or any(part.kinds for part in parts)
    for grid, match in strangers:
        is_blank_form = next(grid.filled_rows(match.header.row + 1), None) is None
        if anything_read and match.may_be_an_aside and not is_blank_form:
            parts.append(Sheets(warnings=(f"{grid.place}: not read. {match.shortfall()}",)))
        elif (match.near and not is_blank_form) or not anything_read:
            problems.append(_unrecognised(grid, match))
        else:
            parts.append(Sheets(notes=(f"{grid.place}: not read, as it is of no known kind.",)))
    if problems:
        raise InputError(with_ways_out([*problems, *record_problems], parts))
    if record_problems:
        raise RecordsError(record_problems, _joined(parts))
    return _checked(_joined(parts), name)


def _asides(grids: Sequence[Grid], matches: Sequence[Match], mapped: Mapping[str, str]) -> set[int]:
    """The tabs that only resemble records, in a workbook that is for something else."""
    tabs = list(enumerate(zip(grids, matches, strict=True)))
    doubtful = {
        at
        for at, (grid, match) in tabs
        if match.is_of_records
        and not match.missing
        and not is_plainly_of_records(match.kind, match.header, grid, mapped)
    }
    others_are_known = (
        not match.missing or is_elicitation(grid) or is_curve(grid)
        for at, (grid, match) in tabs
        if at not in doubtful
    )
    return doubtful if doubtful and any(others_are_known) else set()


def _passed_over(grid: Grid, kind: Kind) -> str:
    return (
        f"{grid.place}: not read, as it is not plainly a sheet of {kind}. If it is one, name the "
        f'tab "{kind.title()}".'
    )


def _read(
    grid: Grid, match: Match, mapped: Mapping[str, str], where: Where, scale: CategoryScale | None
) -> Sheets | None:
    if match.fault:
        raise refusal(grid.place, match.fault)
    if match.missing:
        if "dam" in match.found or match.near:
            return None
        if is_elicitation(grid):
            return _for_a_model("elicitation", grid)
        return _for_a_model("curve", grid) if is_curve(grid) else None
    table = Columns(grid, match.header, VOCABULARIES[match.kind], mapped)
    kind, dam = match.kind, match.dam
    if dam:
        table.log.note(f'no column names the dam, so it is "{dam.id}", from a title or the tab.')
    if kind != "inventory":  # which has several columns for some facts, and no figure of risk
        check_header(table, mapped)
        question_newer_columns(table)
        question_tab(table)
    rows = Sheets(
        pfms=tuple(read_pfms(table, dam, scale) if kind == "register" else ()),
        alternatives=tuple(read_alternatives(table, dam) if kind == "alternatives" else ()),
        investigations=tuple(read_investigations(table, dam) if kind == "investigations" else ()),
        actions=tuple(read_actions(table, dam) if kind == "actions" else ()),
        reviews=tuple(read_reviews(table, dam) if kind == "reviews" else ()),
        links=tuple(read_links(table) if kind == "links" else ()),
        inventory=tuple(read_inventory(table, where) if kind == "inventory" else ()),
    )
    check_units_elsewhere(table)
    table.name_unread_columns()
    try:
        account = table.account(kind)
    except InputError as error:
        if match.is_of_records:
            raise RecordsError(error.problems, replace(rows, kinds=(kind,))) from None
        raise
    return replace(
        rows,
        kinds=(kind,),
        accounts=(account,),
        notes=table.log.settle(),
        warnings=(*(f"{grid.place}: {each}" for each in grid.warnings), *table.log.warnings()),
    )


def _for_a_model(kind: Kind, grid: Grid) -> Sheets:
    file = grid.file.replace("\\", "/").rpartition("/")[2]
    keys = f"file: {file}" + (f", sheet: {grid.sheet}" if grid.sheet else "")
    use = (
        f"a curve, which is not imported alone. Name it in a dam's model, under `tables`: "
        f"`my_curve: {{{keys}}}`."
        if kind == "curve"
        else f"an elicitation sheet, which is not imported alone. Name it in a dam's model, under "
        f"`pfms`: `my_pfm: {{{keys}, load: stage}}`."
    )
    return Sheets(kinds=(kind,), notes=(f"{grid.place}: this is {use}",))


def _unrecognised(grid: Grid, match: Match) -> Problem:
    if not match.found:
        return Problem(_UNKNOWN, origin=grid.place)
    escape = " To leave the sheet out, hide it." if grid.sheet else ""
    return Problem(match.shortfall() + escape, origin=grid.origin(match.header.row))


def _joined(parts: Sequence[Sheets]) -> Sheets:
    return Sheets(
        **{
            field.name: tuple(item for part in parts for item in getattr(part, field.name))
            for field in fields(Sheets)
        }
    )


def _checked(whole: Sheets, name: str) -> Sheets:
    if not whole.kinds:
        raise refusal(name, "The file is empty, or all its sheets are hidden.")
    rows = whole.pfms or whole.alternatives or whole.investigations or whole.inventory
    if whole.importable and not (rows or whole.records):
        raise refusal(name, "The file has headers, but no rows to import below them.")
    return whole
