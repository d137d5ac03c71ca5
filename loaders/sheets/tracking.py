"""The rows of sheets of actions and of reviews."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

from engine.errors import did_you_mean
from engine.tracking import ActionKind, ActionStatus
from engine.wording import listed
from loaders.sheets.days import Days, holds_dates
from loaders.sheets.decisions import names_in
from loaders.sheets.lines import Line, read_lines, use_line
from loaders.sheets.misgivings import question_cancelled_row
from loaders.sheets.naming import Naming
from loaders.sheets.rows import Named, RecordRow
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted, text
from loaders.tables.headers import key, words

_STATUSES: dict[ActionStatus, str] = {
    "proposed": "open, new, not started, not yet started, planned, pending, recommended, to do, "
    "outstanding, unfunded, not funded, awaiting funding, identified, approved, scheduled, "
    "overdue, past due, late, on hold, deferred, postponed, incomplete, not complete, "
    "not completed, not done",
    "funded": "budgeted, fully funded, funding approved, funding secured",
    "under way": "in progress, in process, ongoing, started, active, begun, wip, work in progress, "
    "in design, design, under construction, in construction, construction, partially complete, "
    "partly complete, partially completed",
    "done": "complete, completed, finished, closed, closed out, implemented, resolved",
    "dropped": "cancelled, canceled, withdrawn, rejected, superseded, abandoned, deleted, void, "
    "not required, no longer required, not needed, no longer needed",
}
_KINDS: dict[ActionKind, str] = {
    "investigation": "study, studies, analysis, evaluation, assessment, inspection, survey, "
    "testing, exploration, drilling, field investigation, ies, issue evaluation, "
    "issue evaluation study, engineering study",
    "interim measure": "interim, irrm, interim risk reduction, interim risk reduction measure, "
    "interim action, temporary, temporary measure, restriction, reservoir restriction, "
    "pool restriction, operating restriction, eap, emergency preparedness",
    "repair": "fix, remediation, remedial, remedial work, modification, rehabilitation, rehab, "
    "construction, maintenance, upgrade, replacement, structural, permanent, permanent repair, "
    "capital, capital works, corrective action",
    "monitoring": "monitor, instrumentation, surveillance",
}
YES_OR_NO = {
    **dict.fromkeys(("y", "yes", "true", "x", "\u2713", "\u2714"), True),
    **dict.fromkeys(("n", "no", "false"), False),
}
STILL_OPEN = "open"
"""In place of a status, where a row says only that the action is not done."""
_HINTS = {
    "due": ("due|deadline|target", "due|deadline|target|date|when|year|fy|schedule"),
    "status": ("status", "status|state|progress|stage|done|complete|closed"),
    "next_due": ("next", "next|due|interval|frequency"),
}
"""Words of a header that may be this column's: if the sheet has the column, and if it lacks it."""
_MEANINGS = {
    "due": "the day on which each action is due",
    "revised_due": "a day that replaces the one on which an action was due",
    "status": "each action's status",
    "next_due": "the day on which the next review is due",
}
_GUARD = re.compile(r"^'(?=\s*[=+\-@])|(?<=;)'(?=[=+\-@])")
"""The apostrophe by which a CSV file of ours keeps text from being a formula."""


