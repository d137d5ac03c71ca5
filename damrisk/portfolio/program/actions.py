"""What is to be done: the actions by their risk, and the gaps that they leave."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from damrisk.arguments import one_of, several
from damrisk.portfolio.connection import Connection
from damrisk.portfolio.program.choosing import chosen_dams
from damrisk.portfolio.questions import Asking, Inquiry, within
from damrisk.portfolio.rankings import cautions
from damrisk.portfolio.rankings.parts import DOMINANT_SHARE, rank_pfms
from damrisk.present.display.coverage import is_unknown
from damrisk.present.display.frames import COVERAGES, LOOSE_ENDS, Row, risk_cells
from damrisk.present.display.numbers import counted
from engine.figures import FIGURES, total
from engine.model.dam import Dam
from engine.tracking import STATUSES
from engine.wording import first_few, fold
from graphstore import DamRow, Filter, PfmRow, Question, timeline
from graphstore.record import Record, RecordRevision
from graphstore.records.kinds.action import KIND, Action
from loaders.register.renumbering import acted_on

if TYPE_CHECKING:
    import pandas as pd

FIELDS = (
    *("action", "id", "kind", "pfms", "owner", "cost", "due", "status", "finished"),
    *("alternative", "investigation", "notes"),
)
"""The columns that are stored, and that a sheet of actions has."""
_COLUMNS = (
    *("dam", "dam_name", *FIELDS, "overdue", "days_overdue", *FIGURES, "dam_annual_life_loss"),
    *("pfm_names", "pfms_gone", "from_categories", *COVERAGES, "estimate"),
)
_TO_REASSESS = (
    *("dam", "dam_name", "assessed_on", "finished", "finished_by", "actions", *FIGURES),
    *("above_guideline", "standing_uncertain", "from_categories", *COVERAGES, "estimate"),
)


def actions(
    connection: Connection,
    asked: Asking,
    overdue: bool,
    status: str | Iterable[str] | None,
    owner: str | Iterable[str] | None,
) -> pd.DataFrame:
    inquiry, today = Inquiry(connection, asked), date.today()
    statuses = [one_of(each, STATUSES, "a status of an action") for each in several(status)]
    owners = {fold(each): each for each in several(owner)}
    stored = connection.store.records(KIND)
    dams = chosen_dams(connection, inquiry.question, (record.dam for record in stored))
    of_dams = [record for record in stored if record.dam in dams]
    records = [
        record
        for record in of_dams
        if (not overdue or _days_overdue(record.body, today))
        and (not statuses or record.body.status in statuses)
        and (not owners or fold(record.body.owner) in owners)
    ]
    models = _models(connection, records, dams)
    pfms = _pfm_rows(connection, inquiry.question, records, dams)
    rows = [_row(record, dams[record.dam], models, pfms, today) for record in records]
    rows.sort(key=_urgency)
    undated = sum(record.body.is_open and not record.body.due for record in of_dams)
    notes = [
        f"As of {today}. Open actions come first, by the ALL of their PFMs, or of their dam if "
        "they name none. That is the risk at stake, and not what an action would remove.",
        *([f"Open with no due date, and so never overdue: {undated:,}."] if undated else []),
        *cautions.by_category(dams[row["dam"]] for row in rows),
    ]
    known = {fold(record.body.owner) for record in stored}
    loose = tuple(_loose_ends(connection, records, models))
    warnings = [
        *(
            f'No action has the owner "{typed}".'
            for key, typed in owners.items()
            if key not in known
        ),
        *loose,
        *cautions.resting_on_doubt(inquiry.guidelines, (dams[record.dam] for record in records)),
    ]
    table = inquiry.table(rows, _COLUMNS, notes=notes, warnings=warnings, ranked=False)
    table.attrs[LOOSE_ENDS] = loose
    return table


def stored_cells(record: Record[Action]) -> Row:
    return dict(record.body) | {
        "dam": record.dam,
        "id": record.body.number or record.id,
        "pfms": list(record.pfms),
        "pfms_gone": list(record.body.pfms_gone),
    }


def _days_overdue(action: Action, today: date) -> int | None:
    return (
        (today - action.due).days if action.is_open and action.due and action.due < today else None
    )


def _models(
    connection: Connection, records: Iterable[Record[Action]], dams: Mapping[str, DamRow]
) -> dict[str, Dam]:
    """Of the dams at which an action names what it carries out."""
    ids = {r.dam for r in records if r.body.alternative or r.body.investigation}
    loaded = connection.store.load_many([dam for dam in ids if dams[dam].revision])
    return {saved.dam.id: saved.dam for saved in loaded}


def _pfm_rows(
    connection: Connection,
    question: Question,
    records: Iterable[Record[Action]],
    dams: Mapping[str, DamRow],
) -> dict[tuple[str, str], PfmRow]:
    ids = sorted({record.dam for record in records if dams[record.dam].revision})
    asked = replace(question, top=None, where=Filter(dams=ids))
    found = connection.fresh(lambda store: store.rank_pfms(asked)) if ids else []
    return {(pfm.dam.id, pfm.id): pfm for pfm in found}


def addressed(record: Record[Action], model: Dam | None) -> list[str]:
    """Its PFMs. If it names none, those of the alternative or investigation that it carries out."""
    action = record.body
    if record.pfms or action.pfms_gone or model is None:
        return list(record.pfms)
    parts = (
        model.alternatives.get(action.alternative or ""),
        model.investigations.get(action.investigation or ""),
    )
    named = {key for part in parts if part for key in acted_on(dict(part))}
    return [key for key in model.pfms if key in named]


def _row(
    record: Record[Action],
    dam: DamRow,
    models: Mapping[str, Dam],
    ranked: Mapping[tuple[str, str], PfmRow],
    today: date,
) -> Row:
    keys = addressed(record, models.get(dam.id))
    pfms = [ranked[dam.id, key] for key in keys if (dam.id, key) in ranked]
    risks = [pfm.risk for pfm in pfms if pfm.risk]
    days = _days_overdue(record.body, today)
    known = dam.risk and not is_unknown(dam.risk, "annual_life_loss")
    return {
        **stored_cells(record),
        "dam_name": dam.name,
        "overdue": days is not None,
        "days_overdue": days,
        **risk_cells(total(risks) if risks else None),
        "dam_annual_life_loss": dam.risk.annual_life_loss if dam.risk and known else None,
        "pfm_names": [pfm.name for pfm in pfms] or keys,
        "from_categories": any(pfm.judgement.from_categories for pfm in pfms),
        "open": record.body.is_open,
    }


def _urgency(row: Row) -> tuple[object, ...]:
    own = row["annual_life_loss"]
    risk = row["dam_annual_life_loss"] if own is None else own
    order = risk is None, -(risk or 0), -(row["afp"] or 0)
    return not row["open"], *order, row["due"] or date.max, row["dam"], row["id"]


def _loose_ends(
    connection: Connection, records: Sequence[Record[Action]], models: Mapping[str, Dam]
) -> Iterator[str]:
    """Open actions that point at something that is no longer there."""
    removed = {revision.dam for revision in connection.store.removed()} if records else set()
    found: dict[str, list[str]] = {}
    for record in (record for record in records if record.body.is_open):
        action, model, title = record.body, models.get(record.dam), _title(record)
        if record.dam in removed:
            found.setdefault("whose dam has been removed. Drop what is moot", []).append(title)
        if action.pfms_gone:
            cause = "whose PFM has left the model. Give each its PFMs again, or drop it"
            found.setdefault(cause, []).append(f"{title} ({', '.join(action.pfms_gone)})")
        if model and (
            action.alternative not in (None, *model.alternatives)
            or action.investigation not in (None, *model.investigations)
        ):
            cause = "whose alternative or investigation has left the model"
            found.setdefault(cause, []).append(title)
    for cause, titles in found.items():
        yield f"{counted(len(titles), 'open action')} {cause}: {first_few(titles, 5)}."


def _title(record: Record[Action]) -> str:
    return f'"{record.body.action}" at {record.dam}'


def unaddressed_pfms(connection: Connection, asked: Asking) -> pd.DataFrame:
    question = Inquiry(connection, asked).question
    dams = chosen_dams(connection, question, ())
    dominant = rank_pfms(connection, within(asked, dams), dominant=True)
    ids = sorted(set(dominant["dam"]))
    records = [r for r in connection.store.records(KIND, ids) if r.body.is_open]
    models = _models(connection, records, dams)
    covered = {(r.dam, pfm) for r in records for pfm in addressed(r, models.get(r.dam))}
    keys = zip(dominant["dam"], dominant["pfm"], strict=True)
    table = dominant.loc[[key not in covered for key in keys]].reset_index(drop=True)
    note = (
        f"Of the {counted(len(dominant), 'PFM')} that make up {DOMINANT_SHARE:.0%} of the figure, "
        f"no action that is proposed, funded or under way addresses {len(table):,}. An action that "
        "names no PFM addresses none."
    )
    table.attrs = dominant.attrs | {"notes": (note, *dominant.attrs["notes"])}
    return table


def _finish(history: Sequence[RecordRevision[Action]]) -> tuple[date, str]:
    """The day on which an action that is done was finished, as well as is known, and how."""
    actions = [revision.record.body if revision.record else None for revision in history]
    assert actions[-1] is not None
    if actions[-1].finished:
        return actions[-1].finished, "given"
    first = len(history) - 1
    while first and (earlier := actions[first - 1]) and earlier.status == "done":
        first -= 1
    marked, due = history[first].time.astimezone().date(), actions[-1].due
    if first == 0 and due and due < marked:  # it was done already when it was first entered
        return due, "due date"
    return marked, "marked done"


def _done(
    connection: Connection, dams: Sequence[str]
) -> Iterator[tuple[Record[Action], date, str]]:
    for history in connection.store.record_histories(KIND, dams).values():
        if (record := history[-1].record) and record.body.status == "done":
            yield record, *_finish(history)


def finished_at(connection: Connection, dams: Sequence[str]) -> dict[str, list[tuple[date, str]]]:
    """What has been done at each dam, and when."""
    found: dict[str, list[tuple[date, str]]] = {}
    for record, day, _ in _done(connection, dams):
        found.setdefault(record.dam, []).append((day, record.body.action))
    return found


def dams_to_reassess(connection: Connection, asked: Asking) -> pd.DataFrame:
    inquiry = Inquiry(connection, asked)
    dams = chosen_dams(connection, inquiry.question, ())
    done = sorted(_done(connection, list(dams)), key=lambda each: each[1])
    histories = connection.store.histories([record.dam for record, _, _ in done])
    found: dict[str, Row] = {}
    for record, day, basis in done:
        if day > (assessed_on := timeline.assessed_on(histories[record.dam])):
            row = found.setdefault(record.dam, {"assessed_on": assessed_on, "actions": []})
            row["actions"].append(record.body.action)
            row |= {"finished": day, "finished_by": basis}
    rows = [
        {"dam": key, "dam_name": dam.name, "from_categories": dam.from_categories}
        | risk_cells(dam.risk)
        | cautions.judged(inquiry.guidelines, dam)
        | found[key]
        for key, dam in dams.items()
        if key in found
    ]
    notes = ["A dam is listed if an action was finished after the day of its last assessment."]
    if any(basis != "given" for _, _, basis in done):
        notes.append(
            "An action with no day of finishing counts from the day when it was marked done, or "
            "from its due date if it was first entered as done."
        )
    notes += cautions.by_category(dams[key] for key in found)
    return inquiry.table(rows, _TO_REASSESS, notes=notes)
