"""A register's sums: finding the rows that add up others, and comparing them with our own."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile

from engine.wording import figure
from loaders.sheets.estimates import best_estimate
from loaders.sheets.lines import Line, is_part
from loaders.sheets.naming import Naming
from loaders.sheets.points import annual_probability
from loaders.sheets.total_labels import for_every_loading, hints_at_total, only_says_total
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted
from loaders.tables.headers import words

_MOST_PARTS = 100
_AGREEMENT = 0.05
"""How far a total may be from ours, beyond its own rounding: its rows are rounded too."""


@dataclass(frozen=True)
class _Figures:
    """A row's best estimates, as far as they can be read."""

    line: Line
    loading: str
    aep: float | None
    srp: float | None
    afp: float | None
    life_loss: float | None
    annual_life_loss: float | None
    goes_on: bool
    """Whether it names no PFM, and adds a center or a return period to the one above."""


def without_totals(
    table: Columns, lines: Sequence[Line], counts: Callable[[int], bool]
) -> list[Line]:
    """The lines that add up no others. `counts` says whether a row's status lets it carry risk."""
    dams = [
        _with_totals_marked(table, [_figures(table, line) for line in own], counts)
        for _, own in groupby(lines, lambda line: line.dam_key)
    ]
    rows = [row for dam in dams for row in dam]
    check = _Check(table, [row for row in rows if row.line.total or counts(row.line.row)])
    for row in rows:
        if row.line.total:
            table.leave_out(
                row.line.row, "a row of totals" if _has_figures(table, row) else "a heading"
            )
    check.compare_all({row.line.dam_key for row in rows if not row.line.total})
    return [row.line for row in rows if not row.line.total]


def _figures(table: Columns, line: Line) -> _Figures:
    def best(name: str) -> float | None:
        return best_estimate(table, line.row, name)

    years, srp, afp, lives = best("return_period"), best("srp"), best("afp"), best("life_loss")
    aep = best("aep") or (1 / years if years and years >= 1 else None)
    load = best("load_probability")
    if afp is None and srp is not None and (chance := load or aep):
        afp = chance * srp
    loading = words(table.text(line.row, "loading") or "")
    goes_on = line.item is None and bool(aep or table.text(line.row, "center"))
    annual = best("annual_life_loss")
    return _Figures(line, loading, None if load else aep, srp, afp, lives, annual, goes_on)


def _has_figures(table: Columns, row: _Figures) -> bool:
    names = (name for name, how in table.notations.items() if how.quantity != "number")
    return not all(table.blank(row.line.row, name) for name in names)


# Finding them


def _with_totals_marked(
    table: Columns, rows: list[_Figures], counts: Callable[[int], bool]
) -> list[_Figures]:
    """Of one dam. A row is a sum if it equals one and something else says so too."""
    for at, row in enumerate(rows):
        repeats = (
            at
            and row.line.item
            and (rows[at - 1].line.item, rows[at - 1].loading) == (row.line.item, row.loading)
        )
        if not row.line.total and not repeats and counts(row.line.row):
            above = rows[max(0, at - _MOST_PARTS) : at][::-1]
            if _adds_up(table, row, above, rows[at + 1 : at + 1 + _MOST_PARTS]):
                rows[at] = replace(row, line=replace(row.line, total=True))
    return rows


def _adds_up(table: Columns, row: _Figures, above: list[_Figures], below: list[_Figures]) -> bool:
    item = row.line.item
    parts = _parts(row, below) or _parts(row, above)
    if parts and not _has_figures(table, row):
        return True
    if not row.afp or row.goes_on:
        return False
    if parts and _is_rounded(_sum(parts), row.afp, _AGREEMENT):
        return len(parts) > 1 or _question(table, row, parts, "equals")
    if parts[1:] and all(row.afp >= (part.afp or 0) for part in parts):
        return _question(table, row, parts, "may include")
    labels = (item.id, item.name) if item else ()
    hinted = (
        item is None or for_every_loading(table, row.line.row) or any(map(hints_at_total, labels))
    )
    for neighbours in (above, below):
        for run in _runs_that_make(
            row.afp,
            [
                each
                for each in neighbours
                if not each.line.total
                and (each.line.item != item or not item or each.loading != row.loading)
            ],
            hinted,
        ):
            if hinted:
                return True
            if _could_sum_up(row, run):
                return _question(table, row, run, "equals")
    return False


def _parts(row: _Figures, others: Iterable[_Figures]) -> list[_Figures]:
    """The neighbours that are numbered as parts of it."""
    whole = row.line.item

    def is_within(other: _Figures) -> bool:
        return other.goes_on or bool(whole and other.line.item and is_part(other.line.item, whole))

    own = takewhile(is_within, others)
    parts = [each for each in own if not each.line.total]
    return parts if any(each.line.item for each in parts) else []


