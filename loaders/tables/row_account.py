"""What became of each row of a sheet that a model names: used, left out, or refused."""

import re
from collections.abc import Collection, Iterable, Iterator

from engine.wording import first_few
from loaders.tables.grid import Grid, letters
from loaders.tables.numbers import is_blank, is_number
from loaders.tables.problem_log import ProblemLog

_REMARK = re.compile(
    r"(?:(?:foot)?notes?|nb|sources?|ref(?:erences?)?|remarks?|comments?)\b|[*\u2020]|#+ |\(\w\) "
    r"|(?:prepared|checked|reviewed|approved|revis(?:ed|ion)|version|updated|date)\b",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_|+: ]*(?:---|===|___)[-=_|+: ]*")
_MOST_NAMED = 8


class RowAccount:
    """Its sentences go into the model's description, and so name no file."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.log = ProblemLog(grid)
        self._left_out: dict[int, str] = {}
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        for row in rows:
            self._left_out.setdefault(row, reason)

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
        """What a reader should know about the rows. Raises `InputError` if any was refused."""
        self.log.settle()
        by_reason: dict[str, list[str]] = {}
        for row, reason in sorted(self._left_out.items()):
            by_reason.setdefault(reason, []).append(str(row + 1))
        left_out = [f"{_named('row', rows)} ({reason})" for reason, rows in by_reason.items()]
        hidden = [
            _named("row", [str(row + 1) for row in sorted(self._hidden_rows)]),
            _named("column", [letters(column) for column in sorted(self._hidden_columns)]),
        ]
        said = {"Left out": left_out, "Hidden, but read": list(filter(None, hidden))}
        sentences = [f"{lead}: {'; '.join(items)}." for lead, items in said.items() if items]
        return [*sentences, *self._grid.notes, *self._grid.warnings]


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


def _named(noun: str, items: list[str]) -> str:
    if not items:
        return ""
    return f"{noun}s {first_few(items, _MOST_NAMED)}" if items[1:] else f"{noun} {items[0]}"