def read_actions(table: Columns, above: Named | None) -> list[RecordRow]:
    _question_unread(table, "due", "status", any_dates=True)
    readers: dict[str, Callable[[int], object]] = {
        **{name: partial(prose, table, name) for name in ("action", "owner", "notes")},
        **{name: partial(_names, table, name) for name in ("pfms", "alternative", "investigation")},
        "kind": _Words(table, "kind", _KINDS).read,
        "status": _Words(table, "status", _STATUSES).read,
        "done": partial(_is_done, table),
        "cost": lambda row: table.number(row, "cost"),
        "due": Days(table, "due", "revised_due").due,
        "revised_due": Days(table, "revised_due", "due").due,
        "finished": Days(table, "finished").past,
    }
    rows: list[RecordRow] = []
    for line in _lines(table, "action", above):
        row, given = line.row, _given(table, line.row, readers)
        _settle_due(table, row, given)
        _settle_done(table, row, given)
        adds_pfms = [name for name, value in given.items() if value is not None] == ["pfms"]
        if line.item is None and adds_pfms and rows and rows[-1].dam == line.dam:
            given["action"] = rows[-1].given.get("action")
            rows.append(_row(table, line, rows[-1].number, given))
            continue
        if line.item is None:
            message = "The action is blank. Say what is to be done, or delete the row."
            table.problem(row, Naming(table, "action").column, message)
            continue
        question_cancelled_row(table, row)
        table.claim(row, "cost", (line.dam_key, line.item), "actions")
        _settle_status(table, row, given)
        number = None if table.blank(row, "action_id") else prose(table, "action_id", row)
        rows.append(_row(table, line, number, given))
    return rows


def read_reviews(table: Columns, above: Named | None) -> list[RecordRow]:
    _question_unread(table, "next_due")
    readers: dict[str, Callable[[int], object]] = {
        **{name: partial(prose, table, name) for name in ("kind", "class", "notes")},
        "date": Days(table, "date").past,
        "next_due": Days(table, "next_due").due,
    }
    rows = []
    for line in _lines(table, "date", above):
        row, given = line.row, _given(table, line.row, readers)
        day, next_due = given["date"], given.get("next_due")
        if table.blank(row, "date"):
            message = "The date is blank. Give the day of the review, or delete the row."
            table.problem(row, "date", message)
        elif isinstance(day, date) and isinstance(next_due, date) and next_due < day:
            message = f"The next review is due on {next_due}, before this one of {day}. Mend one."
            table.problem(row, "next_due", message)
        rows.append(_row(table, line, None, given))
    return rows


def has_a_status(cells: Iterable[str]) -> bool:
    return not _by_stem(_STATUSES).keys().isdisjoint(map(_stem, cells))


def _question_unread(table: Columns, *names: str, any_dates: bool = False) -> None:
    """What is overdue depends on these columns, so one that is passed over must be told of."""
    for column, header in table.unread_columns().items():
        hinted = [name for name in names if _may_be(table, name, header)]
        if any_dates and holds_dates(table, column):
            hinted = ["due"]
        for hint in hinted:
            name = "revised_due" if hint == "due" and hint in table.index else hint
            instead = f', but "{table.title(name)}" is' if name in table.index else ""
            finished = f' If it is when each was finished, give --column "{header}=finished".'
            may_be_finished = name.endswith("due") and any_dates and "finished" not in table.index
            table.log.warn(
                f'"{header}" is not read{instead}. If it holds {_MEANINGS[name]}, give --column '
                f'"{header}={name}".{finished if may_be_finished else ""} If not, give --column '
                f'"{header}=ignore".'
            )


def _may_be(table: Columns, name: str, header: str) -> bool:
    if name in table.index and table.is_mapped(name):
        return False
    if_read, if_lacking = _HINTS[name]
    return bool(
        re.search(rf"\b(?:{if_read if name in table.index else if_lacking})\b", words(header))
    )


def _lines(table: Columns, item: str, above: Named | None) -> Iterator[Line]:
    for line in read_lines(table, item, above):
        if line.total and all(table.blank(line.row, name) for name in ("status", "due", "date")):
            table.leave_out(line.row, "a row of totals")
        else:
            use_line(table, line)
            yield line


def _given(
    table: Columns, row: int, readers: Mapping[str, Callable[[int], object]]
) -> dict[str, object]:
    return {name: read(row) for name, read in readers.items() if name in table.index}


