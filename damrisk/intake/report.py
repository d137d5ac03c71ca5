"""What an import did, or would do."""

from __future__ import annotations

import datetime
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from damrisk.intake.reading import Intake
from damrisk.present.display.frames import COVERAGES, RISK_COLUMNS, Row, frame, risk_cells
from engine.figures import Risk
from engine.wording import first_few
from graphstore import (
    Changes,
    SaveReport,
)

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMED = 12
_STANDING = ("above_guideline", "standing_uncertain", "doubts")
_COLUMNS = (
    *("dam", "name", "file", "change", "revision", "combine", *RISK_COLUMNS),
    *(f"{figure}_before" for figure in RISK_COLUMNS),
    "warnings",
    *(f"{coverage}{side}" for side in ("", "_before") for coverage in COVERAGES),
    *_STANDING,
    *("date", "newer"),
)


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
    records
        Each action, review and link of the sheets, as plain maps: `kind`, `dam`, `id` and `change`.
    relinked
        What a change of PFMs did to the actions that name them, as plain maps: `kind`, `dam`,
        `id`, `what` and `doubtful`. Each is also among the notes, or if doubtful the warnings.
    past
        The dams whose assessment only joins their history, each with the date of the newer one,
        or of its removal.
    """

    saved: bool
    dams: Changes
    inventory: Changes = field(repr=False)
    notes: tuple[str, ...]
    rows: tuple[Row, ...] = field(repr=False)
    sheets: tuple[Row, ...] = field(default=(), repr=False)
    edits_undone: tuple[Row, ...] = field(default=(), repr=False)
    sheet_warnings: tuple[str, ...] = field(default=(), repr=False)
    records: tuple[Row, ...] = field(default=(), repr=False)
    relinked: tuple[Row, ...] = field(default=(), repr=False)
    past: Mapping[str, datetime.date] = field(default_factory=dict, repr=False)

    def counts(self, kind: str) -> dict[str, int]:
        """How many records of a kind are `added`, `changed` and `unchanged`.

        Parameters
        ----------
        kind
            "action", "review" or "link". A link that is deleted counts as changed.

        Returns
        -------
        dict
            Each of the three counts.
        """
        changes = [row["change"] for row in self.records if row["kind"] == kind]
        return {change: changes.count(change) for change in vars(self.dams)}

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
            `warnings`, the coverages, `above_guideline`, `standing_uncertain`, `doubts`, the
            `date` that was given, and that of a `newer` assessment which stays in force.
        """
        return frame(self.rows, _COLUMNS, notes=self.notes, warnings=self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `damrisk import`."""
        return {
            "saved": self.saved,
            **{change: list(ids) for change, ids in vars(self.dams).items()},
            "inventory": {change: len(ids) for change, ids in vars(self.inventory).items()},
            "actions": self.counts("action"),
            "reviews": self.counts("review"),
            "links": self.counts("link"),
            "dams": list(self.rows),
            "records": list(self.records),
            "relinked": list(self.relinked),
            "past": {dam: newer.isoformat() for dam, newer in self.past.items()},
            "sheets": list(self.sheets),
            "edits_undone": list(self.edits_undone),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def as_new(intake: Intake) -> ImportReport:
    dams = tuple(ready.entry.id for ready in intake.dams)
    listed = tuple(dict.fromkeys(row.id for row in intake.inventory()))
    outcome = SaveReport(
        Changes(added=dams),
        Changes(added=listed),
        dict.fromkeys(dams, 1),
        records={record.key: "added" for record in intake.records},
    )
    return reported(intake, outcome, {}, saved=False)


def reported(
    intake: Intake,
    outcome: SaveReport,
    before: dict[str, Risk | None],
    removed: Collection[str] = (),
    *,
    saved: bool,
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
            "date": ready.entry.date and ready.entry.date.isoformat(),
            "newer": outcome.past[dam].isoformat() if dam in outcome.past else None,
        }
        for ready in intake.dams
    )
    # A sheet that is imported again finds its actions where they were led the first time.
    led = (each for each in intake.relinked if outcome.records[each.record] != "unchanged")
    relinked = (*outcome.relinked, *led)
    return ImportReport(
        saved,
        outcome.dams,
        outcome.inventory,
        (
            *intake.notes,
            *(str(r) for r in relinked if not r.doubtful),
            *_past(intake, outcome, removed),
        ),
        tuple(rows),
        sheets=tuple(account.to_dict() for file in intake.sheets for account in file.accounts),
        edits_undone=tuple(edit.to_dict() for edit in intake.undone),
        sheet_warnings=(
            *map(str, intake.undone),
            *intake.warnings,
            *(str(r) for r in relinked if r.doubtful),
        ),
        records=tuple(key._asdict() | {"change": how} for key, how in outcome.records.items()),
        relinked=tuple(
            r.record._asdict() | {"what": r.what, "doubtful": r.doubtful} for r in relinked
        ),
        past=outcome.past,
    )


def _past(intake: Intake, outcome: SaveReport, removed: Collection[str]) -> Iterator[str]:
    groups: dict[tuple[datetime.date | None, bool], list[str]] = {}
    for entry in (ready.entry for ready in intake.dams if ready.entry.id in outcome.past):
        newer = f'"{entry.name or entry.id}" ({outcome.past[entry.id]})'
        groups.setdefault((entry.date, entry.id in removed), []).append(newer)
    for (day, is_removed), dams in groups.items():
        named = first_few(dams, _MOST_NAMED)
        cause = (
            f"Each was removed later, and stays out of the portfolio until it is restored: {named}."
            if is_removed
            else f"Each has a newer one, which stays in force: {named}. If a date is wrong, "
            "`damrisk redate OLD NEW` corrects it."
        )
        yield f"The assessment of {day} only joins the history of these dams. {cause}"
