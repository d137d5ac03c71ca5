"""The actions, and the form that adds or changes one."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from damrisk.present.display.frames import Row, records
from damrisk.present.report.program import ACTIONS
from dashboard.serving.view import View
from dashboard.views.program import forms
from dashboard.visit import Visit
from dashboard.widgets import address, downloads, tables, text
from engine.model.dam import Dam
from engine.tracking import ACTION_KINDS, STATUSES

_AT_STAKE = tables.usual("days_overdue", "annual_life_loss")
COLUMNS = ACTIONS | tables.usual("finished", "cost") | _AT_STAKE


def show(visit: Visit, view: View) -> None:
    every = visit.ask(visit.portfolio.actions, **view.of_program())
    with st.container(horizontal=True):
        status = address.several("Status", "status", STATUSES, width=320)
        owner = address.several("Owner", "owner", sorted(set(every["owner"].dropna())), width=320)
    rows = every
    if status or owner:
        rows = visit.ask(visit.portfolio.actions, status=status, owner=owner, **view.of_program())
    if rows.empty:
        text.info("No action is here.")
    else:
        tables.grid(rows, tables.usual("dam_name") | ACTIONS | _AT_STAKE, "actions")
        downloads.workbook("Download these actions", "actions.xlsx", lambda: {"Actions": rows})
    tables.footnotes(rows)
    if visit.may_edit:
        text.heading("Add or change an action")
        if dam := forms.dam_to_edit(visit, every):
            edit(visit, dam, visit.ask(visit.portfolio.actions, dams=dam, estimate="point"))


def edit(visit: Visit, dam: str, actions: pd.DataFrame) -> None:
    portfolio, key = visit.portfolio, f"action-{dam}"
    stored = {row["id"]: (row["action"], row) for row in records(actions)}
    shown = forms.shown_record("Action", "A new action", stored, key)
    assessed = dam in set(visit.ask(portfolio.dams)["dam"])
    model = visit.ask(portfolio.load, dam).dam if assessed else None
    with st.form(f"{key}-{shown.get('id')}-{hash(repr(shown))}-{len(stored)}"):
        entered = _fields(shown, model)
        save, delete, note = forms.buttons(key, shown)
    if save or delete:
        with forms.refusals():
            _store(visit, dam, actions, shown, None if delete else entered, note)


def _store(
    visit: Visit, dam: str, actions: pd.DataFrame, shown: Row, entered: Row | None, note: str
) -> None:
    """With nothing `entered`, the action is deleted."""
    portfolio = visit.portfolio
    if entered is None:
        portfolio.delete_action(dam, shown["id"], author=visit.user, note=note)
        text.flash(f'The action "{shown["action"]}" is deleted. Its history stays.')
    what, changes = entered["action"].strip(), forms.changed(shown, entered)
    taken = {name.casefold() for name in (*actions["action"], *actions["id"])}
    if not what:
        text.error("Say what is to be done.")
    elif not shown and what.casefold() in taken:
        text.error(f'This dam has an action "{what}" already. Choose it above to change it.')
    else:
        changes["reworded"] = changes.pop("action", None)
        name = shown.get("id", what)
        outcome = portfolio.save_action(dam, name, author=visit.user, note=note, **changes)
        text.flash(f'The action "{what}" is {outcome}.')


def _fields(shown: Row, model: Dam | None) -> dict[str, Any]:
    entered: dict[str, Any] = {
        "action": st.text_input("What is to be done", shown.get("action", ""))
    }
    first, second, third, fourth = st.columns(4)
    entered["kind"] = _choice(first, "Kind", ACTION_KINDS, shown.get("kind"))
    entered["owner"] = second.text_input("Owner", shown.get("owner") or "").strip()
    entered["cost"] = third.number_input("Cost ($)", 0.0, value=shown.get("cost"), format="%.12g")
    entered["due"] = forms.day_input(fourth, "Due", shown.get("due"))
    status = STATUSES.index(shown.get("status", "proposed"))
    entered["status"] = first.selectbox("Status", STATUSES, status)
    entered["finished"] = forms.day_input(second, "Finished, if done", shown.get("finished"))
    for place, part in ((third, "alternative"), (fourth, "investigation")):
        options = _names(getattr(model, f"{part}s", {}), filter(None, [shown.get(part)]))
        entered[part] = _choice(place, f"Carries out the {part}", options, shown.get(part))
    pfms = _names(model.pfms if model else {}, shown.get("pfms", ()))
    entered["pfms"] = st.multiselect(
        "Failure modes", list(pfms), shown.get("pfms"), pfms.__getitem__, select_all=False
    )
    entered["notes"] = st.text_area("Notes", shown.get("notes") or "", height=68).strip()
    return entered


def _names(parts: Mapping[str, Any], kept: Iterable[str]) -> dict[str, str]:
    """What an action names stays a choice, even if the model has lost it."""
    return address.distinct({key: key for key in kept} | {k: p.name or k for k, p in parts.items()})


def _choice(place: Any, label: str, options: Iterable[str], current: str | None) -> str:
    names = {"": "None"} | (
        dict(options) if isinstance(options, Mapping) else {o: o for o in options}
    )
    return str(place.selectbox(label, list(names), list(names).index(current or ""), names.get))
