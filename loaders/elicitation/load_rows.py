"""The layout with a row for each load and a column for each event. It is read turned."""

from itertools import islice, pairwise, takewhile

from loaders.curves import meanings
from loaders.elicitation import labels
from loaders.elicitation.layout import Layout, all_pass
from loaders.elicitation.loads import is_measure, load_figure, may_be_load
from loaders.tables.columns import aligned_rows
from loaders.tables.grid import Grid
from loaders.tables.header_rows import TITLE_ROWS
from loaders.tables.numbers import is_number
from loaders.tables.problem_log import ProblemLog
from loaders.tables.row_account import is_remark, shown_rows
from loaders.tables.turned import turned

_WIDEST = 200


def find_turned_layout(grid: Grid) -> Layout | None:
    """The events head the columns, perhaps with Low, Best and High in a row below them."""
    for last, below in pairwise(islice(shown_rows(grid), TITLE_ROWS)):
        has_estimates = last > 0 and "best" in map(labels.estimate, grid.texts(last))
        headers = [last - 1, last] if has_estimates else [last]
        width = max(len(grid.rows[row]) for row in headers)
        if not 1 < width <= _WIDEST:
            continue
        names = [" ".join(grid.text(row, c) for row in headers).strip() for c in range(width)]
        if loads := _load_columns(grid, names, below):
            body = _body(grid, last, width)
            if _lists_events(grid, names, body, loads[0]):
                return None
            rows = {*headers, *body}
            return Layout(
                turned(grid, rows),
                max(loads),
                headers[0],
                {column: names[column] for column in loads},
                first=last + 1,
                estimate=last if has_estimates else None,
                asides=[row for row in grid.filled_rows() if row not in rows],
            )
    return None


def _load_columns(grid: Grid, names: list[str], row: int) -> list[int]:
    """The first that names a load, and other measures beside it. No event may come before them."""
    for column, name in enumerate(names[:-1]):
        if meanings.is_load(name) and load_figure(grid.cell(row, column)) is not None:
            others = takewhile(lambda c: is_measure(names[c]), range(column + 1, len(names)))
            return [column, *others]
        if is_number(grid.cell(row, column)) and not labels.is_annual(name):
            break
    return []


def _lists_events(grid: Grid, names: list[str], body: list[int], load: int) -> bool:
    """Whether a column names the events, and the loads come round again for each."""
    loads = [typed for row in body if (typed := grid.text(row, load))]
    return len(set(loads)) < len(loads) and any(
        labels.heads_events(name) and all_pass(grid, body, [column], lambda t: not is_number(t))
        for column, name in enumerate(names)
    )


def _body(grid: Grid, header: int, width: int) -> list[int]:
    log, shown = ProblemLog(grid), set(shown_rows(grid))
    rows = [row for row in aligned_rows(grid, header, width, log) if row in shown]
    log.settle()
    return [row for row in rows if not _is_aside(grid, row)]


def _is_aside(grid: Grid, row: int) -> bool:
    filled = list(filter(None, grid.texts(row)))
    return is_remark(grid, row) or (len(filled) == 1 and not may_be_load(filled[0]))
