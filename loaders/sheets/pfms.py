"""The rows of a PFM register."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import count, takewhile
from typing import NamedTuple

from engine.categories import CategoryScale
from engine.errors import did_you_mean
from engine.model.dam import Status
from loaders.inventory.classes import class_reader
from loaders.sheets.categories import read_categories
from loaders.sheets.dam_names import likeness
from loaders.sheets.days import Days
from loaders.sheets.estimates import best_estimate, is_given, read_estimate
from loaders.sheets.evidence import read_judgement, rows_of_evidence
from loaders.sheets.lines import Line, read_lines, report_unnamed, use_line
from loaders.sheets.losses import BY_TIME_OF_DAY, day_fraction, is_unknown, life_losses
from loaders.sheets.misgivings import (
    question_afp,
    question_cancelled_row,
    question_losses,
    question_unread_columns,
)
from loaders.sheets.numbering import question_counting_on, question_unnumbered
from loaders.sheets.probabilities import LOADS, is_aep, load_probability, read_probability
from loaders.sheets.rows import Judgement, Named, PfmRow
from loaders.sheets.total_labels import for_every_loading, hints_at_total, only_says_total
from loaders.sheets.totals import without_totals
from loaders.sheets.vocabularies import ATTRIBUTES
from loaders.tables.columns import Columns
from loaders.tables.grid import quoted
from loaders.tables.headers import words

_SPELLINGS: dict[Status, str] = {
    "active": "active,open,credible,included,carried forward,risk driver,risk driving",
    "excluded": "excluded,ruled out,not credible,non credible,screened out,dismissed",
    "mitigated": "mitigated,remediated,repaired,fixed",
}
_STATUSES = {word: status for status, known in _SPELLINGS.items() for word in known.split(",")}
Facts = tuple[tuple[str, str | float], ...]
_EVERY_CENTER = re.compile(r"(?:all|both|total)(?: (?:centers|centres|towns|areas))?|combined")


def read_pfms(table: Columns, dam_above: Named | None, scale: CategoryScale | None) -> list[PfmRow]:
    if "life_loss" in table.index:  # the sheet has weighed day and night itself
        table.pass_over(*BY_TIME_OF_DAY)
    evidence = rows_of_evidence(table)
    lines = read_lines(table, "pfm", dam_above, apart=evidence)
    categories = read_categories(table, lines, scale, partial(_counts, table))
    lines = without_totals(table, lines, partial(_counts, table))
    question_losses(table)
    question_counting_on(table, lines)
    question_unnumbered(table, lines)
    question_unread_columns(table)
    attributes, days = _Attributes(table), Days(table, "date")
    rows: list[PfmRow] = []
    own: list[int] = []
    """The rows so far of the PFM above."""
    for line in lines:
        row, pfm = line.row, line.item
        above = rows[-1] if rows and likeness(rows[-1].dam.id) == line.dam_key else None
        follows = bool(above and (pfm is None or pfm.id == above.item.id))
        if summed := _summed(table, row, own if follows else []):
            _skip_sum(table, row, summed, follows_parts=follows)
            continue
        use_line(table, line)
        question_cancelled_row(table, row)
        below = list(takewhile(evidence.__contains__, count(row + 1)))
        for further in below:
            table.use(further)
            evidence.remove(further)
        said = _Said(
            read_judgement(table, [row, *below]),
            categories.get((row, "afp")),
            categories.get((row, "life_loss")),
            days.past(row),
        )
        if above and follows and _goes_on(table, line, above):
            rows.append(_further_row(table, row, above, said))
            own.append(row)
        elif pfm:
            rows.append(_pfm(table, row, line.dam, pfm, attributes.of(row), said))
            own = [row]
        else:
            report_unnamed(table, line, "pfm")
            continue
        _claim_merged_cells(table, row, rows[-1])
    if "date" in table.index:
        _check_dated(table, lines)
    for row in sorted(evidence):
        table.leave_out(row, "evidence with no PFM just above it")
    return rows


class _Said(NamedTuple):
    """A row's words on its PFM."""

    judgement: Judgement
    likelihood_category: str | None
    life_loss_category: str | None
    assessed: date | None


def _check_dated(table: Columns, lines: Sequence[Line]) -> None:
    """Undated, an old assessment would pass for today's."""
    dated = {line.dam_key for line in lines if not table.blank(line.row, "date")}
    for line in lines:
        if line.dam_key not in dated:
            dated.add(line.dam_key)
            message = f"No row of {quoted(line.dam.id)} has a date. Give the day of its assessment."
            table.problem(line.row, "date", message)


def _counts(table: Columns, row: int) -> bool:
    return _STATUSES.get(words(table.text(row, "status") or ""), "active") == "active"


def _summed(table: Columns, row: int, above: Sequence[int]) -> str | None:
    """The column in which a row says that it is a PFM's total over its loadings or centers."""
    if said := [name for name in ("loading", "center") if only_says_total(table.text(row, name))]:
        return said[0]
    if not (above[1:] and (center := table.text(row, "center"))):
        return None
    if _EVERY_CENTER.fullmatch(words(center)) and center != table.text(above[0], "center"):
        return "center"
    if (row, table.index.get("life_loss")) in table.grid.sums:
        return "center"
    lives = best_estimate(table, row, "life_loss")
    if lives and len(above) < 100 and not any(n in table.index for n in LOADS[1:]):
        parts = [part for each in above if (part := best_estimate(table, each, "life_loss"))]
        if parts[1:] and math.isclose(lives, sum(parts)):
            if hints_at_total(center):
                return "center"
            table.log.warn(
                "this life loss equals the sum of the centers above, but is counted as that of "
                'another. If the row is a sum, name its center "Total".',
                row,
                table.index.get("life_loss"),
            )
    return None


