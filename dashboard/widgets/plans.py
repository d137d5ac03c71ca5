"""Saving a plan of either kind, turning it into actions, and the plans that are saved."""

from collections.abc import Callable

import streamlit as st

from damrisk import DamriskError
from damrisk.present.results.origin import Planned, Planning
from damrisk.present.results.plan_tables import (
    LISTED,
    TIME,
    about,
    chosen_columns,
    compared_columns,
)
from dashboard.visit import Visit, progress
from dashboard.widgets import address, downloads, tables, text


def keeping(visit: Visit, plan: Planned) -> None:
    """For a visitor who may edit: buttons that save the plan, and that make actions of it."""
    if visit.may_edit:
        _saving(visit, "Save this plan", lambda: plan)
        _acting(visit, plan)


def _saving(visit: Visit, label: str, plan: Callable[[], Planned], name: str = "") -> None:
    with st.popover(label), st.form(f"save-plan-{name}", border=False):
        name = st.text_input("Name of the plan", name)
        note = st.text_input("Note")
        replace = st.checkbox("Replace a plan of that name")
        if st.form_submit_button("Save", type="primary"):
            try:
                with progress("Saving"):
                    kept = visit.portfolio.save_plan(
                        plan(), name, replace=replace, author=visit.user, note=note
                    )
            except DamriskError as error:
                text.error(error)
            else:
                text.flash(f'The plan is saved as "{kept.name}".')


def _acting(visit: Visit, plan: Planned | str) -> None:
    with st.popover("Turn into actions"), st.form("plan-actions", border=False):
        text.note("An action that is there already is left as it is.")
        status = st.selectbox("Status", ("proposed", "funded", "under way"))
        owner = st.text_input("Owner")
        due = st.text_input("Due", placeholder="Such as 2030-01-31").strip() or None
        if st.form_submit_button("Add the actions", type="primary"):
            try:
                made = visit.portfolio.actions_from_plan(
                    plan, status=status, owner=owner, due=due, author=visit.user
                )
            except DamriskError as error:
                text.error(error)
            else:
                text.flash(" ".join((*made.attrs["notes"], *made.attrs["warnings"])))


def saved(visit: Visit, planning: Planning) -> None:
    """Those of one kind: the list, and one of them or two side by side."""
    every = visit.ask(visit.portfolio.plans)
    listed = every[every["planning"] == planning]
    if listed.empty:
        text.info("No plan is saved. Make one for a budget, and press Save this plan.")
        return
    shown = {name: heading for name, heading in LISTED.items() if name != "planning"}
    listed = listed.assign(time=listed["time"].dt.strftime(TIME))
    tables.grid(listed, shown | {"note": ""}, "saved-plans", rows=6)
    names = list(listed["name"])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = _choice("Plan", "plan", {each: each for each in names})
        others = {"": "None"} | {each: each for each in names if each != name}
        other = _choice("Compare with", "versus", others)
        if visit.may_edit:
            _acting(visit, name)
            _saving(visit, "Ask again", lambda: visit.portfolio.plan_again(name), name)
            _deleting(visit, name)
    if other:
        _compared(visit, name, other)
    else:
        _shown(visit, name)


def _choice(label: str, key: str, options: dict[str, str]) -> str:
    """The first, if the address names a plan that has been deleted."""
    asked = st.query_params.get(key, "")
    current = asked if asked in options else next(iter(options))
    return address.select(label, key, options, current=current, width=280)


def _deleting(visit: Visit, name: str) -> None:
    with st.popover("Delete"):
        text.note(f'The actions that were made from "{name}" stay.')
        if st.button("Delete this plan"):
            visit.portfolio.delete_plan(name, author=visit.user)
            text.flash(f'The plan "{name}" is deleted.')


def _shown(visit: Visit, name: str) -> None:
    plan = visit.ask(visit.portfolio.saved_plan, name)
    text.heading(plan.name, " ".join(about(plan)))
    if plan.answer["selected"]:
        shown = chosen_columns(plan.answer["selected"], plan.answer.get("by"))
        tables.grid(plan.table(), shown, "saved-plan", rows=10)
    downloads.workbook("Download this plan", "plan.xlsx", lambda: {"Plan": plan.table()})
    text.warnings(plan.warnings)
    text.bullets(plan.findings)
    text.note(*plan.notes)


def _compared(visit: Visit, first: str, second: str) -> None:
    both = visit.ask(visit.portfolio.compare_plans, first, second)
    shown = compared_columns(both)
    frames = {name: both.table(name) for name in shown}
    text.warnings(both.warnings)
    for place, name in zip(st.columns((3, 2), gap="medium"), ("figures", "questions"), strict=True):
        with place:
            if len(frames[name]):
                tables.table(frames[name], shown[name])
    tables.grid(frames["selected"], shown["selected"], "compared", rows=10)
    text.bullets(both.summary())
    sheets = {name.title(): table for name, table in frames.items()}
    downloads.workbook("Download the comparison", "plans.xlsx", lambda: sheets)
