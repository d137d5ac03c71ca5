"""Finding a register's rows that add up others, though no label or formula says so.

Equal figures alone prove little: 1E-4 and 1E-4 stand beside 2E-4 by chance.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from loaders.sheets.dam_names import could_be_of_any_dam
from loaders.sheets.figures import (
    AGREEMENT,
    Figures,
    digits,
    parts_of,
    rounds_to,
    total_afp,
    total_annual_life_loss,
)
from loaders.sheets.naming import item_number
from loaders.sheets.total_labels import for_every_loading, reads_as_sum
from loaders.tables.columns import Columns

_MOST_PARTS = 100


def with_sums_marked(
    table: Columns, rows: Sequence[Figures], counts: Callable[[int], bool]
) -> Iterator[Figures]:
    """`counts` says whether a row's status lets it carry risk."""
    for _, of_dam in groupby(rows, lambda row: row.line.dam_key):
        own = list(of_dam)
        # Parts come first, so that a PFM and its parts are not both added to another sum.
        for is_sum in (_is_sum_of_parts, _is_sum_of_neighbours):
            for at, row in enumerate(own):
                if row.line.total or row.goes_on or not counts(row.line.row):
                    continue
                above, below = own[max(0, at - _MOST_PARTS) : at], own[at + 1 : at + _MOST_PARTS]
                if is_sum(table, row, above[::-1], below):
                    own[at] = replace(row, line=replace(row.line, total=True))
        yield from own


def _is_sum_of_parts(
    table: Columns, row: Figures, above: list[Figures], below: list[Figures]
) -> bool:
    """As PFM 3 is of 3a and 3b. But 3a may also be a variant of 3, and a PFM of its own."""
    parts = parts_of(row, above, below)
    if not parts or not row.afp:
        return bool(parts) and row.blank
    equal = rounds_to(total_afp(parts), row.afp, AGREEMENT)
    fits = _has_their_life_loss(row, parts, exactly=True)
    if equal and fits and parts[1:]:
        return True
    if (equal and fits) or (parts[1:] and all(row.afp >= (part.afp or 0) for part in parts)):
        _question(table, row, parts, "equals" if equal else "may include")
    return False


def _is_sum_of_neighbours(
    table: Columns, row: Figures, above: list[Figures], below: list[Figures]
) -> bool:
    item, afp = row.line.item, row.afp
    if not afp or (above and _is_same_pfm(row, above[0])) or parts_of(row, above, below):
        return False
    if above and _is_subtotal_of_one(row, above[0]):
        return True
    for run, whole in (*_runs(row, afp, above), *_runs(row, afp, below)):
        is_set_apart = whole and _is_set_apart(table, row, run)
        if not _has_their_life_loss(row, run, exactly=digits(afp) < 3 and not is_set_apart):
            continue
        if is_set_apart:
            return True
        if whole and item and reads_as_sum(item, row.line.dam):
            _tell(table, row, run)
            return True
        ends_the_dam = not (above and below)
        its_loading = all(each.loading == row.loading for each in run)
        if digits(afp) > 1 or (whole and ends_the_dam and its_loading):
            _question(table, row, run, "equals")
            return False
    return False


def _is_subtotal_of_one(row: Figures, pfm: Figures) -> bool:
    """As a row `Hydrologic` is, with no number, below the only flood PFM."""
    item = row.line.item
    is_label = item is not None and item_number(item) is None and could_be_of_any_dam(item.id)
    is_numbered = not pfm.line.total and item_number(pfm.line.item) is not None
    return is_label and is_numbered and (row.afp, row.loading) == (pfm.afp, pfm.loading)


def _is_set_apart(table: Columns, row: Figures, run: Sequence[Figures]) -> bool:
    """Whether it lacks what each of the others has: a PFM's number, or one loading of its own."""
    item, loadings = row.line.item, {each.loading for each in run}
    if item is None or for_every_loading(table, row.line.row):
        return True
    if len(loadings) > 1 and all(loading in row.loading for loading in loadings):
        return True
    if item_number(item) is None and all(
        item_number(each.line.item) is not None for each in run if each.line.item
    ):
        return True
    return table.is_repeated(row.line.row, "loading") and reads_as_sum(item, row.line.dam)


def _is_same_pfm(row: Figures, other: Figures) -> bool:
    return row.line.item is not None and (row.line.item, row.loading) == (
        other.line.item,
        other.loading,
    )


def _runs(row: Figures, afp: float, side: list[Figures]) -> Iterator[tuple[list[Figures], bool]]:
    """The nearest two PFMs or more that add up to `afp`, and whether they end a loading."""
    run: list[Figures] = []
    total = largest = 0.0
    others = (each for each in side if not each.line.total and not _is_same_pfm(row, each))
    following = next(others, None)
    while following and total <= 2 * afp:
        other, following = following, next(others, None)
        repeats = other.goes_on or bool(run and _is_same_pfm(other, run[-1]))
        run.append(other)
        if other.afp and not repeats:
            total, largest = total + other.afp, max(largest, other.afp)
        whole = following is None or following.loading != other.loading
        rounded = whole and rounds_to(total, afp, 0.005) and not rounds_to(largest, afp)
        if total > largest and (rounded or math.isclose(total, afp)):
            yield list(run), whole


def _has_their_life_loss(row: Figures, run: list[Figures], *, exactly: bool) -> bool:
    """A sum's row may give their mean, their greatest or their sum, or none."""
    lives = [each.life_loss for each in run if each.life_loss is not None]
    if row.life_loss is None or not lives:
        return True
    if not exactly:
        return min(lives) * (1 - AGREEMENT) <= row.life_loss <= sum(lives) * (1 + AGREEMENT)
    mean = total_annual_life_loss(run) / (total_afp(run) or math.nan)
    return any(
        math.isclose(each, row.life_loss, rel_tol=AGREEMENT, abs_tol=0.5)
        for each in (mean, max(lives), sum(lives))
    )


def _question(table: Columns, row: Figures, parts: Sequence[Figures], verb: str) -> None:
    _warn(
        table,
        row,
        f"this AFP {verb} {_named(parts)}, but is counted as that of a PFM of its own. If the row "
        'is a sum, name it "Total".',
    )


def _tell(table: Columns, row: Figures, parts: Sequence[Figures]) -> None:
    _warn(
        table,
        row,
        f"this AFP equals {_named(parts)}, and its name reads as a sum's, so it is left out. If "
        'it is a PFM, reword its name. If not, name it "Total".',
    )


def _warn(table: Columns, row: Figures, message: str) -> None:
    table.log.warn(message, row.line.row, table.index.get("afp", table.index.get("srp")))


def _named(parts: Sequence[Figures]) -> str:
    first, last = (end(part.line.row for part in parts) + 1 for end in (min, max))
    return f"that of row {first}" if first == last else f"the sum of rows {first} to {last}"
