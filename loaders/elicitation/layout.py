"""Where an elicitation sheet has its events, its loads and its judgements."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from loaders.elicitation import labels
from loaders.tables.grid import Grid
from loaders.tables.marks import is_ditto


@dataclass(frozen=True)
class Layout:
    grid: Grid
    """The sheet; turned, if it has its events across the top."""
    header: int
    """The last row of the header."""
    event: int
    loads: Mapping[int, str] = field(default_factory=dict)
    """The rows across the top, or else the columns, that could hold the loads, and their labels."""
    estimates: Mapping[str, int] = field(default_factory=dict)
    """The column of each estimate, where each load has a row."""
    first: int | None = None
    """The first column of values, where the loads run across the top."""
    estimate: int | None = None
    """With loads across the top, the column that says which estimate a row holds."""
    under: Mapping[int, str] = field(default_factory=dict)
    """Or the estimate that each column holds. With neither, every value is a best estimate."""
    node: int | None = None
    route: int | None = None
    family: int | None = None
    asides: Sequence[int] = ()
    """The rows of titles and notes that a turned sheet has lost."""


def all_pass(
    grid: Grid, rows: Sequence[int], columns: Iterable[int], test: Callable[[str], bool]
) -> bool:
    """Whether in one of these columns all the cells beside numbers pass. Totals do not count."""
    beside = [
        row for row in rows if sum(map(bool, grid.texts(row))) > 1 + (len(grid.rows[row]) > 2)
    ]
    for column in columns:
        cells = [t for row in beside if (t := grid.text(row, column)) and not labels.is_total(t)]
        if cells and all(test(typed) or is_ditto(typed) for typed in cells):
            return True
    return False
