"""Tables: their shape, and the order of those cells that are constant."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from engine.errors import KeyPath, Problem
from engine.model.checks.fitted import fitted_problems
from engine.model.checks.formula_index import FormulaIndex
from engine.model.checks.numbers import distribution_fault
from engine.model.dam import MEAN, Table
from engine.model.places import Site
from engine.model.syntax import DISTRIBUTIONS


def table_problems(index: FormulaIndex) -> Iterator[Problem]:
    for name, table in index.dam.tables.items():
        path = ("tables", name)
        if table.fitted is not None:
            yield from fitted_problems(index, name, table.fitted)
            continue
        if faults := list(_heading_faults(table)):
            yield from (index.problem((*path, key), message) for key, message in faults)
            continue
        across = [((*path, "across", i), value) for i, value in enumerate(table.across or ())]
        yield from order_problems(index, across, "`across`")
        xs = [((*path, "rows", i, 0), row[0]) for i, row in enumerate(table.rows) if row]
        yield from order_problems(index, xs, "the rows' x")
        width = 1 + table.depth * (len(across) or 1)
        for i, row in enumerate(table.rows):
            if len(row) != width:
                message = f"it has {len(row)} cell(s) and needs {width}: {_layout(table)}."
                yield index.problem((*path, "rows", i), message)
            elif table.uncertain:
                yield from _spread_problems(index, table, (*path, "rows", i), row)


def order_problems(index: FormulaIndex, sites: Sequence[Site], what: str) -> Iterator[Problem]:
    """The first constant that repeats or turns back, in values that must run one way."""
    known = [
        (path, x) for path, value in sites if (x := index.constant_at(path, value)) is not None
    ]
    rising = len(known) > 1 and known[-1][1] > known[0][1]
    for (_, before), (path, x) in pairwise(known):
        if x == before:
            yield index.problem(path, f"{x:.12g} is repeated in {what}. Make them differ.")
            return
        if (x > before) != rising:
            message = f"{what} must run up or down, but {x:.12g} follows {before:.12g}. Sort them."
            yield index.problem(path, message)
            return


def _heading_faults(table: Table) -> Iterator[tuple[str, str]]:
    if "rows" not in table.model_fields_set:
        yield "rows", "`rows` is missing. Add it, or a `file` to read, or a `fitted` curve."
    elif not table.rows:
        yield "rows", "it has no rows. Add at least one."
    if table.across == ():
        yield "across", "`across` is empty. List the columns' values, or leave it out."
    axes = ("x", "value") if table.across is None else ("x", "across", "value")
    if table.scale is not None and len(table.scale) != len(axes):
        yield "scale", f"`scale` needs one word for each axis: [{', '.join(axes)}]."
    if table.extend and len(table.rows) == 1 and len(table.across or ()) < 2:
        yield "extend", "it has one row, and so no end segment to go on with. Add a row."
    if table.percentiles is None:
        return
    levels = table.levels
    if table.percentiles.count(MEAN) > 1:
        yield "percentiles", f"`percentiles` has `{MEAN}` twice. Keep one."
    if table.distribution is not None:
        yield "percentiles", "it has both `distribution` and `percentiles`. Keep one."
    if len(levels) < 2 or not all(low < high for low, high in pairwise((0, *sorted(levels), 100))):
        message = "`percentiles` must be two or more different numbers between 0 and 100."
        yield "percentiles", f"{message} Write them like [5, 50, 95]."
    elif max(levels) < 1:
        yield "percentiles", "`percentiles` look like fractions. Write 5 for the 5th, not 0.05."


def _layout(table: Table) -> str:
    if table.distribution is not None:
        cells = ", ".join(DISTRIBUTIONS[table.distribution])
    else:
        cells = "the value" if table.percentiles is None else "the value at each percentile"
    return f"x, then {cells}" + ("" if table.across is None else " for each entry of `across`")


def _spread_problems(
    index: FormulaIndex, table: Table, path: KeyPath, row: Sequence[float | str]
) -> Iterator[Problem]:
    cells = [index.constant_at((*path, j), cell) for j, cell in enumerate(row)]
    for start in range(1, len(row), table.depth):
        group = cells[start : start + table.depth]
        if table.distribution is not None:
            fault = distribution_fault(table.distribution, group)
        else:
            fault = _percentile_fault(table.percentiles or (), group)
        if fault:
            yield index.problem((*path, start), fault)


def _percentile_fault(levels: Sequence[float | str], cells: Sequence[float | None]) -> str | None:
    pairs = zip(levels, cells, strict=True)
    known = [(level, x) for level, x in pairs if x is not None and not isinstance(level, str)]
    for (lower, low), (upper, high) in pairwise(sorted(known)):
        if low > high:
            return (
                f"{low:.12g} at percentile {lower:g} is above {high:.12g} at percentile {upper:g}. "
                "List the values in the order of `percentiles`."
            )
    return None
