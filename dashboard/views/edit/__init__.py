"""Build and change a dam's model."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from damrisk import Problem
from dashboard.drafts.document import Node, at
from dashboard.drafts.draft import Conflict, Draft
from dashboard.views.edit import (
    curves,
    decisions,
    drafts,
    picker,
    preview,
    risk_parts,
    saving,
    steps,
    whole_dam,
)
from dashboard.views.edit.form import Form, refusals
from dashboard.visit import Visit, progress
from dashboard.widgets import address, text
from engine.errors import KeyPath

_PARTS = {
    "trees": "Trees",
    "subtrees": "Sub-trees",
    "pfms": "Failure modes",
    "tables": "Tables",
    "parameters": "Parameters",
    "consequences": "Consequences",
    "alternatives": "Alternatives",
    "investigations": "Investigations",
    "scenarios": "Scenarios",
    "dam": "Whole dam",
    "changes": "Changes",
}
_ONE_AT_A_TIME: dict[str, Callable[[Form, KeyPath], None]] = {
    "trees": risk_parts.tree,
    "subtrees": risk_parts.subtree,
    "pfms": risk_parts.pfm,
    "tables": curves.table,
    "consequences": risk_parts.centers,
    "alternatives": decisions.alternative,
    "investigations": decisions.investigation,
    "scenarios": decisions.scenario,
}


def show(visit: Visit) -> None:
    dams = visit.ask(visit.portfolio.dams).sort_values("name", key=lambda n: n.str.casefold())
    saved = dict(zip(dams["dam"], dams["name"], strict=True))
    names = drafts.unsaved_dams(visit) | saved
    dam = st.query_params.get("dam") or st.session_state.get("edit-dam") or next(iter(names), None)
    if dam not in names and not st.query_params.get("dam"):
        dam = next(iter(names), None)
    if dam is None:
        text.title("Edit", "The portfolio has no model yet. Start one here.")
        drafts.starter(visit, saved)
        return
    st.session_state["edit-dam"] = dam
    draft = drafts.current(visit, dam)
    bar = st.container(horizontal=True, vertical_alignment="bottom", wrap=False)
    with st.container(key="edit-messages"):
        saving.obey(visit, draft)
        revisions = dict(zip(dams["dam"], dams["revision"], strict=True))
        draft, conflict = _up_to_date(visit, draft, revisions.get(dam, 0))
        text.flashed()
        if conflict:
            saving.conflict(visit, draft, conflict)
        drafts.others(visit, draft)
    with bar:
        with st.container(key="edit-title", width=190):
            text.title("Edit", _standing(draft))
        address.select("Dam", "dam", names, current=dam, resets=("draft", "item"), width=290)
        with st.popover("New dam", key=f"edit-new-{draft.key}"):
            drafts.starter(visit, saved)
        saving.controls(visit, draft)
    _body(visit, draft)


def _up_to_date(visit: Visit, draft: Draft, latest: int) -> tuple[Draft, Conflict | None]:
    """A draft with nothing unsaved follows the portfolio."""
    if latest == draft.revision or not (conflict := draft.conflict(visit.portfolio)):
        return draft, None
    if draft.changed:
        return draft, conflict
    drafts.discard(visit, draft)
    return drafts.current(visit, draft.dam), None


def _standing(draft: Draft) -> str:
    if draft.base is None:
        return "New, not saved yet"
    return f"Revision {draft.revision}" + (", with changes" if draft.changed else "")


def _body(visit: Visit, draft: Draft) -> None:
    part = address.tabs("part", _PARTS)
    left, right = st.columns(2, gap="medium")
    with right.container(key="edit-preview"):
        side = st.container()
        with progress("Evaluating"):
            review = draft.review(visit.settings)
            saved = None
            if draft.base is not None:
                saved = visit.ask(visit.portfolio.explain, draft.dam, revision=draft.revision)
    form, path = Form(draft, review.problems), None
    with left.container(key="edit-form"):
        if part in _ONE_AT_A_TIME:
            if path := picker.picked(form, part):
                _ONE_AT_A_TIME[part](form, path)
                form.problems(path)
        elif part == "changes":
            saving.changes(visit, draft)
        else:
            (whole_dam.parameters if part == "parameters" else whole_dam.dam)(form)
    with side:
        preview.risk(review, saved)
        with st.container():
            for refusal in refusals():
                text.error(refusal)
            saving.actions(visit, draft)
            preview.problems(review, partial(_go_to, draft.document))
        preview.picture(form, review, saved, path)


def _go_to(document: Node, problem: Problem) -> None:
    path = problem.path
    section = str(path[0]) if path else "dam"
    section = "parameters" if section == "correlations" else section
    address.put("part", section if section in _PARTS else "dam")
    if section in _ONE_AT_A_TIME and path[1:] and at(document, path[:2]) is not None:
        picker.choose(document, path)
        steps.reveal(document, path)
