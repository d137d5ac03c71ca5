"""A dam's revisions: list them, compare two, go back to one, or rename the dam."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from damrisk.arguments import author_or_user
from damrisk.one_dam.reading import ModelSource, naming_the_dam, read_model
from damrisk.portfolio.connection import Connection, stored_entry, way_of_combining
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, frame, risk_cells
from damrisk.present.results.diff import Diff
from damrisk.present.standings import order_note, point_notes, standing_cells, standing_words
from damrisk.workers import in_parallel
from engine.combining import Combine, by_way
from engine.errors import DamriskError
from engine.evaluation import evaluate
from engine.figures import FIGURES, Risk
from engine.guidelines import Guidelines
from engine.judgement import Judgement
from engine.model.dam import Dam, own_center
from engine.model.differences import differences
from engine.model.places import gives
from engine.options import Options
from engine.results import Result
from engine.wording import first_few
from graphstore import Entry, NotFoundError, Revision, timeline, with_id
from loaders.register import pfm_successors

if TYPE_CHECKING:
    import pandas as pd

_SIGNED = ("dam", "revision", "name", "time", "author", "note")
_RATIOS = tuple(f"{figure}_ratio" for figure in FIGURES)
_STANDING = ("above_guideline", "standing_uncertain", "doubts")
_MOVED = (
    *(f"{figure}_{side}" for figure in RISK_COLUMNS for side in ("before", "after")),
    *_RATIOS,
    "changed",
    *(f"{cell}_{side}" for cell in (*COVERAGES, *_STANDING) for side in ("before", "after")),
)


def revisions(connection: Connection, dam: str) -> pd.DataFrame:
    revisions = connection.store.history(dam)
    by_date = timeline.in_order(revisions)
    preceding = dict(zip(by_date, (None, *by_date), strict=False))
    rows = (
        _signed(revision)
        | {"change": _change(earlier := preceding[revision], revision), "combine": revision.combine}
        | {"in_force": revision is by_date[-1]}
        | risk_cells(revision.risk)
        | _basis(connection, revision)
        | _ratios(earlier.risk if earlier else None, revision.risk)
        for revision in revisions
    )
    ways = [revision.combine for revision in revisions if revision.combine]
    shifts = [f"{old} to {new}" for old, new in pairwise(ways) if old != new]
    return frame(
        rows,
        (
            *_SIGNED,
            "change",
            "combine",
            *RISK_COLUMNS,
            *_RATIOS,
            *COVERAGES,
            "date",
            "in_force",
            "from_categories",
        ),
        notes=[
            "Point estimates a year, as they were when saved. The revision with the latest date of "
            "assessment is in force. Times of saving are in UTC."
        ],
        warnings=[f"The way of combining went from {', then '.join(shifts)}."] if shifts else [],
    )


def diff(
    connection: Connection,
    dam: str,
    before: int | None,
    after: int | ModelSource | None,
    combine: Combine | None,
) -> Diff:
    by_date = timeline.in_order(connection.store.history(dam))
    kept = [each.number for each in by_date if not each.removal]
    if after is None or isinstance(after, int | np.integer):
        number = kept[-1] if after is None else int(after)
        new = connection.store.load_revision(dam, number)
        kept = kept[: kept.index(number)]
    else:
        number, new = None, read_model(after)
    if before is None and not kept:
        raise DamriskError(f'Dam "{dam}" has no revision before {number} to compare it with.')
    before = kept[-1] if before is None else before
    old = connection.store.load_revision(dam, before)
    first, second = _evaluated(connection, old, combine), _evaluated(connection, new, combine)
    ways = " before, and ".join(map(by_way, dict.fromkeys((first.combine, second.combine))))
    settings = connection.store.settings()
    guidelines = settings.guidelines
    order = order_note([first.combine, second.combine])
    notes = [
        f"Point estimates a year. PFMs are combined {ways}.{order} Guidelines: {guidelines.name}.",
        *point_notes(settings.estimate, dam),
    ]
    inputs = (
        {"input": each.place, "change": each.change, **vars(each)} for each in differences(old, new)
    )
    whole = {"dam": dam, "name": second.name, **_moved(first.risk, second.risk)}
    whole |= _standing(guidelines, first, "before") | _standing(guidelines, second, "after")
    titles = {
        "before": f"Revision {before}",
        "after": f"Revision {number}" if number else "Unsaved",
    }
    warnings = [
        f"{title} ({standing_words(whole, f'_{side}')}): {doubt}"
        for side, title in titles.items()
        for doubt in whole[f"doubts_{side}"]
    ]
    return Diff(
        dam,
        before,
        number,
        inputs=frame(inputs, ("input", "change", "before", "after")),
        risk=frame([whole], ("dam", "name", *_MOVED), notes=notes, warnings=warnings),
        pfms=frame(_pfm_rows(guidelines, first, second), ("pfm", "name", *_MOVED), notes=notes),
    )


def restore(
    connection: Connection, dam: str, revision: int | None, author: str | None, note: str
) -> int:
    revisions = timeline.in_order(connection.store.history(dam))
    if revision is None:
        if not revisions[-1].removal:
            raise DamriskError(
                f'Dam "{dam}" has not been removed. Say which revision to restore: '
                f"it is at {revisions[-1].number}."
            )
        revision = revisions[-2].number
    entry = stored_entry(connection.store.load_revision(dam, revision))
    note = f"{timeline.RESTORED} {revision}" + (f": {note}" if note else "")
    saved = connection.store.save(
        [entry], match_pfms=pfm_successors, author=author_or_user(author), note=note
    )
    for relink in saved.relinked:
        logging.getLogger("damrisk").warning("%s", relink)
    return saved.revisions[dam]


def rename(connection: Connection, old: str, new: str, author: str | None, note: str) -> int:
    saved = connection.store.load(old)
    new = read_model(saved.dam.to_document() | {"id": str(new).strip()}).id
    dam = with_id(saved.dam, new)
    is_name = " " in old or (old.isalpha() and old.istitle())
    if dam.name is None and is_name and old.casefold() != new.casefold():
        dam = dam.model_copy(update={"name": old})  # it went by its name, which it keeps
    entry = stored_entry(dam, based_on=saved.revision)
    report = connection.store.save(
        [entry], renames={old: new}, author=author_or_user(author), note=note
    )
    if old != new and own_center(old) in connection.store.centers():
        logging.getLogger("damrisk").warning(
            'A model still names the center "%s". If that is the place below dam "%s", name it '
            '"%s" there too, or it is ranked as two places.',
            *(own_center(old), new, own_center(new)),
        )
    return report.revisions[new]


def redate(
    connection: Connection,
    old: date,
    new: date,
    dams: Sequence[str],
    revision: int | None,
    author: str | None,
) -> pd.DataFrame:
    store = connection.store
    if revision is not None and len(dams) != 1:
        raise DamriskError("Revisions are numbered for each dam, so name one dam with it.")

    def prepared(revisions: list[Revision]) -> Iterator[Entry]:
        models = (store.load_revision(each.dam, each.number) for each in revisions)
        progress = connection.reporter("Evaluating")
        for place, entry in in_parallel(
            stored_entry, models, len(revisions), workers=connection.workers, progress=progress
        ):
            yield replace(entry, based_on=revisions[place].number)

    done, relinked = store.redate(
        *(old, new, dams, revision),
        prepared=prepared,
        match_pfms=pfm_successors,
        author=author_or_user(author),
    )
    if not done and old != new:
        raise NotFoundError(
            f"No such revision is dated {old}. `damrisk history DAM` gives the dates."
        )
    rows = (
        _signed(each) | {"in_force": each.number == dam.now.number and not dam.removed}
        for dam in done
        for each in dam.revisions
    )
    others = [dam for dam in done if dam.now.number != dam.was.number]
    ids = [dam.now.dam for dam in others if not dam.removed]
    notes = [f"Another revision is now in force at: {first_few(ids, 10)}."] if ids else []
    lost = (line for dam in others for line in _left_behind(connection, dam.was, dam.now))
    columns = ("dam", "name", "revision", "date", "in_force")
    return frame(rows, columns, notes=notes, warnings=(*lost, *map(str, relinked)))


def _left_behind(connection: Connection, was: Revision, now: Revision) -> Iterator[str]:
    """A past register was laid over the dam of its wrong date, which may have had fewer of them."""
    old, new = (connection.store.load_revision(each.dam, each.number) for each in (was, now))
    for part in ("alternatives", "investigations", "scenarios"):
        if lost := [key for key in getattr(old, part) if key not in getattr(new, part)]:
            yield (
                f'Revision {now.number} of dam "{now.dam}" lacks these {part} of revision '
                f"{was.number}: {first_few(lost, 5)}. If they still hold, import them again."
            )


def removed(connection: Connection) -> pd.DataFrame:
    return frame(map(_signed, connection.store.removed()), (*_SIGNED, "date"))


def _evaluated(connection: Connection, dam: Dam, combine: Combine | None) -> Result:
    with naming_the_dam(dam):
        return evaluate(dam, Options(way_of_combining(combine, dam, connection.store.settings())))


def _basis(connection: Connection, revision: Revision) -> Row:
    """A revision keeps no coverage, but its model tells it, if that can still be evaluated."""
    if revision.risk is None or not revision.risk.afp:
        return {}
    try:
        dam = connection.store.load_revision(revision.dam, revision.number)
        active = [key for key, pfm in dam.pfms.items() if pfm.status == "active"]
        given = [{gives(dam, pfm, loss) for pfm in active} for loss in ("life_loss", "damage")]
        cells: Row = {name: float(all(each)) for name, each in zip(COVERAGES, given, strict=True)}
        if any(len(answers) != 1 for answers in given):
            cells = risk_cells(evaluate(dam, Options(revision.combine)).risk, names=COVERAGES)
    except DamriskError:
        return {}
    return cells | {
        "from_categories": any(Judgement.of(p).from_categories for p in dam.pfms.values())
    }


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


def _standing(guidelines: Guidelines, result: Result, side: str, pfm: str | None = None) -> Row:
    if pfm is None:
        cells = standing_cells(guidelines, result.risk, result.fn_corners, result.cautions)
    else:
        risk = next((each.risk for each in result.pfms if each.id == pfm), None)
        cells = standing_cells(guidelines, risk, None, result.cautions, pfm)
    return {f"{name}_{side}": cells[name] for name in _STANDING}


def _pfm_rows(guidelines: Guidelines, first: Result, second: Result) -> list[Row]:
    """A PFM that one version lacks has no figures there."""
    names = {pfm.id: pfm.name for pfm in (*first.pfms, *second.pfms)}
    old, new = ({pfm.id: pfm.risk for pfm in result.pfms} for result in (first, second))
    return [
        {"pfm": pfm, "name": name, **_moved(old.get(pfm), new.get(pfm))}
        | _standing(guidelines, first, "before", pfm)
        | _standing(guidelines, second, "after", pfm)
        for pfm, name in names.items()
    ]
