"""Ditto marks in an elicitation sheet, replaced by the cells that they repeat."""

import re
from dataclasses import replace

from engine.errors import refusal
from loaders.elicitation.layout import Layout
from loaders.elicitation.value_cells import value_cells
from loaders.tables.grid import Place
from loaders.tables.marks import is_ditto
from loaders.tables.numbers import is_number
from loaders.tables.turned import Turned

_POINTS_UP = re.compile("above|\u2191", re.IGNORECASE)


def without_dittos(layout: Layout, loads: int | None) -> tuple[Layout, list[int]]:
    """A mark repeats its event's value at the load before, or else the cell above.

    Also gives the rows where the loads run across and a different number stands above a mark.
    """
    rows = [list(cells) for cells in layout.grid.rows]
    grid, doubtful = replace(layout.grid, rows=rows), list[int]()
    is_turned = isinstance(grid, Turned)
    row_above = None
    for row in grid.filled_rows(layout.header + 1):
        earlier = _at_the_load_before(layout, loads, row)
        for column, cell in enumerate(rows[row]):
            if not is_ditto(cell) or (row, column) in grid.struck:
                continue
            above = None if row_above is None or is_turned else (row_above, column)
            points_up = _POINTS_UP.search(str(cell)) and not is_turned
            source = above if points_up else earlier.get(column, above)
            if source and source not in grid.struck:
                rows[row][column] = grid.cell(*source)
                if (
                    above
                    and is_number(grid.cell(*above))
                    and grid.text(*above) != grid.text(*source)
                ):
                    doubtful.append(row)
            elif column == layout.event:
                message = "This ditto mark has no event to repeat. Type the event's name."
                raise refusal(grid.origin(row, column), message)
        row_above = row
    return replace(layout, grid=grid), doubtful


def _at_the_load_before(layout: Layout, loads: int | None, row: int) -> dict[int, Place]:
    """For each column of values, the cell to its left that has the same estimate."""
    last, found = dict[str, Place](), dict[int, Place]()
    for _, estimate, place in value_cells(layout, loads, row):
        if estimate in last and last[estimate] != place:
            found[place[1]] = last[estimate]
        last[estimate] = place
    return found
