"""Which draft is being edited. Drafts live in the server's memory, so they outlast a refresh."""

from weakref import WeakKeyDictionary

import streamlit as st

from damrisk import DamriskError, NotFoundError
from dashboard.drafts.by_user import DraftsByUser
from dashboard.drafts.draft import Draft
from dashboard.serving.site import Site
from dashboard.visit import Visit
from dashboard.widgets import address, text

_STARTS = {"template": "The template", "blank": "Nothing"}
_shelves: WeakKeyDictionary[Site, DraftsByUser] = WeakKeyDictionary()


def current(visit: Visit, dam: str) -> Draft:
    """This session's draft of the dam; else the one that the address names; else a new one."""
    draft = _own().get(dam)
    if draft is None:
        named = _drafts(visit).find(visit.user, st.query_params.get("draft", ""))
        draft = named if named and named.dam == dam else _opened(visit, dam)
    take_up(visit, draft)
    return draft


def take_up(visit: Visit, draft: Draft) -> None:
    _own()[draft.dam] = draft
    _drafts(visit).keep(visit.user, draft)
    for key, value in (("dam", draft.dam), ("draft", draft.key)):
        if st.query_params.get(key) != value:
            address.put(key, value)


def discard(visit: Visit, draft: Draft) -> None:
    _own().pop(draft.dam, None)
    _drafts(visit).drop(visit.user, draft)
    address.put("draft", None)
    if draft.base is None:
        address.put("dam", None)


def unsaved_dams(visit: Visit) -> dict[str, str]:
    """Names for the dams with a draft, as the portfolio does not list a new or a removed one."""
    return {each.dam: f"{_name(each)} (not saved)" for each in _drafts(visit).unsaved(visit.user)}


def others(visit: Visit, draft: Draft | None) -> None:
    """This user's other unsaved drafts, also from a tab that was closed."""
    for other in _drafts(visit).unsaved(visit.user):
        if other is not draft:
            with st.container(horizontal=True, vertical_alignment="center"):
                when = f"{other.touched:%Y-%m-%d %H:%M} UTC"
                with st.container(width="content"):
                    text.note(f"There is also an unsaved draft of {_name(other)}, from {when}.")
                key = f"edit-resume-{other.key}"
                st.button("Resume", key, on_click=take_up, args=(visit, other), type="tertiary")


def starter(visit: Visit, names: dict[str, str]) -> None:
    copies = {f"copy {dam}": f"A copy of {name}" for dam, name in address.distinct(names).items()}
    starts = _STARTS | copies
    with st.form("edit-start", border=False, width=360):
        dam = st.text_input("Id of the new dam", placeholder="Such as its inventory number")
        name = st.text_input("Name of the new dam")
        start = st.selectbox("Start from", list(starts), format_func=starts.__getitem__)
        if not st.form_submit_button("Start", type="primary"):
            return
    try:
        if start in _STARTS:
            draft = Draft.new(
                visit.portfolio, dam, name, "blank" if start == "blank" else "template"
            )
        else:
            model = visit.portfolio.load(start.removeprefix("copy ")).dam
            draft = Draft.new(visit.portfolio, dam, name, model)
    except DamriskError as error:
        text.error(error)
        return
    take_up(visit, draft)
    st.rerun()


def _opened(visit: Visit, dam: str) -> Draft:
    try:
        return Draft.of(visit.portfolio, dam)
    except NotFoundError:
        for draft in _drafts(visit).unsaved(visit.user):
            if draft.dam == dam:
                return draft
        raise


def _name(draft: Draft) -> str:
    return str(draft.document.get("name") or draft.dam)


def _own() -> dict[str, Draft]:
    drafts: dict[str, Draft] = st.session_state.setdefault("edit-drafts", {})
    return drafts


def _drafts(visit: Visit) -> DraftsByUser:
    return _shelves.setdefault(visit.site, DraftsByUser())