def _runs_that_make(
    afp: float, neighbours: Sequence[_Figures], hinted: bool
) -> Iterator[Sequence[_Figures]]:
    """Runs of two PFMs or more. A sum that is rounded to one digit proves little."""
    total, largest, seen = 0.0, 0.0, set()
    for count, row in enumerate(neighbours, 1):
        if not row.afp or (identity := (row.line.item, row.loading, row.aep)) in seen:
            continue
        seen.add(identity)
        total, largest = total + row.afp, max(largest, row.afp)
        if total > 2 * afp:
            return
        whole = count == len(neighbours) or neighbours[count].loading != row.loading
        rounded = _is_rounded(total, afp) and not _is_rounded(largest, afp)
        if hinted and whole:
            equal = _is_rounded(total, afp, 0.01) and (
                _digits(afp) > 1 or rounded or math.isclose(total, afp, rel_tol=0.01)
            )
        else:
            equal = math.isclose(total, afp, rel_tol=1e-9) or (
                rounded and whole and _digits(afp) > 1
            )
        if equal and len(seen) > 1:
            yield neighbours[:count]


def _could_sum_up(row: _Figures, run: Sequence[_Figures]) -> bool:
    """1E-4 and 1E-4 stand beside 2E-4 by chance, so the life loss and loading must fit too."""
    lives = [each.life_loss for each in run if each.life_loss is not None]
    if (
        row.life_loss is not None
        and lives
        and not min(lives) * 0.95 <= row.life_loss <= sum(lives) * 1.05
    ):
        return False
    return (
        _digits(row.afp or 0) > 1
        or all(each.loading == row.loading for each in run)
        or all(each.loading != row.loading for each in run)
    )


def _question(table: Columns, row: _Figures, parts: Sequence[_Figures], verb: str) -> bool:
    first, last = (end(part.line.row for part in parts) + 1 for end in (min, max))
    rows = f"row {first}" if first == last else f"the sum of rows {first} to {last}"
    table.log.warn(
        f"this AFP {verb} {rows}, but is counted as that of a PFM of its own. If the row is a "
        'sum, name it "Total".',
        row.line.row,
        table.index.get("afp", table.index.get("srp")),
    )
    return False


def _digits(number: float) -> int:
    return len(f"{number:.11e}".partition("e")[0].replace(".", "").rstrip("0"))


def _is_rounded(ours: float, typed: float, more: float = 1e-9) -> bool:
    """Whether `typed` is `ours`, to as many digits as it has."""
    if not typed:
        return not ours
    last_digit = 10.0 ** (math.floor(math.log10(typed) + 1e-12) - _digits(typed) + 1)
    return abs(ours - typed) <= last_digit / 2 + more * typed


def _by_pfm(rows: Iterable[_Figures]) -> Iterable[list[_Figures]]:
    """A row with no PFM goes on with the one above."""
    pfms: dict[object, list[_Figures]] = defaultdict(list)
    item = None
    for row in sorted(rows, key=lambda row: row.line.row):
        item = row.line.item or item
        pfms[row.line.dam_key, item and item.id, row.loading].append(row)
    return pfms.values()


def _curve(rows: Iterable[_Figures]) -> dict[float, float]:
    return {row.aep: row.srp for row in rows if row.aep and row.srp is not None}


def _sum(rows: Iterable[_Figures]) -> float:
    """Of the unadjusted AFPs. A PFM's rows for several centers count once."""
    return math.fsum(
        annual_probability(curve) if len(curve := _curve(own)) > 1 else own[0].afp or 0.0
        for own in _by_pfm(rows)
    )


def _annual_life_loss(rows: Iterable[_Figures]) -> float:
    """NaN where it takes more than a product to work it out."""
    total = 0.0
    for own in _by_pfm(rows):
        for row in own:
            if row.life_loss is not None and own[0].afp is not None and len(_curve(own)) < 2:
                total += own[0].afp * row.life_loss
            else:
                total += math.nan if row.annual_life_loss is None else row.annual_life_loss
    return total


# Comparing them


