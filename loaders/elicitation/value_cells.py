"""Which cells of a row hold probabilities, in each layout."""

from loaders.elicitation.layout import Layout
from loaders.elicitation.loads import may_be_load
from loaders.tables.grid import Place
from loaders.tables.numbers import is_number

ValueCell = tuple[Place | None, str, Place]
"""The place of its load; its estimate, unless its row's label names another; and its own place."""


def value_cells(layout: Layout, loads: int | None, row: int) -> list[ValueCell]:
    """`loads` is the row or the column that has them."""
    grid = layout.grid
    if layout.first is None or loads is None:
        load = None if loads is None else (row, loads)
        return [(load, name, (row, column)) for name, column in layout.estimates.items()]
    if layout.under:
        return [
            (_load_over(layout, loads, column), name, (row, column))
            for column, name in layout.under.items()
        ]
    # A column with a number at either place is a load's, if a mistyped one, and not of remarks.
    return [
        ((loads, column), "best", _shown(layout, row, column))
        for column in range(layout.first, max(len(grid.rows[each]) for each in (row, loads)))
        if may_be_load(grid.cell(loads, column)) or is_number(grid.cell(row, column))
    ]


def _load_over(layout: Layout, row: int, column: int) -> Place:
    """A load is typed once, over the first of its columns."""
    columns = range(column, (layout.first or 0) - 1, -1)
    return row, next((each for each in columns if layout.grid.text(row, each)), column)


def _shown(layout: Layout, row: int, column: int) -> Place:
    """One value that is merged across several loads holds for each."""
    _, start = layout.grid.merged.get((row, column), (row, column))
    return row, start if start >= (layout.first or 0) else column
