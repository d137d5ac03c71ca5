"""A register's own totals: left out of the risk, and compared with the rows that are read."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile

from engine.wording import figure
from loaders.sheets.estimates import best_estimate
from loaders.sheets.figures import (
    AGREEMENT,
    Figures,
    by_pfm,
    curve_of,
    parts_of,
    rounds_to,
    total_afp,
    total_annual_life_loss,
)
from loaders.sheets.lines import Line
from loaders.sheets.naming import Naming
from loaders.sheets.sums import with_sums_marked
from loaders.sheets.total_labels import for_every_loading, only_says_total
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted
from loaders.tables.headers import words
from loaders.tables.numbers import Range

Rows = Sequence[Figures]


def without_totals(
    table: Columns, lines: Sequence[Line], counts: Callable[[int], bool]
) -> list[Line]:
    """The lines that add up no others. `counts` says whether a row's status lets it carry risk."""
    rows = list(with_sums_marked(table, [Figures.of(table, line) for line in lines], counts))
    counted = [row for row in rows if row.line.total or counts(row.line.row)]
    of_dam: dict[str, list[Figures]] = defaultdict(list)
    for row in counted:
        of_dam[row.line.dam_key].append(row)
    with_pfms = {row.line.dam_key for row in rows if not row.line.total}
    last_pfm = max((row.line.row for row in rows if not row.line.total), default=0)
    labelled = {
        row.line.row for line, row in zip(lines, rows, strict=True) if line.total and not row.blank
    }
    since = 0
    for at, row in enumerate(counted):
        if not row.line.total:
            continue
        table.leave_out(row.line.row, "a heading" if row.blank else "a row of totals")
        own = of_dam[row.line.dam_key]
        if row.line.of_every_dam:
            _compare(table, row, [counted, counted[since:at], own])
            since = at
        elif row.line.row in labelled and _has_parts(
            table, row, own, row.line.dam_key in with_pfms
        ):
            ends_the_sheet = row.line.row > last_pfm
            _compare(table, row, [*_within_dam(table, row, own), counted if ends_the_sheet else []])
    for own in of_dam.values():
        _compare_column_of_totals(table, own)
        _compare_points(table, own)
    return [row.line for row in rows if not row.line.total]


def _has_parts(table: Columns, total: Figures, own: Rows, dam_has_pfms: bool) -> bool:
    """A total of nothing is the only estimate that there is, and must not be dropped."""
    line = total.line
    fits = (
        line.item is None
        or only_says_total(line.item.id)
        or for_every_loading(table, line.row)
        or any(row.loading == total.loading and not row.line.total for row in own)
    )
    if not (fits and dam_has_pfms):
        table.problem(
            line.row,
            Naming(table, "pfm").column,
            f"This row reads as a total, but {quoted(line.dam.id)} has no rows that it could be "
            "the sum of. Give it a PFM's name and a typed AFP, or delete it.",
        )
    return fits and dam_has_pfms


def _within_dam(table: Columns, total: Figures, own: Rows) -> Iterator[Rows]:
    """The sets of a dam's rows that a total may be of, the likeliest first."""
    here = own.index(total)
    above, below = own[:here][::-1], own[here + 1 :]
    pfms = [row for row in own if not row.line.total]
    label = words(" ".join(table.grid.texts(total.line.row)))
    yield parts_of(total, above, below)
    yield [row for row in pfms if row.line.item and row.line.item == total.line.item]
    yield [row for row in pfms if row.loading and row.loading in label]
    yield pfms
    for side in (above, below):  # as far as the next total or heading
        yield list(
            takewhile(
                lambda row: not row.line.total and row.line.section == total.line.section, side
            )
        )
    if "sub" in label and above:
        yield [row for row in pfms if row.loading == above[0].loading]


def _compare(table: Columns, total: Figures, sets: Sequence[Rows]) -> None:
    sets = [rows for rows in sets if rows]
    _warn_unless(table, total, "afp", total.afp, map(total_afp, sets))
    lives = map(total_annual_life_loss, sets)
    _warn_unless(table, total, "annual_life_loss", total.annual_life_loss, lives)


def _compare_column_of_totals(table: Columns, own: Rows) -> None:
    if "total_afp" not in table.index:
        return
    first_rows = {best_estimate(table, row.line.row, "total_afp"): row for row in reversed(own)}
    for typed, row in first_rows.items():
        sets = own, [each for each in own if each.loading == row.loading]
        _warn_unless(table, row, "total_afp", typed, map(total_afp, sets))


def _warn_unless(
    table: Columns, row: Figures, name: str, typed: float | None, sums: Iterable[float]
) -> None:
    if typed is None:
        return
    tried, ends = [], table.glance(row.line.row, name)
    for ours in sums:
        if isinstance(ends, Range) and ends.low <= ours <= ends.high:  # as a category is
            return
        if not math.isfinite(ours) or rounds_to(ours, typed, AGREEMENT):
            return
        tried.append(ours)
    if tried:
        table.log.warn(
            f"the sheet's total is {figure(typed, 3)}, but the rows that are read add up to "
            f"{figure(tried[0], 3)}, which is used. Check that no row is missing or counted "
            "twice, and that the total is up to date.",
            row.line.row,
            table.index.get(name, table.index.get("srp")),
        )


def _compare_points(table: Columns, rows: Rows) -> None:
    """AFPs typed at several return periods were probably meant to be added."""
    if "afp" not in table.index or "srp" not in table.index:
        return
    for own in filter(curve_of, by_pfm(rows)):
        typed = {row.aep: best_estimate(table, row.line.row, "afp") for row in own}
        added, ours = math.fsum(filter(None, typed.values())), total_afp(own)
        if added and not math.isclose(added, ours, rel_tol=AGREEMENT):
            table.log.warn(
                f"this PFM's AFPs add up to {figure(added, 3)}, but its loads overlap. As points "
                f"on one curve they give {figure(ours, 3)}, which is used.",
                own[0].line.row,
                table.index["afp"],
            )
