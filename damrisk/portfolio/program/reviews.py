"""When each dam was last reviewed, the class that it was given, and what is due."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from damrisk.portfolio.connection import Connection
from damrisk.portfolio.program.choosing import chosen_dams
from damrisk.portfolio.questions import Asking, Inquiry
from damrisk.portfolio.rankings import cautions
from damrisk.present.display.frames import COVERAGES, Row, risk_cells
from damrisk.present.display.numbers import counted
from engine.figures import FIGURES
from engine.wording import first_few, fold
from graphstore.record import Record
from graphstore.records.kinds.review import KIND, Review

if TYPE_CHECKING:
    import pandas as pd

FIELDS = ("date", "kind", "next_due", "class", "notes")
"""The columns that are stored, and that a sheet of reviews has."""
_COLUMNS = (
    *("dam", "dam_name", *FIELDS, "overdue", "days_overdue", "latest", *FIGURES),
    *("from_categories", *COVERAGES, "estimate"),
)


def reviews(connection: Connection, asked: Asking, overdue: bool, earlier: bool) -> pd.DataFrame:
    inquiry, today = Inquiry(connection, asked), date.today()
    stored = sorted(connection.store.records(KIND), key=lambda record: record.body.date)
    dams = chosen_dams(connection, inquiry.question, (record.dam for record in stored))
    removed = {revision.dam for revision in connection.store.removed()}
    latest = {_series(record): record for record in stored if record.dam in dams}
    rows: list[Row] = []
    for record in (record for record in reversed(stored) if record.dam in dams):
        dam, due, last = dams[record.dam], record.body.next_due, latest[_series(record)] is record
        days = (
            (today - due).days if due and due < today and last and dam.id not in removed else None
        )
        if days if overdue else last or earlier:
            rows.append(
                stored_cells(record)
                | {
                    "dam_name": dam.name,
                    "overdue": bool(days),
                    "days_overdue": days,
                    "latest": last,
                }
                | {"from_categories": dam.from_categories}
                | risk_cells(dam.risk)
            )
    places = {dam: place for place, dam in enumerate(dams)}
    rows.sort(key=lambda row: places[row["dam"]])
    reviewed = {record.dam for record in stored}
    notes = [f"As of {today}. A review is overdue until one of its kind follows it."]
    if never := [dam.name for dam in dams.values() if dam.id not in reviewed]:
        notes.append(
            f"No review is on record at {counted(len(never), 'dam')}: {first_few(never, 5)}."
        )
    if open_ended := sum(not record.body.next_due for record in latest.values()):
        notes.append(f"With no next date, and so never overdue: {open_ended:,}.")
    if gone := [dams[dam].name for dam in dams if dam in removed]:
        notes.append(f"Nothing is due at a dam that has been removed: {first_few(gone, 5)}.")
    notes += cautions.by_category(dams[row["dam"]] for row in rows)
    return inquiry.table(rows, _COLUMNS, notes=notes)


def stored_cells(record: Record[Review]) -> Row:
    return dict(record.body) | {"dam": record.dam, "class": record.body.action_class}


def _series(record: Record[Review]) -> tuple[str, str]:
    return record.dam, fold(record.body.kind)
