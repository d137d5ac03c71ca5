"""What became of each row of a sheet that a model names: used, left out, or refused."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from engine.wording import first_few
from loaders.tables.asides import cancels, may_cancel
from loaders.tables.grid import Grid, letters, quoted
from loaders.tables.numbers import is_blank, is_number
from loaders.tables.problem_log import ProblemLog
from loaders.tables.turned import Turned

_REMARK = re.compile(
    r"(?:(?:foot)?notes?|nb|sources?|ref(?:erences?)?|remarks?|comments?)\b|[*\u2020]|#+ |\(\w\) "
    r"|(?:prepared|checked|reviewed|approved|revis(?:ed|ion)|version|updated|date)\b",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_|+: ]*(?:---|===|___)[-=_|+: ]*")
_MOST_NAMED = 8


@dataclass(frozen=True)
class FileAccount:
    """How one file was read, in sentences for the user."""

    place: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    """Where the reading could be wrong. Each starts with its own place."""


class RowAccount:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.log = ProblemLog(grid)
        self._left_out: dict[int, str] = {}
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        for row in rows:
            self._left_out.setdefault(row, reason)

    def left_out(self) -> list[int]:
        return sorted(self._left_out)

    def leave_out_above(self, header: int) -> None:
        above = (row for row in range(header) if any(self._grid.texts(row)))
        self.leave_out(above, "above the header")

    def take(self, row: int, columns: Collection[int]) -> bool:
        """Whether these cells are to be read. They are not if any of them is struck out."""
        grid = self._grid
        struck = [column for column in columns if (row, column) in grid.struck]
        if not struck:
            self._hidden_rows.update({row} & grid.hidden_rows)
            self._hidden_columns.update(grid.hidden_columns.intersection(columns))
        elif all(column in struck or is_blank(grid.cell(row, column)) for column in columns):
            self.leave_out([row], "struck out")
        else:
            self.refuse_struck(row, struck)
        return not struck

    def check_remarks(self, row: int, header: int | None) -> None:
        """A row that is used must not say of itself that it no longer holds."""
        grid = self._grid
        for column, typed in enumerate(grid.texts(row)[:100]):
            if (row, column) in grid.struck or not re.search(r"[^\W\deE]", typed):
                continue
            if cancels(typed, "" if header is None else grid.text(header, column)):
                self.log.problem(
                    row,
                    column,
                    f"{quoted(typed)} seems to cancel the numbers that it goes with. If so, delete "
                    "them or strike them out. If they still hold, reword this cell.",
                )
            elif may_cancel(typed):
                message = (
                    f"The numbers beside {quoted(typed)} are used. Delete them if it cancels them."
                )
                self.log.warn(message, row, column)

    def refuse_struck(self, row: int, columns: Iterable[int]) -> None:
        for column in columns:
            if (row, column) in self._grid.struck:
                self.log.problem(
                    row,
                    column,
                    "This cell is struck out, but others that go with it are not. "
                    "Type what holds now, or strike out or delete them all.",
                )

    def settle(self) -> list[str]:
        """What was left out, and why. Raises `InputError` if any row was refused."""
        self.log.settle()
        by_reason: dict[str, list[int]] = {}
        for row, reason in sorted(self._left_out.items()):
            by_reason.setdefault(reason, []).append(row)
        left_out = [f"{self._rows(rows)} ({reason})" for reason, rows in by_reason.items()]
        return [*([f"Left out: {'; '.join(left_out)}."] if left_out else []), *self._grid.notes]

    def counts(self, header_rows: Collection[int]) -> str:
        """Of the filled rows, but for the header."""
        used = set(self._grid.filled_rows()) - {*header_rows, *self._left_out}
        noun = "column" if isinstance(self._grid, Turned) else "row"
        plural = "" if len(used) == 1 else "s"
        return f"{len(used):,} {noun}{plural} used, {len(self._left_out):,} left out."

    def warnings(self) -> tuple[str, ...]:
        grid = self._grid
        found = [*self.log.warnings(), *(f"{grid.place}: {said}" for said in grid.warnings)]
        rows, columns = self._hidden_rows - self._left_out.keys(), self._hidden_columns
        if isinstance(grid, Turned):
            rows, columns = columns, rows
        if hidden := " and ".join(filter(None, (named_rows(rows), _named_columns(columns)))):
            found.append(
                f"{grid.place}: Hidden, but read: {hidden}. Delete or strike out what no longer "
                "holds, and unhide the rest."
            )
        return tuple(found)

    def _rows(self, rows: Iterable[int]) -> str:
        return _named_columns(rows) if isinstance(self._grid, Turned) else named_rows(rows)


def shown_rows(grid: Grid) -> Iterator[int]:
    """The filled rows, but for ruled lines and those that are struck out from end to end."""
    for row in grid.filled_rows():
        filled = (column for column, typed in enumerate(grid.texts(row)) if typed)
        if not is_rule(grid, row) and not all((row, column) in grid.struck for column in filled):
            yield row


def is_remark(grid: Grid, row: int) -> bool:
    """Whether a row says that it is one, as `Note: ...`, `Source,...` and `Datum:,...` do."""
    first, *rest = [typed for typed in grid.texts(row) if typed] or [""]
    return bool(_REMARK.match(first)) or (first.endswith(":") and not any(map(is_number, rest)))


def is_rule(grid: Grid, row: int) -> bool:
    return bool(_RULE.fullmatch("".join(grid.texts(row))[:300]))


def named_rows(rows: Iterable[int]) -> str:
    return _named("row", [str(row + 1) for row in sorted(rows)])


def _named_columns(columns: Iterable[int]) -> str:
    return _named("column", [letters(column) for column in sorted(columns)])


def _named(noun: str, items: list[str]) -> str:
    if not items:
        return ""
    return f"{noun}s {first_few(items, _MOST_NAMED)}" if items[1:] else f"{noun} {items[0]}"