class _Check:
    def __init__(self, table: Columns, rows: Sequence[_Figures]) -> None:
        self._table, self._rows = table, rows
        self._of_dam: dict[str, list[_Figures]] = defaultdict(list)
        for row in rows:
            self._of_dam[row.line.dam_key].append(row)

    def compare_all(self, dams_with_pfms: set[str]) -> None:
        since = 0
        for at, row in enumerate(self._rows):
            if (
                row.line.total
                and _has_figures(self._table, row)
                and self._has_parts(row, dams_with_pfms)
            ):
                self._compare(row, "afp", row.afp, _sum, since, at)
                self._compare(
                    row, "annual_life_loss", row.annual_life_loss, _annual_life_loss, since, at
                )
            if row.line.of_every_dam:
                since = at
        for own in self._of_dam.values():
            pfms = [row for row in own if not row.line.total]
            self._compare_points(pfms)
            typed = {
                best_estimate(self._table, row.line.row, "total_afp"): row for row in pfms[::-1]
            }
            for total, row in typed.items():
                if total is not None:
                    self._warn_unless(
                        row,
                        "total_afp",
                        total,
                        [_sum(pfms), _sum(each for each in pfms if each.loading == row.loading)],
                    )

    def _has_parts(self, total: _Figures, dams_with_pfms: set[str]) -> bool:
        """A total of nothing is the only estimate that there is, and must not be dropped."""
        table, line = self._table, total.line
        if line.of_every_dam or line.item is None:
            return True
        loadings = {row.loading for row in self._of_dam[line.dam_key] if not row.line.total}
        fits = (
            for_every_loading(table, line.row)
            or total.loading in loadings
            or only_says_total(line.item.id)
        )
        if fits and line.dam_key in dams_with_pfms:
            return True
        table.problem(
            line.row,
            Naming(table, "pfm").column,
            f"{quoted(line.item.id)} reads as a total, but {quoted(line.dam.id)} has no rows that "
            "it could be the sum of. Give the PFM another name and a typed AFP, or delete the row.",
        )
        return False

    def _compare(
        self,
        total: _Figures,
        name: str,
        typed: float | None,
        add: Callable[[Iterable[_Figures]], float],
        since: int,
        at: int,
    ) -> None:
        if typed is not None:
            sums = (
                add(row for row in rows if not row.line.total)
                for rows in self._could_add(total, since, at)
                if rows
            )
            self._warn_unless(total, name, typed, sums)

    def _could_add(self, total: _Figures, since: int, at: int) -> Iterator[Sequence[_Figures]]:
        """The sets of rows that a total may be of, the likeliest first."""
        own, item = self._of_dam[total.line.dam_key], total.line.item
        if not total.line.of_every_dam:
            here = own.index(total)
            above, below = own[:here][::-1], own[here + 1 :]
            label = words(" ".join(self._table.grid.texts(total.line.row)))
            yield _parts(total, below) or _parts(total, above)
            yield [row for row in own if item and row.line.item == item and row is not total]
            yield [
                row
                for row in own
                if row.loading
                and row.loading in label
                and not row.line.total
                and not for_every_loading(self._table, row.line.row)
            ]
            yield own
            for side in (above, below):
                yield list(
                    takewhile(
                        lambda row: not row.line.total and row.line.section == total.line.section,
                        side,
                    )
                )
            if "sub" in label and above:
                yield [row for row in own if row.loading == above[0].loading]
        last = all(row.line.total for row in self._rows[at : at + 5]) and len(self._rows) - at <= 5
        if total.line.of_every_dam or last:
            yield self._rows
            yield self._rows[since:at]
            yield own

    def _warn_unless(self, row: _Figures, name: str, typed: float, sums: Iterable[float]) -> None:
        likeliest = None
        for ours in sums:
            if math.isnan(ours) or _is_rounded(ours, typed, _AGREEMENT):
                return
            likeliest = ours if likeliest is None else likeliest
        if likeliest is not None:
            self._table.log.warn(
                f"the sheet's total is {figure(typed, 3)}, but the rows that are read add up to "
                f"{figure(likeliest, 3)}, which is used. Check that no row is missing or counted "
                "twice, and that the total is up to date.",
                row.line.row,
                self._table.index.get(name, self._table.index.get("srp")),
            )

    def _compare_points(self, rows: Sequence[_Figures]) -> None:
        """AFPs typed at several return periods were probably meant to be added."""
        for own in _by_pfm(rows) if "afp" in self._table.index else ():
            typed = {row.aep: best_estimate(self._table, row.line.row, "afp") for row in own}
            added = math.fsum(filter(None, typed.values()))
            if (
                len(_curve(own)) > 1
                and added
                and not math.isclose(added, ours := _sum(own), rel_tol=_AGREEMENT)
            ):
                self._table.log.warn(
                    f"this PFM's AFPs add up to {figure(added, 3)}, but its loads overlap. As "
                    f"points on one curve they give {figure(ours, 3)}, which is used.",
                    own[0].line.row,
                    self._table.index["afp"],
                )
