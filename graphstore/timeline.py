"""Which of a dam's revisions holds on a given day.

Revisions are numbered as they are saved, and dated by their assessment. The one with the latest
date is in force, and of several with that date the last saved. So past assessments can be saved in
any order.
"""

import math
import re
from collections.abc import Iterable
from datetime import date

from engine.figures import FIGURES
from graphstore.datatypes import Revision
from graphstore.encoding.entries import Entry
from graphstore.errors import StoreError

RESTORED = "Restored revision"
"""With its number, this starts the note of a revision that saves an earlier one again."""


def in_order(revisions: Iterable[Revision]) -> list[Revision]:
    return sorted(revisions, key=lambda revision: (revision.date, revision.number))


def in_force(revisions: Iterable[Revision], day: date = date.max) -> Revision | None:
    """On that day, or now. It may be a removal."""
    by_then = in_order(revision for revision in revisions if revision.date <= day)
    return by_then[-1] if by_then else None


def last_model(revisions: Iterable[Revision], day: date = date.max) -> Revision | None:
    """The same, passing over removals."""
    return in_force((revision for revision in revisions if not revision.removal), day)


def assessed_on(revisions: Iterable[Revision]) -> date:
    """The day of a dam's last assessment. Restoring an earlier one does not make it new."""
    ordered = in_order(revisions)
    last = ordered[-1]
    first = next(each for each in ordered if (each.date, each.risk) == (last.date, last.risk))
    if restored := re.match(rf"{RESTORED} (\d+)", first.note):
        sources = (i for i, each in enumerate(ordered[:-1]) if each.number == int(restored[1]))
        if (place := next(sources, None)) is not None:
            return assessed_on(ordered[: place + 1])
    return last.date


def date_of(entry: Entry, present: Revision | None) -> date:
    """A save with no date is of today. If it moves no figure it is no new assessment, as when a
    dam is renamed or gets an alternative, and it keeps the date of the present one.
    """
    if entry.date is None and present and _has_same_figures(entry, present):
        return present.date
    return dated(entry.id, entry.date, present)


def dated(dam: str, given: date | None, present: Revision | None) -> date:
    """What is saved for today comes into force, even after a save from a later time zone."""
    today = date.today()
    if given is not None and given > today:
        raise StoreError(f'Dam "{dam}" cannot be dated {given}, which is in the future.')
    if given is not None and given < today:
        return given
    return max(today, present.date) if present else today


def _has_same_figures(entry: Entry, present: Revision) -> bool:
    old, new = present.risk, present.combine and entry.risks.get(present.combine)
    if not (old and new):
        return False
    return all(math.isclose(getattr(old, figure), getattr(new, figure)) for figure in FIGURES)