def _skip_sum(table: Columns, row: int, column: str, *, follows_parts: bool) -> None:
    if follows_parts:
        table.leave_out(row, "a row of totals")
    else:
        message = f"A total is not a {column}. Name the {column}, or delete the row if it is a sum."
        table.problem(row, column, message)


def _claim_merged_cells(table: Columns, row: int, read: PfmRow) -> None:
    if not table.grid.merged:
        return
    pfm = read.dam.id, read.item.id, read.loading
    for name in ("afp", "afp_low", "afp_high"):
        table.claim(row, name, pfm, "PFMs or loadings")
    table.claim(row, "srp", pfm, "PFMs or loadings")
    if not is_given(table, row, "life_loss"):
        table.claim(row, "annual_life_loss", row, "rows")
    for name in ("life_loss", *BY_TIME_OF_DAY, "damage") if read.center else ():
        table.claim(row, name, read.center, "centers", within=pfm)


def _pfm(
    table: Columns, row: int, dam: Named, pfm: Named, attributes: Facts, said: _Said
) -> PfmRow:
    status = _status(table, row)
    active = status in (None, "active")
    for name in table.figures if not active else ():
        if table.glance(row, name) is None and "(" not in str(table.cell(row, name)):
            table.repeat(row, name, "")  # such as "Remote": it needs no figures
    loading = None if table.blank(row, "loading") else table.text(row, "loading")
    if loading is None and active:
        message = "The loading is blank. Write flood, earthquake, static or a word of your own."
        table.problem(row, "loading", message)
    if active and loading and for_every_loading(table, row):
        table.log.warn(
            f"this row is counted as a PFM, under the loading {quoted(loading)}. If it is a sum, "
            'name it "Total".',
            row,
        )
    load, p = read_probability(table, row, required=active)
    if active and load is None and (afp := best_estimate(table, row, "afp")) is not None:
        question_afp(table, row, afp, load_probability(table, row))
    day, night = life_losses(table, row, load, p, required=active)
    return PfmRow(
        origin=table.grid.origin(row),
        dam=dam,
        item=pfm,
        description=table.text(row, "notes"),
        source=table.text(row, "source"),
        loading=(loading or "").lower(),
        load_probability=load,
        nested=is_aep(table, row, load),
        p=p,
        center=table.text(row, "center"),
        life_loss=day,
        night_life_loss=night,
        day_fraction=day_fraction(table, row),
        damage=None if is_unknown(table, row, "damage") else read_estimate(table, row, "damage"),
        damage_unknown=is_unknown(table, row, "damage"),
        category=(table.text(row, "category") or "").lower() or None,
        status=status,
        attributes=attributes,
        **said._asdict(),
    )


def _goes_on(table: Columns, line: Line, above: PfmRow) -> bool:
    """Whether the row adds a center or a return period to the PFM above."""
    row = line.row
    if line.item and (table.text(row, "loading") or above.loading).lower() != above.loading:
        return False
    center = table.text(row, "center")
    has_load = not all(table.blank(row, name) for name in LOADS)
    return has_load or (center is not None and (line.item is None or center != above.center))


def _further_row(table: Columns, row: int, above: PfmRow, said: _Said) -> PfmRow:
    """It need not repeat what the row above has said of the PFM."""
    status = _status(table, row) or above.status
    active = status in (None, "active")
    load, nested, p = above.load_probability, above.nested, above.p
    has_load = not all(table.blank(row, name) for name in LOADS)
    if has_load and load_probability(table, row) == load and not is_given(table, row, "srp"):
        has_load = False
    if has_load or is_given(table, row, "afp") or is_given(table, row, "srp"):
        load, p = read_probability(table, row, required=active)
        nested = is_aep(table, row, load)
    day, night = life_losses(table, row, load, p, required=active)
    center = table.text(row, "center")
    return replace(
        above,
        origin=table.grid.origin(row),
        description=table.text(row, "notes"),
        source=table.text(row, "source"),
        loading=(table.text(row, "loading") or above.loading).lower(),
        load_probability=load,
        nested=nested,
        p=p,
        center=center or (above.center if load != above.load_probability else None),
        life_loss=day,
        night_life_loss=night,
        damage=None if is_unknown(table, row, "damage") else read_estimate(table, row, "damage"),
        damage_unknown=is_unknown(table, row, "damage"),
        status=status,
        **said._asdict(),
    )


def _status(table: Columns, row: int) -> Status | None:
    if table.blank(row, "status"):
        return None
    typed = table.text(row, "status") or ""
    if words(typed) not in _STATUSES:
        table.problem(
            row,
            "status",
            f"{quoted(typed)} is not a status. Write active, excluded or mitigated, or leave the "
            f'column out with --column "{table.title("status")}=ignore".'
            + did_you_mean(typed, _SPELLINGS),
        )
    return _STATUSES.get(words(typed))


class _Attributes:
    def __init__(self, table: Columns) -> None:
        self._table = table
        names = [field.name for field in ATTRIBUTES if field.name in table.index]
        self._classes = {n: class_reader(table, n) for n in names if n not in table.notations}
        self._names = names

    def of(self, row: int) -> Facts:
        values = ((name, self._value(row, name)) for name in self._names)
        return tuple((name, value) for name, value in values if value is not None)

    def _value(self, row: int, name: str) -> str | float | None:
        if self._table.blank(row, name):
            return None
        if name in self._classes:
            return self._classes[name](self._table.text(row, name) or "")
        return self._table.number(row, name)
