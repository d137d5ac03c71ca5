"""The problems, warnings and notes that gather while a table is read."""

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
        self._warnings: dict[str, list[int]] = {}
        self._cell_warnings: list[str] = []

    def problem(self, row: int, column: int | None, message: str) -> None:
        problem = Problem(message, origin=self._grid.origin(row, column))
        if problem in self._problems:
            return
        self._problems.append(problem)
        if len(self._problems) == _MAX_PROBLEMS:
            stop = f"Reading stopped here, after {_MAX_PROBLEMS} problems."
            raise InputError([*self._problems, Problem(stop, origin=self._grid.origin(row))])

    def note(self, message: str, row: int | None = None) -> None:
        """The same note on many rows is given once."""
        _add(self._notes, message, row)

    def warn(self, message: str, row: int | None = None, column: int | None = None) -> None:
        """For a reading that could be wrong, and would then change the answer."""
        if row is None or column is None:
            _add(self._warnings, message, row)
        else:
            self._cell_warnings.append(f"{self._grid.origin(row, column)}: {message}")

    def settle(self) -> tuple[str, ...]:
        """The notes, if there was no problem."""
        if self._problems:
            raise InputError(self._problems)
        return self._placed(self._notes)

    def warnings(self) -> tuple[str, ...]:
        return *self._placed(self._warnings), *self._cell_warnings

    def _placed(self, remarks: dict[str, list[int]]) -> tuple[str, ...]:
        place = self._grid.place
        return tuple(f"{place}{_rows(sorted(rows))}: {said}" for said, rows in remarks.items())


def _add(remarks: dict[str, list[int]], message: str, row: int | None) -> None:
    rows = remarks.setdefault(message, [])
    if row is not None and rows[-1:] != [row]:
        rows.append(row)


def _rows(rows: list[int]) -> str:
    if not rows:
        return ""
    named = first_few([str(row + 1) for row in rows], _ROWS_NAMED)
    return f", {'rows' if rows[1:] else 'row'} {named}"