def _row(table: Columns, line: Line, number: str | None, given: dict[str, object]) -> RecordRow:
    columns = {name: table.index[name] for name in given if name in table.index}
    dams = Naming(table, "dam").column
    columns |= {"dam": table.index[dams]} if dams in table.index else {}
    cells = {name: table.grid.origin(line.row, column) for name, column in columns.items()}
    return RecordRow(table.grid.origin(line.row), cells, line.dam, number, given)


def _settle_due(table: Columns, row: int, given: dict[str, object]) -> None:
    if revised := given.pop("revised_due", None):
        given["due"] = revised
        table.log.note(f'the due date is that under "{table.title("revised_due")}".', row)


def _is_done(table: Columns, row: int) -> bool | None:
    if table.blank(row, "done"):
        return None
    typed = text(table.cell(row, "done"))
    if typed.casefold() not in YES_OR_NO:
        table.problem(row, "done", f"{quoted(typed)} is neither yes nor no. Write Y or N.")
    return YES_OR_NO.get(typed.casefold())


def _settle_done(table: Columns, row: int, given: dict[str, object]) -> None:
    """A column such as `Closed?` gives the status of a row that has none."""
    if (is_done := given.pop("done", None)) is None:
        return
    if not (is_done or given.get("status") or given.get("finished")):
        given["status"] = STILL_OPEN
        return
    status = given.get("status") or "done"
    given["status"] = status
    if status != "dropped" and is_done != (status == "done"):
        message = f"This says {'yes' if is_done else 'no'}, but by the rest of its row the action"
        table.problem(row, "done", f"{message} is {status}. Mend one.")


def _settle_status(table: Columns, row: int, given: dict[str, object]) -> None:
    """Only an action that is done has a day on which it was finished."""
    status = given.get("status")
    if not given.get("finished"):
        return
    if status is None:
        given["status"] = "done"
    elif status == "dropped":
        given["finished"] = None
        table.log.note("the day on which an action was dropped is not kept.", row)
    elif status != "done":
        table.problem(
            row,
            "finished",
            f"The action has a day on which it was finished, but is {status}. Mend one. If this "
            "column holds the day that is aimed for, give "
            f'--column "{table.title("finished")}=due".',
        )


def prose(table: Columns, name: str, row: int) -> str | None:
    """As typed. Only notes keep their lines."""
    if table.blank(row, name) or table.text(row, name) is None:
        return None
    cell = table.cell(row, name)
    lines = cell.splitlines() if isinstance(cell, str) and name == "notes" else [cell]
    return unguarded("\n".join(map(text, lines)).strip())


def _names(table: Columns, name: str, row: int) -> str | None:
    typed = names_in(table, row, name)
    return typed and unguarded(typed)


def unguarded(typed: str) -> str:
    return _GUARD.sub("", typed)


class _Words:
    """A column whose cells are each one of a few words, or another way to say one."""

    def __init__(self, table: Columns, name: str, spellings: Mapping[Any, str]) -> None:
        self._table, self._name, self._ours = table, name, list(spellings)
        self._known = _by_stem(spellings)

    def read(self, row: int) -> str | None:
        table, name = self._table, self._name
        if table.blank(row, name) or (typed := table.text(row, name)) is None:
            return None
        ours = self._known.get(_stem(typed))
        if ours is None:
            table.problem(
                row,
                name,
                f"{quoted(typed)} is not a {name} of action.{did_you_mean(typed, self._ours)} "
                f"Write {listed(self._ours, 'or')}, or leave the column out with --column "
                f'"{table.title(name)}=ignore".',
            )
        elif _stem(ours) != _stem(typed):
            table.log.note(f'the {name} {quoted(typed.lower())} is read as "{ours}".', row)
        return ours


def _by_stem(spellings: Mapping[Any, str]) -> dict[str, str]:
    return {
        _stem(typed): ours for ours in spellings for typed in (ours, *spellings[ours].split(","))
    }


def _stem(typed: str) -> str:
    return key(typed).removesuffix("s")
