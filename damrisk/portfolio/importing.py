"""Models and spreadsheets into the portfolio."""

import logging
from collections.abc import Iterable, Mapping

from damrisk.arguments import Day, author_or_user, day, several
from damrisk.intake.finding import Source
from damrisk.intake.reading import Request, ScaleChoice, refuse_future, scale_of
from damrisk.intake.report import ImportReport
from damrisk.intake.saving import Signature, import_to_store
from damrisk.one_dam.reading import ModelSource, reading
from damrisk.portfolio.connection import Connection
from engine.evaluation import evaluate_all
from graphstore import prepare
from loaders.register import pfm_successors
from loaders.sheets import Where

_log = logging.getLogger("damrisk")


def import_files(
    connection: Connection,
    sources: Iterable[Source],
    author: str | None,
    note: str,
    dry_run: bool,
    columns: Mapping[str, str] | None,
    owners: str | Iterable[str],
    states: str | Iterable[str],
    replace_trees: bool,
    batch: int | None,
    scale: ScaleChoice | None = None,
    date: Day | None = None,
) -> ImportReport:
    request = Request(
        columns=columns or {},
        where=Where(several(owners), several(states)),
        replace_trees=replace_trees,
        batch=batch,
        workers=connection.workers,
        progress=connection.progress,
        scale=scale_of(scale),
        date=None if date is None else day(date),
    )
    signature = Signature(author, note)
    return import_to_store(connection.store, sources, request, signature, dry_run=dry_run)


def save(
    connection: Connection,
    model: ModelSource,
    based_on: int | None,
    author: str | None,
    note: str,
    date: Day | None = None,
) -> int:
    assessed = None if date is None else day(date)
    refuse_future(assessed)
    with reading(model) as dam:
        entry = prepare(dam, evaluate_all, based_on=based_on, date=assessed)
    saved = connection.store.save(
        [entry], author=author_or_user(author), note=note, match_pfms=pfm_successors
    )
    for relink in saved.relinked:
        _log.log(logging.WARNING if relink.doubtful else logging.INFO, "%s", relink)
    for newer in saved.past.values():
        is_removed = any(each.dam == dam.id for each in connection.store.removed())
        message = 'This only joins the history of dam "%s". Its %s of %s stays in force.'
        _log.warning(message, dam.id, "removal" if is_removed else "assessment", newer)
    return saved.revisions[dam.id]
