"""Turn what a plan chooses into actions."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from damrisk.arguments import Day, author_or_user, day, one_of
from damrisk.portfolio import saved_plans
from damrisk.portfolio.connection import Connection
from damrisk.present.display.frames import Row, frame
from damrisk.present.display.numbers import counted
from damrisk.present.results.origin import Planned, Planning
from damrisk.present.results.saved_plans import staleness
from engine.model.alternatives import pfms_acted_on
from engine.model.dam import Dam
from engine.tracking import ActionStatus
from engine.wording import fold
from graphstore.record import Record
from graphstore.records.kinds.action import KIND, Action

if TYPE_CHECKING:
    import pandas as pd

_OPENING: tuple[ActionStatus, ...] = ("proposed", "funded", "under way")


def make_actions(
    connection: Connection,
    plan: Planned | str,
    status: str,
    owner: str | None,
    due: Day | None,
    author: str | None,
    note: str,
) -> pd.DataFrame:
    """An action that is there already keeps all that it says."""
    fields = {
        "status": one_of(status, _OPENING, "a status for a new action"),
        "owner": (owner or "").strip() or None,
        "due": None if due is None else day(due),
    }
    if isinstance(plan, str):
        saved = saved_plans.saved(connection, plan)
        planning, selected = saved.planning, saved.answer["selected"]
        warnings, note = list(staleness(saved)), note or f'From the plan "{saved.name}"'
    else:
        planning, selected, warnings = plan.origin.planning, plan.to_dict()["selected"], []

    store = connection.store
    dams = sorted({row["dam"] for row in selected} & {dam.id for dam in store.dams()})
    models = {each.dam.id: each.dam for each in store.load_many(dams)}
    actions: dict[str, list[Record[Action]]] = defaultdict(list)
    for record in store.records(KIND, dams):
        actions[record.dam].append(record)

    rows, changed = [], []
    for row in selected:
        dam, key = row["dam"], row[planning]
        if dam not in models or key not in getattr(models[dam], f"{planning}s"):
            warnings.append(
                f'dam "{dam}" no longer has the {planning} "{key}", so it has no action.'
            )
            continue
        record, outcome = _action_for(actions[dam], planning, row, models[dam], fields)
        if outcome != "unchanged":
            changed.append(record)
            actions[dam] = [each for each in actions[dam] if each.id != record.id] + [record]
        cells = {"dam": dam, "dam_name": row["dam_name"], "outcome": outcome}
        rows.append(dict(record.body) | cells | {"pfms": list(record.pfms)})
    store.save_records(changed, author=author_or_user(author), note=note)

    added = sum(row["outcome"] == "added" for row in rows)
    notes = [f"Added {counted(added, 'action')}."]
    if len(rows) > added:
        notes.append(f"There already, with their status and owner kept: {len(rows) - added:,}.")
    columns = ("dam", "dam_name", "action", planning, "kind", "pfms", "cost", "status", "owner")
    return frame(rows, (*columns, "due", "outcome"), notes=notes, warnings=warnings)


def _action_for(
    present: list[Record[Action]], planning: Planning, row: Row, dam: Dam, fields: Row
) -> tuple[Record[Action], str]:
    """The one that names this choice; else one with its name, which then does; else a new one."""
    key = row[planning]
    if naming := [each for each in present if getattr(each.body, planning) == key]:
        return min(naming, key=lambda each: each.body.status == "dropped"), "unchanged"
    chosen = getattr(dam, f"{planning}s")[key]
    text = (chosen.name or "").strip() or key
    for each in present:
        body = each.body
        if fold(body.action) == fold(text) and not (body.alternative or body.investigation):
            return replace(each, body=body.model_copy(update={planning: key})), "linked"
    taken = {fold(words) for each in present for words in (each.id, each.body.action)}
    while fold(text) in taken:
        text = f"{text} ({key})"
    if planning == "alternative":
        kind, pfms = "repair", pfms_acted_on(dam, key)
    else:
        kind, pfms = "investigation", tuple(pfm for pfm in row["pfms"] if pfm in dam.pfms)
    body = Action.model_validate(
        {"action": text, "kind": kind, "cost": chosen.cost, planning: key, **fields}
    )
    return Record(KIND, dam.id, text, body, pfms), "added"
