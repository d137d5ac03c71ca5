"""The layouts that have the loads across the top, and an event in each row or group of rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from loaders.curves import meanings
from loaders.curves.frequency import from_header
from loaders.elicitation import labels
from loaders.elicitation.layout import Layout, all_pass
from loaders.elicitation.loads import is_measure, load_figure, may_be_load, starts_with_figure
from loaders.tables.grid import Grid
from loaders.tables.headers import words
from loaders.tables.numbers import is_number


def with_estimates_down(grid: Grid, top: Sequence[int], at: int, column: int) -> Layout | None:
    """A column says which estimate each row holds. `top[at]` is the first row that does."""
    below = {labels.estimate(grid.text(row, column)) for row in top[at : at + 12]}
    loads = [row for row in top[:at] if may_be_load(grid.cell(row, column + 1))]
    if "best" in below and loads:
        return _layout(grid, loads, top[at:], column + 1, estimate=column)
    return None


def with_estimates_across(grid: Grid, top: Sequence[int], at: int) -> Layout | None:
    """`top[at]` has Low, Best and High under each load."""
    texts = grid.texts(top[at])[:1000]
    under = {column: name for column, t in enumerate(texts) if (name := labels.estimate(t))}
    first = min(under)
    loads = [row for row in top[:at] if may_be_load(grid.cell(row, first))]
    if not (first and loads and "best" in under.values()):
        return None
    layout = _layout(grid, loads, top[at + 1 :], first)
    return replace(layout, header=top[at], under=under)


def with_one_estimate(grid: Grid, top: Sequence[int], at: int) -> Layout | None:
    """`top[at]` has the loads, and each row below has an event's best estimate at each."""
    row = top[at]
    cells = grid.rows[row][:100]
    first = next((c for c, cell in enumerate(cells) if c and may_be_load(cell)), None)
    rows = top[at + 1 :]
    if first is None or not any(starts_with_figure(grid.text(each, first)) for each in rows):
        return None
    has_events = all_pass(grid, rows, range(first), lambda typed: not is_number(typed))
    if not (has_events and _heads_with_loads(grid, row, first)):
        return None
    if any(_has_values(grid, above, first) for above in top[:at]):
        return None  # this row is in the body of another layout
    measures = list(takewhile(lambda r: any(map(is_measure, grid.texts(r)[:first])), rows))
    return _layout(grid, [row, *measures], rows[len(measures) :], first)


def _heads_with_loads(grid: Grid, row: int, first: int) -> bool:
    """As `Event, 1500, 1510` does, and `Pool exceeds crest, 0.1, 0.5` does not."""
    left, cell = [typed for typed in grid.texts(row)[:first] if typed], grid.cell(row, first)
    if any(load_figure(typed) or labels.node(typed).number is not None for typed in left):
        return False
    if not is_number(cell) and load_figure(cell):
        return True
    if not left:
        return may_be_load(grid.cell(row, first + 1))
    small = all(typed.startswith("0") for typed in grid.texts(row)[first:] if is_number(typed))
    names_load = meanings.is_shaking if small else meanings.is_load
    return any(names_load(t) or is_measure(t) or labels.heads_events(t) for t in left)


def _has_values(grid: Grid, row: int, first: int) -> bool:
    """Numbers side by side, that are not the loads' AEPs or another measure of them."""
    label = " ".join(grid.texts(row)[:first])
    of_loads = from_header(label).form != "number" or is_measure(label.strip())
    return sum(map(is_number, grid.texts(row)[first:])) > 1 and not of_loads


def _layout(
    grid: Grid, numeric: Sequence[int], rows: Sequence[int], first: int, estimate: int | None = None
) -> Layout:
    """A row of numbers that is labelled as no load is part of the body, and is read or refused."""
    named = {row: " ".join(filter(None, grid.texts(row)[:first])) for row in numeric}
    loads = {
        row: label
        for row, label in named.items()
        if (meanings.is_load(label) or from_header(label).form != "number")
        and labels.node(label).number is None
    }
    in_words = (
        r for r in numeric if load_figure(grid.cell(r, first)) not in (None, grid.cell(r, first))
    )
    loads |= {row: f"{named[row]} {grid.text(row, first)}" for row in in_words if row not in loads}
    wide = [row for row in numeric if may_be_load(grid.cell(row, first + 1))] or numeric[-1:]
    loads = loads or {wide[0]: named[wide[0]]}
    header, left = max(loads), range(first if estimate is None else estimate)
    family = [c for c in left if all_pass(grid, rows, [c], _is_family)]
    route = [c for c in left if labels.heads_routes(grid.text(header, c))]
    node = [c for c in left if c not in route and all_pass(grid, rows, [c], labels.is_node_cell)]
    names = [
        c for c in left if c not in (*family, *node, *route) and all_pass(grid, rows, [c], bool)
    ]
    headed = [c for c in names if labels.heads_events(words(grid.text(header, c)))]
    event = (headed or names or node or [left[-1]])[-1]
    return Layout(
        grid,
        header,
        event,
        loads,
        first=first,
        estimate=estimate,
        node=next((c for c in node if c != event), None),
        route=next(iter(route), None),
        family=next((c for c in family if c != event), None),
    )


def _is_family(typed: str) -> bool:
    name, family = labels.name_and_family(typed)
    return not name and family in ("pert", "triangular", "deterministic")
