"""Save an import, or only check it, and say what it does."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from damrisk.arguments import author_or_user
from damrisk.intake.batches import save_in_batches
from damrisk.intake.finding import Source
from damrisk.intake.reading import Intake, Request, ScaleChoice, completed, read, scale_of
from damrisk.intake.report import ImportReport, as_new, reported
from engine.categories import CategoryScale
from engine.errors import DamriskError
from engine.figures import Risk
from engine.settings import Settings
from graphstore import (
    ConflictError,
    Filter,
    NoPortfolioError,
    Question,
    StaleResultsError,
    Store,
    open_store,
)
from loaders.register import pfm_successors

_ATTEMPTS = 25


@dataclass(frozen=True)
class Signature:
    author: str | None = None
    note: str = ""


def check(
    *sources: Source, columns: Mapping[str, str] | None = None, scale: ScaleChoice | None = None
) -> ImportReport:
    """Read and evaluate files as an import into an empty portfolio would. Nothing is stored.

    Parameters
    ----------
    *sources
        Models, registers and inventories: files, folders, patterns or `Upload`s.
    columns
        A sheet's own headers, each with the name of ours that it stands for.
    scale
        What a register's categories stand for: a `CategoryScale`, or its file.

    Returns
    -------
    ImportReport
        What the import would add.

    Raises
    ------
    InputError
        With all the problems of all the files.

    Examples
    --------
    >>> warnings = damrisk.check("dam.yaml").warnings
    """
    return checked(sources, Request(columns or {}, scale=scale_of(scale)))


def checked(sources: Iterable[Source], request: Request) -> ImportReport:
    intake = completed(_checkable(read(sources, request)), None, request)
    if not (intake.dams or intake.sheets or intake.scale):
        raise _nothing(intake, "check")
    return as_new(intake)


def _checkable(intake: Intake) -> Intake:
    """Records that come alone are of dams in a portfolio, which a check has not got."""
    sheets = intake.sheets
    if intake.dams or any(file.pfms or file.inventory for file in sheets):
        return intake
    if not any(file.records for file in sheets):
        return intake
    note = "The dams and PFMs that the sheets name are not checked. `import --dry-run` does that."
    bare = tuple(replace(file, actions=(), reviews=(), links=()) for file in sheets)
    return replace(intake, sheets=bare, notes=(*intake.notes, note))


def import_to_address(
    address: str | os.PathLike[str],
    sources: Iterable[Source],
    request: Request,
    signature: Signature,
    *,
    dry_run: bool,
) -> ImportReport:
    """A portfolio that does not exist yet is created only once the files have proved sound."""
    try:
        store = open_store(address)
    except NoPortfolioError:
        intake = read(sources, request)
        whole = _importable(completed(intake, None, request))
        if dry_run:
            return as_new(_with_scale_told(whole, None))
        with open_store(address, create=True) as store:
            return _save(store, intake, whole, request, signature, dry_run)
    with store:
        return import_to_store(store, sources, request, signature, dry_run=dry_run)


def import_to_store(
    store: Store,
    sources: Iterable[Source],
    request: Request,
    signature: Signature,
    *,
    dry_run: bool,
) -> ImportReport:
    request = replace(request, settings=store.settings())
    intake = read(sources, request)
    whole = _importable(completed(intake, store, request))
    return _save(store, intake, whole, request, signature, dry_run)


def _save(
    store: Store,
    intake: Intake,
    whole: Intake,
    request: Request,
    signature: Signature,
    dry_run: bool,
    attempts: int = _ATTEMPTS,
) -> ImportReport:
    entries, author = [ready.entry for ready in whole.dams], author_or_user(signature.author)
    save = partial(
        store.save,
        author=author,
        note=signature.note,
        settings=partial(_with_scale, whole.scale) if whole.scale else None,
        match_pfms=pfm_successors,
    )
    progress = request.progress and partial(request.progress, "Saving")
    try:
        planned = save(entries, renames=whole.renames, deleted=whole.deleted, dry_run=True)
        changed = [dam for dam in planned.dams.changed if dam not in planned.past]
        old_ids = {new: old for old, new in whole.renames.items()}
        before = _present_risks(store, tuple(old_ids.get(dam, dam) for dam in changed))
        before |= {new: before.get(old) for old, new in whole.renames.items()}
        if request.batch and not dry_run:
            outcome = save_in_batches(save, whole, request.batch, progress)
        else:
            outcome = save(
                entries,
                whole.inventory(),
                renames=whole.renames,
                records=whole.records,
                deleted=whole.deleted,
                dry_run=dry_run,
                progress=progress,
            )
    except ConflictError:
        if not attempts:
            raise
        # Somebody saved a dam that a sheet adds to. Lay the rows over their version instead.
        whole = completed(intake, store, request)
        return _save(store, intake, whole, request, signature, dry_run, attempts - 1)
    told = _with_scale_told(whole, request.settings.scale)
    removed = {each.dam for each in store.removed()} if outcome.past else ()
    return reported(told, outcome, before, removed, saved=not dry_run)


def _with_scale(scale: CategoryScale, settings: Settings) -> Settings:
    return settings if settings.scale else settings.model_copy(update={"scale": scale})


def _with_scale_told(intake: Intake, stored: CategoryScale | None) -> Intake:
    if intake.scale is None or intake.scale == stored:
        return intake
    note = f'The scale "{intake.scale.name}" becomes the portfolio\'s, for later imports too.'
    if stored:
        note = (
            f'The scale "{intake.scale.name}" serves this import alone. The portfolio keeps its '
            f'own, "{stored.name}", which differs. `damrisk settings --scale FILE` changes that.'
        )
    return replace(intake, notes=(*intake.notes, note))


def _present_risks(store: Store, dams: tuple[str, ...]) -> dict[str, Risk | None]:
    """Unknown where results are stale: renewing them would keep a dam from being mended."""
    question = Question(where=Filter(dams=dams))
    try:
        return {dam.id: dam.risk for dam in store.rank_dams(question)} if dams else {}
    except StaleResultsError:
        return {}


def _importable(intake: Intake) -> Intake:
    rows = any(file.inventory or file.links for file in intake.sheets)
    if not (intake.dams or intake.records or rows):
        raise _nothing(intake, "import")
    return intake


def _nothing(intake: Intake, verb: str) -> DamriskError:
    cause = (
        f"There is nothing to {verb}: no model, no register and no dam of an inventory was found."
    )
    if intake.scale:
        cause += " To store a scale by itself, use `damrisk settings --scale FILE`."
    return DamriskError("\n".join((cause, *intake.notes)))
