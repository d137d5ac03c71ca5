"""The rows of a sheet of links: each dam, with the next one down the river."""

import re
from collections.abc import Mapping

from loaders.sheets.misgivings import question_cancelled_row
from loaders.sheets.naming import Naming
from loaders.sheets.rows import LinkRow, Named
from loaders.sheets.tracking import YES_OR_NO, prose, unguarded
from loaders.sheets.vocabularies import LINKS
from loaders.tables.columns import Columns
from loaders.tables.grid import Grid, quoted
from loaders.tables.header_rows import Header, find_header
from loaders.tables.headers import words
from loaders.tables.numbers import is_blank, is_number

_INCLUDED = YES_OR_NO | {"1": True, "included": True, "0": False, "not included": False}
_NO_DAM = re.compile(r"none|nil|no dam|end(?: of \w+)?|last(?: dam)?|(?:the )?(?:sea|ocean|mouth)")
_ALONG = re.compile("(?:up|down) ?stream", re.IGNORECASE)
_MAY_BE_INCLUDED = re.compile(r"\b(?:incl\w*|counted|already)\b")


def is_meant_as_links(header: Header, grid: Grid) -> bool:
    """Even if it lacks a column. But `To` and `Downstream` may as well head loads or dates."""
    found = header.columns
    has_dam = any(name.startswith("dam") for name in found)
    lower = next((at[0] for name, at in found.items() if name.startswith("downstream")), None)
    if lower is None:
        return has_dam and "chance" in found and any(map(_ALONG.search, header.texts))
    if words(header.texts[lower]) not in ("to", "downstream"):
        return has_dam or "chance" in found
    first = grid.cell(next(grid.filled_rows(header.row + 1), header.row), lower)
    names_dams = any("dam" in words(each).split() for each in header.texts)
    return has_dam and "chance" in found and (names_dams or not is_number(first))


def way_to_links(grid: Grid, mapped: Mapping[str, str]) -> str | None:
    """A warning for a sheet of another kind that also names the dams downstream."""
    header = find_header(grid, LINKS, mapped)
    titles = (header.texts[at[0]] for name, at in header.columns.items() if "downstream" in name)
    if title := next((each for each in titles if re.search(r"\bdam\b", words(each))), None):
        return (
            f'"{title}" links no dams. Give links a sheet of their own, with the columns Dam, '
            'Downstream dam and Chance. If it is one, give --column "Your header=chance".'
        )
    return None


def read_links(table: Columns) -> list[LinkRow]:
    uppers, lowers = Naming(table, "dam"), Naming(table, "downstream_dam")
    _question_unread(table)
    rows: list[LinkRow] = []
    above = None
    for row in table.rows():
        _repeat_dittos(table, row, above)
        above = row
        dam, lower = _dam(table, uppers, row), _lower_dam(table, lowers, row)
        if _is_struck_out(table, row, [*uppers.columns, *lowers.columns, "chance"]):
            table.leave_out(row, "a row that is struck out")
        elif lower is None and not table.glance(row, "chance") and _is_text(table, row, uppers):
            table.leave_out(row, "a heading or a remark")
        else:
            table.use(row)
            table.refuse_struck_cells(row)
            question_cancelled_row(table, row)
            given = _given(table, row, lowers, lower)
            if dam is None:
                table.problem(row, uppers.column, "The dam is missing. Name it.")
                continue
            columns = {"dam": uppers.column, "downstream_dam": lowers.column, "chance": "chance"}
            cells = {name: table.grid.origin(row, table.index[at]) for name, at in columns.items()}
            rows.append(LinkRow(table.grid.origin(row), cells, dam, lower, given))
    return rows


def _question_unread(table: Columns) -> None:
    """Were it passed over, a loss would count twice."""
    for header in () if "included" in table.index else table.unread_columns().values():
        if _MAY_BE_INCLUDED.search(words(header)):
            table.log.warn(
                f'"{header}" is not read. If it says whether the upper dam\'s losses count the '
                f'lower dam already, give --column "{header}=included".'
            )


def _repeat_dittos(table: Columns, row: int, above: int | None) -> None:
    for name in table.index:
        if table.is_ditto(row, name):
            table.repeat(row, name, "" if above is None else table.cell(above, name))
            table.log.note("a ditto mark is read as the cell above.", row)


def _dam(table: Columns, naming: Naming, row: int) -> Named | None:
    dam = naming.named(row)
    if dam is None or is_blank(dam.id):
        return None
    return Named(unguarded(dam.id), None if is_blank(dam.name or "") else dam.name)


def _lower_dam(table: Columns, naming: Naming, row: int) -> Named | None:
    """With no chance beside it, a word such as `none` stands for a blank."""
    dam = _dam(table, naming, row)
    if dam and _NO_DAM.fullmatch(words(dam.id)) and not table.glance(row, "chance"):
        return None
    return dam


def _is_text(table: Columns, row: int, uppers: Naming) -> bool:
    """Whether a row with no link names no dam either."""
    if _dam(table, uppers, row) is None:
        return True
    return any((row, table.index[name] + 1) in table.grid.merged for name in uppers.columns) and (
        not table.spans_rows(row, uppers.column)
    )


def _is_struck_out(table: Columns, row: int, names: list[str]) -> bool:
    """Whether its link is. Its dam need not be."""
    filled = [name for name in names if not table.blank(row, name)]
    of_link = [name for name in filled if not name.startswith("dam")] or filled
    return bool(of_link) and all(table.is_struck(row, name) for name in of_link)


def _given(table: Columns, row: int, lowers: Naming, lower: Named | None) -> dict[str, object]:
    chance = table.number(row, "chance")
    if lower is None and chance:
        message = "The downstream dam is blank, but the row has a chance. Name it, or delete that."
        table.problem(row, lowers.column, message)
    elif lower and table.blank(row, "chance"):
        table.problem(
            row,
            "chance",
            "The chance is blank, and a blank is not read as 0. Give the chance that "
            f"{quoted(lower.id)} fails, given the breach above it.",
        )
    given: dict[str, object] = {"chance": chance}
    if "included" in table.index:
        given["included"] = _is_included(table, row)
    if "notes" in table.index:
        given["notes"] = prose(table, "notes", row)
    return given


def _is_included(table: Columns, row: int) -> bool:
    typed = table.text(row, "included") or ""
    if typed.casefold() in _INCLUDED:
        return _INCLUDED[typed.casefold()]
    if words(typed) in ("tbd", "unknown") or typed == "?" or not table.blank(row, "included"):
        table.problem(row, "included", f"{quoted(typed)} is neither yes nor no. Write one of them.")
    return False
