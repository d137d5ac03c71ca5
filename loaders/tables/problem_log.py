"""The problems and notes that gather while a table is read."""

from engine.errors import InputError, Problem
from engine.wording import first_few
from loaders.tables.grid import Grid

_MAX_PROBLEMS = 100
_ROWS_NAMED = 8


class ProblemLog:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._problems: list[Problem] = []
        self._notes: dict[str, list[int]] = {}

    def problem(self, row: int, column: int | None, message: str) -> None:
        self._problems.append(Problem(message, origin=self._grid.origin(row, column)))
        if len(self._problems) == _MAX_PROBLEMS:
            stop = f"Reading stopped here, after {_MAX_PROBLEMS} problems."
            raise InputError([*self._problems, Problem(stop, origin=self._grid.origin(row))])

    def note(self, message: str, row: int | None = None) -> None:
        """The same note on many rows is given once."""
        rows = self._notes.setdefault(message, [])
        if row is not None and rows[-1:] != [row]:
            rows.append(row)

    def settle(self) -> tuple[str, ...]:
        """The notes, if there was no problem."""
        if self._problems:
            raise InputError(self._problems)
        return tuple(
            f"{self._grid.place}{_rows(rows)}: {message}" for message, rows in self._notes.items()
        )


def _rows(rows: list[int]) -> str:
    if not rows:
        return ""
    named = first_few([str(row + 1) for row in rows], _ROWS_NAMED)
    return f", {'rows' if rows[1:] else 'row'} {named}"
