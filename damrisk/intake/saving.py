"""Save an import, or only check it, and say what it does."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from damrisk.arguments import author_or_user
from damrisk.intake.batches import save_in_batches
from damrisk.intake.finding import Source
from damrisk.intake.reading import Intake, Request, completed, read
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, frame, risk_cells
from engine.errors import DamriskError
from engine.figures import Risk
from graphstore import (
    Changes,
    ConflictError,
    Filter,
    NoPortfolioError,
    Question,
    SaveReport,
    StaleResultsError,
    Store,
    open_store,
)

if TYPE_CHECKING:
    import pandas as pd

_ATTEMPTS = 25
_STANDING = ("above_guideline", "standing_uncertain", "doubts")
_COLUMNS = (
    *("dam", "name", "file", "change", "revision", "combine", *RISK_COLUMNS),
    *(f"{figure}_before" for figure in RISK_COLUMNS),
    "warnings",
    *(f"{coverage}{side}" for side in ("", "_before") for coverage in COVERAGES),
    *_STANDING,
)


@dataclass(frozen=True)
class Signature:
    author: str | None = None
    note: str = ""


@dataclass(frozen=True)
class ImportReport:
    """What an import did, or would do.

    Attributes
    ----------
    saved
        False after a dry run or a `check`.
    dams, inventory
        The `Changes` to the models, and to the inventory.
    notes
        How the sheets were read, and which files were left out.
    rows
        Those of `table`, as plain maps.
    sheets
        How each sheet was read, as plain maps: `file`, `sheet`, `kind`, `filled_rows`,
        `header_rows`, `used_rows`, `left_out` (each a `reason` and its `rows`) and `columns`
        (each a `column`, its `header`, what it is `read_as` if anything, and its `unit`).
    edits_undone
        The edits that the sheets overwrite, as plain maps: `dam`, `input`, `edited` (its value),
        `becomes`, and the edit's `revision`, `author` and `time`.
    sheet_warnings
        Those of `warnings` that are about reading the sheets, and about what they overwrite.
    """

    saved: bool
    dams: Changes
    inventory: Changes = field(repr=False)
    notes: tuple[str, ...]
    rows: tuple[Row, ...] = field(repr=False)
    sheets: tuple[Row, ...] = field(default=(), repr=False)
    edits_undone: tuple[Row, ...] = field(default=(), repr=False)
    sheet_warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to beware of, each with its place: first of the sheets, then of dams in doubt."""
        return self.sheet_warnings + tuple(
            f"{row['file'] or row['dam']}: {warning}"
            for row in sorted(self.rows, key=lambda row: not row["standing_uncertain"])
            for warning in row["warnings"]
        )

    def table(self) -> pd.DataFrame:
        """Each dam with its change and its risk.

        Returns
        -------
        DataFrame
            `dam`, `name`, `file`, `change`, `revision`, `combine`, `afp`, `annual_life_loss`,
            `annual_damage`, `n`, each of those figures `..._before` where it changes,
            `warnings`, the coverages, `above_guideline`, `standing_uncertain` and `doubts`.
        """
        return frame(self.rows, _COLUMNS, notes=self.notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk import`."""
        return {
            "saved": self.saved,
            **{change: list(ids) for change, ids in vars(self.dams).items()},
            "inventory": {change: len(ids) for change, ids in vars(self.inventory).items()},
            "dams": list(self.rows),
            "sheets": list(self.sheets),
            "edits_undone": list(self.edits_undone),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def check(*sources: Source, columns: Mapping[str, str] | None = None) -> ImportReport:
    """Read and evaluate files as an import into an empty portfolio would. Nothing is stored.

    Parameters
    ----------
    *sources
        Models, registers and inventories: files, folders, patterns or `Upload`s.
    columns
        A sheet's own headers, each with the name of ours that it stands for.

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
    return checked(sources, Request(columns or {}))


def checked(sources: Iterable[Source], request: Request) -> ImportReport:
    intake = completed(read(sources, request), None, request)
    if not (intake.dams or intake.sheets):
        raise _nothing(intake, "check")
    return _as_new(intake)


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
            return _as_new(whole)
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
    save = partial(store.save, author=author, note=signature.note)
    progress = request.progress and partial(request.progress, "Saving")
    try:
        changed = save(entries, renames=whole.renames, dry_run=True).dams.changed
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
                dry_run=dry_run,
                progress=progress,
            )
    except ConflictError:
        if not attempts:
            raise
        # Somebody saved a dam that a sheet adds to. Lay the rows over their version instead.
        whole = completed(intake, store, request)
        return _save(store, intake, whole, request, signature, dry_run, attempts - 1)
    return _report(whole, outcome, before, saved=not dry_run)


def _present_risks(store: Store, dams: tuple[str, ...]) -> dict[str, Risk | None]:
    """Unknown where results are stale: renewing them would keep a dam from being mended."""
    question = Question(where=Filter(dams=dams))
    try:
        return {dam.id: dam.risk for dam in store.rank_dams(question)} if dams else {}
    except StaleResultsError:
        return {}


def _as_new(intake: Intake) -> ImportReport:
    dams = tuple(ready.entry.id for ready in intake.dams)
    listed = tuple(dict.fromkeys(row.id for row in intake.inventory()))
    outcome = SaveReport(Changes(added=dams), Changes(added=listed), dict.fromkeys(dams, 1))
    return _report(intake, outcome, {}, saved=False)


def _report(
    intake: Intake, outcome: SaveReport, before: dict[str, Risk | None], *, saved: bool
) -> ImportReport:
    changes = {dam: change for change, ids in vars(outcome.dams).items() for dam in ids}
    rows = (
        {
            "dam": (dam := ready.entry.id),
            "name": ready.entry.name or dam,
            "file": ready.file,
            "change": changes[dam],
            "revision": outcome.revisions[dam],
            "combine": ready.combine,
            **risk_cells(ready.entry.risks[ready.combine]),
            **risk_cells(before.get(dam), "{}_before"),
            **{name: ready.standing[name] for name in ("warnings", *_STANDING)},
        }
        for ready in intake.dams
    )
    return ImportReport(
        saved,
        outcome.dams,
        outcome.inventory,
        intake.notes,
        tuple(rows),
        sheets=tuple(account.to_dict() for file in intake.sheets for account in file.accounts),
        edits_undone=tuple(edit.to_dict() for edit in intake.undone),
        sheet_warnings=(*map(str, intake.undone), *intake.warnings),
    )


def _importable(intake: Intake) -> Intake:
    if not (intake.dams or any(file.inventory for file in intake.sheets)):
        raise _nothing(intake, "import")
    return intake


def _nothing(intake: Intake, verb: str) -> DamriskError:
    cause = (
        f"There is nothing to {verb}: no model, no register and no dam of an inventory was found."
    )
    return DamriskError("\n".join((cause, *intake.notes)))
