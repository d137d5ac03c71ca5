"""Signs that a dam's rows count one PFM twice."""

import re
from collections.abc import Sequence

from loaders.register.draft import Draft
from loaders.sheets.naming import item_number
from loaders.sheets.rows import PfmRow
from loaders.tables.headers import listed, words

_TIME_OF_DAY = re.compile(r" (?:by |at )?(?:day|night)(?: ?time)?$")
_OTHER_ESTIMATE = re.compile(
    r" (?:(?:with|without|w o|w|no) intervention"
    r"|(?:(?:19|20)\d\d|old|previous|revised)(?: \w+ estimate| estimate)?)$"
)


def sheet_of(row: PfmRow) -> str:
    return row.origin.rpartition(", row")[0]


def question_repeats(draft: Draft, rows: Sequence[PfmRow]) -> None:
    active = [row for row in rows if row.status in (None, "active")]
    sheets: dict[str, dict[str, None]] = {}
    for row in active:
        sheets.setdefault(row.loading, {})[sheet_of(row)] = None
    if shared := next((own for own in sheets.values() if len(own) > 1), None):
        draft.warn(
            f"its PFMs come from {listed(shared)}, and all are counted. If one of those is old, "
            "or repeats another, hide that sheet or leave that file out."
        )
    if len({sheet_of(row) for row in rows}) > 1:
        draft.note("its PFMs come from several files or sheets, and all of them are counted.")
    _question_namesakes(draft, active)
    _question_other_estimates(draft, active)


def _question_namesakes(draft: Draft, rows: Sequence[PfmRow]) -> None:
    """PFMs with one name, and either one probability or each its own AEP."""
    firsts: dict[object, PfmRow] = {}
    for row in rows:
        name = _TIME_OF_DAY.sub("", _name(row))
        number = item_number(row.item)
        if row.nested:  # as "Overtopping, 1000 yr" is to "Overtopping, PMF", if they are 1a and 1b
            likeness: object = name if number is None else (number, name.partition(" ")[0])
        else:
            likeness = name, row.load_probability, row.p
        first = firsts.setdefault((row.loading, likeness), row)
        same_load = first.load_probability == row.load_probability
        side_by_side = same_load and _TIME_OF_DAY.sub("", _name(first)) != name
        if first.item.id.casefold() == row.item.id.casefold() or side_by_side:
            continue
        if name != _name(row):
            remedy = "Give day and night one row, with a column for each."
        elif row.nested:
            remedy = "If they are one PFM at several return periods, give them one id."
        else:
            remedy = "If they are one PFM, delete one."
        draft.warnings.append(
            f"{row.origin}: this PFM seems to repeat that at {first.origin}, and both are "
            f"counted. {remedy}"
        )


def _question_other_estimates(draft: Draft, rows: Sequence[PfmRow]) -> None:
    """Such as `Piping (2015 estimate)`, or `Piping without intervention`, beside `Piping`."""
    firsts: dict[tuple[str, str], PfmRow] = {}
    for row in rows:
        first = firsts.setdefault((row.loading, _OTHER_ESTIMATE.sub("", _name(row))), row)
        if _name(first) != _name(row):
            draft.warnings.append(
                f"{row.origin}: this seems to be another estimate of the PFM at {first.origin}, "
                "and both are counted. If so, keep one."
            )


def _name(row: PfmRow) -> str:
    described = row.description if item_number(row.item) is not None else None
    return words(row.item.name or described or row.item.id)
