"""A dam's revisions: list them, compare two, go back to one, or remove the dam."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from damrisk.arguments import author_or_user
from damrisk.one_dam.reading import ModelSource, naming_the_dam, read_model
from damrisk.portfolio.connection import Connection, stored_entry, way_of_combining
from damrisk.present.frames import RISK_COLUMNS, Row, frame, risk_cells
from damrisk.present.results.diff import Diff
from engine.combining import Combine
from engine.errors import DamriskError
from engine.evaluation import evaluate
from engine.figures import FIGURES, Risk
from engine.model.dam import Dam
from engine.model.differences import differences
from engine.options import Options
from engine.results import Result
from graphstore import Revision

if TYPE_CHECKING:
    import pandas as pd

_SIGNED = ("dam", "revision", "name", "time", "author", "note")
_RATIOS = tuple(f"{figure}_ratio" for figure in FIGURES)
_MOVED = (
    *(f"{figure}_{side}" for figure in RISK_COLUMNS for side in ("before", "after")),
    *_RATIOS,
    "changed",
)


def revisions(connection: Connection, dam: str) -> pd.DataFrame:
    revisions = connection.store.history(dam)
    rows = (
        _signed(revision)
        | {"change": _change(earlier, revision), "combine": revision.combine}
        | risk_cells(revision.risk)
        | _ratios(earlier.risk if earlier else None, revision.risk)
        for earlier, revision in zip((None, *revisions), revisions, strict=False)
    )
    ways = [revision.combine for revision in revisions if revision.combine]
    shifts = [f"{old} to {new}" for old, new in pairwise(ways) if old != new]
    return frame(
        rows,
        (*_SIGNED, "change", "combine", *RISK_COLUMNS, *_RATIOS),
        notes=["Point estimates a year, as they were when saved. Times are in UTC."],
        warnings=[f"The way of combining went from {', then '.join(shifts)}."] if shifts else [],
    )


def diff(
    connection: Connection,
    dam: str,
    before: int | None,
    after: int | ModelSource | None,
    combine: Combine | None,
) -> Diff:
    kept = [each.number for each in connection.store.history(dam) if not each.removal]
    if after is None or isinstance(after, int | np.integer):
        number = kept[-1] if after is None else int(after)
        new = connection.store.load_revision(dam, number)
        kept = [each for each in kept if each < number]
    else:
        number, new = None, read_model(after)
    if before is None and not kept:
        raise DamriskError(f'Dam "{dam}" has no revision before {number} to compare it with.')
    before = kept[-1] if before is None else before
    old = connection.store.load_revision(dam, before)
    first, second = _evaluated(connection, old, combine), _evaluated(connection, new, combine)
    ways = " before, and by ".join(dict.fromkeys((first.combine, second.combine)))
    notes = [f"Point estimates a year. PFMs are combined by {ways}."]
    inputs = (
        {"input": each.place, "change": each.change, **vars(each)} for each in differences(old, new)
    )
    whole = {"dam": dam, "name": second.name, **_moved(first.risk, second.risk)}
    return Diff(
        dam,
        before,
        number,
        inputs=frame(inputs, ("input", "change", "before", "after")),
        risk=frame([whole], ("dam", "name", *_MOVED), notes=notes),
        pfms=frame(_pfm_rows(first, second), ("pfm", "name", *_MOVED), notes=notes),
    )


def restore(
    connection: Connection, dam: str, revision: int | None, author: str | None, note: str
) -> int:
    revisions = connection.store.history(dam)
    if revision is None:
        if not revisions[-1].removal:
            raise DamriskError(
                f'Dam "{dam}" has not been removed. Say which revision to restore: '
                f"it is at {revisions[-1].number}."
            )
        revision = revisions[-2].number
    entry = stored_entry(connection.store.load_revision(dam, revision))
    note = f"Restored revision {revision}" + (f": {note}" if note else "")
    return connection.store.save([entry], author=author_or_user(author), note=note).revisions[dam]


def removed(connection: Connection) -> pd.DataFrame:
    return frame(map(_signed, connection.store.removed()), _SIGNED)


def _evaluated(connection: Connection, dam: Dam, combine: Combine | None) -> Result:
    with naming_the_dam(dam):
        return evaluate(dam, Options(way_of_combining(combine, dam, connection.store.settings())))


def _signed(revision: Revision) -> Row:
    return vars(revision) | {"revision": revision.number}


def _change(earlier: Revision | None, revision: Revision) -> str:
    if revision.removal:
        return "removed"
    return "added" if earlier is None or earlier.removal else "changed"


def _ratios(before: Risk | None, after: Risk | None) -> Row:
    return {
        ratio: getattr(after, figure) / getattr(before, figure)
        for ratio, figure in zip(_RATIOS, FIGURES, strict=True)
        if before and after and getattr(before, figure)
    }


def _moved(before: Risk | None, after: Risk | None) -> Row:
    cells = risk_cells(before, "{}_before") | risk_cells(after, "{}_after")
    return cells | _ratios(before, after) | {"changed": before != after}


def _pfm_rows(first: Result, second: Result) -> list[Row]:
    """A PFM that one version lacks has no figures there."""
    names = {pfm.id: pfm.name for pfm in (*first.pfms, *second.pfms)}
    old, new = ({pfm.id: pfm.risk for pfm in result.pfms} for result in (first, second))
    return [
        {"pfm": pfm, "name": name, **_moved(old.get(pfm), new.get(pfm))}
        for pfm, name in names.items()
    ]
