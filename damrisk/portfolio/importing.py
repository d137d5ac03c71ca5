"""Models and spreadsheets into the portfolio."""

import logging
from collections.abc import Iterable, Mapping
from importlib.resources import files
from itertools import chain

from damrisk.arguments import Day, author_or_user, day, several
from damrisk.demo import fictional_dams
from damrisk.intake.finding import Source
from damrisk.intake.reading import Request, ScaleChoice, refuse_future, scale_of
from damrisk.intake.report import ImportReport
from damrisk.intake.saving import Signature, import_to_store
from damrisk.one_dam.reading import ModelSource, Upload, read_model, reading
from damrisk.portfolio.connection import Connection, stored_entry
from damrisk.workers import in_parallel
from engine.errors import DamriskError
from engine.evaluation import evaluate_all
from graphstore import Store, prepare
from loaders.register import pfm_successors
from loaders.sheets import Where

_log = logging.getLogger("damrisk")
_DEMO_AUTHOR = "damrisk demo"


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
        message = 'This only joins the history of dam "%s". Its assessment of %s stays in force.'
        _log.warning(message, dam.id, newer)
    return saved.revisions[dam.id]


def fill_with_demo(connection: Connection, fictional: int) -> None:
    if fictional < 0:
        raise DamriskError(f"The demo cannot have {fictional} fictional dams.")
    present = _demo_dams(connection.store)
    published = files("damrisk.demo") / "success-dam.yaml"
    dams = chain(
        [read_model(Upload(published.name, published.read_bytes()))], fictional_dams(fictional)
    )
    progress = connection.reporter("Evaluating")
    entries = dict(
        in_parallel(
            stored_entry, dams, fictional + 1, workers=connection.workers, progress=progress
        )
    )
    saved = connection.store.save(
        (entries[position] for position in sorted(entries)),
        author=_DEMO_AUTHOR,
        note="Demonstration",
        progress=connection.reporter("Saving"),
    )
    if surplus := [dam for dam in present if dam not in saved.revisions]:
        connection.store.remove(surplus, author=_DEMO_AUTHOR, note="A smaller demonstration")


def _demo_dams(store: Store) -> list[str]:
    """A user's own dam may have the id of one of the demo's, so the history decides."""
    present = [dam.id for dam in store.dams()]
    ever = (*present, *(removal.dam for removal in store.removed()))
    own = any(store.history(dam)[0].author != _DEMO_AUTHOR for dam in ever)
    if own or store.count_unassessed():
        raise DamriskError(
            f"{store.address} holds dams that are not the demo's, so nothing was changed. "
            "Give the demo a store of its own."
        )
    return present
